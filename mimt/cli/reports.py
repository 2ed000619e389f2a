"""Moved to mimt.cli.work."""

from mimt.cli.work.reports import table

__all__ = ["table"]
