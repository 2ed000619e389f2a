"""The `mimt` command: parse, call the pipeline, show the result. Private."""

from mimt.cli.commands import main

__all__ = ["main"]
