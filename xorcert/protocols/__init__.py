"""Processes and their runs, as immutable data."""
