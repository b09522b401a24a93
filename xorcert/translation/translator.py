"""A part of a query as a program and a claim. If the claim holds, so does the part."""

from collections.abc import Container, Iterable, Iterator, Sequence
from itertools import count
from typing import NamedTuple

from xorcert.clauses.invariants import Alternative, Claim
from xorcert.clauses.literals import DIF, EQUALS, Clause, Literal, Signature, arguments_of
from xorcert.errors import Undecided
from xorcert.limits import Budget
from xorcert.programs import REFLEXIVITY, Program
from xorcert.protocols import processes as p
from xorcert.protocols.casts import Cast, cast_of
from xorcert.protocols.laws import mentions, remaining
from xorcert.terms import Atom, Term, atoms_in
from xorcert.translation import playing, stand_ins
from xorcert.translation import vocabulary as v
from xorcert.translation.attacker import attacker_clauses, sum_clause
from xorcert.translation.origins import Applied, Origin
from xorcert.translation.outline import Outline
from xorcert.translation.parts import Part, Premise, Slot, alternatives, facts_of
from xorcert.translation.walk import Options, Walk

# Begins each predicate in the second copy of the clauses, which speaks of the whole run.
EVER = "ever_"
MAX_LITERALS = 500_000

_Written = tuple[Clause, Origin | Applied | None]


class Translation(NamedTuple):
    """`origins` has an entry for each clause. Equal `settings` share clauses and assumptions."""

    program: Program
    claim: Claim
    origins: tuple[Origin | Applied | None, ...]
    settings: tuple[Options, ...]


class Translator:
    """Translates parts for one protocol, and writes the clauses that they share only once."""

    def __init__(self, protocol: p.Protocol) -> None:
        self.protocol = protocol
        self.outline = Outline(protocol.process)
        self.written: dict[tuple[Options, ...], Translation] = {}
        v.variables(_terms_beside_process(protocol))

    def translate(self, part: Part, options: Options, context: bool, budget: Budget) -> Translation:
        """Without `context` a nested part asks for more, and needs no second copy of clauses."""
        events = [each for each in facts_of(part.conclusion) if isinstance(each, p.Happened)]
        identified = options.identified | {each.event for each in events if each.injective}
        begins = (options.begins | {each.event for each in events}) - identified
        main = self._widened(options, part.premises)._replace(begins=begins, identified=identified)
        settings: tuple[Options, ...] = (main,)
        query = [self._goal(each) for each in part.premises]
        if context and part.context:
            plain = options._replace(begins=frozenset(), identified=frozenset())
            settings += (self._widened(plain, part.context),)
            query += [_ever(self._goal(each)) for each in part.context]
        if settings not in self.written:
            self.written[settings] = self._write(settings, budget)
        program, claim, origins, _ = self.written[settings]

        # An alternative with an event that no clause assumes could never be shown.
        known = {(EQUALS, 2), (DIF, 2), *claim.assumed}
        ways = list(_conclusion(part, identified))
        if options.replaces_functions:
            cast, summed = cast_of(self.protocol, options.played), dict(options.stand_ins)
            query = playing.in_query(query, cast) if options.played else query
            query = stand_ins.in_goals(query, summed, program.theory, budget)
            ways = [way for way in ways if _is_kept(way.goals, cast, summed)]
        conclusion = tuple(way for way in ways if known.issuperset(g.signature for g in way.goals))
        goals = [goal for each in conclusion for goal in each.goals]
        end = v.together(part.ends) if any(each.begins for each in conclusion) else Term()
        # The claim reads a variable as given if the query has it.
        wanted = _variables([*goals, v.equal(end, end)]) & part.fixed.union(*part.ends)
        query += [v.equal(x, x) for x in v.listed(wanted - _variables(query))]
        claim = claim._replace(conclusion=conclusion, end=end)
        return Translation(program._replace(query=tuple(query)), claim, origins, settings)

    def _widened(self, options: Options, premises: Sequence[Premise]) -> Options:
        """Add the events and the phases that the premises speak of."""
        facts = [each.fact for each in premises]
        ends = options.ends | {each.event for each in facts if isinstance(each, p.Happened)}
        phases = [each.phase for each in facts if isinstance(each, p.Knows | p.Sent | p.Stored)]
        phases += [self.outline.events.get(name, 0) for name in ends]
        return options._replace(ends=ends, phase=self._phase(max([options.phase, *phases])))

    def _phase(self, phase: int) -> int:
        """Nothing new holds in a phase for which no process waits."""
        return max((each for each in self.outline.phases if each <= phase), default=0)

    def _goal(self, premise: Premise) -> Literal:
        match fact := premise.fact:
            case p.Happened(event, args):
                return v.ended(event, args, premise.where)
            case p.Knows(term, phase):
                return v.knows(term, self._phase(phase))
            case p.Sent(channel, message, phase):
                return v.sent(channel, message, self._phase(phase))
            case p.Stored(table, row, phase):
                return v.stored(table, row, self._phase(phase))
            case p.Equal(left, right):
                return v.equal(left, right)
        return v.different(fact.left, fact.right)

    def _write(self, settings: tuple[Options, ...], budget: Budget) -> Translation:
        protocol, vocabulary = self.protocol, v.Vocabulary(self.protocol.theory)
        written: list[_Written] = [(REFLEXIVITY, None)]
        cast, summed = cast_of(protocol, settings[0].played), dict(settings[0].stand_ins)
        v.variables(Term((Atom(name),)) for name in cast.tables)
        spent = 0
        for copy, options in enumerate(settings):
            phases = [each for each in self.outline.phases if each <= options.phase]
            walk = Walk(protocol, self.outline, options, phases, vocabulary)
            own = _limited(attacker_clauses(protocol, phases, vocabulary), budget, spent)
            spent += sum(1 + len(clause.body) for clause, _ in own)
            own += walk.run(protocol.process, budget)
            if cast.tables:
                own = _limited(_played(own, cast, phases, vocabulary), budget)
            if cast.has_xor and summed:  # a stand-in needs the sums of the attacker's names
                own.append((sum_clause(0), None))
            for clause, origin in own:
                if copy:
                    body = tuple(map(_ever, clause.body))
                    clause = clause._replace(head=_ever(clause.head), body=body)
                written.append((clause, origin))
        clauses, origins = zip(*written, strict=True)
        axioms = tuple(vocabulary.axioms.values())
        assumed = _assumed([goal for clause in clauses + axioms for goal in clause.body])
        symbols = (*protocol.theory.symbols, *vocabulary.symbols.items())
        theory = protocol.theory._replace(symbols=symbols)
        if summed:
            clauses = tuple(stand_ins.in_clause(each, summed, theory, budget) for each in clauses)
        if settings[0].replaces_functions:
            axioms = tuple(each for each in axioms if _is_kept(each.body, cast, summed))
            theory = remaining(theory, {*cast.tables, *summed})
        program = Program(clauses, (), theory)
        return Translation(program, Claim(assumed, axioms), origins, settings)


