"""From an attack on the clauses to a short run of the process. Nothing here is trusted."""
