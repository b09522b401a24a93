"""From the text of a model to its tree, with `def` and `expand` done."""
