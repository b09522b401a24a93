"""The layout and the rules of each theory."""
