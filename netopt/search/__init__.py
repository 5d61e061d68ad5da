"""Thin drivers: a generation is a few array operations and one compiled call."""
