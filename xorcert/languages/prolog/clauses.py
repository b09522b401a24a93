"""What Prolog's trees mean as Horn clauses."""

from collections.abc import Iterable
from itertools import chain, product
from math import prod

from xorcert.errors import InputError, Place
from xorcert.languages.horn.clauses import Read
from xorcert.languages.horn.names import Names
from xorcert.languages.prolog.sentences import Sentence, Text, key_of
from xorcert.languages.prolog.terms import ARITHMETIC, Terms
from xorcert.languages.prolog.trees import FRAMES, Node, operands
from xorcert.limits import more_frames
from xorcert.messages import quoted
from xorcert.programs import DIF, EQUALS, Literal, Signature, variables_of
from xorcert.syntax.names import canonical
from xorcert.terms import variable_term

MAX_ALTERNATIVES = 64  # of one body. Past that, each disjunction becomes a predicate.

Body = tuple[Literal, ...]

_NEGATION = (
    "negation is not Horn; write dif(s, t), or list the cases in which it holds as facts of a "
    "new predicate"
)
_ORDER = "the order of terms is not supported; write dif(s, t) if they only need to differ"
_IDENTITY = "this tests how far terms are bound; write s = t, or dif(s, t)"
_REFUSED = {
    ("!", 0): "a cut has no meaning here, since every clause is always tried; remove it",
    **{(name, 1): _NEGATION for name in ("\\+", "not", "tnot")},
    **{(name, 2): ARITHMETIC for name in ("is", "=:=", "=\\=", "=<", ">=", "<", ">")},
    **{(name, 2): _ORDER for name in ("@<", "@=<", "@>", "@>=")},
    **{(name, 2): _IDENTITY for name in ("==", "\\==", "=@=", "\\=@=", "?=")},
    **{
        (name, 2): "if-then-else is not Horn; write a clause for each case"
        for name in ("->", "*->")
    },
    **{(name, 2): "dicts are not supported; write a term" for name in (":<", ">:<")},
    **{(name, 2): "a sum is no predicate; write one, as in att(s + t)" for name in "+⊕^"},
    **{(x, n): f"'{x}' begins a sentence, and needs a goal" for x in (":-", "?-") for n in (0, 1)},
    (":-", 2): "a clause has one ':-', and no brackets around a part of it",
    ("-->", 2): "grammar rules are not supported; write the clause with ':-'",
    ("=>", 2): "'=>' commits to one clause, as a cut does; write head :- body",
    ("=..", 2): "'=..' is not supported; write a clause for each symbol",
    (":", 2): "modules are not supported; leave out the prefix",
    ("@", 2): "modules are not supported; leave out the suffix",
    ("$", 0): "'$' is a cut; remove it",
    ("$", 1): "'$' is a test for determinism; remove it",
    ("[|]", 2): "a list is no goal; other files are not loaded",
    ("{}", 1): "constraints are not supported; group goals with round brackets",
}
_EQUALITIES = ("=", "unify_with_occurs_check")
_ONE_HEAD = "a Horn clause has one head; write a clause for each conclusion"
_NO_HEAD = {
    **{(name, 2): _ONE_HEAD for name in ",;|"},
    **{
        (name, 2): "a clause cannot conclude an equation; give it as a rule, with --theory"
        for name in _EQUALITIES
    },
    **{
        (name, 2): f"'{name}' holds of any two terms that differ, and can have no clause"
        for name in ("dif", "\\=")
    },
    **{("call", n): "'call' is built in, and can have no clause; rename it" for n in range(1, 9)},
    ("true", 0): "'true' always holds, and can have no clause",
}
_NEVER = (Literal("fail"), Literal("false"))


