"""Certificates as Coq proofs."""
