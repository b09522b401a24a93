"""Files as people save them."""

import bz2
import gzip
import json
import lzma
import unicodedata
from pathlib import Path

import pytest

from xorcert.storage import files

EQUATIONS = ["Clé + é = b", "Y = h(Clé)"]
PROBLEMS = {
    "p.json": json.dumps({"equations": EQUATIONS}, indent=2, ensure_ascii=False) + "\n",
    "p.jsonl": (json.dumps(EQUATIONS, ensure_ascii=False) + "\n") * 2,
    "p.txt": "\n".join(EQUATIONS) + "\n",
    "p.cnf": "c née\np cnf 2 2\nx1 2 0\nx-2 0\n",
}
ANSWERS = {
    "a.json": '{\n"Clé": "é + b",\n"Y": "h(b + é)"\n}\n',
    "a.txt": "Clé -> é + b\nY -> h(b + é)\n",
}
SAVES = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "powershell": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "windows-1252": lambda text: text.encode("cp1252"),
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: f"\n \n{text}\n\n".encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "no-break spaces": lambda text: text.replace(" ", "\u00a0").encode(),
    "decomposed": lambda text: unicodedata.normalize("NFD", text).encode(),
}


def results(outcome):
    return outcome.code, [json.loads(line) | {"notes": None} for line in outcome.out.splitlines()]


@pytest.mark.parametrize("save", SAVES)
@pytest.mark.parametrize("name", PROBLEMS)
def test_a_problem_gives_the_same_result(cli, tmp_path, name, save):
    (tmp_path / name).write_text(PROBLEMS[name], "utf-8")
    clean = cli("solve", "--json", tmp_path / name)
    assert '"unifiable"' in clean.out
    data = SAVES[save](PROBLEMS[name])
    for path in (tmp_path / name, tmp_path / name.upper(), tmp_path / "bare"):
        path.write_bytes(data)
        assert results(cli("solve", "--json", path)) == results(clean)
    assert results(cli("solve", "--json", "-", stdin=data)) == results(clean)


@pytest.mark.parametrize("save", SAVES)
@pytest.mark.parametrize("name", ANSWERS)
def test_an_answer_gives_the_same_verdict(cli, tmp_path, name, save):
    (tmp_path / name).write_bytes(SAVES[save](ANSWERS[name]))
    assert cli("audit", "-", tmp_path / name, stdin=PROBLEMS["p.txt"]).code == 0


@pytest.mark.parametrize("save", SAVES)
def test_a_certificate_still_checks(cli, tmp_path, save):
    cli("solve", "-o", tmp_path / "cert.json", "-", stdin=PROBLEMS["p.txt"])
    data = SAVES[save]((tmp_path / "cert.json").read_text("utf-8"))
    assert cli("check", "-", stdin=data).code == 0


