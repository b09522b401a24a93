"""As much of Maude's library as it takes to keep its operators from being read as free."""

import re

from xorcert.errors import InputError
from xorcert.languages.maude.parsing.declarations import pieces_of
from xorcert.languages.maude.parsing.modules import Module, View, read_module, read_view
from xorcert.languages.maude.parsing.statements import read_definition
from xorcert.languages.maude.parsing.tokens import Cursor, File

SOURCE = "Maude's library"
NUMERAL = re.compile("[1-9][0-9]*")


def _module(header: str, body: str, reserved: str = "", /, **literals: str) -> Module:
    """A user's operator with a name in `reserved`, on these kinds, would share its meaning.

    `literals` maps sorts to constants that are distinct whenever they are spelt differently.
    """
    keyword = "" if header.startswith(("fth ", "mod ")) else "fmod "
    cursor = Cursor(File(SOURCE, f"{keyword}{header} is {body} endfm"))
    module = read_module(read_definition(next(cursor), cursor))
    module.is_library = True
    module.reserved = frozenset(map(pieces_of, reserved.split()))
    module.literals = tuple((re.compile(pattern), sort) for sort, pattern in literals.items())
    return module


def _sealed(headers: str, imports: str, sorts: str) -> list[Module]:
    """A command may reach nothing in the kinds of these sorts."""
    modules = [_module(each, f"pr {imports} . sorts {sorts} .") for each in headers.split(", ")]
    for module in modules:
        module.is_sealed = True
    return modules


def _view(header: str, target: str, sort: str, more: str = "") -> tuple[str, View | InputError]:
    text = f"view {header} from TRIV to {target} is sort Elt to {sort} . {more} endv"
    cursor = Cursor(File(SOURCE, text))
    return header.split()[0], read_view(read_definition(next(cursor), cursor))


def _named(*modules: Module) -> dict[str, Module]:
    return {module.name: module for module in modules}


def _collection(name: str, element: str, whole: str) -> str:
    return f"sorts Ne{name} {name} . subsorts {element} < Ne{name} < {name} . pr {whole} ."


def _nested(name: str, member: str, whole: str) -> str:
    return (
        f"sorts {member}{{X}} Pre{name}{{X}} Ne{name}{{X}} {name}{{X}} . pr {whole} . "
        f"subsorts X$Elt {name}{{X}} < {member}{{X}} < Pre{name}{{X}} . "
        f"subsort Ne{name}{{X}} < {name}{{X}} ."
    )


_ORDERS = {
    "_<_": ("STRICT-WEAK-ORDER", "STRICT-TOTAL-ORDER"),
    "_<=_": ("TOTAL-PREORDER", "TOTAL-ORDER"),
}
_SORTING = "sort $sort $split merge $merge makeList $makeList"
_CONVERTING = "makeSet $makeSet filter $filter filterOut $filterOut"
_COMPARISONS = "_<_ _<=_ _>_ _>=_"
_LISTS = "nil __ append head tail last front occurs reverse $reverse size $size"
_SETS = r"empty _,_ insert delete _in_ |_| $card union intersection $intersect _\_ $diff"
_SETS += " _subset_ _psubset_ 2^_ $augment"
_MAPS = "_|->_ empty _,_ _;_ undefined insert _[_] $hasMapping"
_SMT = "-_ _+_ _*_ _-_ _===_ _=/==_ _?_:_"
# The meta-level's other sorts are as unlikely as these to be declared again, and count as its own
# whenever they are not.
_META = """Bool Nat Qid String Sort Kind Type Constant Variable Term TermList GroundTerm Assignment
Substitution Context Condition Strategy Attr AttrSet Renaming Expression Import Hook Equation Rule
Module Header View Parent Trace Variant Bound"""

