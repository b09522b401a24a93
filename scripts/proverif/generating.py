"""Seeded, well-typed models that use every feature that is supported.

They are small, and their terms draw on few values, so that tests go both ways and both tools end.
"""

from collections.abc import Callable, Sequence
from itertools import count
from random import Random
from typing import NamedTuple

B, K, N, BOOL, C = "bitstring", "key", "nat", "bool", "channel"
Scope = dict[str, str]  # each variable's type

LIBRARY = """
def Cipher(plain, secret_t, lock, unlock) {
  fun inner(plain, secret_t): bitstring.
  letfun lock(m: plain, k: secret_t) = inner(m, k).
  reduc forall m: plain, k: secret_t; unlock(inner(m, k), k) = m.
}
"""
_DECLARATIONS = """
type key.
free c: channel. free d: channel [private].
const a, b: bitstring. const kc: key.
free s1, s2: bitstring [private]. free k1, k2: key [private].
fun h(bitstring): bitstring.
fun senc(bitstring, key): bitstring.
reduc forall m: bitstring, k: key; sdec(senc(m, k), k) = m.
table t(bitstring, bitstring).
event e1(bitstring). event e2(bitstring). event e3(bitstring, bitstring).
"""


class Function(NamedTuple):
    name: str
    arguments: tuple[str, ...]
    result: str
    data: bool = False


_PAIR = "forall x: bitstring, y: bitstring;"
_FEATURES = {
    "fun box(bitstring, key): bitstring [data].": [Function("box", (B, K), B, True)],
    "fun tag(bitstring): bitstring [private].": [Function("tag", (B,), B)],
    "fun kdf(bitstring): key.": [Function("kdf", (B,), K)],
    "fun line(bitstring): channel.": [Function("line", (B,), C)],
    "fun k2b(key): bitstring [typeConverter]. fun b2k(bitstring): key [typeConverter].": [
        Function("k2b", (K,), B, True),
        Function("b2k", (B,), K, True),
    ],
    "fun n2b(nat): bitstring [typeConverter].": [Function("n2b", (N,), B, True)],
    "fun t2b(bool): bitstring [typeConverter].": [Function("t2b", (BOOL,), B, True)],
    "reduc forall x: bitstring; unh(h(x)) = x [private].": [Function("unh", (B,), B)],
    f"reduc {_PAIR} head((x, y)) = x; forall x: bitstring; head(h(x)) = a.": [
        Function("head", (B,), B)
    ],
    "reduc forall x: bitstring; same(x, x) = true.": [Function("same", (B, B), BOOL)],
    "fun enc(bitstring, key): bitstring. fun dec(bitstring, key): bitstring.\n"
    "equation forall x: bitstring, k: key; dec(enc(x, k), k) = x.": [
        Function("enc", (B, K), B),
        Function("dec", (B, K), B),
    ],
    "const g: bitstring. fun exp(bitstring, key): bitstring.\n"
    "equation forall x: key, y: key; exp(exp(g, x), y) = exp(exp(g, y), x).": [
        Function("exp", (B, K), B),
        Function("g", (), B),
    ],
    f"fun mix(bitstring, bitstring): bitstring. equation {_PAIR} mix(x, y) = mix(y, x).": [
        Function("mix", (B, B), B)
    ],
    f"fun xor(bitstring, bitstring): bitstring. equation {_PAIR} xor(xor(x, y), y) = x.": [
        Function("xor", (B, B), B)
    ],
    "expand Cipher(bitstring, key, lock, unlock).": [
        Function("lock", (B, K), B),
        Function("unlock", (B, K), B),
    ],
}
_LEAVES = {
    B: ["a", "a", "b", "s1", "s2"],
    K: ["k1", "k1", "k2", "kc"],
    N: ["0", "1", "2"],
    BOOL: ["true", "false"],
    C: ["c", "c", "c", "d"],
}
_UNDONE = {"sdec": "senc", "dec": "enc", "unlock": "lock"}


def model(seed: int) -> str:
    """Return a model. One that holds `expand` needs `LIBRARY`."""
    return _Generator(Random(seed)).model()


