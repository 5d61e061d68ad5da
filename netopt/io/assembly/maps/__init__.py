"""From a table of links that has lines to the network that was drawn."""
