"""A Dask cluster as an executor."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from importlib import import_module

from xorcert.errors import InputError
from xorcert.formats.messages import printable, quoted


@contextmanager
def connect(address: str) -> Iterator[tuple[Executor, int]]:
    """Yield an executor on the scheduler at `address`, and how many threads its workers have."""
    try:
        distributed = import_module("distributed")  # optional, and largely without types
    except ImportError:
        raise InputError(
            "--scheduler needs Dask: install xorcert with its extra, as xorcert[dask]"
        ) from None
    if not address.strip():  # an unset shell variable; Dask might start a cluster of its own
        raise InputError("--scheduler needs an address, such as tcp://HOST:8786")
    try:
        client = distributed.Client(address, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        cause = printable(str(error))
        raise InputError(f"cannot reach a Dask scheduler at {quoted(address)}: {cause}") from None
    try:
        # Not pure: Dask must never answer with a result that it remembers.
        yield client.get_executor(pure=False), sum(client.nthreads().values())
    finally:
        client.close()
