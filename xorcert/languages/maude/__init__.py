"""Maude's source files, and what Maude prints for their `variant unify` and `variant match`."""

from xorcert.languages.maude.answers.pairing import maude_pairs
from xorcert.languages.maude.answers.standalone import answer_from_maude
from xorcert.languages.maude.queries import maude_entries
from xorcert.languages.maude.symbols import maude_theory

__all__ = ["answer_from_maude", "maude_entries", "maude_pairs", "maude_theory"]
