"""The command line: flags in, text out."""

from netopt.cli.main import main

__all__ = ["main"]
