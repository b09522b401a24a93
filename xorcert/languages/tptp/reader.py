"""A problem in TPTP as a program. What cannot be used is left out, and the program says so."""

from collections.abc import Iterator, Sequence
from itertools import chain, combinations, islice

from xorcert.errors import InputError, Place
from xorcert.languages.horn.clauses import Read, finished
from xorcert.languages.horn.listing import Listing
from xorcert.languages.horn.names import OBJECT, Names, atom_key
from xorcert.languages.horn.safety import safety_notes
from xorcert.languages.horn.slips import MAX_NOTES, name_notes
from xorcert.languages.prolog.clauses import Clauses
from xorcert.languages.prolog.sentences import Text
from xorcert.languages.prolog.terms import Terms
from xorcert.languages.tptp.axioms import with_equations, xor_symbols
from xorcert.languages.tptp.clausal import Sequent, sequents
from xorcert.languages.tptp.formulas import CONJECTURES, NEGATED, Annotated, literals_in
from xorcert.languages.tptp.guards import consequences
from xorcert.languages.tptp.includes import Includes
from xorcert.limits import Budget
from xorcert.messages import plural, quoted
from xorcert.programs import EQUALS, INCOMPLETE, Literal, Program, arguments_of, variables_of
from xorcert.syntax.language import Language
from xorcert.terms import Term, atoms_in, variable_term

MAX_OBJECTS = 64  # numbers and distinct objects that clauses keep apart, beside equations

_FALSE = Literal("$false")


def read_tptp(source: Listing, goal: str | None, language: Language, budget: Budget) -> Program:
    """`goal`, if given, is the query, in place of the conjectures."""
    includes = Includes(source.whole.file, budget)
    formulas = list(includes.formulas(source, ()))
    end = source.place(len(source.text.rstrip()))
    if not formulas:
        raise end.error("there is no formula; write fof(name, axiom, ...) and a conjecture")
    asked = Text(budget)
    if goal is not None:
        asked.ask(goal)
    literals = [literal for each in formulas for literal in literals_in(each.formula)]
    keys = frozenset(atom.name for atom in atoms_in(arguments_of(literals)))
    names = Names(language, chain(keys, asked.keys()))
    if goal is not None:
        formulas = [each for each in formulas if each.role not in (*CONJECTURES, NEGATED)]
    reading = _Reading(names, budget)
    reading.notes += [*includes.notes, *list(_doubts(formulas, literals))[:MAX_NOTES]]
    reading.sort(list(sequents(formulas, source.whole.file, names.fresh("sk"), budget)))
    if goal is not None:
        predicates = frozenset(literal.signature for literal in literals)
        given = Clauses(asked, names, Terms(names, asked.operators, keys), predicates)
        reading.goals.append(given.query(asked.queries[0]))
        reading.clauses += given.found
    elif not reading.denials and all(x.role not in (*CONJECTURES, NEGATED) for x in formulas):
        reading.notes.append(
            f"{end}: there is no conjecture, so the query is $false, which asks whether the axioms "
            "contradict; add a conjecture, or give a goal with -q"
        )
    return reading.program(end)


def _doubts(formulas: Sequence[Annotated], literals: Sequence[Literal]) -> Iterator[str]:
    predicates = {literal.signature for literal in literals}
    labels = {(atom_key(each.name), 0) for each in formulas}
    for second in [each for each in formulas if each.role in CONJECTURES][1:2]:
        yield (
            f"{second.place}: this is a second conjecture, and all of them must follow, though E "
            "proves any one; join them with '&' or with '|'"
        )
    for each in formulas:
        if each.free:
            yield (
                f"{each.place}: {quoted(each.free[0])} is bound by no quantifier, and was read as "
                "'for all', as Vampire reads it; bind it with '!', or with '?' for 'some'"
            )
        if each.source and each.source not in labels:
            what = f"after the comma, {quoted(each.source[0])}"
            advice = "if it is more of the formula, write '|' or '&'"
            if each.source in predicates:
                raise each.place.error(f"{what} is a predicate, where a source is due; {advice}")
            yield f"{each.place}: {what} was passed over as the formula's source; {advice}"


