"""A Horn proof as an attack: the attacker's clauses are recipes, and all others are sessions."""

from collections.abc import Iterator

from xorcert import programs as p
from xorcert.algebra.rewriting import applier_in
from xorcert.messages import printable
from xorcert.problems import Problem, with_theory
from xorcert.reports.attacks.account import ATTACKER, Account, Cancellation, Column, Point, Step
from xorcert.reports.attacks.roles import (
    COMMENT,
    Powers,
    dialect_of,
    places_text,
    powers_of,
    tuple_legend,
)
from xorcert.reports.attacks.telling import BUILD, HOLD, Recipe, Teller
from xorcert.reports.notation import Notation, with_notation
from xorcert.spelling import written
from xorcert.terms import Term

MAX_STEPS, MAX_DEPTH = 2_000, 120  # a larger proof is only listed
MAX_SESSIONS = 6  # beyond these, the sessions that use the same clauses share a column


def account_of_proof(program: p.Program, proof: p.Proof) -> Account | None:
    """Return None if the program has no attacker, or the proof is too large to tell."""
    powers = powers_of(program)
    if powers is None or not 0 < len(proof.steps) <= MAX_STEPS or _depth(proof) > MAX_DEPTH:
        return None
    if not any(step.fact.signature == (powers.knows, 1) for step in proof.steps):
        return None
    return with_notation(
        dialect_of(program, powers),
        lambda notation: _Story(program, proof, powers, notation).tell(),
    )


def _depth(proof: p.Proof) -> int:
    depths = [0]
    for step in proof.steps:
        depths.append(1 + max((depths[n] for n in step.premises), default=0))
    return max(depths)


