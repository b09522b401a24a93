"""Prints the seconds that xorcert takes for JSON Lines, certified, once it has started."""

import io
import sys
import time
from contextlib import redirect_stdout

from xorcert.cli import run

if __name__ == "__main__":
    with redirect_stdout(io.StringIO()):
        run(["solve", "--certify", "--json", "-e", "warm(Up) = warm(up)"])
        start = time.perf_counter()
        code = run(["solve", "--certify", "--json", sys.argv[1]])
    print(time.perf_counter() - start)
    sys.exit(code)