MODULES = _named(
    _module("TRUTH-VALUE", "sort Bool . ops true false : -> Bool ."),
    _module("BOOL-OPS", "pr TRUTH-VALUE .", "_and_ _or_ _xor_ not_ _implies_"),
    _module("TRUTH", "pr TRUTH-VALUE .", "if_then_else_fi _==_ _=/=_"),
    _module("BOOL", "pr BOOL-OPS + TRUTH ."),
    _module("EXT-BOOL", "pr BOOL .", "_and-then_ _or-else_"),
    _module(
        "NAT",
        "pr BOOL . sorts Zero NzNat Nat . subsorts Zero NzNat < Nat . op 0 : -> Zero .",
        "s_ _+_ sd _*_ _quo_ _rem_ _^_ modExp gcd lcm min max _xor_ _&_ _|_ _>>_ _<<_ "
        f"_divides_ {_COMPARISONS}",
        NzNat=NUMERAL.pattern,
    ),
    _module(
        "INT", "pr NAT . sorts NzInt Int . subsorts NzNat < NzInt Nat < Int .", "-_ _-_ abs ~_"
    ),
    _module(
        "RAT",
        "pr INT . sorts PosRat NzRat Rat . subsorts NzInt < NzRat Int < Rat . "
        "subsorts NzNat < PosRat < NzRat .",
        "_/_ trunc frac floor ceiling",
    ),
    _module(
        "STRING",
        "pr NAT . sorts Char String FindResult . subsort Char < String . "
        "subsort Nat < FindResult .",
        f"notFound ascii char length substr find rfind upperCase lowerCase _+_ {_COMPARISONS}",
        Char=r'"[ !#-\[\]-~]"',
        String=r'"[^"\\\t]*"',
    ),
    _module("QID", "pr STRING . sort Qid .", "string qid", Qid=r"'[^`\"]*"),
    _module("fth TRIV", "sort Elt ."),
    _module("LIST{X :: TRIV}", _collection("List{X}", "X$Elt", "NAT"), _LISTS),
    _module("SET{X :: TRIV}", _collection("Set{X}", "X$Elt", "NAT + EXT-BOOL"), _SETS),
    _module("NAT-LIST", _collection("NatList", "Nat", "NAT"), _LISTS),
    _module("QID-LIST", _collection("QidList", "Qid", "QID"), _LISTS),
    _module("QID-SET", _collection("QidSet", "Qid", "QID + EXT-BOOL"), _SETS),
    _module(
        "MAP{X :: TRIV, Y :: TRIV}",
        "pr BOOL . sorts Entry{X,Y} Map{X,Y} . subsort Entry{X,Y} < Map{X,Y} .",
        _MAPS,
    ),
    _module(
        "ARRAY{X :: TRIV, Y :: DEFAULT}",
        "pr BOOL . sorts Entry{X,Y} Array{X,Y} . subsort Entry{X,Y} < Array{X,Y} .",
        _MAPS,
    ),
    _module("fth DEFAULT", "inc TRIV . op 0 : -> Elt ."),
    *(
        _module(f"fth {name}", f"pr BOOL . inc TRIV . op {order} : Elt Elt -> Bool .")
        for order, names in _ORDERS.items()
        for name in names
    ),
    *(
        _module(f"{name}{mark}{{X :: TRIV}}", f"pr {parts} .", _SORTING)
        for name, parts in (
            ("WEAKLY-SORTABLE-LIST", "LIST{X}"),
            ("SORTABLE-LIST", "LIST{X}"),
            ("SORTABLE-LIST-AND-SET", "LIST-AND-SET{X}"),
        )
        for mark in ("", "'")
    ),
    _module("LIST-AND-SET{X :: TRIV}", "pr LIST{X} + SET{X} .", _CONVERTING),
    _module("LIST*{X :: TRIV}", _nested("List", "Item", "NAT"), f"{_LISTS} [_] []"),
    _module("SET*{X :: TRIV}", _nested("Set", "Element", "NAT + EXT-BOOL"), f"{_SETS} {{_}} {{}}"),
    _module(
        "mod CONFIGURATION",
        "sorts Attribute AttributeSet Oid Cid Object Msg Portal Configuration . "
        "subsort Attribute < AttributeSet . subsorts Object Msg Portal < Configuration .",
        "none _,_ __ <_:_|_> <>",
    ),
    *_sealed("FLOAT", "BOOL", "FiniteFloat Float"),
    *_sealed("CONVERSION", "RAT + STRING + FLOAT", "DecFloat Rat String"),
    *_sealed("RANDOM, BOUND, mod COUNTER", "NAT", "Nat"),
    *_sealed("LEXICAL, mod LOOP-MODE", "QID-LIST", "QidList State System"),
    *_sealed(
        "META-TERM, META-CONDITION, META-STRATEGY, META-MODULE, META-VIEW, META-LEVEL", "QID", _META
    ),
)
_DATA = "Nat", "Int", "Rat", "Float", "String"
VIEWS = dict(
    [
        *(_view(s, s.upper(), s) for s in ("Bool", "Qid", *_DATA)),
        *(_view(s + order, s.upper(), s) for s in _DATA for order in ("<", "<=")),
        *(_view(f"{s}0", s.upper(), s) for s in _DATA[:3]),
        *(_view(f"{s}0", s.upper(), s, "op 0 to term 0 .") for s in ("Qid", *_DATA[3:])),
        *(
            _view(f"{name} {{X :: TRIV}}", f"{module}{{X}}", f"{sort}{{X}}")
            for name, module, sort in (
                *(("List", "LIST", "List"), ("List*", "LIST*", "List")),
                *(("Set", "SET", "Set"), ("Set*", "SET*", "Set")),
                *(("SortableList" + mark, "SORTABLE-LIST" + mark, "List") for mark in ("", "'")),
                *(
                    ("WeaklySortableList" + m, "WEAKLY-SORTABLE-LIST" + m, "List")
                    for m in ("", "'")
                ),
            )
        ),
        _view("Map {X :: TRIV, Y :: TRIV}", "MAP{X, Y}", "Map{X,Y}"),
        _view("Array {X :: TRIV, Y :: DEFAULT}", "ARRAY{X, Y}", "Array{X,Y}"),
    ]
)

# The prelude's other modules, which a command may select.
OTHERS = re.compile(r"STRING-OPS|INITIAL-EQUALITY-PREDICATE")

# The files that come with Maude, each with those of its modules that can be imported here.
LIBRARY: dict[str, dict[str, Module]] = {
    **{name: {} for name in ("file", "linear", "machine-int", "metaInterpreter", "prng")},
    **{name: {} for name in ("process", "socket", "term-order", "time")},
    "prelude": MODULES,
    "smt": _named(
        _module(
            "BOOLEAN",
            "sort Boolean . ops true false : -> Boolean .",
            "not_ _and_ _xor_ _or_ _implies_ _===_ _=/==_ _?_:_",
        ),
        _module(
            "INTEGER",
            "pr BOOLEAN . sort Integer .",
            f"{_SMT} {_COMPARISONS} _div_ _mod_ _divisible_",
        ),
        _module("REAL", "pr BOOLEAN . sort Real .", f"{_SMT} {_COMPARISONS} _/_"),
        _module("REAL-INTEGER", "pr INTEGER + REAL .", "toReal toInteger isInteger"),
    ),
    "model-checker": _named(
        *_sealed(
            "LTL, LTL-SIMPLIFIER, SAT-SOLVER, SATISFACTION, MODEL-CHECKER",
            "BOOL",
            "Formula Prop State Transition RuleName Qid",
        )
    ),
}
