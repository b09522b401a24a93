"""Literals and invariants, as immutable data."""
