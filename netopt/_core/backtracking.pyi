"""Only Cython code calls this module; `netopt._core.exact` runs it as the engine "backtracking"."""
