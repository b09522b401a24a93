"""Tamarin's notation for terms, and the theory of a model."""
