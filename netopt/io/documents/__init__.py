"""The JSON formats of netopt itself, both ways."""
