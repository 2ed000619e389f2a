"""Find the key, its changes and the chords, from the notes and the sound. Private to mimt."""

from mimt.harmony.audio_chroma import AudioChroma, audio_chroma
from mimt.harmony.finding import find_harmony

__all__ = ["AudioChroma", "audio_chroma", "find_harmony"]
