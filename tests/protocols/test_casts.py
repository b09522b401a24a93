"""What may be played, and what a run may then take to differ."""

import random
from itertools import product

import pytest

import xorcert
from xorcert.checker.models.ground import Values
from xorcert.limits import Budget
from xorcert.protocols import casts
from xorcert.protocols import processes as p
from xorcert.protocols.casts import Played, cast_of, names_of, require_playable, unplayed
from xorcert.protocols.consistency import find_tables
from xorcert.protocols.laws import MAX_VARIABLES, groups_of, holds, remaining
from xorcert.protocols.runs import Unmatched
from xorcert.terms import ZERO, Atom, Term, atoms_in
from xorcert.theories import Rule, Theory, sorted_variable

AND, FIRST, ONE = frozenset([3]), frozenset([1, 3]), frozenset([0])


def rule(text):
    return Rule(*map(xorcert.parse_term, text.split("=")))


def stating(*laws, theory=None):
    laws = [rule(each) if isinstance(each, str) else each for each in laws]
    omitted = tuple(p.Omitted(*each, "") for each in laws)
    return p.Protocol(theory or Theory(), omitted, (), False, p.Stop())


def played(tables):
    return tuple(map(Played._make, tables.items()))


def refusal(protocol, **tables):
    try:
        require_playable(protocol, cast_of(protocol, played(tables)), Budget())
    except xorcert.Rejected as reason:
        return str(reason)
    return ""


def applied(name, *args):
    return Term((Atom(name, args),))


def test_truth_tables_against_plain_evaluation():
    chance, arities = random.Random(1), {"a": 0, "g": 1, "f": 2, "m": 3}

    def term(depth):
        if not depth or chance.random() < 0.2:
            return xorcert.var(chance.choice("XYZ"))
        if chance.random() < 0.2:
            return term(depth - 1) ^ term(depth - 1)
        name = chance.choice(list(arities))
        return applied(name, *(term(depth - 1) for _ in range(arities[name])))

    def value(summands, given):
        total = 0
        for atom in summands:
            row = sum(value(each, given) << k for k, each in enumerate(atom.args))
            total ^= given[atom.name] if atom.is_variable else row in tables[atom.name]
        return total

    outcomes = []
    for _ in range(400):
        tables = {
            name: frozenset(row for row in range(1 << arity) if chance.random() < 0.5)
            for name, arity in arities.items()
        }
        left, right = term(3), term(3)
        cases = [dict(zip("XYZ", bits, strict=True)) for bits in product((0, 1), repeat=3)]
        outcomes.append(all(value(left, each) == value(right, each) for each in cases))
        assert holds(left, right, tables) == outcomes[-1]
    assert 10 < sum(outcomes) < 390


def test_an_equation_with_too_many_variables_is_not_evaluated():
    for size, is_shown in (MAX_VARIABLES, True), (MAX_VARIABLES + 1, False):
        wide = applied("f", *(xorcert.var(f"X{n}") for n in range(size)))
        assert holds(wide, ZERO, {"f": frozenset()}) == is_shown


class Counted(Budget):
    """Runs out after some looks at the clock."""

    def __init__(self, looks):
        super().__init__()
        self.looks = looks

    def remaining(self):
        self.looks -= 1
        if self.looks < 0:
            raise xorcert.Undecided("timed out")


def test_a_long_table_does_not_outlast_the_deadline():
    protocol = stating("g(X) = g(Y)")
    cast = cast_of(protocol, played({"g": frozenset(range(100))}))
    with pytest.raises(xorcert.Undecided, match="timed out"):
        require_playable(protocol, cast, Counted(50))


def test_a_term_counts_for_each_equation_that_shares_it(monkeypatch):
    monkeypatch.setattr(casts, "MAX_OMITTED", 14)
    law = "f(X + Y + Z, 0) = g(X)"
    assert len(casts.laws_of(stating(law, law))) == 2
    with pytest.raises(xorcert.Undecided, match="limit of 14 summands"):
        cast_of(stating(law, law, "a = b"), ())


def test_a_group_has_the_equations_that_tie_its_functions():
    laws = [rule(each) for each in ("a = b", "c = d", "e = f", "b = c")]
    found = [(names, set(members)) for names, members in groups_of(laws)]
    assert found == [(set("ef"), {laws[2]}), (set("abcd"), {laws[0], laws[1], laws[3]})]


def test_tables_are_found_only_for_consistent_equations():
    choice = [rule("if(t, X, Y) = X"), rule("if(u, X, Y) = Y")]
    tables = find_tables(choice)
    assert all(holds(*law, tables) for law in choice)
    assert find_tables([*choice, rule("t = u")]) is None
    assert find_tables(choice, {"t": ONE, "u": ONE}) is None


def test_the_tables_must_satisfy_each_equation_of_a_played_function():
    protocol = stating("f(X, X) = X", theory=Theory(commutative=("f",)))
    assert refusal(protocol, f=AND) == ""
    assert "do not show the equation f(X, X) = X" in refusal(protocol, f=frozenset())
    assert "do not show the equation f(X, Y) = f(Y, X)" in refusal(protocol, f=FIRST)


def test_no_equation_ties_what_is_played_to_the_rest():
    assert "ties" in refusal(stating("f(X, one) = X"), f=AND)
    assert "ties" in refusal(stating(theory=Theory(rules=(rule("g(f(X, X)) = X"),))), f=AND)


