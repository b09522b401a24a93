import pytest

from tests.export.page.browser import Browser, chromium


@pytest.fixture(scope="package")
def driver():
    with chromium() as driver:
        yield driver


@pytest.fixture
def browser(driver, tmp_path):
    yield Browser(driver, tmp_path)
    assert driver.get_log("browser") == []  # no error in the script, and nothing blocked
