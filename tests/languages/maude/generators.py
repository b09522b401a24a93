"""Seeded random Maude sources."""

from random import Random

SHAPES = ["_;_", "_&_", "__", "-_", "_!", "<_,_>", "_[_]", "{_}_", "_?_#_", "f", "_,_"]


def mixfix_module(random: Random) -> tuple[str, list[tuple[str, int]]]:
    """Return a module of operators with random syntax, and each one's name and arity."""
    lines, operators = [], []
    for name in random.sample(SHAPES, 4):
        arity = name.count("_") or 2
        attributes = []
        if name != "f" and random.random() < 0.6:
            attributes.append(f"prec {random.choice([0, 15, 30, 41, 45, 96])}")
        if name != "f" and random.random() < 0.4:
            attributes.append(f"gather ({' '.join(random.choices('eEE&', k=arity))})")
        is_assoc = arity == 2 and random.random() < 0.3
        sorts = random.choices("M" if is_assoc else "MME", k=arity + 1)
        attributes += ["assoc"] * is_assoc
        rank = f"{' '.join(sorts[:-1])} -> {sorts[-1]}"
        lines.append(f"op {name} : {rank} [{' '.join(['ctor', *attributes])}] .")
        operators.append((name, arity))
    body = "\n".join(lines)
    return f"fmod M is sorts E M . subsort E < M . ops a b c : -> E .\n{body}\nendfm\n", operators


def mixfix_term(random: Random, operators: list[tuple[str, int]], depth: int) -> str:
    """Write a term with some of the parentheses that it needs."""
    if not depth or random.random() < 0.25:
        return random.choice("abc")
    name, arity = random.choice(operators)
    syntax = name if "_" in name else f"{name}(_,_)"
    for _ in range(arity):
        syntax = syntax.replace("_", f" {mixfix_term(random, operators, depth - 1)} ", 1)
    return f"({syntax})" if random.random() < 0.4 else syntax


def xor_term(random: Random, leaves: list[str], depth: int) -> str:
    def summand():
        roll = random.random()
        if not depth or roll < 0.6:
            return random.choice(leaves)
        arity, name = (1, "h") if roll < 0.85 else (2, "g")
        return f"{name}({', '.join(xor_term(random, leaves, depth - 1) for _ in range(arity))})"

    return " * ".join(summand() for _ in range(random.choice([1, 1, 2])))


def sorted_session(random: Random, name: str, commands: int) -> str:
    """Return an XOR module whose sorts are chosen at random, with commands."""

    def sort(*weights):
        return random.choices(["Msg", "[Msg]", "Elem", "Key"], weights)[0]

    total, ruled = sort(8, 1, 1, 0), sort(4, 4, 1, 0)
    unit = "Msg" if total == "[Msg]" else total
    usual = sort(1, 1, 0, 0)
    lines = [
        f"fmod {name} is sorts Elem Key Msg . subsorts Elem Key < Msg .",
        f"ops a b : -> {sort(1, 0, 2, 1)} . op null : -> {unit} .",
        f"op _*_ : {total} {total} -> {total} [assoc comm] .",
        f"op h : {sort(4, 1, 1, 0)} -> {sort(3, 1, 1, 1)} .",
        f"op g : {sort(4, 1, 0, 1)} Msg -> {sort(4, 1, 1, 0)} .",
        f"vars U V : {ruled} . vars X Y : {usual} . var Z : {sort(2, 2, 1, 0)} .",
        "eq U * U = null [variant] . eq U * U * V = V [variant] . eq U * null = U [variant] .",
        "endfm",
    ]
    for _ in range(commands):
        sides = (xor_term(random, ["a", "b", "X", "Y", "Z"], 1) for _ in range(2))
        lines.append(f"variant unify {' =? '.join(sides)} .")
    return "\n".join([*lines, ""])


GAPS = [" "] * 12 + ["\n", "\t", "  ", "\r\n", "\f", " \v", "\r"]
GAPS += [" *** note .\n", " --- select C .\n", " ***( a (b) .\n select C .\n) ", " *** page\f"]
GAPS += [
    " --- ) ( select C .\n) ",
    " ***> (echo\n",
    " ---( `) select C .\n ) ",
    " *** cr\r select C .\n",
]
ENDINGS = ["\n"] * 12 + [" ", " *** done\n", "\r\n", " \f\n", "\t--- (\n) ", "\n\n", "\f"]
SHOWN = "module mod fmod all desugared sorts sort ops op vars var mbs eqs eq rls rule strats sds"
SHOWN += " summary kinds components profile"
ITEMS = [
    *("select {M} .", "select {M} .", "select {M}.", "select NONE .", "select A + B ."),
    *("show {S} {M} .", "show {S} {M} .", "show {S} .", "do clear memo {M} .", "do clear memo ."),
    *("set show timing off .", "set show advisories off .", "set print with parens on ."),
    *(
        "set include BOOL on .",
        "set trace eq off .",
        "set nonsense show stats on .",
        "show views .",
    ),
    *(
        "red in {M} : a .",
        "red a .",
        "parse in {M} : ( a ) .",
        "red ( a .\n) .",
        "red [1] in {M} : a .",
    ),
    *("rew [ 2 ] in {M} : a .", "rew [ 2 , 3 ] in {M} : a .", "frew [ 2 , 3 ] in {M} : a ."),
    *(
        "search [ , 3 ] in {M} : a =>* X .",
        "match in {M} : X <=? a .",
        "irred unify in {M} : a =? a .",
    ),
    *("get variants in {M} : a .", "trace select a .", "show view Nat .", "cont 1 .", "pwd"),
    *("stray words", "a period .", "carry on", "quit.", "( red in {M} : a . )", '---"a b"'),
    "fmod {M} is sort S . op a : -> S . var X : S . endfm",
    "mod {M} is sort S . ops a endm : -> S . var X : S . rl endm => a . endm",
    "fmod {M} is sort S . op a : -> S . op _._ : S S -> S . var X : S . eq a . a . a = a . endfm",
    "view V from TRIV to {M} is sort Elt to S . endv",
]


