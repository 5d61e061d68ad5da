"""The compiled core: arrays in and out, with the GIL released. Callers validate the input."""
