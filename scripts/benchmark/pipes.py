"""xorcert and Maude as an analyser drives them: one long run each, with a request at a time."""

import json
import os
import re
import resource
import select
import subprocess
import time
from collections.abc import Callable, Iterable
from typing import NamedTuple, Self

from scripts.benchmark.timing import MEMORY, Command, xorcert
from xorcert import Problem, Term
from xorcert.terms import atoms_in
from xorcert.theories import TOP, sort_of_variable

START_UP = 30  # seconds


class Reply(NamedTuple):
    """`unifiers` is None if no answer came in time."""

    seconds: float
    unifiers: int | None


class Pipe:
    """A process whose replies end with `ending`. After a late reply it is started anew."""

    def __init__(self, command: Command, ending: bytes, greeting: str) -> None:
        self.command = command
        self.ending = ending
        self.greeting = greeting
        self.process: subprocess.Popen[bytes] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def stop(self) -> None:
        if self.process:
            self.process.kill()
            self.process.communicate()
            self.process = None

    def exchange(self, request: str, limit: float) -> tuple[float, str | None]:
        """Return the seconds from the first byte sent to the last received, and the reply."""
        if self.process is None:
            self.process = subprocess.Popen(
                self.command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY)),
            )
            if self._exchange(self.process, self.greeting, START_UP)[1] is None:
                raise RuntimeError(f"{self.command[0]} does not answer")
        return self._exchange(self.process, request, limit)

    def _exchange(
        self, process: subprocess.Popen[bytes], request: str, limit: float
    ) -> tuple[float, str | None]:
        if process.stdin is None or process.stdout is None:
            raise RuntimeError("the process has no pipes")
        data, reply = request.encode(), bytearray()
        start = time.perf_counter()
        deadline = start + limit
        os.write(process.stdin.fileno(), data)
        while not reply.endswith(self.ending):
            left = max(0, deadline - time.perf_counter())
            ready = select.select([process.stdout], [], [], left)[0] if left else None
            if not (chunk := ready and os.read(process.stdout.fileno(), 1 << 16)):
                self.stop()
                return limit, None
            reply += chunk
        return time.perf_counter() - start, reply.decode()


class Ours(Pipe):
    def __init__(self, *flags: str) -> None:
        warm = json.dumps(["f(X) + f(Y) = f(a) + f(b)"])
        super().__init__(xorcert("solve", "--json", *flags, "-"), b"\n", f"{warm}\n")

    def solve(self, line: str, limit: float) -> Reply:
        seconds, reply = self.exchange(f"{line}\n", limit)
        result = json.loads(reply or '{"status": "undecided"}')
        if "error" in result:
            raise RuntimeError(f"{result['error']}: {line}")
        if result["status"] == "undecided":
            return Reply(limit, None)
        return Reply(seconds, len(result["unifiers"]))


class Maude(Pipe):
    """The `maude` on the path, started as Tamarin starts it, but without its prelude."""

    def __init__(self) -> None:
        flags = "-interactive", "-no-tecla", "-no-banner", "-no-wrap", "-batch", "-no-prelude"
        super().__init__(["maude", *flags], b"Maude> ", "")

    def solve(self, problem: Problem, limit: float, rounds: int = 1) -> list[Reply]:
        """Time `filtered variant unify`. Loading the module, and its first use, are left out."""
        module, command = maude_source(problem)
        self.exchange(f"{module}\n", START_UP)
        self.exchange("variant unify unit =? unit .\n", START_UP)
        replies = []
        for _ in range(rounds):
            seconds, reply = self.exchange(f"{command}\n", limit)
            if reply is None:
                return [Reply(limit, None)]
            if not re.search("No (more )?unifiers", reply):
                raise RuntimeError(f"Maude did not solve: {module}\n{command}")
            replies.append(Reply(seconds, len(re.findall(r"Unifier #?\d", reply))))
        return replies


def maude_source(problem: Problem) -> tuple[str, str]:
    """Return a module and a command, a line each. All symbols and variables get plain names."""
    theory = problem.theory
    rules = [side for rule in theory.rules for side in rule]
    atoms = atoms_in([*rules, *(side for pair in problem.equations for side in pair)])
    number = {name: n for n, name in enumerate(dict.fromkeys(atom.name for atom in atoms))}

    def writer(sorts: dict[str, str]) -> Callable[[Term], str]:
        def written(term: Term) -> str:
            summands = [
                f"V{number[atom.name]}:{sort_of_variable(atom.name, theory, sorts)}"
                if atom.is_variable
                else applied(f"s{number[atom.name]}", map(written, atom.args))
                for atom in term
            ]
            # In prefix form, since Maude's parser is slow on long infix sums.
            return applied("sum", summands) if len(term) > 1 else "".join(summands) or "unit"

        return written

    def applied(name: str, arguments: Iterable[str]) -> str:
        return f"{name}({inside})" if (inside := ", ".join(arguments)) else name

    lines = [f"sorts {' '.join(dict.fromkeys([TOP, *dict(theory.sorts)]))}"]
    lines += [f"subsort {s} < {' '.join(above or [TOP])}" for s, above in theory.sorts if s != TOP]
    sums = dict.fromkeys([*theory.sums, TOP])
    lines += [f"op sum : {s} {s} -> {s} [assoc comm]" for s in sums]
    lines.append(f"op unit : -> {next(iter(sums))}")
    for name, arity in {a.name: len(a.args) for a in atoms if not a.is_variable}.items():
        sort = dict(theory.symbols).get(name, TOP)
        laws = " [comm]" if name in theory.commutative else ""
        lines.append(f"op s{number[name]} : {f'{TOP} ' * arity}-> {sort}{laws}")
    x, y, rule = f"X:{TOP}", f"Y:{TOP}", writer({})
    laws_of_xor = [f"sum({x}, {x}) = unit", f"sum({x}, {x}, {y}) = {y}", f"sum({x}, unit) = {x}"]
    own = [f"{rule(left)} = {rule(right)}" for left, right in theory.rules]
    lines += [f"eq {equation} [variant]" for equation in laws_of_xor + own]
    term = writer(dict(problem.sorts))
    equations = " /\\ ".join(f"{term(lhs)} =? {term(rhs)}" for lhs, rhs in problem.equations)
    return f"fmod P is {' . '.join(lines)} . endfm", f"filtered variant unify {equations} ."
