"""Where the `airfreq` script of an editable install of 0.1.0 looks for the command line."""

from airfreq.cli.app import main

__all__ = ["main"]