def _limited(clauses: Iterable[_Written], budget: Budget, spent: int = 0) -> list[_Written]:
    found, size = [], spent
    for clause, origin in clauses:
        budget.remaining()
        if (size := size + 1 + len(clause.body)) > MAX_LITERALS:
            raise Undecided(f"the attacker's clauses pass {MAX_LITERALS:,} literals")
        found.append((clause, origin))
    return found


def _played(
    clauses: Iterable[_Written], cast: Cast, phases: Sequence[int], vocabulary: v.Vocabulary
) -> Iterator[_Written]:
    """Any of the phases would be sound. The clause's own keeps what it shows from earlier ones."""
    of_attacker = {v.knows(v.X, phase).predicate: phase for phase in phases}
    for clause, origin in clauses:
        own = of_attacker.get(clause.head.predicate, 0)
        phase = origin.phase if isinstance(origin, Origin) else own
        yield from ((each, origin) for each in playing.in_clause(clause, cast, phase))
    for phase in phases:
        yield from ((each, None) for each in playing.pair_clauses(phase, vocabulary))


def _is_kept(literals: Sequence[Literal], cast: Cast, summed: stand_ins.Summed) -> bool:
    """With a function replaced, an axiom would say too much, and a conclusion too little."""
    terms = list(arguments_of(literals))
    return not cast.is_in(terms) and not mentions(terms, summed)


def _terms_beside_process(protocol: p.Protocol) -> Iterator[Term]:
    theory = protocol.theory
    for name in (*theory.commutative, *dict(theory.symbols), theory.homomorphism or ""):
        yield Term((Atom(name),))
    for rule in theory.rules:
        yield from rule
    for equation in protocol.omitted:
        yield from (equation.left, equation.right)
    for operation in protocol.operations:
        for patterns, result in operation.rewrites:
            yield from (*patterns, result or Term())


def _variables(literals: Sequence[Literal]) -> set[Atom]:
    return {atom for atom in atoms_in(arguments_of(literals)) if atom.is_variable}


def _assumed(goals: Sequence[Literal]) -> tuple[Signature, ...]:
    return tuple(dict.fromkeys(goal.signature for goal in goals if v.is_assumed(goal)))


def _ever(literal: Literal) -> Literal:
    if v.is_assumed(literal) or literal.predicate in (EQUALS, DIF):
        return literal
    return literal._replace(predicate=EVER + literal.predicate)


def _conclusion(part: Part, identified: Container[str]) -> Iterator[Alternative]:
    """An alternative that speaks of the attacker, a channel or a table is left out."""
    for slots in alternatives(part.conclusion, count(1)):
        if all(isinstance(fact, p.Happened | p.Equal | p.Different) for _, fact in slots):
            yield _alternative(slots, identified)


def _alternative(slots: Sequence[Slot], identified: Container[str]) -> Alternative:
    goals, begins = [], []
    for slot, fact in slots:
        if isinstance(fact, p.Happened):
            where = v.own_variable(f"Begin{slot}")
            goals.append(
                v.begun(fact.event, fact.args, where if fact.event in identified else None)
            )
            if fact.injective:
                begins.append(v.own(f"slot{slot}", where))
        elif isinstance(fact, p.Equal):
            goals.append(v.equal(*fact))
        elif isinstance(fact, p.Different):
            goals.append(v.different(*fact))
    return Alternative(tuple(goals), tuple(begins))
