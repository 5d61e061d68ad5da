"""A result in; the formats of other programs out."""