@pytest.mark.parametrize("command", ["solve", "check"])
@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "the file is empty"),
        (b"\xef\xbb\xbf \r\n", "the file is empty"),
        (b'{"equations": ["X = a', "cut off"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\x01\0" + bytes(range(256)), "binary"),
        ("X = a\n".encode("utf-16")[:-1], "damaged or cut off"),
        ("é = ".encode("cp1252") + "é\n".encode(), "neither UTF-8 nor Windows-1252"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_cannot_be_read(cli, tmp_path, command, data, cause):
    (path := tmp_path / "input").write_bytes(data)
    outcome = cli(command, path)
    assert (outcome.code, outcome.out) == (2, "")
    assert outcome.err.startswith(f"error: {path}")
    assert cause in outcome.err


def test_a_folder_and_a_missing_file(cli, tmp_path):
    assert cli("solve", tmp_path)[::2] == (2, f"error: {tmp_path}: this is a folder, not a file\n")
    assert "no such file" in cli("solve", tmp_path / "missing.json").err


@pytest.mark.parametrize(
    ("lines", "unifiers"),
    [
        ("x1 2 0", [{"X1": "X2 + 1"}]),
        ("x 1 2 0", [{"X1": "X2 + 1"}]),
        ("x-1 2 0", [{"X1": "X2"}]),
        ("x-1 -2 0", [{"X1": "X2 + 1"}]),
        ("x1 2 2 0", [{"X1": "1"}]),
        ("x1 -1 0", [{}]),
        ("x1 1 0", []),
        ("c a = b\np cnf 99 0\nx1 0\nc more\nx1 2 0 c last", [{"X1": "1", "X2": "0"}]),
        ("x1 2 0\nx2 3 0\nx1 3 0", []),
        (f"x{10**30} 0", [{f"X{10**30}": "1"}]),
    ],
)
def test_dimacs(cli, lines, unifiers):
    outcome = cli("solve", "--certify", "--json", "-", stdin=lines)
    assert json.loads(outcome.out)["unifiers"] == unifiers


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("p cnf 2 2\nx1 2 0\n1 -2 0", "<stdin>:3:1: an ordinary clause"),
        ("x1 2 0\nx2 3", "<stdin>:2:5: the line lacks its closing 0"),
        ("x1 2 0\nx2 0 3 0", "<stdin>:2:6: the line goes on"),
        ("x1 2 0\nx2 y 0", "<stdin>:2:4: expected a literal"),
        ("p cnf 2 2\n", "there is no XOR line"),
    ],
)
def test_dimacs_that_is_refused(cli, lines, message):
    outcome = cli("solve", "-", stdin=lines)
    assert outcome.code == 2
    assert message in outcome.err


def test_a_guessed_code_page_is_never_silent(cli):
    assert "read as Windows-1252" in cli("solve", "-", stdin="X = é".encode("cp1252")).err
    assert "read as Windows-1252" in cli("solve", "-", stdin="X = é".encode("gbk")).err


def test_maudes_files_share_the_notes_and_refusals_of_all_others(cli):
    source = Path(__file__).parents[2] / "examples" / "maude" / "session.maude"
    data = source.read_text("utf-8").replace("nonce", "noncé").encode("cp1252")
    assert "read as Windows-1252" in cli("solve", "-", stdin=data).err
    assert "<stdin>: the file is empty" in cli("audit", source, "-").err
    assert "not Maude's output" in cli("audit", source, "-", stdin="X -> a").err


@pytest.mark.parametrize("name", PROBLEMS)
@pytest.mark.parametrize(("packer", "suffix"), [(gzip, ".gz"), (lzma, ".xz"), (bz2, ".bz2")])
def test_a_compressed_file_gives_the_same_result(cli, tmp_path, name, packer, suffix):
    (tmp_path / name).write_text(PROBLEMS[name], "utf-8")
    clean = cli("solve", "--json", tmp_path / name)
    data = packer.compress(PROBLEMS[name].encode())
    for path in (tmp_path / (name + suffix), tmp_path / name):
        path.write_bytes(data)
        assert cli("solve", "--json", path)[:2] == (0, clean.out)
    assert cli("solve", "--json", "-", stdin=data)[:2] == (0, clean.out)
    for damaged in (data[:-5], data[:20] + bytes(10) + data[30:]):
        outcome = cli("solve", "-", stdin=damaged)
        assert (outcome.code, outcome.out) == (2, "")
        assert "damaged or cut off" in outcome.err


def test_the_limit_on_size_holds_after_unpacking_and_for_a_line(cli, monkeypatch):
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 2**20)
    text = b'["X = a"' + b" " * 2**20 + b"]\n"
    assert "1 MiB once it is unpacked" in cli("solve", "-", stdin=gzip.compress(text)).err
    assert "limit of 1 MiB" in cli("solve", "-", stdin=text).err


def test_an_archive_is_named(cli):
    assert "packed by zip" in cli("solve", "-", stdin=b"PK\3\4" + bytes(30)).err
