"""The solver. It is not trusted: all that it finds comes with a derivation for the checker."""
