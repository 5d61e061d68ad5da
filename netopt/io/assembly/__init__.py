"""Tables in; a network or a problem out, with notes on what was decided."""
