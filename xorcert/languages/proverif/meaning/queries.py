"""Queries, and the assumptions that stand beside them."""

from collections import Counter
from collections.abc import Iterator, Sequence

from xorcert.languages.proverif.checking.declarations import Checked
from xorcert.languages.proverif.checking.expressions import COMPARISONS, Checker
from xorcert.languages.proverif.checking.symbols import (
    CHANNEL,
    QUERY_TYPES,
    Expression,
    Scope,
    Symbol,
    bound_parameters,
    expressions_in,
)
from xorcert.languages.proverif.meaning.labels import label_of
from xorcert.languages.proverif.meaning.vocabulary import Vocabulary, term_of, variables_of
from xorcert.languages.proverif.parsing.declarations import without_lets
from xorcert.languages.proverif.parsing.tree import Node, nodes_in
from xorcert.messages import quoted
from xorcert.protocols.processes import (
    AllOf,
    AnyOf,
    Different,
    Equal,
    Fact,
    Formula,
    Happened,
    Knows,
    Query,
    Sent,
    Stored,
    Unsupported,
    source_name,
)
from xorcert.terms import Term

_OPTIONS = """
    proveAll induction noInduction noneSat noneVerif discardSat discardVerif fullSat fullVerif
    instantiateSat instantiateVerif
"""
# `not` and `nounif` only steer ProVerif's search, and so need no note.
_IGNORED = {
    "lemma": "no proof here rests on it, and it is not itself decided",
    "axiom": "no proof here rests on it, and an attack may break it",
}
_FACTS = "attacker(M), mess(c, M), table(t(...)), event(e(...)), inj-event(e(...)), M = N or M <> N"


def _facts_in(formula: Formula) -> Iterator[Fact]:
    waiting = [formula]
    while waiting:
        formula = waiting.pop()
        if isinstance(formula, AllOf | AnyOf):
            waiting += formula.parts
            continue
        yield formula
        if isinstance(formula, Happened) and formula.after is not None:
            waiting.append(formula.after)


def _is_injective(fact: Fact) -> bool:
    return isinstance(fact, Happened) and fact.injective


def _terms_of(fact: Fact) -> Sequence[Term]:
    if isinstance(fact, Happened | Stored):
        return fact.args
    return [field for field in fact if isinstance(field, Term)]


