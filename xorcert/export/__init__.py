"""Evidence for other provers."""
