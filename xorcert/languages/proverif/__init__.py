"""Typed ProVerif: text, then a tree, then typed expressions, then a `processes.Model`."""
