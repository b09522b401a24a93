"""Why there is no attack: what an invariant holds, and where a countermodel fails the query."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import reduce
from itertools import count
from operator import xor
from typing import NamedTuple

from xorcert import programs as p
from xorcert.clauses.invariants import Invariant
from xorcert.messages import printable, shortened
from xorcert.reports.attacks.roles import dialect_of, powers_of, tuple_legend
from xorcert.reports.attacks.text import legend_lines
from xorcert.reports.notation import SHORT, Dialect, Notation, in_words, with_notation
from xorcert.terms import Atom, Term, atoms_in, variable_term

ROWS_SHOWN = 16
QUOTED = 120  # characters of a goal


class Entry(NamedTuple):
    text: str
    condition: str = ""


class Listing(NamedTuple):
    heading: str
    entries: tuple[Entry, ...]


class Description(NamedTuple):
    """An invariant for people. `names` defines its long terms."""

    listings: tuple[Listing, ...]
    names: tuple[tuple[str, str], ...]
    conclusion: str = ""
    legend: tuple[str, ...] = ()


class Vocabulary(NamedTuple):
    """`knows` maps each of the attacker's predicates to when he knows, such as ` in phase 1`.

    `say` writes a literal of any other predicate, and `variables` are letters for variables.
    """

    dialect: Dialect
    knows: Mapping[str, str]
    say: Callable[[p.Literal, Notation], str]
    variables: str = "XYZUVW"


def _as_written(literal: p.Literal, notation: Notation) -> str:
    return printable(p.spelt(literal.predicate, list(map(notation.term, literal.args))))


def invariant_of_program(program: p.Program, invariant: Invariant) -> Description:
    powers = powers_of(program)
    knows = {powers.knows: ""} if powers else {}
    described = describe(invariant, Vocabulary(dialect_of(program, powers), knows, _as_written))
    if powers is None:
        return described
    reading = f"{p.spelt(powers.knows, ['x'])} is read as: the attacker knows x."
    return described._replace(legend=tuple(map(printable, (reading, *tuple_legend(powers)))))


def describe(invariant: Invariant, vocabulary: Vocabulary) -> Description:
    """List the generators: first the attacker's, with the routine ones folded."""
    generators = [_renamed(each, vocabulary) for each in invariant.program.generators]
    others = [each for each in generators if not _is_known(each.head, vocabulary)]

    def write(notation: Notation) -> Description:
        listings = []
        for name, when in vocabulary.knows.items():
            own = [each for each in generators if each.head.signature == (name, 1)]
            entries = _knowledge(own, name in invariant.spaces, vocabulary, notation)
            listings.append(Listing(f"All that the attacker can ever know{when}:", tuple(entries)))
        facts = [
            Entry(vocabulary.say(head, notation), _condition(body, vocabulary, notation))
            for head, body, *_ in others
        ]
        for name in invariant.spaces:
            if name not in vocabulary.knows:
                facts.append(Entry(f"{printable(p.spelt(name, ['X']))}, for any XOR X of those"))
        if facts:
            heading = "All else that can ever hold:" if listings else "All that can ever hold:"
            listings.append(Listing(heading, tuple(dict.fromkeys(facts))))
        return Description(tuple(listings), notation.new_names())

    return with_notation(vocabulary.dialect, write)


def _is_known(literal: p.Literal, vocabulary: Vocabulary) -> bool:
    return literal.predicate in vocabulary.knows and len(literal.args) == 1


def _renamed(generator: p.Clause, vocabulary: Vocabulary) -> p.Clause:
    """The search numbers its variables. People prefer letters."""
    numbers = (str(number) if number else "" for number in count())
    letters = (letter + number for number in numbers for letter in vocabulary.variables)
    names = (name for name in letters if name not in vocabulary.dialect.taken)
    renaming = {}
    for old in p.variables_of([generator.head, *generator.body]):
        _, colon, sort = old.partition(":")
        renaming[old] = variable_term(next(names) + colon + sort)

    def rename(term: Term) -> Term:
        """Cancel nothing: names of different sessions may have been made to look alike."""
        images: dict[Atom, Term] = {}
        for atom in atoms_in([term]):
            args = tuple(Term(x for inner in each for x in images[inner]) for each in atom.args)
            images[atom] = (
                renaming[atom.name] if atom.is_variable else Term((Atom(atom.name, args),))
            )
        return Term(x for atom in term for x in images[atom])

    head, *body = (
        p.Literal(name, tuple(map(rename, args)))
        for name, args in (generator.head, *generator.body)
    )
    return p.Clause(head, tuple(body))