class _Generator:
    def __init__(self, random: Random) -> None:
        self.random = random
        self.numbers = count(1)
        self.functions = [
            Function("h", (B,), B),
            Function("senc", (B, K), B),
            Function("sdec", (B, K), B),
        ]
        self.macros: list[Function] = []
        self.probes: list[str] = []
        self.events: list[str] = []
        self.binders: list[str] = []
        self.names: list[str] = []
        # Without inputs ProVerif is nearly exact, which tests the evaluation of terms hardest.
        self.inputs = random.choice([0, 2, 4, 4])
        self.statements = random.choice([0, 0.1, 0.3])
        self.last_phase = random.choice([0, 0, 0, 1, 2])

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def pick(self, *weighted: tuple[float, Callable[[], str]]) -> str:
        weights, makers = zip(*weighted, strict=True)
        make: Callable[[], str] = self.random.choices(makers, weights)[0]
        return make()

    def model(self) -> str:
        settings = {"ignoreTypes = false": 0.3, "attacker = passive": 0.08}
        settings["preciseActions = true"] = 0.08
        lines = [f"set {each}." for each, often in settings.items() if self.chance(often)]
        lines.append(_DECLARATIONS)
        for text in self.random.sample(list(_FEATURES), self.random.randint(1, 4)):
            lines.append(text)
            self.functions += _FEATURES[text]
        if self.chance(0.5):
            lines.append(self.destructor())
        macros = [self.letfun() for _ in range(self.random.choice([0, 1, 2]))]
        macros += [self.macro() for _ in range(self.random.choice([0, 0, 1, 2]))]
        self.binders, self.names = [], []
        scope: Scope = {}
        start = self.new(scope, lambda _: "", True) if self.chance(0.5) else ""
        roles = [self.role(scope) for _ in range(self.random.randint(1, 3))]
        lines += [f"event {probe}." for probe in self.probes]
        lines += [*macros, *self.queries(), f"process {start}", "\n| ".join(roles)]
        return "\n".join(lines) + "\n"

    def role(self, scope: Scope) -> str:
        bang = "! " if self.chance(0.3) else ""
        return f"({bang}({self.process(scope, self.random.randint(2, 6), 0)}))"

    def destructor(self) -> str:
        sides = ["a", "b", "x", "y", "h(x)", "(x, y)", "fail", "u", "u", "v"]
        rules = []
        for _ in range(self.random.randint(1, 3)):
            left = self.random.choices(sides, k=2)
            known = [name for name in "xyuv" if name in "".join(left)]
            right = self.random.choice(["a", "b", "fail", *known, *known])
            variables = "x, y: bitstring, u, v: bitstring or fail"
            rules.append(f"forall {variables}; pick({', '.join(left)}) = {right}")
        self.functions += [Function("pick", (B, B), B)] * 2
        return (
            "fun pick(bitstring, bitstring): bitstring reduc " + "\n otherwise ".join(rules) + "."
        )

    def parameters(self) -> tuple[Scope, str]:
        scope = {self.variable(): self.type() for _ in range(self.random.randint(0, 2))}
        texts = [f"{x}: {t}{' or fail' if self.chance(0.3) else ''}" for x, t in scope.items()]
        return scope, ", ".join(texts)

    def letfun(self) -> str:
        (scope, text), name, result = self.parameters(), self.variable("f"), self.type()
        body = self.term(result, scope, 3)
        self.functions += [Function(name, tuple(scope.values()), result)] * 2
        return f"letfun {name}({text}) = {body}."

    def macro(self) -> str:
        (scope, text), name = self.parameters(), self.variable("P")
        body = self.process(scope, 3, self.last_phase)
        self.macros.append(Function(name, tuple(scope.values()), ""))
        return f"let {name}({text}) = {body}."

    def variable(self, stem: str = "x") -> str:
        return f"{stem}{next(self.numbers)}"

    def type(self) -> str:
        return self.random.choices([B, K, BOOL, N], [8, 2, 1, 0.5])[0]

    def terms(self, types: Sequence[str], scope: Scope, depth: int) -> str:
        return ", ".join(self.term(each, scope, depth) for each in types)

    def term(self, wanted: str, scope: Scope, depth: int) -> str:
        if depth > 0 and self.chance(self.statements):
            return f"({self.statement(scope, lambda s: self.term(wanted, s, depth - 1), False)})"
        if wanted == BOOL and depth > 0 and self.chance(0.8):
            return self.condition(scope, depth)
        if wanted == N and depth > 0 and self.chance(0.5):
            return f"({self.term(N, scope, depth - 1)} {self.random.choice('+-')} 1)"
        functions = [each for each in self.functions if each.result == wanted]
        if depth > 0 and wanted == B and self.chance(0.15):
            return f"({self.terms([B, self.type()], scope, depth - 1)})"
        if depth > 0 and functions and self.chance(0.6 if wanted == B else 0.3):
            return self.applied(self.random.choice(functions), scope, depth - 1)
        variables = [name for name, each in scope.items() if each == wanted]
        return self.random.choice(variables if variables and self.chance(0.7) else _LEAVES[wanted])

    def applied(self, function: Function, scope: Scope, depth: int) -> str:
        name = function.name
        if name in _UNDONE and self.chance(0.5):
            inner = f"{_UNDONE[name]}({self.terms([B, K], scope, depth)})"
            return f"{name}({inner}, {self.term(K, scope, 0)})"
        if name == "exp" and self.chance(0.6):
            return f"exp(exp(g, {self.term(K, scope, 0)}), {self.term(K, scope, 0)})"
        return f"{name}({self.terms(function.arguments, scope, depth)})"

    def condition(self, scope: Scope, depth: int) -> str:
        def infix(operators: Sequence[str], operand: str, depth: int) -> str:
            left, right = (self.term(operand, scope, depth) for _ in "12")
            return f"({left} {self.random.choice(operators)} {right})"

        return self.pick(
            (5, lambda: infix(["=", "=", "<>"], self.type(), self.random.randrange(depth))),
            (3, lambda: infix(["&&", "||"], BOOL, depth - 1)),
            (1, lambda: f"not({self.term(BOOL, scope, depth - 1)})"),
        )

    def pattern(self, wanted: str, scope: Scope, bound: Scope, depth: int) -> str:
        data = [each for each in self.functions if each.data and each.result == wanted]

        def several(types: Sequence[str]) -> str:
            return ", ".join(self.pattern(each, scope, bound, depth - 1) for each in types)

        def bind() -> str:
            hides = scope and self.chance(0.1)
            name = self.random.choice(list(scope)) if hides else self.variable()
            bound[name] = wanted
            return f"{name}: {wanted}"

        def apply() -> str:
            function = self.random.choice(data)
            return f"{function.name}({several(function.arguments)})"

        return self.pick(
            (6, bind),
            (0.3, lambda: f"_: {wanted}"),
            (2 if depth < 2 else 0.5, lambda: f"(={self.term(wanted, scope, 1)})"),
            (2 if depth and wanted == B else 0, lambda: f"({several([B, self.type()])})"),
            (2 if depth and data else 0, apply),
            (3 if depth and wanted == N else 0, lambda: f"({several([N])}) + 1"),
        )

    def new(self, scope: Scope, rest: Callable[[Scope], str], in_process: bool) -> str:
        name, wanted = self.variable("n"), self.random.choices([B, K, C], [4, 2, 1])[0]
        scope[name] = wanted
        self.names.append(name)
        if in_process:
            self.binders.append(name)
        return f"new {name}: {wanted}; {rest(scope)}"

    def statement(self, scope: Scope, rest: Callable[[Scope], str], in_process: bool) -> str:
        """What terms share with processes."""
        bound: Scope = {}

        def branches() -> str:
            if in_process:
                self.binders += [name for name in bound if name not in scope]
            first = f"({rest(scope | bound)})"
            return f"{first} else ({rest(scope)})" if self.chance(0.7) else first

        def let() -> str:
            wanted = self.type()
            pattern, value = self.pattern(wanted, scope, bound, 2), self.term(wanted, scope, 2)
            return f"let {pattern} = {value} in {branches()}"

        def get() -> str:
            row, condition = ", ".join(self.pattern(B, scope, bound, 1) for _ in "12"), ""
            if self.chance(0.4):
                before, self.statements = self.statements, 0
                condition = f" suchthat {self.term(BOOL, scope | bound, 2)}"
                self.statements = before
            return f"get t({row}){condition} in {branches()}"

        def event() -> str:
            name = self.random.choice(["e1", "e1", "e2", "e2", "e3"])
            self.events.append(name)
            return (
                f"event {name}({self.terms([B] * (1 + (name == 'e3')), scope, 1)}); {rest(scope)}"
            )

        return self.pick(
            (2, lambda: self.new(dict(scope), rest, in_process)),
            (3, lambda: f"if {self.term(BOOL, scope, 2)} then {branches()}"),
            (3, let),
            (1, get),
            (1.2, lambda: f"insert t({self.terms([B, B], scope, 1)}); {rest(scope)}"),
            (3, event),
            (1, lambda: f"{self.probe()}; {rest(scope)}"),
        )

    def handshake(self, scope: Scope, rest: Callable[[Scope], str]) -> str:
        """Two sides that authenticate a value, more or less, so that correspondences can hold."""
        value, got, nonce = self.variable(), self.variable(), self.variable("n")
        key = self.random.choice(["k1", "k2", "k2", "kc"])
        source = self.random.choice([f"new {value}: {B}", f"in(c, {value}: {B})"])
        steps = [f"event e1({value})", f"out(c, senc({value}, {key}))"]
        if self.chance(0.4):
            steps.insert(self.random.randrange(2), f"event e3({value}, {self.term(B, scope, 0)})")
        if self.chance(0.2):
            steps.reverse()
        sender = f"{self.random.choice(['', '! '])}{source}; {'; '.join(steps)}"
        receiver = self.random.choice(
            [
                f"in(c, {nonce}: {B}); let {got} = sdec({nonce}, {key}) in",
                f"new {got}: {B}; out(c, {got}); in(c, =senc({got}, {key}));",
            ]
        )
        self.events += ["e2", "e2"]
        then = f"event e2({got}); {rest(scope | {got: B})}"
        return f"({sender}) | ({self.random.choice(['', '! '])}{receiver} {then})"

    def probe(self) -> str:
        self.probes.append(self.variable("at"))
        return f"event {self.probes[-1]}"

    def process(self, scope: Scope, depth: int, phase: int) -> str:
        def rest(scope: Scope, phase: int = phase) -> str:
            return self.process(scope, depth - self.random.choice([1, 1, 2]), phase)

        def receive() -> str:
            bound: Scope = {}
            channel, pattern = self.term(C, scope, 1), self.pattern(self.type(), scope, bound, 2)
            self.binders += [name for name in bound if name not in scope]
            precise = " [precise]" if self.chance(0.15) else ""
            return f"in({channel}, {pattern}){precise}; {rest(scope | bound)}"

        def call() -> str:
            macro = self.random.choice(self.macros)
            return f"{macro.name}({self.terms(macro.arguments, scope, 2)})"

        if depth <= 0:
            return self.pick((3, self.probe), (2 if self.macros else 0, call))
        return self.pick(
            (8, lambda: self.statement(scope, rest, True)),
            (1.5, lambda: self.handshake(scope, rest)),
            (self.inputs, receive),
            (3, lambda: f"out({self.terms([C, self.type()], scope, 2)}); {rest(scope)}"),
            (0.7, lambda: f"({rest(scope)}) | {rest(scope)}"),
            (0.4, lambda: f"! {rest(scope)}"),
            (phase < self.last_phase, lambda: f"phase {phase + 1}; {rest(scope, phase + 1)}"),
        )

    def queries(self) -> list[str]:
        probes = self.random.sample(self.probes, min(4, len(self.probes)))
        found = [f"event({probe})" for probe in probes]
        found += [f"attacker({self.random.choice(['s1', 's2', 'k1', 'h(s1)'])}){self.phase()}"]
        if self.binders:
            found.append(f"secret {self.random.choice(self.binders)}")
        if self.names and self.chance(0.4):
            found.append(f"attacker(new {self.random.choice(self.names)})")
        found += [self.correspondence() for _ in range(min(4, 1 + len(self.events)))]
        return [f"query x: bitstring, y: bitstring, z: bitstring; {each}." for each in found]

    def phase(self) -> str:
        return f" phase {self.random.randint(0, self.last_phase)}" if self.chance(0.3) else ""

    def correspondence(self) -> str:
        choose = self.random.choice
        is_injective = self.chance(0.3)

        def value() -> str:
            return choose(["x", "x", "x", "x", "y", "z", "a", "h(x)"])

        def event(kind: str = "event") -> str:
            probes = [*self.probes[:1], "e1(x)"]
            name = choose(
                [f"e1({value()})", f"e2({value()})", f"e3({value()}, {value()})", *probes]
            )
            return f"{kind}({name})"

        def conclusion(depth: int) -> str:
            kind = "inj-event" if is_injective and self.chance(0.8) else "event"
            return self.pick(
                (5, lambda: event(kind)),
                (1, lambda: f"x {choose(['=', '<>'])} {choose(['a', 'b', 's1', 'h(a)'])}"),
                (0.3, lambda: "attacker(x)"),
                (
                    depth,
                    lambda: f"({conclusion(0)} {choose(['&&', '||'])} {conclusion(depth - 1)})",
                ),
                (depth / 2, lambda: f"({event(kind)} ==> {conclusion(depth - 1)})"),
            )

        kind = "inj-event" if is_injective else "event"
        name = choose(self.events or ["e1"])
        premise = f"{kind}({name}({'x, y' if name == 'e3' else 'x'}))"
        others = [f"attacker(x){self.phase()}", event(), "x <> a", "table(t(x, y))", "mess(d, x)"]
        if self.chance(0.3):
            premise += f" && {choose(others)}"
        elif not is_injective and self.chance(0.15):
            premise = choose(others[3:])
        return f"{premise} ==> {conclusion(2)}" if self.chance(0.9) else premise
