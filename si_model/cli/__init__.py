"""The command line: arguments in, tables out."""

from si_model.cli.process import main

__all__ = ["main"]
