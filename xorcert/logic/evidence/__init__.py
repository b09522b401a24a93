"""From what the search leaves to a proof, the hint for an attack, or an invariant."""