@pytest.mark.parametrize("law", ["f(X, Y + Z) = f(X, Y) + f(X, Z)", "f(X, 0) = f(0, X)"])
def test_xor_is_played_with_all_its_equations(law):
    assert refusal(stating(law), f=AND) == ""
    assert "ties" in refusal(stating(law, theory=Theory(homomorphism="h")), f=AND)
    assert "ties" in refusal(stating(law, "g(X + Y) = g(X)"), f=AND)
    assert "do not show" in refusal(stating(law, "X + Y = Y"), f=AND)
    assert refusal(stating("f(X, X) = X", "g(X + Y) = g(X)"), f=AND) == ""


def test_nothing_is_played_beside_bit_patterns():
    assert "bit patterns" in refusal(stating(theory=Theory(bits=True)), f=AND)
    assert refusal(stating(theory=Theory(bits=True))) == ""


def test_a_played_equation_keeps_the_sorts():
    theory = Theory((("Key", ()), ("Data", ())), ("Data",), (("f", "Key"), ("g", "Data")))
    same = dict.fromkeys("fgh", frozenset([1]))

    def said(outer, sort):
        x = Term((sorted_variable("X", sort),))
        return refusal(stating(Rule(applied(outer, x), x), theory=theory), **same)

    assert said("f", "Key") == ""
    assert "two sorts" in said("g", "Key")
    assert "two sorts" in said("h", "Msg")


def test_only_a_variable_needs_a_sort_with_none_below_it():
    theory = Theory((("Key", ()),))
    assert refusal(stating("g(X) = h(X)", theory=theory), g=ONE, h=ONE) == ""
    for law in "X = g(X)", "g(X) = X":
        assert "two sorts" in refusal(stating(law, theory=theory), g=frozenset([1]))


def test_only_a_sort_that_holds_sums_has_longer_equations():
    law = "f(X, Y + Z) = f(X, Y) + f(X, Z)"
    theory = Theory((("Key", ()),), (), (("f", "Key"),))
    assert "two sorts" in refusal(stating(law, theory=theory), f=AND)
    assert refusal(stating(law, theory=theory._replace(sums=("Key",))), f=AND) == ""


@pytest.mark.parametrize("law", ["g(X) = 0", "0 = g(X)", "g(X) = g(0)", "g(0) = g(X)"])
def test_a_zero_anywhere_in_any_equation_makes_xor_played(law):
    tables = played({"g": frozenset()})
    for laws in (law, "g(X) = g(Y)"), ("g(X) = g(Y)", law):
        assert names_of(cast_of(stating(*laws), tables)) == ["g", "XOR"]
    assert names_of(cast_of(stating("g(X) = g(Y)"), tables)) == ["g"]


def test_only_played_equations_leave_the_protocol():
    theory = Theory(commutative=("f", "d"))
    protocol = stating("f(X, X) = X", "g(X) = g(Y)", theory=theory)
    rest = unplayed(protocol, cast_of(protocol, played({"f": AND})))
    assert rest == stating("g(X) = g(Y)", theory=Theory(commutative=("d",)))


def test_the_theory_keeps_all_else():
    kept, gone = rule("g(h(X)) = X"), rule("f(X, X) = X")
    assert remaining(Theory(rules=(kept, gone)), {"f"}).rules == (kept,)
    assert remaining(Theory(rules=(gone, kept)), {"f"}).rules == (kept,)
    assert remaining(Theory(homomorphism="h"), {"f"}).homomorphism == "h"
    assert remaining(Theory(homomorphism="h"), {"h"}).homomorphism is None


def test_with_xor_an_equation_without_a_sum_is_not_played():
    protocol = stating("f(X, 0) = 0", "g(X) = g(Y)")
    assert unplayed(protocol, cast_of(protocol, played({"f": AND}))) == stating("g(X) = g(Y)")


def values(protocol, blur=(), **tables):
    return Values(protocol, blur, (), lambda _: None, None, played(tables))


def test_a_run_needs_its_truth_tables():
    with pytest.raises(xorcert.Rejected, match="do not show"):
        values(stating("f(X, X) = X"), f=frozenset())


def test_played_terms_are_not_taken_to_differ():
    found = values(stating("f(X, X) = X"), f=AND)
    found.require_unsolvable([rule("a = b")], Unmatched())
    with pytest.raises(xorcert.Rejected, match="do not plainly differ"):
        found.require_unsolvable([rule("f(a, a) = a")], Unmatched())


def test_the_other_equations_still_count():
    found = values(stating("f(X, X) = X", "a = b"), f=AND)
    assert not found.is_exact
    with pytest.raises(xorcert.Rejected, match="could undo a difference"):
        found.require_unsolvable([rule("a = b")], Unmatched())


def test_an_unknown_is_new_and_of_its_function_s_sort():
    theory = Theory((("Key", ()),), (), (("f", "Key"),))
    taken = Term((sorted_variable("Played1", "Key"),))
    terms = [applied("f", applied("a")), applied("f", applied("b")), taken]
    found = values(stating(theory=theory), f=ONE).with_unknowns([*terms, terms[0]])
    assert found[0] == found[3]
    assert [x.name.partition(":")[2] for x in atoms_in(found) if x.is_variable] == ["Key"] * 3


def test_a_variable_is_not_played_though_a_function_has_its_name():
    x = xorcert.var("X")
    assert values(stating(), X=ONE).with_unknowns([x]) == [x]


def test_a_blur_gives_no_variable_a_meaning():
    blur = (Rule(applied("Played1"), applied("b")),)
    found = values(stating("f(X, X) = X"), blur, f=AND)
    with pytest.raises(xorcert.Rejected, match="do not plainly differ"):
        found.require_unsolvable([rule("f(a, a) = a")], Unmatched())
