"""From the tree of a model to its symbols and typed expressions."""
