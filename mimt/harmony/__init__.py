"""Find the key, its changes and the chords in a transcription's notes. Private to mimt."""

from dataclasses import replace

from mimt.harmony.chords import find_chords
from mimt.harmony.chroma import beat_chroma
from mimt.harmony.keys import find_keys
from mimt.music.signatures import Key
from mimt.music.transcription import KeyChange, Transcription

__all__ = ["find_harmony"]


def find_harmony(transcription: Transcription, *, key: Key | None = None) -> Transcription:
    """Fill in `key`, `key_changes` and `chords`. A given key holds throughout."""
    chroma = beat_chroma(transcription)
    if chroma is None:
        return replace(transcription, key=str(key) if key else None, key_changes=(), chords=())
    if key:
        keys = [key] * len(chroma)
    else:
        has_guitar = any(part.family == "guitar" for part in transcription.parts)
        key, keys = find_keys(chroma, prefer_sharps=has_guitar)
    changes = tuple(
        KeyChange(float(chroma.edges[beat]), str(local))
        for beat, local in enumerate(keys)
        if beat == 0 or local != keys[beat - 1]
    )
    return replace(
        transcription,
        key=str(key),
        key_changes=changes if len(changes) > 1 else (),
        chords=find_chords(chroma, keys),
    )
