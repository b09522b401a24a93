"""Putting problems to Maude. The module is our own, so its output needs only renaming."""

import re
import shutil
from collections.abc import Sequence
from functools import partial

from xorcert.algebra.signatures import Signature
from xorcert.answers import Answer
from xorcert.challenge.editing import arities, replaced, written_atoms
from xorcert.challenge.running import run
from xorcert.challenge.subjects import Reply, Subject, unreadable
from xorcert.errors import InputError, Place
from xorcert.languages.maude.answers.output import Binding, printed, replies
from xorcert.problems import Problem
from xorcert.reports.results import unifiers_to_json
from xorcert.syntax.names import Scope
from xorcert.syntax.parser import parse_term
from xorcert.terms import Atom, Term
from xorcert.theories import TOP, Theory, sort_of_variable

FLAGS = ("-no-prelude", "-no-banner", "-no-advise", "-no-wrap", "-no-ansi-color", "-batch")
_SAFE = re.compile(r"(?!(xor|XOR|is|to|in|if|such|that|op|eq|sort|endfm)$)[A-Za-z][A-Za-z0-9]*")
_VARIABLE = re.compile(r"\S+:\S+")


class Module:
    """A problem in Maude's language. Names that Maude or our parser would misread are numbered."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        atoms = [atom for atom in written_atoms(problem) if not atom.is_variable]
        self.symbols = arities(problem.theory) | {atom.name: len(atom.args) for atom in atoms}
        self.sorts = list(dict.fromkeys([TOP, *dict(problem.theory.sorts)]))
        self.names: dict[str, str] = {}
        self.ours = {self.name(name): name for name in (*self.symbols, *self.sorts)}

    def name(self, name: str) -> str:
        return self.names.setdefault(
            name, name if _SAFE.fullmatch(name) else f"n'{len(self.names)}"
        )

    def term(self, term: Term, in_rule: bool = False) -> str:
        return " + ".join(self.atom(atom, in_rule) for atom in term) or "0"

    def atom(self, atom: Atom, in_rule: bool) -> str:
        if atom.is_variable:
            sorts = {} if in_rule else self.problem.sorts
            sort = sort_of_variable(atom.name, self.problem.theory, sorts)
            return f"{self.name(atom.name.removesuffix(f':{sort}'))}:{self.name(sort)}"
        arguments = ", ".join(self.term(argument, in_rule) for argument in atom.args)
        return f"{self.name(atom.name)}({arguments})" if atom.args else self.name(atom.name)

    def source(self, filtered: bool) -> str:
        theory, name = self.problem.theory, self.name
        supersorts, results = dict(theory.sorts), dict(theory.symbols)
        lines = [f"sorts {' '.join(map(name, self.sorts))}"]
        for sort in self.sorts[1:]:
            lines += [f"subsort {name(sort)} < {name(up)}" for up in supersorts.get(sort) or [TOP]]
        lines += [f"op 0 : -> {name(Signature(theory).zero)}"]
        for sort in map(name, dict.fromkeys([*theory.sums, TOP])):
            lines += [f"op _+_ : {sort} {sort} -> {sort} [assoc comm]"]
        for symbol, arity in self.symbols.items():
            profile = f"{f'{TOP} ' * arity}-> {name(results.get(symbol, TOP))}"
            attribute = " [comm]" if symbol in theory.commutative else ""
            lines.append(f"op {name(symbol)} : {profile}{attribute}")
        x, y = f"X:{TOP}", f"Y:{TOP}"
        laws = [(f"{x} + {x}", "0"), (f"{x} + {x} + {y}", y), (f"{x} + 0", x)]
        laws += [(self.term(left, True), self.term(right, True)) for left, right in theory.rules]
        lines += [f"eq {left} = {right} [variant]" for left, right in laws]
        system = " /\\ ".join(
            f"{self.term(s)} =? {self.term(t)}" for s, t in self.problem.equations
        )
        body = "".join(f"  {line} .\n" for line in lines)
        command = "filtered variant unify" if filtered else "variant unify"
        return f"fmod XOR is\n{body}endfm\n{command} {system} .\nquit\n"

    def answer(self, output: str) -> Answer:
        found = replies(printed(output, "output"))
        if len(found) != 1:
            raise InputError("Maude did not answer the command")
        return Answer(tuple(self.unifier(bindings) for _, bindings in found[0].unifiers(None)))

    def unifier(self, bindings: Sequence[Binding]) -> dict[str, Term]:
        variables = {self.atom(Atom(x, (), True), False): x for x in self.problem.variables}
        if sorted(variables) != sorted(variable.text for variable, _ in bindings):
            raise InputError("a unifier does not bind just the command's variables")
        texts = [" ".join(token.text for token in tokens) for _, tokens in bindings]
        # Maude's variables, such as #1:Name, pass through our parser as _1, _2, ...
        found = dict.fromkeys(_VARIABLE.findall(" ".join(texts)))
        numbers = {word: f"_{number}" for number, word in enumerate(found, 1)}
        names = dict(self.ours)
        for word, new in numbers.items():
            sort = self.ours.get(word.rpartition(":")[2], TOP)
            names[new] = variables.get(word, new if sort == TOP else f"{new}:{sort}")

        def restored(atom: Atom) -> list[Atom]:
            if atom.name not in names:
                raise InputError("Maude printed a symbol that the module does not have")
            return [Atom(names[atom.name], atom.args, atom.is_variable)]

        unifier = {}
        for (variable, _), text in zip(bindings, texts, strict=True):
            text = _VARIABLE.sub(lambda word: numbers[word[0]], text)
            scope = Scope(lambda name: name[0] == "_")
            term = parse_term(text.replace(" (", "("), scope, Place("output"))
            unifier[variables[variable.text]] = replaced(term, restored)
        return unifier


def maude_subject(theory: Theory, filtered: bool, timeout: float) -> Subject:
    if theory.homomorphism:
        raise InputError("Maude cannot unify with a homomorphism, which has no finite variants")
    if not (program := shutil.which("maude")):
        raise InputError(
            "there is no 'maude' on the path; install Maude, or add its folder to PATH"
        )
    return partial(_ask, [program, *FLAGS], filtered, timeout)


def _ask(command: Sequence[str], filtered: bool, timeout: float, problem: Problem) -> Reply:
    module = Module(problem)
    out, err = run(command, module.source(filtered), timeout)
    try:
        if b"Warning:" in err:  # then Maude may have skipped a part of the module
            raise InputError("Maude warned")
        answer = module.answer(out.decode(errors="replace"))
    except InputError as error:
        raise unreadable(error, b"", err) from None
    return Reply(answer, unifiers_to_json(answer.unifiers))
