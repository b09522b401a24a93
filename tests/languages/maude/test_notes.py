"""Notes on what Maude and xorcert do not treat alike."""

import pytest

import xorcert
from xorcert.languages.maude import maude_pairs

MODULE = """fmod M is
  sort S . op a : -> S . ops lock unlock : S -> S .
  eq unlock(lock(X:S)) = X:S [{}] .
endfm
variant unify unlock(X:S) =? a .
"""
OUTPUT = """==========================================
variant unify in M : unlock(X:S) =? a .

Unifier 1
X:S --> lock(a)

No more unifiers.
"""


@pytest.mark.parametrize("marks", ['metadata "variant"', 'nonexec metadata "variant"'])
def test_the_old_mark_of_a_variant_equation(marks):
    problem = xorcert.parse_problem(MODULE.format(marks))
    assert [str(sigma["X"]) for sigma in xorcert.solve(problem).unifiers] == ["lock(a)"]
    assert "is read as [variant]" in problem.notes[0]


def test_other_metadata_marks_nothing():
    assert not xorcert.parse_problem(MODULE.format('variant metadata "variant"')).notes
    with pytest.raises(xorcert.InputError, match="not an executable"):
        xorcert.parse_problem(MODULE.format('metadata "a variant"'))


@pytest.mark.parametrize(
    ("commands", "named"),
    [
        ("get variants unlock(X:S) .", "'get variants' at s:6"),
        ("unify X:S =? a .\nred a .\nunify a =? a .", "'unify' at s:6 and 1 more, 'red' at s:7"),
        ("vu-narrow a =>* X:S .", "'vu-narrow' at s:6"),
        ("show module M .\nset show timing off .", None),
    ],
)
def test_an_audit_names_the_commands_that_it_passed_over(commands, named):
    source = f"{MODULE.format('variant')}{commands}\n"
    ((_, answer),) = maude_pairs(source, "s", OUTPUT, "out")
    assert [note.partition(" so not ")[2] for note in answer.notes] == ([named] if named else [])
