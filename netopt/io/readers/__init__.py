"""One module for each format. Each returns `Contents`, and none builds a network."""
