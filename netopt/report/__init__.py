"""A result as one HTML page, for people who will never run netopt."""
