"""Split a mix into stems. Private."""

from mimt.separation.choosing import SEPARATORS, SeparationOptions, choose_separator

__all__ = ["SEPARATORS", "SeparationOptions", "choose_separator"]
