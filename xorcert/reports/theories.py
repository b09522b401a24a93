"""What the steps for sorts, commutative symbols and rules say, in words."""

from functools import partial

from xorcert import certificates as c
from xorcert.algebra.signatures import Signature
from xorcert.reports.reasons import Show, clash_reason
from xorcert.reports.sentences import SENTENCES, Sentence, cite, pair
from xorcert.steps import theories as s
from xorcert.terms import cancel


def _shape(signature: Signature, step: s.Shape, show: Show) -> str:
    sort = signature.sort(step.variable)
    other = f"has the sort {core}" if (core := signature.core[sort]) else "is 0"
    return f"Shape: {show(step)} has the sort {sort}, so it is one atom or {other}"


def _meet(signature: Signature, step: s.Meet, show: Show) -> str:
    both = " and ".join(map(signature.sort, (step.left, step.right)))
    return f"Meet{cite(step.premises)}: {pair(step.left, step.right, show)}, of the sorts {both}"


def _commute(step: s.Commute, show: Show) -> str:
    return f"Commute{cite(step.premises)}: {pair(step.left, step.right, show)}, straight or crossed"


def _unfold(step: s.Unfold, show: Show) -> str:
    return f"Unfold: {show(step)} is irreducible, or a rule rewrites it"


def _rigid(step: s.Rigid, show: Show) -> str:
    return f"Case {show(step)} is {'one atom' if step.atom.is_variable else 'irreducible'}"


def _zero(step: s.Zero, show: Show) -> str:
    return f"Case {show(step)} ≈ 0"


def _narrowed(step: s.Narrowed, show: Show) -> str:
    return f"Case {pair(step.variable, step.new, show)}"


def _arguments(step: s.Arguments, show: Show) -> str:
    pairs = zip(step.left.args, step.right.args, strict=True)
    return "Case " + ", ".join(f"{show(u)} ≈ {show(v)}" for u, v in pairs)


def _rewritten(signature: Signature, step: s.Rewritten, show: Show) -> str:
    equations, _ = s.rewriting(step, signature.theory.rules[step.by - 1])
    # `show` knows only the terms that stand in steps, and a rule's sides are small.
    facts = ", ".join(f"{show(u)} ≈ {str(v).replace(' + ', ' ⊕ ')}" for u, v in equations)
    order = ", crossed" if step.crossed else ""
    return f"Case rule {step.by}{order}: {facts}"


def _cancel(signature: Signature, step: c.Cancel, show: Show) -> str:
    if all(signature.rigid(atom) or not atom.is_variable for atom in step.others):
        return SENTENCES[c.Cancel](step, show)
    total, chosen = show(cancel((step.application, *step.others))), show([step.application])
    return f"Cancel{cite(step.premises)}: {total} ≈ 0, so {chosen} is in another summand's value"


def _clash(signature: Signature, step: c.Clash, show: Show) -> str:
    return f"Closed by a clash{cite(step.premises)}: {clash_reason(step, show, '≈', signature)}"


def sentences(signature: Signature) -> dict[type, Sentence]:
    return {
        s.Shape: partial(_shape, signature),
        s.Meet: partial(_meet, signature),
        s.Commute: _commute,
        s.Unfold: _unfold,
        s.Rigid: _rigid,
        s.Zero: _zero,
        s.Narrowed: _narrowed,
        s.Arguments: _arguments,
        s.Rewritten: partial(_rewritten, signature),
        c.Cancel: partial(_cancel, signature),
        c.Clash: partial(_clash, signature),
    }
