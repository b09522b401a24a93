"""Recognising the languages that are mistaken for Prolog's and TPTP's."""

import re

_TO_PROLOG = "write its clauses as 'att(f(X)) :- att(X).', and its query as '?- att(secret).'"
_SIGNS = (
    (
        r"begin_problem\s*\(",
        "in SPASS's DFG format; convert it to TPTP, as SPASS's dfg2tptp does",
    ),
    (
        r"pred\s+\w+\s*/\s*[0-9]|query\s+\w+\s*:[^.\n]*\[\]|(reduc|clauses)\s*$",
        f"in ProVerif's format for Horn clauses; {_TO_PROLOG}",
    ),
    (
        r"process\b(?!\s*[(:.])|free\s+\w+[\w\s,]*[:.]|fun\s+\w+\s*[(/]",
        "a ProVerif model; `xorcert verify` takes those",
    ),
    (r"theory\s+\w+\s+begin\b", "a Tamarin model; give it as --theory, beside a program"),
    (r"f?mod\s+\S+\s+is\b", "Maude's source; give it as --theory, or to `xorcert solve`"),
    (r"\((set-logic|declare-fun|declare-rel|assert)\s", f"in SMT-LIB's format; {_TO_PROLOG}"),
    (r"end_of_list\s*\.", f"in Prover9's or Otter's format; {_TO_PROLOG}"),
    (r"input_(clause|formula)\s*\(", "in TPTP's old format; convert it to cnf or fof with tptp2X"),
    (r"\.decl\s+\w+\s*\(", f"in Soufflé's Datalog; {_TO_PROLOG}"),
    (r"p\s+cnf\s+[0-9]", "in DIMACS format; `xorcert solve` takes that"),
)


def other_format(text: str) -> str | None:
    """Say what a text is, if one of its lines begins as only another language's do."""
    for sign, what in _SIGNS:
        if re.search(rf"^[ \t]*+(?:{sign})", text, re.MULTILINE):
            return what
    return None
