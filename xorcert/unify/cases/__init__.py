"""The case analysis on applications: branches, splits and leaves."""
