"""TPTP's `fof` and `cnf`."""
