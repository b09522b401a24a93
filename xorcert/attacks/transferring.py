"""Carries a run over from a model with real XOR to the same model as it is written.

As a rule both have the same places, so the threads take the same steps. The attacker sends terms
that are the old ones once XOR's laws are used, if he can compute them with the model's own laws.
"""

from collections.abc import Sequence

from xorcert.algebra.rewriting import applier_in
from xorcert.algebra.signatures import Signature
from xorcert.attacks.breaking import find_breaches, instances_in
from xorcert.attacks.knowledge import Knowledge
from xorcert.attacks.scenes import Scene
from xorcert.checker.models.runs import Moment
from xorcert.errors import Rejected
from xorcert.protocols import processes as p
from xorcert.protocols import runs as r
from xorcert.substitutions import rewriter
from xorcert.terms import ZERO, Atom, Term, atoms_in, cancel, depth_of, xor
from xorcert.translation.origins import Applied
from xorcert.verdicts import ModelCertificate


def transferred(scene: Scene, certificate: ModelCertificate, moments: Sequence[Moment]) -> r.Run:
    """Turn the certificate's run into an unchecked one of the scene, or raise `Rejected`."""
    protocol, _, run, (xor_name,), *_ = certificate
    if not isinstance(run, r.Run):
        raise Rejected("a proof is no run")
    return _Transfer(scene, protocol, xor_name).follow(run, moments)


class _Spellings:
    """Gives a term with sums its counterpart, in which XOR is a symbol like any other."""

    def __init__(self, scene: Scene, protocol: p.Protocol, xor_name: str) -> None:
        self.scene = scene
        self.symbol = _symbol_of(scene.protocol, xor_name)
        self.seen: dict[Term, Term] = {}
        self._atoms: set[Atom] = set()
        self._normal = applier_in(Signature(protocol.theory))
        labels = [label for label, rewrites in protocol.operations if rewrites[0] == ((), ZERO)]
        self._zeros = [_symbol_of(scene.protocol, label) for label in labels]
        self._new = dict(zip(_made_up(protocol), _made_up(scene.protocol), strict=False))
        self._old = {new: old for old, new in self._new.items()}
        self._flat = rewriter(self._flattened, reduce=self._flattened)
        self.note([Term((Atom(zero),)) for zero in self._zeros if zero])

    def _flattened(self, atom: Atom) -> Term:
        if atom.name == self.symbol:
            return cancel(xor(*atom.args))
        if atom.name in self._old:
            return Term((Atom(self._old[atom.name], atom.args),))
        return ZERO if atom.name in self._zeros else Term((atom,))

    def note(self, terms: Sequence[Term]) -> None:
        """Remember how the processes write their sums."""
        for atom in atoms_in(terms, self._atoms):
            self._atoms.add(atom)
            term = Term((atom,))
            self.seen.setdefault(self._normal(self._flat(term)), term)

    def __call__(self, term: Term) -> Term:
        if term not in self.seen:
            self.seen[term] = self.scene.equations.values.normal(self._built(term))
        return self.seen[term]

    def _built(self, term: Term) -> Term:
        if not term:  # any value of the attacker's may do as well
            return self.scene.names.invented(self.scene.equations.signature.sort(self._sum(())))
        if len(term) == 1:
            name = self._new.get(term[0].name, term[0].name)
            return Term((Atom(name, tuple(map(self, term[0].args))),))
        mask = max(term, key=depth_of)  # as a rule it is a hash, and is written last
        rest = Term(atom for atom in term if atom is not mask)
        return Term((self._sum((self(rest), self(Term((mask,))))),))

    def _sum(self, arguments: tuple[Term, ...]) -> Atom:
        if self.symbol is None:
            raise Rejected("the model's XOR is no constructor")
        return Atom(self.symbol, arguments)