class Clauses:
    """`foreign` holds the predicates of a TPTP file, whose query this may be asked to read."""

    def __init__(
        self, text: Text, names: Names, terms: Terms, foreign: frozenset[Signature] | None = None
    ) -> None:
        self.budget, self.names, self.terms, self.foreign = text.budget, names, terms, foreign
        self.found: list[Read] = []
        self.calls: dict[Signature, tuple[Sentence, Node]] = {}  # where each was first a goal
        self.tests: set[tuple[Place, Literal]] = set()  # the goals that were written with `\=`
        self._spellings: dict[str, str] = {}
        self._choices = names.fresh("$or")

    @more_frames(FRAMES)
    def add(self, sentences: Iterable[Sentence], label: str = "") -> None:
        for sentence in sentences:
            self._begin(sentence)
            node, _, place, comment = sentence
            is_rule = node.is_(":-", 2)
            head = self._head(node.args[0] if is_rule else node)
            bodies = self._bodies(node.args[1]) if is_rule else [()]
            self.found += [Read(head, body, place, label or comment) for body in bodies]

    @more_frames(FRAMES)
    def query(self, sentence: Sentence) -> Read:
        self._begin(sentence)
        return Read(None, self._named(self._bodies(sentence.node)), sentence.place)

    def _begin(self, sentence: Sentence) -> None:
        self.budget.remaining()
        self.sentence = sentence
        self.terms.begin(sentence)

    def _error(self, node: Node, cause: str) -> InputError:
        return self.sentence.source.error(node.at, cause)

    def _head(self, node: Node) -> Literal:
        signature = node.atom or "", len(node.args)
        if cause := _NO_HEAD.get(signature) or _REFUSED.get(signature):
            raise self._error(node, cause)
        if (head := self._literal(node)) in _NEVER:
            cause = f"'{head}' never holds, and can have no clause; conclude something else"
            raise self._error(node, f"{cause}, such as 'bad', and ask for that")
        return head

    def _literal(self, node: Node) -> Literal:
        key = key_of(node) if node.kind == "word" else self._unusual_key(node)
        try:
            spelling = canonical(node.name) if node.kind == "own" and not self.foreign else key
        except InputError as error:
            raise self._error(node, error.cause) from None
        name = self._spellings.setdefault(key, spelling)
        return Literal(name, tuple([self.terms.term(each) for each in node.args]))

    def _unusual_key(self, node: Node) -> str:
        if node.kind == "variable" or (node.kind == "own" and self._is_capitalised(node)):
            cause = (
                f"{quoted(node.name)} is a variable; a predicate begins with a lower-case letter"
            )
            raise self._error(node, cause)
        if node.atom is None and (node.kind != "own" or node.name[0].isdigit()):
            what = node.kind if node.kind != "own" else "number"
            raise self._error(node, f"expected a predicate, found a {what}")
        return key_of(node)

    def _is_capitalised(self, node: Node) -> bool:
        first = self.sentence.source.text[node.at]
        return first.isupper() or first == "_"

    def _bodies(self, node: Node) -> list[Body]:
        """Return the conjunctions of which one must hold."""
        self.budget.remaining()
        parts: list[list[Body]] = []
        is_named = node.kind != "operator" or node.name.isalpha()
        if self.foreign and is_named and (key_of(node), len(node.args)) in self.foreign:
            return [(self._literal(node),)]
        if node.is_(";", 2) or node.is_("|", 2):
            for each in operands(node, ";", "|"):
                parts.append(self._bodies(each))
            bodies = list(chain.from_iterable(parts))
            return bodies if len(bodies) <= MAX_ALTERNATIVES else [self._named(bodies)]
        if node.is_(",", 2):
            for each in operands(node, ","):
                parts.append(self._bodies(each))
            if prod(map(len, parts)) > MAX_ALTERNATIVES:
                parts = [[self._named(part)] for part in parts]
            return [tuple(chain.from_iterable(choice)) for choice in product(*parts)]
        if node.atom == "call" and node.args:
            called, *more = node.args
            if called.atom is None and called.kind != "own":
                raise self._error(
                    called, "'call' needs a goal that is written out; write that goal"
                )
            parts.append(self._bodies(called._replace(args=(*called.args, *more))))
            return parts[0]
        return [() if node.is_("true", 0) else (self._goal(node),)]

    def _named(self, bodies: list[Body]) -> Body:
        """Return one conjunction that holds when one of these does."""
        if len(bodies) == 1:
            return bodies[0]
        variables = variables_of(chain.from_iterable(bodies))
        head = Literal(next(self._choices), tuple(map(variable_term, variables)))
        self.found += [Read(head, body, self.sentence.place, "';'") for body in bodies]
        return (head,)

    def _goal(self, node: Node) -> Literal:
        if (node.is_("\\+", 1) or node.is_("not", 1)) and node.args[0].is_("=", 2):
            node = node.args[0]._replace(name="\\=")
        if len(node.args) == 2 and node.atom in _EQUALITIES:
            return Literal(EQUALS, tuple(map(self.terms.term, node.args)))
        if node.is_("\\=", 2) and self.foreign is not None:
            cause = "TPTP has no goal for terms that are not equal; write a conjecture with '!='"
            raise self._error(node, cause)
        if node.is_("\\=", 2) or (node.is_("dif", 2) and self.foreign is None):
            goal = Literal(DIF, tuple(map(self.terms.term, node.args)))
            if node.name != "dif":
                self.tests.add((self.sentence.place, goal))
            return goal
        if refusal := _REFUSED.get((node.atom or "", len(node.args))):
            raise self._error(node, refusal)
        goal = self._literal(node)
        if node.kind != "own" and goal not in _NEVER:
            self.calls.setdefault(goal.signature, (self.sentence, node))
        return goal
