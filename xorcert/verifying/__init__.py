"""Deciding a model's queries, and checking their certificates."""