class _Story:
    """Steps of the proof are known by their numbers, and are told when they are first needed."""

    def __init__(
        self, program: p.Program, proof: p.Proof, powers: Powers, notation: Notation
    ) -> None:
        self.program, self.proof, self.powers = program, proof, powers
        self.notation, self.teller = notation, Teller(notation, powers.constructors)
        self.source = Notation(notation.dialect)
        self.theory = with_theory(Problem(()), program.theory)
        self.steps = dict(enumerate(proof.steps, 1))
        self.recipes: dict[int, Recipe] = {}
        self.told: dict[int, int] = {}  # the step of the account for each fact of a session
        self.active: set[int] = set()  # the facts that rest on something the attacker sent
        for number, step in self.steps.items():
            if any(self._is_known(n) or n in self.active for n in step.premises):
                self.active.add(number)
        self.given = [number for number in self.steps if self._is_given(number)]
        self.sessions = self._sessions()
        self.columns: dict[tuple[int, ...], int] = {}

    def _is_known(self, number: int) -> bool:
        return self.steps[number].fact.signature == (self.powers.knows, 1)

    def _is_given(self, number: int) -> bool:
        if not self._is_known(number) or number in self.active:
            return False
        (value,) = self.steps[number].fact.args
        if len(self._clause(number).head.args[0]) > 1:  # something cancels, and must be shown
            return False
        return self.teller.is_plain(value) and not self.notation.is_tuple(value)

    def _clause(self, number: int) -> p.Clause:
        return self.program.clauses[self.steps[number].clause - 1]

    def _sessions(self) -> dict[int, tuple[int, ...]]:
        """Group the honest steps that pass facts to each other out of the attacker's sight."""
        groups: dict[int, tuple[int, ...]] = {}
        for number, step in self.steps.items():
            is_honest = step.clause not in self.powers.kinds and number not in self.given
            if is_honest and (number in self.active or self._is_known(number)):
                hidden = [n for n in step.premises if n in groups and not self._is_known(n)]
                group = tuple(sorted({number, *(m for n in hidden for m in groups[n])}))
                groups |= dict.fromkeys(group, group)
        shared: dict[object, list[int]] = {}
        is_crowded = len(set(groups.values())) > MAX_SESSIONS
        for number, group in groups.items():
            clauses = frozenset(self.steps[n].clause for n in group)
            key = clauses if is_crowded else (clauses, self._parties(group))
            shared.setdefault(key if self._clause(number).body else None, []).append(number)
        return {number: tuple(group) for group in shared.values() for number in group}

    def _parties(self, group: tuple[int, ...]) -> str:
        """The values that a session's side conditions, such as honest(A), give its variables."""
        said = set()
        for number in group:
            step = self.steps[number]
            values: dict[str, Term | None] = {}
            for goal, premise in zip(self._goals(number), step.premises, strict=True):
                if not self._is_known(premise) and premise not in self.active:
                    values |= {x: step.substitution.get(x) for x in p.variables_of([goal])}
            names = {x: t for x, t in values.items() if t and len(t) == 1 and not t[0].args}
            said.add(", ".join(f"{written(x)} = {t}" for x, t in names.items()))
        return printable(said.pop()) if len(said) == 1 else ""

    def _goals(self, number: int) -> list[p.Literal]:
        """A goal `dif` has no premise."""
        body = self._clause(number).body
        if len(body) == len(self.steps[number].premises):
            return list(body)
        return [goal for goal in body if goal.signature != (p.DIF, 2)]

    def tell(self) -> Account:
        if self.given:
            values = list(dict.fromkeys(self.steps[n].fact.args[0] for n in self.given))
            said, lines = self.notation.terms(values), (self._clause(n).line for n in self.given)
            self.teller.add(Step("know", ATTACKER, "knows", said, more_lines=tuple(lines)))
            for value in values:
                self.teller.hold(value, "", 1)
        point = self._point()
        columns = Column("attacker"), *map(self._column, self.columns)
        legend, comments = tuple(self._legend()), tuple(self._comments())
        return Account(columns, tuple(self.teller.steps), point, legend, comments)

    def _comments(self) -> Iterator[tuple[int, str]]:
        for number in sorted({step.clause for step in self.proof.steps} - set(self.powers.kinds)):
            _, _, line, label = self.program.clauses[number - 1]
            if label.startswith(COMMENT):
                yield line, printable(label.removeprefix(COMMENT))

    def _column(self, group: tuple[int, ...]) -> Column:
        clauses = sorted({self.steps[number].clause for number in group})
        detail = places_text(self.program, clauses)
        if parties := self._parties(group):
            detail += f", with {parties}"
        if not self._clause(group[0]).body:
            return Column("facts", detail)
        sessions = [each for each in self.columns if self._clause(each[0]).body]
        return Column(f"session {sessions.index(group) + 1}", detail)

    def _point(self) -> Point:
        said, details = [], []
        uses: list[int] = []
        for number in self.proof.goals:
            fact = self.steps[number].fact
            if self._is_known(number):
                how = self.teller.phrase(self._recipe(number))
                value = self.notation.in_full(fact.args[0])
                said.append(f"the attacker knows {value}")
                if how.text != value:
                    details.append(f"{value} = {how.text}")
                uses += how.uses
            else:
                uses += self._session_step(number)
                said.append(f"{self._fact(fact)} holds")
        return self.teller.point(f"So {', and '.join(said)}.", details, uses)

    def _fact(self, fact: p.Literal) -> str:
        return printable(p.spelt(fact.predicate, list(map(self.notation.term, fact.args))))

    def _recipe(self, number: int) -> Recipe:
        """Tell the honest steps that a fact of the attacker's needs, and return his own part."""
        if number not in self.recipes:
            step, clause = self.steps[number], self._clause(number)
            (value,) = step.fact.args
            kind = self.powers.kinds.get(step.clause, HOLD)
            if kind == HOLD:
                self._session_step(number)
                self.recipes[number] = Recipe(HOLD, value)
                return self.recipes[number]
            premises, label = list(step.premises), "open"
            if kind == BUILD:
                (built,) = clause.head.args[0]
                by_goal = dict(zip(p.arguments_of(clause.body), premises, strict=True))
                premises = [by_goal[argument] for argument in built.args]
                label = printable(self.notation.dialect.spell(built))
            args = tuple(map(self._recipe, premises))
            self.recipes[number] = Recipe(kind, value, args, label, clause.line)
        return self.recipes[number]

    def _session_step(self, number: int) -> list[int]:
        """Tell an honest step after what it needs. Return its number in the account, if any."""
        if number not in self.sessions:
            return []
        if number in self.told:
            return [self.told[number]]
        step, line = self.steps[number], self._clause(number).line
        uses, inputs = [], []
        for premise in step.premises:
            if self._is_known(premise):
                inputs.append(self._recipe(premise))
            else:
                uses += self._session_step(premise)
        column = self.columns.setdefault(self.sessions[number], len(self.columns) + 1)
        if inputs:
            uses.append(self.teller.send(Step("in", column, "receives", "", line), inputs))
        told = Step("out", column, "sends", "", line, sums=self._sums(number), uses=tuple(uses))
        if self._is_known(number):
            self.told[number] = self.teller.hear(told, step.fact.args[0])
        else:
            told = told._replace(action="derive", verb="derives", text=self._fact(step.fact))
            self.told[number] = self.teller.fold(told)
        return [self.told[number]]

    def _sums(self, number: int) -> tuple[Cancellation, ...]:
        """Show what cancels in a step's clause, and in the side conditions that are not told."""
        found: list[Cancellation] = []
        numbers = [number]
        for each in numbers:  # grows as it goes
            step, clause = self.steps[each], self._clause(each)
            terms: list[Term] = p.arguments_of([*clause.body, clause.head])
            evaluate = applier_in(self.theory, step.substitution)
            found += self.teller.cancellations(terms, evaluate, self.source.quoted)
            untold = [n for n in step.premises if n not in self.active and not self._is_known(n)]
            numbers += [n for n in untold if n not in numbers]
        return tuple(found)

    def _legend(self) -> Iterator[str]:
        own = places_text(self.program, list(self.powers.kinds))
        knows = printable(p.spelt(self.powers.knows, ["x"]))
        yield f"{knows} is read as: the attacker knows x. His own rules are taken to be {own}."
        yield from map(printable, tuple_legend(self.powers))
        yield from self.teller.legend()
