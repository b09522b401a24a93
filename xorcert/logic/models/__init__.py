"""The finder of countermodels."""