def laid_out_session(random: Random) -> str:
    """Return commands in random layout. Each `variant` command has a bound of its own."""
    parts = [f"fmod {name} is sort S . op a : -> S . var X : S . endfm\n" for name in "ABC"]
    for bound in range(1, 9):
        verb = random.choice(["variant unify", "filtered variant unify", "variant match"])
        module = random.choice(["", "", "", "in {M} : "])
        probe = f"{verb} [ {bound} ] {module}X {'<=?' if 'match' in verb else '=?'} a ."
        for item in [*random.choices(ITEMS, k=random.randrange(3)), probe]:
            text = item.format(M=random.choice("ABC"), S=random.choice(SHOWN.split()))
            first, *words = text.split(" ")
            gaps = [" "] if text.startswith("---") else GAPS
            parts.append(first + "".join(random.choice(gaps) + word for word in words))
            is_loose = item.startswith(("set", "fmod", "mod", "view")) or random.random() < 0.3
            parts.append(
                random.choice([*ENDINGS, *[" "] * 9 * (item[0] == "s")]) if is_loose else "\n"
            )
    return "".join(parts) + "\n"


def protocol_session(random: Random, name: str, commands: int) -> str:
    """Return a module like Maude-NPA's, with well-sorted commands. Its subsorts are random."""
    top = random.choice(["Msg", "Top"])
    above = {"Sum": [top], "Key": [random.choice([top, "Sum"])], "Public": [top]}
    above["Name"] = random.sample(["Sum", "Key", "Public"], random.choice([1, 2]))
    above["Null"] = ["Sum", *random.sample(["Name", "Public", "Key"], random.choice([0, 0, 1]))]
    summed = random.choice([["Sum"], ["Sum"], [top], ["Sum", top]])
    unit = random.choice(["Null", "Null", "Sum"])
    ranks = {"a": "Name", "b": "Name", "k": "Key", "n": "Fresh Sum", "h": f"{top} Public"}
    ranks |= {"key": "Name Name Key", "e": f"Key {top} {top}", "d": f"Key {top} {top}"}
    widest = summed[-1]
    lines = [
        f"fmod {name} is sorts {top} Fresh {' '.join(above)} .",
        *(f"subsorts {sort} < {' '.join(higher)} ." for sort, higher in above.items()),
        *(f"op _*_ : {sort} {sort} -> {sort} [assoc comm] ." for sort in summed),
        f"op null : -> {unit} . vars U V : {widest} . var K : Key . var M : {top} .",
        "eq U * U = null [variant] . eq U * U * V = V [variant] . eq U * null = U [variant] .",
        "eq d(K, e(K, M)) = M [variant] .",
    ]
    for symbol, rank in ranks.items():
        *domain, result = rank.split()
        axioms = "[comm]" * (symbol == "key")
        lines.append(f"op {symbol} : {' '.join(domain)} -> {result} {axioms} .")

    def is_below(sort, other):
        return sort == other or any(is_below(each, other) for each in above.get(sort, ()))

    def term(sort, depth, may_sum=True):
        sums = [each for each in summed if is_below(each, sort)]
        if sums and may_sum and random.random() < 0.35:
            return " * ".join(term(sums[-1], depth - 1, False) for _ in range(2))
        fitting = [s for s, rank in ranks.items() if is_below(rank.split()[-1], sort)]
        fitting = [symbol for symbol in fitting if depth > 0 or " " not in ranks[symbol]]
        if not fitting or random.random() < 0.5:
            sorts = [each for each in (top, "Fresh", *above) if is_below(each, sort)]
            return f"{random.choice('XY')}:{random.choice(sorts)}"
        *domain, _ = ranks[symbol := random.choice(fitting)].split()
        arguments = ", ".join(term(each, depth - 1, False) for each in domain)
        return f"{symbol}({arguments})" if domain else symbol

    lines.append("endfm")
    for _ in range(commands):
        verb, sign = random.choice(
            [("filtered variant unify", "=?")] * 3 + [("variant match", "<=?")]
        )
        lines.append(f"{verb} {term(top, 2)} {sign} {term(top, 1)} .")
    return "\n".join([*lines, ""])
