"""A melody as text, as in Paşmakoğlu (2010): `C#8` is a C sharp that lasts an eighth."""

from collections.abc import Sequence

import numpy as np

from mimt.music.signatures import Meter
from mimt.music.transcription import Note, Transcription

_NAMES = ("C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B")
_VALUES = (1, 2, 4, 8, 16, 32, 64)
_NEAR = 0.8  # durations within this ratio of a cluster's centre belong to it
_CHORD_SECONDS = 0.05


def pitch_name(pitch: int) -> str:
    """Return the name with its octave: 60 is C4."""
    return f"{_NAMES[pitch % 12]}{pitch // 12 - 1}"


def to_note_names(notes: Sequence[Note], piece: Transcription) -> str:
    """Name the values at the piece's tempo, so that they agree with its score."""
    beat = Meter.parse(piece.meter or "4/4").beat_length
    whole_seconds = 60 / piece.tempo / float(beat) if piece.tempo else None
    labels = note_labels(notes, whole_seconds)
    return f"scores: {len(labels)}\n{' '.join(labels)}\n"


def note_labels(notes: Sequence[Note], whole_seconds: float | None = None) -> list[str]:
    """Each note lasts until the next. The notation has no chords: the surest note stands for one.

    With no `whole_seconds`, the longest notes are taken for whole notes.
    """
    line: list[Note] = []
    for note in notes:
        if line and note.onset - line[-1].onset < _CHORD_SECONDS:
            line[-1] = max(line[-1], note, key=lambda n: (n.confidence, n.pitch))
        else:
            line.append(note)
    if not line:
        return []
    durations = np.diff([*(note.onset for note in line), line[-1].offset]).clip(1e-3)
    # The last note's end is the least certain, so it does not set the scale.
    centre, centres = whole_seconds or durations[: max(1, len(line) - 1)].max(), []
    for _ in _VALUES:
        cluster = durations[(durations >= _NEAR * centre) & (durations <= centre / _NEAR)]
        centres.append(cluster.mean() if len(cluster) else centre)
        centre = centres[-1] / 2
    values = np.abs(np.log(durations[:, None] / centres)).argmin(axis=1)
    return [f"{_NAMES[n.pitch % 12]}{_VALUES[v]}" for n, v in zip(line, values, strict=True)]
