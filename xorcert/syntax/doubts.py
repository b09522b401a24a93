"""The table of names and shapes whose legal reading is probably not the one meant."""

import re
import unicodedata
from collections.abc import Callable

from xorcert.messages import quoted
from xorcert.syntax.survey import Survey, skeleton
from xorcert.terms import Atom, is_ground

Matters = Callable[[Atom, Survey], object]


class Doubt:
    """In `says`, {name} is the name, {role} its role, and {what} the value of `matters`."""

    def __init__(
        self,
        matters: Matters,
        says: str,
        names: str = "",
        shape: str = "",
        event: str = "",
        is_numbered: bool = False,
    ) -> None:
        self.matters = matters
        self.says = says
        self.names = names  # well known, in lower case
        self.is_numbered = is_numbered  # whether they count with digits and underscores in them
        self.shape = shape  # or a pattern for whole names
        self.event = event  # or what the parser recorded


def _always(atom: Atom, survey: Survey) -> bool:
    return True


def _is_leaf(atom: Atom, survey: Survey) -> bool:
    return not atom.args and atom.name not in survey.listed


def _is_exposed(atom: Atom, survey: Survey) -> bool:
    """It is a summand or a side, or an argument where another use of the symbol has a sum."""
    faces_a_sum = any((atom,) in terms and max(map(len, terms)) > 1 for terms in survey.slots)
    return _is_leaf(atom, survey) and (atom in survey.exposed or faces_a_sum)


def _is_side(atom: Atom, survey: Survey) -> bool:
    return _is_leaf(atom, survey) and (atom,) in survey.sides


def _is_function(atom: Atom, survey: Survey) -> bool:
    return bool(atom.args)


def _is_unary(atom: Atom, survey: Survey) -> bool:
    return len(atom.args) == 1


def _beside(arity: int, partners: str) -> Matters:
    """A short name is well known only beside its partner."""
    return lambda atom, survey: len(atom.args) == arity and survey.has_binary(partners)


def _is_nested_both_ways(atom: Atom, survey: Survey) -> bool:
    outer = [each for each in survey.atoms if each.name == atom.name and len(each.args) == 2]
    return all(any(x.name == atom.name for each in outer for x in each.args[n]) for n in (0, 1))


def _is_split(atom: Atom, survey: Survey) -> bool:
    """It is applied to a sum, and two of its applications are added."""
    uses = {each for each in survey.atoms if each.name == atom.name and len(each.args) == 1}
    is_added = any(len(uses.intersection(total)) > 1 for total in survey.sums)
    return is_added and any(len(each.args[0]) > 1 for each in uses)


def _moves_bits(atom: Atom, survey: Survey) -> bool:
    """Only on a lone constant, and with no numeral near, does a name for the result do as well."""
    uses = [each for each in survey.atoms if each.name == atom.name and each.args]
    amounts = [inner for each in uses for term in each.args[1:] for inner in term]
    if any(inner.args for inner in amounts):  # by a computed amount, it can only be free
        return False
    is_open = any(len(each.args[0]) > 1 or not is_ground(each) for each in uses)
    is_nested = any(inner.name == atom.name for each in uses for inner in each.args[0])
    return bool(uses) and (is_open or is_nested or len(uses) > 1 or survey.scope.theory.bits)


def _could_be_bound(atom: Atom, survey: Survey) -> bool:
    """A lone ~k behaves as a constant does. Two could be made equal, as could $A and 'tag'."""
    if atom.is_variable or atom.args or survey.listed:
        return False
    if atom.name[1].isupper() or atom.name[1:] in survey.scope.known:  # or NOT may be meant
        return True
    peers = ("$", "'") if atom.name[0] == "$" else "~"
    return any(name != atom.name and name.startswith(peers) for name in survey.scope.known)


def _has_no_sort(atom: Atom, survey: Survey) -> bool:
    ends_in_one = ":" in atom.name and survey.scope.theory.sorts
    return atom.is_variable and atom.name not in survey.scope.sorts and not ends_in_one


def _is_power(atom: Atom, survey: Survey) -> bool:
    return not survey.scope.theory.bits and bool(re.search(rf"[\w)]\^{atom.name}\b", survey.text))


def _twin(atom: Atom, survey: Survey) -> str | None:
    other = next((x for x in survey.skeletons[skeleton(atom.name)] if x != atom.name), None)
    if other is None:
        return None
    odd = next((char for char in atom.name if char not in other), None)
    return quoted(other) + (f", as it holds {_described(odd)}" if odd else "")


def _bare_twin(atom: Atom, survey: Survey) -> str | None:
    other = survey.scope.known.get(atom.name[1:-1])
    return quoted(other.name) if other and not other.args and not other.is_variable else None


