"""Readers of maps. Each format gives layers, and `layers` makes tables of those."""
