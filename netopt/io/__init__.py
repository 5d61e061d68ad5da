"""Files: problems and networks in, results out."""
