"""How a note's marks sound: its strokes, and the way of the pitch wheel."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mimt.music.signatures import Key
from mimt.music.transcription import Note

_MAJOR_SCALE = (0, 2, 4, 5, 7, 9, 11)
_TRILL_SECONDS, _ROLL_SECONDS, _FLAM_SECONDS = 0.085, 0.06, 0.03
_ACCENT_GAIN, _GHOST_GAIN = 1.25, 0.55
_BEND_SECONDS, _SLIDE_SECONDS, _WHEEL_SECONDS = 0.15, 0.09, 0.0125
_VIBRATO_HZ, _VIBRATO_SEMITONES = 5.5, 0.3


def strokes_of(note: Note, key: Key, usual_velocity: float) -> list[Note]:
    """Return the note as it is struck, and then any strokes that its marks add."""
    if "accent" in note.marks:
        loud = min(round(_ACCENT_GAIN * usual_velocity), 127)
        note = replace(note, velocity=max(note.velocity, loud))
    if "ghost" in note.marks:
        soft = max(round(_GHOST_GAIN * usual_velocity), 1)
        note = replace(note, velocity=min(note.velocity, soft))
    strokes = [note]
    if "trill" in note.marks:
        step = trill_step(note.pitch, key)
        strokes = _repeated(note, (note.pitch, min(note.pitch + step, 127)), _TRILL_SECONDS)
    elif "roll" in note.marks:
        strokes = _repeated(note, (note.pitch,), _ROLL_SECONDS)
    if "flam" in note.marks and note.onset >= _FLAM_SECONDS:
        softer = max(round(_GHOST_GAIN * note.velocity), 1)
        strokes.append(Note(note.onset - _FLAM_SECONDS, note.onset, note.pitch, softer))
    return strokes


def trill_step(pitch: int, key: Key) -> int:
    """Return the semitones up to the key's next note."""
    return 1 if (pitch + 1 - 7 * key.fifths) % 12 in _MAJOR_SCALE else 2


def _repeated(note: Note, pitches: Sequence[int], seconds: float) -> list[Note]:
    """An odd number of strokes, so that a trill ends where it began."""
    count = max(round((note.offset - note.onset) / seconds) | 1, 3)
    times = np.linspace(note.onset, note.offset, count + 1).tolist()
    return [
        Note(times[i], times[i + 1], pitches[i % len(pitches)], note.velocity) for i in range(count)
    ]


def wheel_curve(note: Note, slide: int) -> list[tuple[float, float]]:
    """Return times and semitones. At its end, the note slides by `slide` to the next one."""
    if not (note.bend or slide or "vibrato" in note.marks):
        return []
    length = note.offset - note.onset
    times = np.arange(0, length, _WHEEL_SECONDS)
    begun = min(length / 5, _BEND_SECONDS / 2)
    risen = begun + min(length / 3, _BEND_SECONDS)
    leaves = max(length - _SLIDE_SECONDS, risen)
    arrives = max(length - 2 * _WHEEL_SECONDS, leaves)
    arrival = slide if slide else note.bend
    curve = np.interp(times, [begun, risen, leaves, arrives], [0, note.bend, note.bend, arrival])
    if "vibrato" in note.marks:
        start = risen if note.bend else begun
        swing = _VIBRATO_SEMITONES * np.sin(2 * np.pi * _VIBRATO_HZ * (times - start))
        curve += swing * (times > start) * (times < (leaves if slide else length))
    moves = np.flatnonzero(np.diff(curve, prepend=0))
    return list(zip((note.onset + times[moves]).tolist(), curve[moves].tolist(), strict=True))
