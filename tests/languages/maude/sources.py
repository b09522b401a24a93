"""Small Maude sources and outputs to build tests from."""

import json
from pathlib import Path

import xorcert
from xorcert import InputError
from xorcert.errors import Place
from xorcert.formats.certificate import certificate_from_json, certificate_text
from xorcert.languages.maude import maude_entries, maude_pairs

SAMPLES = Path(__file__).parent / "samples"
RULE = "=" * 42

NILPOTENCE = "eq X * X = null [variant] ."
COHERENCE = "eq X * X * Y = Y [variant] ."
UNIT = "eq X * null = X [variant] ."
AXIOMS = f"{NILPOTENCE}\n{COHERENCE}\n{UNIT}"


def module(extra="", axioms=AXIOMS, xor="_*_ : Msg Msg -> Msg [assoc comm]", name="M"):
    return (
        f"fmod {name} is\nsort Msg .\nops a b c null : -> Msg .\nop h : Msg -> Msg .\n"
        f"op g : Msg Msg -> Msg .\nop {xor} .\nvars X Y Z : Msg .\n{axioms}\n{extra}\nendfm\n"
    )


def unify(*equations):
    return "".join(f"variant unify {each} .\n" for each in equations)


def reply(echo, *unifiers, command="variant unify in M", end="No more unifiers.\n"):
    members = "".join(f"\nUnifier {n}\n{each}\n" for n, each in enumerate(unifiers, 1))
    ending = f"\n{end}" if unifiers else "\nNo unifiers.\n"
    return f"{RULE}\n{command} : {echo} .\n{members}{ending if end else ''}"


def stored(problem):
    """Return the problem as a certificate gives it back."""
    certificate = xorcert.solve(problem).certificate
    return certificate_from_json(
        json.loads("".join(certificate_text(certificate))), Place()
    ).problem


def shown(problem):
    return " /\\ ".join(f"{lhs} = {rhs}" for lhs, rhs in problem.equations)


def written(answer):
    return [{name: repr(term) for name, term in each.items()} for each in answer.unifiers]


def readings(source, name="s.maude"):
    """Return each problem as text, or the first line of its refusal."""
    found = maude_entries(source, name)
    return [_refusal(e) if isinstance(e, InputError) else shown(e.problem) for e in found]


def answers(source, output):
    """Return each answer as text, or the first line of its refusal."""
    found = maude_pairs(source, "s.maude", output, "s.out")
    return [_refusal(e) if isinstance(e, InputError) else written(e[1]) for e in found]


def _refusal(error):
    assert error.place
    return f"refused at {error.place}: {error.cause}"
