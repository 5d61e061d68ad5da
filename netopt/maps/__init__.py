"""Lines and points: ground lengths, junctions and shared stretches. It knows no file."""
