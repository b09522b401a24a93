"""The few calls of Z3's C interface that scripts need.

Its own Python layer binds some 900 functions, which takes longer than most proofs do.
"""

import os
import sys
from ctypes import CDLL, c_char_p, c_int, c_uint64, c_void_p
from importlib.util import find_spec
from typing import Any

from xorcert.errors import Undecided

_NAMES = "libz3.so", "libz3.dylib", "libz3.dll"


class Z3Error(Exception):
    """Z3 did not carry a script out."""


def _path() -> str:
    """Prefer the library that comes with the package. A system's package may keep it elsewhere."""
    spec = find_spec("z3")
    if spec and spec.origin:
        for home in (os.path.dirname(spec.origin), sys.prefix):
            folder = os.path.join(home, "lib")
            names = os.listdir(folder) if os.path.isdir(folder) else []
            if found := [name for name in names if name.startswith(_NAMES)]:
                return os.path.join(folder, max(found))  # with its version, as the package loads it
    from ctypes.util import find_library

    if path := find_library("z3") or find_library("libz3"):
        return path
    raise Undecided("Z3's library is missing, so nothing can be proved; pip install z3-solver")


_library = CDLL(_path())


def _bound(name: str, result: Any, *arguments: Any) -> Any:
    function = getattr(_library, f"Z3_{name}")
    function.restype, function.argtypes = result, arguments
    return function


_make_config = _bound("mk_config", c_void_p)
_delete_config = _bound("del_config", None, c_void_p)
_make_context = _bound("mk_context_rc", c_void_p, c_void_p)
_set_error_handler = _bound("set_error_handler", None, c_void_p, c_void_p)
_error_code = _bound("get_error_code", c_int, c_void_p)
_error_message = _bound("get_error_msg", c_char_p, c_void_p, c_int)
_evaluate = _bound("eval_smtlib2_string", c_char_p, c_void_p, c_char_p)
_interrupt = _bound("interrupt", None, c_void_p)
_allocated = _bound("get_estimated_alloc_size", c_uint64)

# Otherwise Z3 takes Ctrl-C for itself, and replies "unknown" or carries on.
_bound("global_param_set", None, c_char_p, c_char_p)(b"ctrl_c", b"false")


def megabytes() -> int:
    return int(_allocated()) // 2**20


class Context:
    """One thread at a time may `evaluate`, and any other may `interrupt` it."""

    _address: int | None = None  # Ctrl-C may cut the constructor short
    _delete = _bound("del_context", None, c_void_p)  # at exit, a class outlives its module

    def __init__(self) -> None:
        config = _make_config()
        self._address = _make_context(config)
        _delete_config(config)
        if self._address is None:
            raise MemoryError
        _set_error_handler(self._address, None)  # the usual one ends the process

    def __del__(self) -> None:
        if self._address is not None:
            self._delete(self._address)

    def evaluate(self, script: str) -> str:
        """Return what a script in SMT-LIB prints."""
        reply: bytes = _evaluate(self._address, script.encode())
        if code := _error_code(self._address):
            raise Z3Error(_error_message(self._address, code).decode(errors="replace"))
        return reply.decode(errors="replace")

    def interrupt(self) -> None:
        _interrupt(self._address)