class _Reading:
    def __init__(self, names: Names, budget: Budget) -> None:
        self.names, self.budget = names, budget
        self.notes: list[str] = []
        self.left_out: dict[tuple[Place, str], str] = {}
        self.equations: list[Read] = []
        self.clauses: list[Read] = []
        self.denials: list[Read] = []  # the axioms without a conclusion
        self.goals: list[Read] = []

    def sort(self, found: Sequence[Sequent]) -> None:
        self._choose_xor([x for x in found if not x.body and _concludes_equation(x)])
        horn, others = [], []
        for each in found:
            heads, body, place, label, is_goal = each
            if len(heads) > 1:
                first, second = (quoted(str(head)) for head in heads[:2])
                cause = f"it is not Horn: it gives a clause that concludes {first} or {second}"
                self.left_out.setdefault((place, label), cause)
                others.append(each)
            elif body and _concludes_equation(each):
                self.left_out.setdefault((place, label), "it is an equation with a condition")
            else:
                horn.append(each)
                read = self._named(Read(heads[0] if heads else None, body, place, label))
                if heads:
                    (self.equations if _concludes_equation(each) else self.clauses).append(read)
                else:
                    (self.goals if is_goal else self.denials).append(read)
        self.clauses += map(self._named, consequences(others, horn))

    def _choose_xor(self, equations: Sequence[Sequent]) -> None:
        names = self.names
        names.operator, names.unit = xor_symbols(each.heads[0].args for each in equations)
        if taken := list(filter(names.in_theory, (names.operator, names.unit))):
            key = taken[0]
            cause = (
                f"the axioms make {quoted(key)} a part of XOR, but the theory has that symbol too"
            )
            raise equations[0].place.error(f"{cause}; rename it, or write XOR in the theory as '+'")

    def _named(self, clause: Read) -> Read:
        self.budget.remaining()
        self.names.place = clause.place
        try:
            literals = [Literal(p, self.names.converted(args)) for p, args in clause.literals]
        except InputError as error:
            raise clause.place.error(error.cause) from None
        head = literals.pop(0) if clause.head else None
        return clause._replace(head=head, body=tuple(literals))

    def program(self, end: Place) -> Program:
        names = self.names
        read = [*self.clauses, *self.denials, *self.goals]
        used = {x.name for x in atoms_in(arguments_of(chain(*(each.literals for each in read))))}
        theory, lost = with_equations(names.theory(), self.equations, used, self.budget)
        for equation, cause in lost:
            cause = f"it cannot be used as a rule: {cause}"
            self.left_out.setdefault((equation.place, equation.label), cause)
        if self.equations:
            self._keep_objects_apart(end)
        clauses, query = self._with_query(end)
        notes = [*self.notes, *self._notes_on_left_out(), *names.notes.values()]
        if self.left_out:
            clauses.append(Read(INCOMPLETE, (), Place(), "formulas were left out"))
        else:  # or what seems to be missing may only have been left out
            slips = name_notes([*clauses, query], set(), theory)
            notes += slips + safety_notes(self.clauses, self.goals, theory, names.written, slips)
        if (xor := names.scope.known.get("xor")) and len(xor.args) == 2:
            advice = "for XOR, give it axioms for associativity, a unit and xor(X, X) = that unit"
            cause = "'xor' lacks XOR's axioms, and was not read as XOR"
            notes.append(f"{Place(end.file)}: {cause}; {advice}")
        return finished(clauses, query, theory, notes)

    def _keep_objects_apart(self, end: Place) -> None:
        """Numbers and names in double quotes all differ, which equations could contradict."""
        keys = sorted(key for key in self.names.written if key.startswith(OBJECT))
        if len(keys) > MAX_OBJECTS:
            cause = f"there are more than {MAX_OBJECTS} of them"
            self.left_out[end, "that numbers and objects differ"] = cause
            return
        for pair in combinations(map(self.names.symbol, keys), 2):
            self.denials.append(Read(None, (Literal(EQUALS, pair),), Place(), "distinct objects"))

    def _with_query(self, end: Place) -> tuple[list[Read], Read]:
        """The query must follow from each clause without a conclusion, and keep its answer."""
        denials, goals = self.denials, self.goals
        headless = [*denials, *goals]
        if len(headless) == 1:
            return list(self.clauses), headless[0]
        is_one_formula = len({(each.place, each.label) for each in goals}) == 1
        unknowns = variables_of(chain(*(each.body for each in goals))) if is_one_formula else []
        head = any_head = _FALSE
        if unknowns:
            head = Literal("$answer", tuple(map(variable_term, unknowns)))
            anything: Iterator[Term] = map(self.names.variable, self.names.fresh("_"))
            any_head = head._replace(args=tuple(islice(anything, len(unknowns))))
        if goals and (stated := [each for each in denials if each.place.line]):
            self.notes.append(
                f"{stated[0].place}: the axioms give {plural(len(stated), 'clause')} without a "
                f"conclusion, so the query is {head}, which follows from the conjecture, and also "
                "from axioms that contradict"
            )
        clauses = [*self.clauses, *(each._replace(head=any_head) for each in denials)]
        clauses += [each._replace(head=head) for each in goals]
        return clauses, Read(None, (head,), goals[-1].place if goals else end)

    def _notes_on_left_out(self) -> Iterator[str]:
        effect = "the query can still be derivable, but is never called not derivable"
        for (place, label), cause in islice(self.left_out.items(), MAX_NOTES):
            yield f"{place}: {quoted(label)} was left out, so {effect}; {cause}"
        for place, _ in islice(self.left_out, MAX_NOTES, MAX_NOTES + 1):
            more = len(self.left_out) - MAX_NOTES
            yield f"{place}: from here on, {plural(more, 'more formula')} had to be left out"


def _concludes_equation(sequent: Sequent) -> bool:
    return len(sequent.heads) == 1 and sequent.heads[0].predicate == EQUALS
