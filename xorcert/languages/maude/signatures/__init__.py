"""A module with its imports, and the syntax that it gives to terms."""
