"""The solver for XOR with a homomorphism and free symbols. See docs/reference/method.md."""
