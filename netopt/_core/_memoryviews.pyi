"""The code for memoryviews that Cython makes, and that the other modules share."""
