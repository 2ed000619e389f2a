"""The performance as a MIDI file: notes as they were played, bars as they are written."""

from mimt.export.midi.file import to_midi

__all__ = ["to_midi"]
