"""Horn clauses in Prolog's syntax."""
