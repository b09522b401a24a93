"""Maude's output as the answer to a problem in another format, with no module to go by.

The problem gives the free symbols. What else the output uses must be XOR and its unit.
"""

from collections.abc import Iterator, Sequence
from itertools import chain, permutations
from typing import NamedTuple

from xorcert.answers import Answer
from xorcert.errors import InputError, Place
from xorcert.languages.maude.answers.output import Reply, printed, replies
from xorcert.languages.maude.parsing.declarations import Declaration, pieces_of
from xorcert.languages.maude.parsing.modules import Module
from xorcert.languages.maude.parsing.tokens import SPECIALS, Token, closing, texts
from xorcert.languages.maude.signatures.mixfix import Parser
from xorcert.languages.maude.signatures.signature import Operator, Signature
from xorcert.languages.maude.signatures.trees import Tree, fold, subtrees
from xorcert.languages.maude.theories.translation import application
from xorcert.messages import plural, printable, quoted
from xorcert.problems import Problem, atoms_of
from xorcert.substitutions import normal_form
from xorcert.syntax.names import canonical
from xorcert.terms import ZERO, Term

# Any other name must be borne out by the echoed command, since it could be a free symbol.
SUMS = {"*", "+", "^", "⊕", "++", "xor", "XOR", "Xor", "oplus", "_*_", "_+_", "_xor_"}
UNITS = {"0", "null", "mt", "zero", "nil", "unit", "empty", "none"}

_SORT = "Msg"
_TUPLE = ("<", "_", ",", "_", ">")
_ADVICE = "give the Maude source as the problem"


class _Text(NamedTuple):
    """A reply's tokens, with the sorts taken off."""

    echo: list[Token]
    members: list[tuple[int, list[tuple[Token, list[Token]]]]]
    variables: dict[str, Token]

    def tokens(self) -> Iterator[Token]:
        terms = (term for _, member in self.members for _, term in member)
        return chain(self.echo, *terms)


def answer_from_maude(text: str, problem: Problem, source: str) -> Answer:
    """Read the one reply in Maude's output that is for `problem`."""
    found = replies(printed(text, source))
    if not found:
        raise Place(source).error("this holds no answer to a 'variant unify' command")
    answers, errors = [], []
    for reply in found:
        try:
            answers.append((reply, _answer(reply, problem)))
        except InputError as error:
            errors.append(error)
    if len(found) == 1 and errors:
        raise errors[0]
    if len(answers) != 1 or (len(found) > 1 and not answers[0][0].echo):
        which = "more than one" if len(answers) > 1 else "none of them"
        raise Place(source).error(
            f"this holds the output of {plural(len(found), 'command')}, "
            f"and {which} reads as a whole answer to the problem; {_ADVICE}"
        )
    return answers[0][1]


def _answer(reply: Reply, problem: Problem) -> Answer:
    command = reply.command()
    if reply.echo and not command:
        raise reply.file.error(reply.start, "the output is cut off inside this command")
    bound = command.bound if command else None
    if command and command.is_match:
        raise command.token.error(f"this answers a 'variant match'; {_ADVICE}")
    if command:
        command.require_unconstrained()
    text = _unsorted(reply, command.body if command else [], bound)
    symbols = _symbols(problem)
    for name, token in text.variables.items():
        if name in symbols.values():
            raise token.error(f"{quoted(name)} is a variable here, but a symbol of the problem")
    known = {*SPECIALS, "=?", "/\\", *problem.variables, *text.variables, *symbols.values()}
    known.update(piece for pieces, _ in symbols for piece in pieces)
    unknown = list({t.text: t for t in text.tokens() if t.text not in known}.values())
    if len(unknown) <= 2:
        for xor, unit in dict.fromkeys(permutations([*unknown, None, None][:2])):
            reading = _Reading(reply, problem, symbols, text, xor, unit)
            try:
                trees = reading.parse()
            except InputError:
                if unknown:
                    continue
                raise
            return reading.answer(*trees, bound)
    unknown.sort(key=lambda token: token.text in SUMS | UNITS)
    if unknown[0].text in SUMS | UNITS:  # then the fault is not in the names
        xor, unit = (next((t for t in unknown if t.text in w), None) for w in (SUMS, UNITS))
        _Reading(reply, problem, symbols, text, xor, unit).parse()
    raise _foreign(unknown[0])


def _foreign(token: Token) -> InputError:
    return token.error(
        f"the problem does not use {quoted(token.text)}, "
        f"and it is not clear that it is XOR or its unit; {_ADVICE}"
    )


def _symbols(problem: Problem) -> dict[tuple[tuple[str, ...], int], str]:
    """Map the syntax and arity of each free symbol to its name."""
    symbols: dict[tuple[tuple[str, ...], int], str] = {}
    for atom in atoms_of(problem):
        if not atom.is_variable:
            name, arity = atom.name, len(atom.args)
            is_mixfix = name.count("_") == arity > 0
            symbols[pieces_of(name) if is_mixfix else (name,), arity] = name
    if (("pair",), 2) in symbols:
        symbols.setdefault((_TUPLE, 2), "pair")
    return symbols


