"""Evidence on Horn programs: proofs, countermodels and invariants."""
