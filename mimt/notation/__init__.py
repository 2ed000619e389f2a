"""Decide how a transcription is written: every musical choice on the page. Private to mimt."""

from mimt.notation.copyist import notate
from mimt.notation.options import NotationOptions
from mimt.notation.score import Score

__all__ = ["NotationOptions", "Score", "notate"]
