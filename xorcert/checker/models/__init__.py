"""Evidence on a protocol's model: its runs, and what they breach."""