def _symbol_of(protocol: p.Protocol, label: str) -> str | None:
    """Return the symbol that the operation of this label builds, if it is a constructor."""
    for other, ((patterns, result), *_) in protocol.operations:
        if other == label and result and result[0].args == patterns:
            return result[0].name
    return None


def _made_up(protocol: p.Protocol) -> list[str]:
    """List the reader's own symbols for equations. Each reading numbers them in its own way."""
    atoms = atoms_in(rule.right for rule in protocol.theory.rules)
    return list(dict.fromkeys(atom.name for atom in atoms if p.is_meeting(atom)))


class _Transfer:
    """Raises `Rejected` at a step that cannot be taken."""

    def __init__(self, scene: Scene, protocol: p.Protocol, xor_name: str) -> None:
        self.scene, self.world = scene, scene.world()
        self.spelt = _Spellings(scene, protocol, xor_name)
        self.knowledge = Knowledge(scene.operations, self._take)
        numbers = {each.label: n for n, each in enumerate(scene.protocol.operations, 1)}
        labels = enumerate((each.label for each in protocol.operations), 1)
        self.operations = {n: numbers[label] for n, label in labels if label in numbers}
        self.steps: dict[int, int] = {}  # the new number for each old one of a thread

    def follow(self, run: r.Run, moments: Sequence[Moment]) -> r.Run:
        scene, world = self.scene, self.world
        premises = {number for breach in run.breaches for number in breach.premises}
        for number, moment in enumerate(moments, 1):
            if moment.thread or isinstance(moment.step, r.Begin):
                self.steps[number] = self._take(self._step_for(moment))
            else:
                self._consider(moment)
            if number in premises and moment.learnt is not None:  # before its phase ends
                self._cite(self.spelt(moment.learnt))
        answers = [{x: self.spelt(t) for x, t in each.values.items()} for each in run.breaches]
        instances = instances_in(scene, world, self.knowledge, answers)
        if not (breaches := find_breaches(scene, world, self.knowledge, instances)):
            raise Rejected("the steps can be taken, but they do not break the query")
        return scene.run(world, breaches)

    def _take(self, step: r.Step) -> int:
        self.world.take(step)
        moment, number = self.world.moments[-1], len(self.world.moments)
        if moment.thread:
            self.spelt.note(moment.terms)
            if moment.learnt is not None:
                self.knowledge.hear(moment.learnt, number)
        return number

    def _consider(self, moment: Moment) -> None:
        """The attacker takes a step only once he needs it."""
        step, operations = moment.step, self.scene.protocol.operations
        if isinstance(step, r.Invent):
            self.scene.names.own.add(step.name)
        elif isinstance(step, r.Compute) and (number := self.operations.get(step.operation)):
            arity = len(operations[number - 1].rewrites[0].patterns)
            if arity == len(moment.terms):
                self.knowledge.consider([Applied(number, tuple(map(self.spelt, moment.terms)))])

    def _cite(self, term: Term) -> int:
        if not self.knowledge.has(term):
            raise Rejected("the attacker lacks a term")
        return self.knowledge.cite(term)

    def _step_for(self, moment: Moment) -> r.Step:
        match step := moment.step:
            case r.Send() | r.Pass() if step.channel is not None:
                return step._replace(channel=self._cite(self.spelt(moment.terms[0])))
            case r.Receive():
                return r.Receive(step.thread, *[self._cite(self.spelt(t)) for t in moment.terms])
            case r.Fetch():
                return step._replace(row=self.steps[step.row])
            case r.Decide():
                outcome = self.scene.outcome(*self.world.at(step.thread, p.Match))
                if outcome is None or type(outcome) is not type(step.outcome):
                    raise Rejected("the test has another outcome")
                return step._replace(outcome=outcome)
            case r.Miss():
                node, values = self.world.at(step.thread, p.Get)
                rows = self.scene.misses(node, values, self.world.rows(node).values())
                if rows is None:
                    raise Rejected("a row fits")
                return step._replace(rows=rows)
        return step
