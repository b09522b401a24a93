"""A part of a query as a program and a claim. If the claim holds, so does the part."""

from collections.abc import Container, Iterator, Sequence
from itertools import count
from typing import NamedTuple

from xorcert.clauses.invariants import Alternative, Claim
from xorcert.clauses.literals import DIF, EQUALS, Clause, Literal, Signature, arguments_of
from xorcert.errors import Undecided
from xorcert.limits import Budget
from xorcert.programs import REFLEXIVITY, Program
from xorcert.protocols import processes as p
from xorcert.terms import Atom, Term, atoms_in
from xorcert.translation import stand_ins
from xorcert.translation import vocabulary as v
from xorcert.translation.attacker import attacker_clauses
from xorcert.translation.origins import Applied, Origin
from xorcert.translation.outline import Outline
from xorcert.translation.parts import Part, Premise, Slot, alternatives, facts_of
from xorcert.translation.walk import Options, Walk

# Begins each predicate in the second copy of the clauses, which speaks of the whole run.
EVER = "ever_"
MAX_LITERALS = 500_000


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
        if summed := dict(options.stand_ins):
            query = stand_ins.in_goals(query, summed, program.theory, budget)
            ways = [way for way in ways if stand_ins.is_free_of(way.goals, summed)]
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
        written: list[tuple[Clause, Origin | Applied | None]] = [(REFLEXIVITY, None)]
        size = 0
        for copy, options in enumerate(settings):
            phases = [each for each in self.outline.phases if each <= options.phase]
            walk = Walk(protocol, self.outline, options, phases, vocabulary)
            own: list[tuple[Clause, Origin | Applied | None]] = []
            for clause, applied in attacker_clauses(protocol, phases, vocabulary):
                budget.remaining()
                if (size := size + 1 + len(clause.body)) > MAX_LITERALS:
                    raise Undecided(f"the attacker's clauses pass {MAX_LITERALS:,} literals")
                own.append((clause, applied))
            for clause, origin in [*own, *walk.run(protocol.process, budget)]:
                if copy:
                    body = tuple(map(_ever, clause.body))
                    clause = clause._replace(head=_ever(clause.head), body=body)
                written.append((clause, origin))
        clauses, origins = zip(*written, strict=True)
        axioms = tuple(vocabulary.axioms.values())
        assumed = _assumed([goal for clause in clauses + axioms for goal in clause.body])
        symbols = (*protocol.theory.symbols, *vocabulary.symbols.items())
        theory = protocol.theory._replace(symbols=symbols)
        if summed := dict(settings[0].stand_ins):
            clauses = tuple(stand_ins.in_clause(each, summed, theory, budget) for each in clauses)
            axioms = tuple(each for each in axioms if stand_ins.is_free_of(each.body, summed))
            theory = stand_ins.remaining(theory, summed)
        program = Program(clauses, (), theory)
        return Translation(program, Claim(assumed, axioms), origins, settings)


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
