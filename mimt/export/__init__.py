"""Write a score as PDF, LilyPond, MusicXML, MIDI or a piano roll. Private to mimt."""

from mimt.export.folder import Exported, export, sparing
from mimt.export.formats import FORMATS
from mimt.export.musicxml.document import to_musicxml

__all__ = ["FORMATS", "Exported", "export", "sparing", "to_musicxml"]
