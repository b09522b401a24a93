"""Certificates as SMT-LIB scripts."""