def _built(generator: p.Clause) -> Atom | None:
    """Return f(X, Y) if the generator only applies f to what is known."""
    (term,) = generator.head.args
    if len(term) != 1 or not term[0].args or len(set(term[0].args)) < len(term[0].args):
        return None
    goals = {p.Literal(generator.head.predicate, (argument,)) for argument in term[0].args}
    is_general = all(len(each) == 1 and each[0].is_variable for each in term[0].args)
    return term[0] if is_general and goals == set(generator.body) else None


def _knowledge(
    generators: Sequence[p.Clause], is_space: bool, vocabulary: Vocabulary, notation: Notation
) -> Iterator[Entry]:
    short, entries, symbols = [], [], []
    for generator in generators:
        if atom := _built(generator):
            symbols.append(printable(notation.dialect.spell(atom)) or "tuples")
            continue
        text = notation.term(generator.head.args[0])
        if generator.body or len(text) > SHORT or len(generator.head.args[0]) > 1:
            entries.append(Entry(text, _condition(generator.body, vocabulary, notation)))
        else:
            short.append(text)
    if short:
        yield Entry(", ".join(dict.fromkeys(short)))
    yield from dict.fromkeys(entries)
    means = list(dict.fromkeys(["XOR", *symbols] if is_space else symbols))
    if means:
        yield Entry(f"and what he makes of these with {in_words(means)}")
    elif not generators:
        yield Entry("nothing")


def _condition(goals: Sequence[p.Literal], vocabulary: Vocabulary, notation: Notation) -> str:
    known: dict[str, list[Term]] = {}
    said = []
    for goal in goals:
        if _is_known(goal, vocabulary):
            known.setdefault(vocabulary.knows[goal.predicate], []).append(goal.args[0])
        elif text := vocabulary.say(goal, notation):
            said.append(text)
    knows = [f"he knows {notation.terms(terms)}{when}" for when, terms in known.items()]
    conditions = list(dict.fromkeys(knows + said))
    return f"if {' and '.join(conditions)}" if conditions else ""


def description_lines(description: Description) -> list[str]:
    lines = []
    for heading, entries in description.listings:
        lines.append(f"  {heading}")
        lines += [f"    {text}  {condition}".rstrip() for text, condition in entries]
    lines += [f"  where {name} = {text}" for name, text in description.names]
    if description.conclusion:
        lines.append(f"  {description.conclusion}")
    return lines + legend_lines(description.legend)


def why_query_fails(program: p.Program, model: p.Model, words: Vocabulary | None = None) -> str:
    """Name a goal that is false in a checked countermodel, or else say that not all can hold."""
    words = words or Vocabulary(Dialect(), {}, _as_written)
    notation = Notation(words.dialect)
    since = "The query fails in it, since"
    for goal in (goal for goal in program.query if goal.predicate != p.DIF):
        rows = model.predicates.get(goal.signature, ())
        if not rows:
            return f"{since} it never holds that {_quoted(goal, words)}."
        if p.variables_of([goal]):
            continue
        row = tuple(_value(model, term) for term in goal.args)
        if row not in rows:
            terms = (shortened(notation.quoted(term), QUOTED) for term in goal.args)
            values = in_words(
                [f"{term} is {value}" for term, value in zip(terms, row, strict=True)]
            )
            subject = f"{printable(p.spelt(goal.predicate, []))} holds only of"
            if _is_known(goal, words):
                subject = "the attacker knows only"
            return f"{since} {values}, but {subject} {_extent(rows)}."
    goals = in_words([_quoted(goal, words) for goal in program.query])
    return f"{since} for no values does it hold that {goals}."


def _quoted(goal: p.Literal, words: Vocabulary) -> str:
    notation = Notation(words.dialect)
    said = words.say(goal, notation)
    names = [f"{name} = {text}" for name, text in notation.new_names()]
    return shortened(f"{said} (where {', '.join(names)})" if names else said, 4 * QUOTED)


def _value(model: p.Model, term: Term) -> int:
    values: dict[Atom, int] = {}

    def total(summands: Term) -> int:
        return reduce(xor, map(values.__getitem__, summands), 0)

    for atom in atoms_in([term]):
        args = tuple(map(total, atom.args))
        default, rows = model.symbols[atom.name, len(args)]
        values[atom] = next((row[-1] for row in rows if row[:-1] == args), default)
    return total(term)


def _extent(rows: Sequence[tuple[int, ...]]) -> str:
    if len(rows) > ROWS_SHOWN:
        return f"{len(rows):,} other values"
    listed = [str(row[0]) if len(row) == 1 else str(row) for row in sorted(set(rows))]
    return in_words(listed)
