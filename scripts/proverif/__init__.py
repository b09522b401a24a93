"""Compare the reading of ProVerif models, and the verdicts on them, with ProVerif's own."""