def _holding(characters: str) -> Matters:
    def matters(atom: Atom, survey: Survey) -> str | None:
        found = re.search(characters, atom.name)
        return _described(found[0]) if found else None

    return matters


def _described(char: str) -> str:
    return f"U+{ord(char):04X} {unicodedata.name(char, 'unnamed')}"


# Unicode's default ignorable characters, of those that may stand in a name.
_INVISIBLE = (
    "[\u034f\u115f\u1160\u17b4\u17b5\u180b-\u180f\u3164\ufe00-\ufe0f\uffa0\U000e0100-\U000e01ef]"
)
_UNIT = "{name} is taken as {role}, not as the unit of XOR; the unit is written 0"
_FREE = "{name} is taken as a free symbol"
_RULE = "give its rule under 'theory', or use --theory tamarin"
_QUOTED = "(where a constant is written 'a')"
_PROJECTS = f"{_FREE}, and does not project; {_RULE} for fst and snd {_QUOTED}"
_UNDOES = f"{_FREE}, and does not undo encryption; {_RULE} for sdec, senc, adec and aenc {_QUOTED}"
_ONE_NAME = "{name} is taken as the name of {role}"

TABLE = (
    Doubt(_is_leaf, f"{_UNIT}, or zero under --theory tamarin", names="zero"),
    Doubt(_is_leaf, _UNIT, names="null"),
    Doubt(_is_exposed, _UNIT, names="nil nul unit mt empty identity zeros zeroes false"),
    Doubt(_is_side, _UNIT, names="o"),
    Doubt(
        lambda atom, survey: atom.is_variable and _is_leaf(atom, survey),
        "{name} is taken as a variable; for a constant, write 1 or list it under 'constants'",
        names="true",
    ),
    Doubt(
        _is_function,
        f"{_FREE}, not as XOR; that is written xor(s, t)",
        names="xor bitxor bit_xor bitwise_xor bitwisexor xor2 xor3 bxor bvxor lxor logxor "
        "logical_xor exor eor oplus exclusive_or exclusiveor",
        shape=r"(?i)(.+[._]|str|bytes?)xor|xor_?(bytes|str|strings?|bits)",
    ),
    Doubt(
        _is_power,
        "'^' before {name} is taken as XOR, not as a power; powers are not supported, "
        "and if it is XOR, write '+'",
        shape="[2-9]",
    ),
    Doubt(_is_unary, _PROJECTS, names="fst snd first second proj1 proj2 proj_1 proj_2 π1 π2"),
    Doubt(
        _beside(1, "pair cons"),
        _PROJECTS,
        names="p1 p2 pi1 pi2 left right head tail hd tl car cdr",
    ),
    Doubt(
        lambda atom, _: len(atom.args) > 1,
        _UNDOES,
        names="sdec adec dec decr decrypt sdecrypt adecrypt pdec pkdec symdec aead_dec",
    ),
    Doubt(_beside(2, "e E enc"), _UNDOES, names="d"),
    Doubt(_beside(2, "pk"), _UNDOES, names="sk"),
    Doubt(
        _is_function,
        f"{_FREE}, and does not open a signature; {_RULE} for verify {_QUOTED}",
        names="verify revealverify getmessage checksign getmess unblind",
    ),
    Doubt(
        _is_function,
        f"{_FREE}; laws of powers, products and inverses (Diffie-Hellman) are not supported",
        names="exp pow power modexp mult pmult inv",
    ),
    Doubt(
        _is_function,
        f"{_FREE}; of logic and arithmetic only XOR is supported, and it is written s + t",
        names="and or not bitand bitor bitnot plus add minus times",
    ),
    Doubt(
        _is_split,
        f"{_FREE}, which does not distribute over XOR; --homomorphism makes it do so",
        names="crc",
        is_numbered=True,
    ),
    Doubt(
        _moves_bits,
        f"{_FREE}, which moves no bits; for one fixed rotation or shift, --homomorphism lets it "
        "distribute over XOR, and otherwise write an equation for each bit",
        names="rot rotl rotr rol ror lrot rrot rotate rotleft rotright rotateleft rotateright "
        "leftrotate rightrotate lrotate rrotate circshift shl shr lsl lsr asr sll srl sra sar "
        "lshr ashr shift lshift rshift shiftl shiftr shiftleft shiftright leftshift rightshift "
        "bitshift bitshiftleft bitshiftright bvshl bvlshr bvashr bswap byteswap xorshift",
        is_numbered=True,
    ),
    Doubt(
        _is_nested_both_ways,
        f"{_FREE}, which is not associative; nest it in one direction only",
        names="concat cat append",
    ),
    Doubt(
        lambda _, survey: re.search(r"\bg'?\s*\^", survey.text),
        "'^' after g is taken as XOR, not as a power; powers (Diffie-Hellman) are not supported, "
        "and if it is XOR, write '+'",
        names="g 'g'",
    ),
    Doubt(
        lambda _, survey: len(re.findall(r"(?<!\w)_(?!\w)", survey.text)) > 1,
        "every {name} is taken as one and the same name; give each a name of its own",
        names="_",
    ),
    Doubt(
        _has_no_sort,
        "the sort of {name} is ignored, so it may stand for any term, even a sum; "
        "--theory tamarin makes ~x fresh and $x public",
        shape=r"[~$][^']+'*",
    ),
    Doubt(
        _could_be_bound,
        "{name} is taken as a constant, whose first character means nothing; "
        "--theory tamarin makes ~x a fresh variable, and $x a public one",
        shape=r"[~$][^']+'*",
    ),
    Doubt(
        lambda _, survey: survey.numerals_matter,
        "numerals such as {name} are opaque constants, so 1 + 2 is not 3; "
        "use --bits to read them as bit patterns",
        shape="[0-9]+",
    ),
    Doubt(
        _is_leaf,
        f"{_ONE_NAME}: there are no coefficients or fractions; write a sum in full, "
        "and begin a name with a letter",
        shape="[0-9]+[^0-9].*",
    ),
    Doubt(
        _is_leaf,
        f"{_ONE_NAME}, period and all; a pair is written <s, t>",
        shape=r"[^0-9'].*\.([^0-9].*)?",
    ),
    Doubt(
        _is_leaf,
        f"{_ONE_NAME}; if XOR is meant, put spaces around it",
        shape=r"[^'_]+XOR[^'_]+|.[0-9]*xor.[0-9]*",
    ),
    Doubt(
        lambda atom, survey: not (survey.listed or atom.args or atom.is_variable),
        "{name} is taken as a constant, not as a pattern; a variable begins with a capital",
        shape="[a-z][A-Za-z0-9]*_",
    ),
    Doubt(
        _bare_twin,
        "{what} with quotes and without are taken as two constants; write both alike if they "
        "are one",
        shape="'.+'",
    ),
    Doubt(
        _holding(_INVISIBLE),
        "{name} holds the invisible character {what}, and so is not the name without it; "
        "delete the character",
        shape=f".*{_INVISIBLE}.*",
    ),
    Doubt(_is_leaf, f"{_ONE_NAME}; powers are not supported", shape=".+[⁰¹²³⁴-⁹]"),
    Doubt(
        _holding("[^0-9]"),
        "{name} is taken as a name, since {what} is no ASCII digit; write numerals with 0 to 9",
        shape=r"\d+",
    ),
    Doubt(
        _twin,
        "{name} is taken as another name than {what}; write both alike if they are one",
        shape=r".*[^\x00-\x7f].*",
    ),
    Doubt(
        _always,
        "the final period is dropped; if a name ends in one, put the name in backticks",
        event="period",
    ),
    Doubt(
        lambda _, survey: not survey.scope.has_braces,  # Tamarin defines it so
        "a tuple of one field, <s>, is taken as s itself; to keep it apart, write tag(s)",
        event="lone field",
    ),
    Doubt(
        lambda atom, survey: survey.scope.theory.bits or set(atom.name) == {"0", "1"},
        "{name} is taken as a decimal numeral, without its leading zeros; "
        "binary is written 0b101, with --bits",
        event="padded",
    ),
    Doubt(
        lambda _, survey: survey.scope.spellings > {"+"},
        "'+' is taken as XOR, but beside another spelling of XOR it probably means multiset "
        "union or addition, which are not supported; if it is XOR, write XOR one way",
        event="plus",
    ),
    Doubt(
        # Whoever gives some variables a sort may expect the others to be found by their capital.
        _is_leaf,
        "{name} is taken as a constant, since the variables are listed and it is not; "
        "list it as a variable of the sort Msg, or under the theory's 'symbols'",
        event="unlisted",
    ),
    Doubt(
        _always,
        "the model does not declare {name}, so it is taken as a free symbol; "
        "add it to the model's functions or builtins",
        event="undeclared",
    ),
    Doubt(
        _always,
        "{name} is a function, so without arguments it is taken as a variable with the index .0; "
        "rename the variable, or give the function its arguments",
        event="renamed",
    ),
    Doubt(
        _always,
        "{name} is taken as the unit of XOR, though without `builtins: xor` Tamarin takes it as a "
        "variable; write 0 for the unit, or rename the variable",
        event="zero",
    ),
)
