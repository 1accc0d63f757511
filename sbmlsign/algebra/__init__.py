"""Expressions, and proofs of their signs."""
