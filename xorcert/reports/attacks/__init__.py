"""An attack as an analyst reads it: one account, from a Horn proof or from a run of a model."""
