"""Frozen, self-validating values."""
