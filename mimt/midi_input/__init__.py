"""Read a MIDI file as a transcription. Private."""

from mimt.midi_input.reading import is_midi, read_midi

__all__ = ["is_midi", "read_midi"]
