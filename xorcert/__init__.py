"""Unification modulo exclusive-or, with machine-checked evidence for every answer."""

__version__ = "0.1.0"
