"""Regression runs: finding cases, judging them on any executor, and reporting the results."""
