"""A model's verdict as a theorem about its protocol."""
