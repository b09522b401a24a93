"""From typed expressions to a theory, operations, a process and queries."""
