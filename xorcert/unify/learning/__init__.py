"""The search for hard problems, which learns lemmas from closed branches."""
