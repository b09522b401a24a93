"""DIMACS, with XOR lines."""
