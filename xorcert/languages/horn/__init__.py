"""What the readers of Prolog and of TPTP share."""
