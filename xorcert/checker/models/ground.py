"""The values of a run: when they are equal, and when no values match."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, count

from xorcert.checker.calculi import branch_of, layout_for
from xorcert.checker.obligations import Demand, Layout, Obligation, require_size
from xorcert.checker.rules import replay
from xorcert.errors import InputError, Rejected
from xorcert.limits import Budget
from xorcert.problems import Problem, with_theory
from xorcert.protocols.casts import Played, cast_of, laws_of, require_playable, unplayed
from xorcert.protocols.processes import Protocol
from xorcert.protocols.runs import Refuted, Unmatched, is_name
from xorcert.substitutions import Substitution, rewriter
from xorcert.terms import ZERO, Atom, Term, atoms_in, cancel, is_ground, variables_in, xor
from xorcert.theories import TOP, Rule, sorted_variable

Pairs = Sequence[tuple[Term, Term]]


def terms_within(data: object) -> Iterator[Term]:
    """Yield the terms anywhere in plain data, but for those in derivations."""
    waiting, seen = [data], set()
    while waiting:
        value = waiting.pop()
        if isinstance(value, str | int):
            continue
        if isinstance(value, Term):
            yield value
        elif isinstance(value, Atom):
            yield Term((value,))
        elif isinstance(value, Refuted):
            waiting += value.unifiers
        elif isinstance(value, tuple) and type(value) is not Unmatched and id(value) not in seen:
            seen.add(id(value))  # branches may share a process
            waiting += value
        elif isinstance(value, Mapping):  # the slowest test
            yield from value.values()


class Blur(dict[Atom, Term]):
    """Gives symbols the meanings of `Run.blur`, and cancels nothing."""

    def __init__(self, layout: Layout, rules: Iterable[Rule]) -> None:
        self.layout = layout
        self.rules = {left[0].name: Rule(left, right) for left, right in rules}

    def __call__(self, term: Term) -> Term:
        if not self.rules:
            return self.layout(term)
        for atom in atoms_in([term], self):
            args = tuple(map(self._sum, atom.args))
            if atom.name in self.rules and not atom.is_variable:
                left, right = self.rules[atom.name]
                values = {x.name: t for (x,), t in zip(left[0].args, args, strict=True)}
                self[atom] = self.layout.under(values)(right)
            else:
                self[atom] = Term((Atom(atom.name, args, atom.is_variable),))
        return self.layout(self._sum(term))

    def _sum(self, term: Term) -> Term:
        images = [self[atom] for atom in term]
        self.layout.size += require_size(images, self.layout.size)
        return xor(*images)


class Values:
    """Ground terms in a protocol's theory. `names` are those made so far."""

    def __init__(
        self,
        protocol: Protocol,
        blur: Sequence[Rule],
        others: object,
        demand: Demand,
        budget: Budget | None,
        played: Sequence[Played] = (),
    ) -> None:
        """`others` holds all other terms that will be used: a symbol has one role in them all."""
        require_no_names((protocol, blur))
        try:
            problem = Problem((term, ZERO) for term in terms_within((protocol, blur, others)))
        except InputError as error:
            raise Rejected(error.cause) from None
        self.layout = layout_for(with_theory(problem, protocol.theory), demand, budget)
        self.signature, self.demand = self.layout.signature, demand
        self.budget = budget or Budget()
        self.label = "the run"
        self.names: set[Atom] = set()
        self._made: set[Atom] = set()  # atoms that hold no other names
        self._cast = cast_of(protocol, played)
        require_playable(protocol, self._cast, self.budget)
        rest = unplayed(protocol, self._cast)
        self.is_exact = not rest.omitted
        for rule in blur:
            self._require_meaning(rule)
        self._blur = Blur(self.layout, blur)
        self._laws = laws_of(rest)
        self._is_lawful = self.is_exact and not blur

    def _require_meaning(self, rule: Rule) -> None:
        left, right = rule
        if len(left) != 1 or left[0].is_variable:
            raise Rejected(f"the blur of {left}: that is no application")
        parameters = {x for x in atoms_in([left]) if x.is_variable}
        plain = {Term((x,)) for x in parameters if self.signature.sort(x) == TOP}
        if len(plain) != len(left[0].args) or plain != set(left[0].args):
            raise Rejected(f"the blur of {left}: it needs distinct variables with no sort")
        if not parameters.issuperset(x for x in atoms_in([right]) if x.is_variable):
            raise Rejected(f"the blur of {left}: {right} has a variable of its own")
        if not self.signature.fits(self.normal(right), self.signature.sort(left[0])):
            raise Rejected(f"the blur of {left}: {right} lacks its sort")

    def normal(self, term: Term) -> Term:
        """Return the normal form. `cancel` proposes it, and Z3 confirms it."""
        written = self.layout(term)
        normal = cancel(written)
        if normal != written:
            self.demand(Obligation(self.label, [written], [normal]))
        return normal

    def evaluate(self, values: Substitution, terms: Iterable[Term]) -> tuple[Term, ...]:
        """Return the normal forms of terms, all of whose variables have values."""
        found = tuple(map(self.normal, map(self.layout.under(values), terms)))
        if not all(map(is_ground, chain(*found))):
            raise Rejected(f"{variables_in(found)[0]} has no value")
        return found

    def require_equal(self, pairs: Iterable[tuple[Term, Term]]) -> None:
        for left, right in pairs:
            self.demand(Obligation(self.label, [self.layout(left)], [self.layout(right)]))

    def create(self, name: Atom) -> Term:
        if not is_name(name) or name in self.names:
            raise Rejected(f"{name} is no new name")
        try:
            self.signature.sort(name)
        except InputError as error:
            raise Rejected(error.cause) from None
        self.names.add(name)
        return Term((name,))

    def bind(self, variables: Iterable[str], values: Substitution) -> dict[str, Term]:
        """Return the values in normal form. They must be ground, sorted, and made of old names."""
        if values.keys() != set(variables):
            raise Rejected("each of the variables needs a value, and no other")
        for atom in atoms_in(values.values(), self._made):
            if atom.is_variable or (is_name(atom) and atom not in self.names):
                raise Rejected(f"a value holds {atom}, which is a variable, or is not made yet")
            self._made.add(atom)
        self.layout.under(values).require_sorts("a value")
        return {name: self.normal(term) for name, term in values.items()}

    def with_unknowns(self, terms: Sequence[Term]) -> list[Term]:
        """Put a new variable for each played term, as only its sort is known."""
        if not self._cast.tables:
            return list(terms)
        taken, numbers = {atom.name for atom in atoms_in(terms)}, count(1)
        unknowns: dict[Atom, Atom] = {}

        def unknown(atom: Atom) -> tuple[Atom]:
            if atom.is_variable or atom.name not in self._cast.tables:
                return (atom,)
            while atom not in unknowns or unknowns[atom].name in taken:
                unknowns[atom] = sorted_variable(
                    f"Played{next(numbers)}", self.signature.sort(atom)
                )
            return (unknowns[atom],)

        replace = rewriter(unknown, self.budget, unknown)
        # With a variable in it, a commutative symbol's arguments may take the other order.
        return [self.layout(replace(self.normal(term))) for term in terms]

    def blurred(self, terms: Sequence[Term]) -> list[Term]:
        """Return the terms' values in an algebra in which all the model's equations hold."""
        if not self._is_lawful:
            for left, right in self._laws:
                if self.normal(self._blur(left ^ right)):
                    raise Rejected(f"the equation {left} = {right} could undo a difference")
            self._is_lawful = True
        return list(map(self._blur, self.with_unknowns(terms)))

    def require_unsolvable(self, pairs: Pairs, evidence: Unmatched) -> None:
        """No values of their variables make all pairs equal."""
        facts = self.blurred([left ^ right for left, right in pairs])
        if evidence.derivation:
            replay(branch_of(self.layout, facts), evidence.derivation, self.label)
        elif not any(fact and all(map(is_ground, fact)) for fact in map(self.normal, facts)):
            raise Rejected("the terms do not plainly differ, and there is no derivation")


def require_no_names(data: object) -> None:
    for atom in atoms_in(terms_within(data)):
        if is_name(atom):
            raise Rejected(f"only a run may hold the name {atom}")