def _unsorted(reply: Reply, echo: Sequence[Token], bound: int | None) -> _Text:
    variables: dict[str, Token] = {}
    sorts: dict[str, Token] = {}

    def plain(tokens: Sequence[Token]) -> list[Token]:
        result, at = [], 0
        while at < len(tokens):
            token, end = tokens[at], at + 1
            name, _, sort = token.text.rpartition(":")
            if name and not sort and texts(tokens[end : end + 1]) == ["["]:
                end = closing(tokens, end) + 1
                sort = "".join(texts(tokens[at + 1 : end]))
            if name and sort:
                sorts.setdefault(sort.strip("`[]").replace("`", ""), token)
                token = token._replace(text=name)
                variables.setdefault(name, token)
            is_qualifier = (
                token.text[0] == "." and token.text[1:] and at and tokens[at - 1][0] == ")"
            )
            result += [] if is_qualifier else [token]
            at = end
        return result

    echo = plain(echo)
    members = [
        (start, [(plain([name])[0], plain(term)) for name, term in bindings])
        for start, bindings in reply.unifiers(bound)
    ]
    for _, member in members:
        variables |= {name.text: name for name, _ in member if name.text not in variables}
    if len(sorts) > 1:
        first, second, *_ = sorts
        raise sorts[second].error(
            f"there are variables of the sorts {printable(first)} and {printable(second)}, "
            f"so some may be confined to a subsort; {_ADVICE}"
        )
    return _Text(echo, members, variables)


class _Reading:
    """One guess at which unknown token is XOR, and which its unit. At most one guess parses."""

    def __init__(
        self,
        reply: Reply,
        problem: Problem,
        symbols: dict[tuple[tuple[str, ...], int], str],
        text: _Text,
        xor: Token | None,
        unit: Token | None,
    ) -> None:
        self.reply, self.problem, self.symbols, self.text = reply, problem, symbols, text
        self.xor, self.unit = xor, unit
        self.near = Token("", reply.start, reply.file)

    def parse(self) -> tuple[list[Tree], list[list[Tree]]]:
        module = Module("the problem", sorts=[_SORT])
        module.operators = [self._declared(pieces, arity) for pieces, arity in self.symbols]
        if self.unit:
            module.operators.append(self._declared((self.unit.text,), 0))
        if self.xor:
            word = self.xor.text
            forms = [pieces_of(word)] if "_" in word else [(word,), ("_", word, "_")]
            module.operators += [self._declared(form, 2, "assoc") for form in forms]
        names = {*self.problem.variables, *self.text.variables}
        module.variables = [(self.near._replace(text=name), _SORT) for name in names]
        parser = Parser(Signature([module]))
        return (
            parser.system(self.text.echo, self.near) if self.reply.echo else [],
            [[parser.term(term, name) for name, term in member] for _, member in self.text.members],
        )

    def answer(self, sides: list[Tree], values: list[list[Tree]], bound: int | None) -> Answer:
        echoed = [self._term(side) for side in sides]
        if echoed and _sums(echoed) != _sums(list(chain.from_iterable(self.problem.equations))):
            raise self.near.error("Maude answered this command, which is not the given problem")
        self._require_plausible(sides)
        needed = [tree.head.name for tree in subtrees(sides) if not isinstance(tree.head, Operator)]
        unifiers = []
        for (start, member), trees in zip(self.text.members, values, strict=True):
            unifier: dict[str, Term] = {}
            for (name, _), tree in zip(member, trees, strict=True):
                if name.text in unifier:
                    raise name.error(f"{quoted(name.text)} is bound twice in one unifier")
                unifier[_name(name)] = self._term(tree)
            if missing := next((name for name in needed if name not in unifier), None):
                cause = f"this unifier has no line for {quoted(missing)}; is the output cut off?"
                raise self.reply.file.error(start, cause)
            unifiers.append(unifier)
        roles = [(self.xor, "XOR", "+"), (self.unit, "its unit", "0")]
        read = [f"{quoted(t.text)} as {role}" for t, role, ours in roles if t and t.text != ours]
        notes = [f"read Maude's {' and '.join(read)}"] if read else []
        return Answer(tuple(unifiers), (*notes, *self.reply.notes(bound)))

    def _require_plausible(self, sides: list[Tree]) -> None:
        words = set(texts(self.text.echo))
        if self.xor and self.xor.text not in SUMS | words:
            raise _foreign(self.xor)
        if self.unit and self.unit.text not in UNITS:
            # A summand that the problem lacks would match it as well as the unit would.
            sums = (tree for tree in subtrees(sides) if _is_sum(tree))
            summands = {each.head.name for tree in sums for each in tree.args}
            if self.unit.text not in words - summands:
                raise _foreign(self.unit)

    def _declared(self, pieces: tuple[str, ...], arity: int, *flags: str) -> Declaration:
        # Precedence is unknown, so every grouping is allowed, and a term with several is refused.
        attributes: dict[str, Sequence[Token]] = dict.fromkeys(flags, ())
        attributes["gather"] = [self.near._replace(text="&" * arity)]
        return Declaration(self.near, pieces, (_SORT,) * arity, _SORT, attributes)

    def _term(self, tree: Tree) -> Term:
        def combine(tree: Tree, arguments: list[Term]) -> Term:
            if not isinstance(head := tree.head, Operator):
                return application(tree, _name(tree.token), arguments)
            if _is_sum(tree):
                return Term(chain.from_iterable(arguments))
            name = self.symbols.get((head.pieces, len(head.domain)))
            return ZERO if name is None else application(tree, name, arguments)

        return fold(tree, combine)


def _is_sum(tree: Tree) -> bool:
    return isinstance(tree.head, Operator) and "assoc" in tree.head.attributes


def _sums(sides: list[Term]) -> set[Term]:
    return {normal_form(s ^ t) for s, t in zip(sides[::2], sides[1::2], strict=True)} - {ZERO}


def _name(token: Token) -> str:
    try:
        if canonical(token.text).isdigit():
            raise InputError("a numeral cannot be a variable")
    except InputError as error:
        raise token.error(f"{error.cause}; {_ADVICE}") from None
    return token.text
