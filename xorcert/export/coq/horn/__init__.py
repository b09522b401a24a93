"""Horn programs in Coq: proofs, countermodels and invariants."""
