"""Judging another unifier's answer. Either verdict rests on evidence that the checker proves."""