class Queries(Checker):
    """Reads all of a model's claims. `marks` then says where hidden events must be put."""

    def __init__(self, words: Vocabulary, model: Checked) -> None:
        super().__init__(model.symbols)
        self.words = words
        self.sources = model.symbols.sources
        self.found: list[Query | Unsupported] = []
        self.marks: dict[Symbol, dict[str, Sequence[Symbol]]] = {}
        self.notes: list[str] = []
        self.obstacles: list[str] = []
        self.used: set[Symbol] = set()
        self._binders: dict[str, list[Symbol]] = {}
        self._names: dict[str, list[Symbol]] = {}
        phases = [int(n.text) for c in model.claims for n in nodes_in(c) if n.kind == "during"]
        self._last_phase = max([*phases, self._survey(model.process)])
        # These belong to the claim that is being read.
        self._values: dict[Symbol, Term] = {}
        self._created: list[Fact] = []
        self._lacks: list[str] = []
        self._is_query = False
        self._read_all(model.claims)

    def _survey(self, process: Expression) -> int:
        """Find the binders that the main process reaches, and return its last phase."""
        last = 0
        for part in expressions_in(process):
            symbol = part.symbol
            self.used.add(symbol)
            if part.kind == "phase":
                last = max(last, part.value)
            elif part.kind == "new":
                self._names.setdefault(symbol.name, []).append(symbol)
            if part.kind in ("new", "bind"):
                self._binders.setdefault(symbol.name, []).append(symbol)
            elif symbol.parameters:
                for parameter in bound_parameters(part):
                    self._binders.setdefault(parameter.name, []).append(parameter)
        return last

    def _read_all(self, claims: Sequence[Node]) -> None:
        ignored: dict[str, int] = {}
        for claim in claims:
            scope = self.variables(claim.parts[0], QUERY_TYPES)
            self._is_query = claim.kind == "query"
            if self._is_query:
                self._options(claim.parts[2], ())
                for query in claim.parts[1].parts:
                    self._query(query, scope)
            elif claim.kind in ("noninterf", "weaksecret"):
                for name in claim.parts[1].parts:
                    self.symbols.find(name, {}, "a free name", "free name")
                reason = f"'{claim.kind}' asks for an equivalence, which is not supported"
                self.found.append(
                    Unsupported(reason, label_of(claim, 0), self.sources.line(claim.at))
                )
            else:
                for assumption in claim.parts[1].parts:
                    self._formula(assumption, scope)
                ignored.setdefault(claim.kind, claim.at)
        for kind, at in ignored.items():
            where = self.sources.where(at)
            if kind == "restriction":
                self.obstacles.append(f"the 'restriction' on {where} is not supported")
            elif kind in _IGNORED:
                self.notes.append(f"each '{kind}', as on {where}, is ignored: {_IGNORED[kind]}")

    def _options(self, options: Node, also: Sequence[str]) -> None:
        for option in options.parts:
            is_foreign = bool(also) and option.text.startswith("cv_")
            if option.text not in (*_OPTIONS.split(), *also) and not is_foreign:
                raise self.error(option.at, f"unknown option {quoted(option.text)}; remove it")

    def _query(self, node: Node, scope: Scope) -> None:
        if node.kind == "putbegin":  # it only adds events to ProVerif's derivations
            for name in node.parts:
                self.symbols.find(name, {}, "an event", "event")
            return
        self._values, self._created, self._lacks = {}, [], []
        for name in node.parts[1].parts:
            self._bound_as(name, self._binders)
            self._lacks.append("'public_vars'")
        query = self._secret(node) if node.kind == "secret" else self._claim(node.parts[0], scope)
        label, line = label_of(node, self._last_phase), self.sources.line(node.at)
        if self._lacks:
            self.found.append(Unsupported(f"{self._lacks[0]} is not supported", label, line))
        else:
            self.found.append(query._replace(label=label, line=line))

    def _bound_as(self, name: Node, binders: dict[str, list[Symbol]]) -> list[Symbol]:
        if name.text in binders:
            return binders[name.text]
        text = source_name(name.text)
        what = "'new' for" if binders is self._names else "variable or new name"
        cause = f"the process has no {what} {quoted(text)}"
        if name.text in self.symbols.declared:
            raise self.error(name.at, f"{cause}; for a declared name, ask 'attacker({text[:50]})'")
        raise self.error(name.at, f"{cause}; check the spelling, and that its macro is run")

    def _secret(self, node: Node) -> Query:
        name, _, options = node.parts
        kinds = ("reachability", "pv_reachability", "real_or_random", "pv_real_or_random")
        self._options(options, kinds)
        binders = self._bound_as(name, self._binders)
        if any(option.text in kinds[2:] for option in options.parts):
            self._lacks.append("'real_or_random', which asks for an equivalence,")
        event = f"_{name.text}.secret"
        for letfun in self.symbols.declared.values():
            if letfun.role == "letfun" and not set(letfun.parameters).isdisjoint(binders):
                self.notes.append(
                    f"as in ProVerif, 'secret {source_name(name.text)}' also speaks of the "
                    f"parameter of {letfun} that has this name; rename that to leave it out"
                )
        for binder in binders:
            self.marks.setdefault(binder, {})[event] = [binder]
        types = {binder.type for binder in binders}
        value = term_of(self.words.variable(types.pop() if len(types) == 1 else "", name.text))
        return Query((Happened(event, (value,)), Knows(value, self._last_phase)), AnyOf(()))

    def _claim(self, node: Node, scope: Scope) -> Query:
        times = Counter(each.text for each in nodes_in(node) if each.kind == "time")
        if max(times.values(), default=0) > 1:
            self._lacks.append("a time variable that dates several facts")
        node, scope = self._inside_lets(node, scope)
        if node.kind != "operator" or node.text != "==>":
            return Query(self._premises(node, scope), AnyOf(()))
        premises = self._premises(node.parts[0], scope)
        conclusion = self._formula(node.parts[1], scope)
        if not any(map(_is_injective, _facts_in(conclusion))):
            plain = [
                p._replace(injective=False) if isinstance(p, Happened) else p for p in premises
            ]
            return Query(tuple(plain), conclusion)
        if any(map(_is_injective, premises)):
            return Query(premises, conclusion)
        events = [p for p in premises if isinstance(p, Happened) and not p.event.startswith("_")]
        if len(events) != 1:
            cause = "an 'inj-event' in the conclusion needs one among the premises"
            raise self.error(node.at, f"{cause}; write 'inj-event' on both sides, or on neither")
        event = events[0]._replace(injective=True)
        return Query(tuple(event if p is events[0] else p for p in premises), conclusion)

    def _premises(self, node: Node, scope: Scope) -> tuple[Fact, ...]:
        premises: list[Fact] = []
        for part in _operands(node, "&&"):
            fact = self._fact(*self._inside_lets(part, scope))
            if isinstance(fact, Equal):
                cause = "a premise cannot be an equality"
                raise self.error(part.at, f"{cause}; write the term in the other premises")
            if not isinstance(fact, AllOf | AnyOf):
                premises.append(fact)
        premises = [*self._take_created(), *premises]
        facts = [fact for fact in premises if not isinstance(fact, Different)]
        known = set(variables_of(term for fact in facts for term in _terms_of(fact)))
        needed = variables_of(term for fact in premises for term in _terms_of(fact))
        if not self._lacks and not (facts and known.issuperset(needed)):
            cause = "a premise with '<>' needs other premises that hold all of its variables"
            raise self.error(node.at, f"{cause}; add one")
        return tuple(premises)

    def _take_created(self) -> list[Fact]:
        created, self._created = self._created, []
        return created

    def _inside_lets(self, node: Node, scope: Scope) -> tuple[Node, Scope]:
        lets, node = without_lets(self.sources, node)
        for let in lets:
            if any(each.kind == "fresh" for each in nodes_in(let.parts[1])):
                self._lacks.append("'let' for a term that holds 'new'")
            binder, value = let.parts[0], self.term(let.parts[1], scope)
            variable = Symbol(binder.text, "variable", value.type, (), binder.at)
            variable.body = value
            scope = {**scope, binder.text: variable}
        return node, scope

    def _formula(self, node: Node, scope: Scope) -> Formula:
        node, scope = self._inside_lets(node, scope)
        if node.kind == "operator" and node.text in ("&&", "||"):
            parts = [self._formula(part, scope) for part in _operands(node, node.text)]
            return AllOf(tuple(parts)) if node.text == "&&" else AnyOf(tuple(parts))
        if node.kind == "name" and node.text in ("true", "false"):
            return AllOf(()) if node.text == "true" else AnyOf(())
        if node.kind != "operator" or node.text != "==>":
            fact = self._fact(node, scope)
            created = self._take_created()
        elif not self._is_query:
            return AllOf(tuple([self._formula(part, scope) for part in node.parts]))
        elif isinstance(fact := self._fact(*self._inside_lets(node.parts[0], scope)), Happened):
            created = self._take_created()
            fact = fact._replace(after=self._formula(node.parts[1], scope))
        else:
            raise self.error(node.at, "only a single event can stand before a nested '==>'")
        if created and isinstance(fact, Different):
            self._lacks.append("'new' in a disequality of a conclusion")
        return AllOf((fact, *created)) if created else fact

    def _lacking(self, feature: str) -> Formula:
        self._lacks.append(feature)
        return AllOf(())

    def _fact(self, node: Node, scope: Scope) -> Formula:
        if node.kind == "time":
            if self.symbols.find(node, scope, "a variable of type time", "variable").type != "time":
                raise self.error(node.at, f"after '@', {quoted(node.text)} must have the type time")
            node = node.parts[0]
        phase = self._last_phase
        if node.kind == "during":
            phase, node = int(node.text), node.parts[0]
            if node.text not in ("attacker", "mess", "table"):
                raise self.error(node.at, "only attacker, mess and table have a phase; remove it")
        if node.kind == "operator" and node.text in ("=", "<>", *COMPARISONS):
            return self._comparison(node, scope)
        if node.kind == "fact":
            return self._recorded(node, scope, phase)
        if node.kind not in ("call", "name"):
            raise self.error(node.at, f"a fact must stand here: {_FACTS}")
        given = self.terms(node.parts, scope)
        if node.text == "attacker" and len(given) == 1:
            return Knows(self._built(given)[0], phase)
        if node.text == "mess" and len(given) == 2:
            self.require(given[0], CHANNEL, "the first argument of 'mess'")
            channel, message = self._built(given)
            return Sent(channel, message, phase)
        if node.text == "subterm":
            return self._lacking("'subterm'")
        symbol = self.symbols.find(node, scope, f"a fact ({_FACTS})", "predicate")
        self.arguments(symbol, node, given)
        return self._lacking(f"the predicate {symbol}")

    def _comparison(self, node: Node, scope: Scope) -> Formula:
        left, right = self.terms(node.parts, scope)
        if left.type == right.type == "time":
            return self._lacking("a comparison of time variables")
        self.operator(node, [left, right])
        if node.text in COMPARISONS:
            return self._lacking(f"the comparison '{node.text}' of numbers")
        one, other = self._built([left, right])
        return Equal(one, other) if node.text == "=" else Different(one, other)

    def _recorded(self, node: Node, scope: Scope, phase: int) -> Fact:
        role, what = ("table", "a table") if node.text == "table" else ("event", "an event")
        if len(node.parts) != 1 or node.parts[0].kind not in ("call", "name"):
            raise self.error(node.at, f"'{node.text}' takes {what}, as in {node.text}(name(...))")
        inner = node.parts[0]
        symbol = self.symbols.find(inner, scope, what, role)
        self.arguments(symbol, inner, given := self.terms(inner.parts, scope))
        if role == "table":
            return Stored(symbol.name, self._built(given), phase)
        return Happened(symbol.name, self._built(given), node.text == "inj-event")

    def term(self, node: Node, scope: Scope) -> Expression:
        if node.kind == "let":
            return self.term(*self._inside_lets(node, scope))
        if node.kind == "any" and not self._is_query:
            return self.term(node.parts[0], scope)
        if node.kind == "fresh":
            return self._fresh(node, scope)
        term = super().term(node, scope)
        is_function = (
            term.symbol.role in ("destructor", "letfun") and term.symbol is not self.words.xor
        )
        if is_function or term.kind not in ("variable", "apply", "+"):
            what = f"{term.symbol} is a {term.symbol.role}" if is_function else "this is none"
            cause = f"the terms of a query are made of constructors, but {what}"
            raise self.error(node.at, f"{cause}; put its value in an event, and ask about that")
        self.used.add(term.symbol)
        return term

    def _fresh(self, node: Node, scope: Scope) -> Expression:
        """`new n` is a variable, with the fact that a hidden event at the `new` has recorded it."""
        names = self._bound_as(node, self._names)
        if len(names) > 1:
            places = " and ".join(self.sources.where(name.at) for name in names[:2])
            cause = f"'new {source_name(node.text)[:50]}' could be that on {places}"
            raise self.error(node.at, f"{cause}; rename one of them")
        [name] = names
        value = Symbol(name.name, "variable", name.type, (), node.at)
        recorded = [name]
        terms = [Expression("variable", (), name.type, node.at, value, True)]
        for given in node.parts:
            terms.append(self.term(given.parts[0], scope))
            if given.kind == "session":
                self._lacks.append("a session identifier in 'new n[...]'")
            elif variable := name.scope.get(given.text):
                self.require(terms[-1], variable.type, f"the value of {variable}")
                recorded.append(variable)
            else:
                cause = f"no variable {quoted(given.text)} is bound where {name} is made"
                raise self.error(given.at, f"{cause}; remove it from the brackets")
        event = ".".join([f"_{name.name}.new", *(each.name for each in recorded[1:])])
        if self._is_query and not self._lacks:
            self.marks.setdefault(name, {})[event] = recorded
        self._created.append(Happened(event, self._built(terms)))
        return terms[0]

    def _built(self, terms: Sequence[Expression]) -> tuple[Term, ...]:
        if any(term.type in QUERY_TYPES for term in terms):
            self._lacks.append("a variable of type time or sid in a term")
        return tuple([self.words.constructed(term, self._values) for term in terms])


def _operands(node: Node, operator: str) -> list[Node]:
    if node.kind != "operator" or node.text != operator:
        return [node]
    return [*_operands(node.parts[0], operator), *_operands(node.parts[1], operator)]
