"""A heading or a cell in; a role, a number or a unit out."""
