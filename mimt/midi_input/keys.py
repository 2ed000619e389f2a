"""The key signatures that a MIDI file states."""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mimt.midi_input.clock import Clock
from mimt.music.signatures import Key
from mimt.music.transcription import KeyChange, Transcription

_MAJOR_SCALE = np.array([0, 2, 4, 5, 7, 9, 11])
# Accidentals may favour a neighbouring signature by this share of the notes, but no more.
_TOLERATED_MISFIT = 0.03


def with_file_keys(
    transcription: Transcription, signatures: Iterable[Any], clock: Clock
) -> Transcription:
    """Add the file's keys, unless they are a sequencer's default or do not fit the notes."""
    stated = {max(0, signature.time): signature for signature in signatures}
    ticks = sorted(tick for tick in stated if abs(stated[tick].key) <= 7)
    pitched = [n for part in transcription.parts if part.family != "drums" for n in part.notes]
    if not pitched or not any(stated[tick].key or stated[tick].tonality for tick in ticks):
        return transcription
    onsets, classes = np.array([(note.onset, note.pitch % 12) for note in pitched]).T
    spans = pairwise([0.0, *clock.seconds(ticks[1:]), math.inf])
    changes, notes_in_key = [], dict[str, int]()
    for tick, (start, stop) in zip(ticks, spans, strict=True):
        counts = np.bincount(classes[(onsets >= start) & (onsets < stop)].astype(int), minlength=12)
        if not counts.any():
            continue
        if not _fits(stated[tick].key, counts):
            return transcription
        key = str(_with_mode(stated[tick], counts))
        changes.append(KeyChange(start, key))
        notes_in_key[key] = notes_in_key.get(key, 0) + counts.sum()
    changes = [next(run) for _, run in groupby(changes, lambda change: change.key)]
    return replace(
        transcription,
        key=max(notes_in_key, key=notes_in_key.__getitem__),
        key_changes=tuple(changes) if len(changes) > 1 else (),
    )


def _fits(fifths: int, counts: NDArray[np.intp]) -> bool:
    in_scale = [counts[(7 * sharps + _MAJOR_SCALE) % 12].sum() for sharps in range(12)]
    return bool(max(in_scale) - in_scale[fifths % 12] <= _TOLERATED_MISFIT * counts.sum())


def _with_mode(signature: Any, counts: NDArray[np.intp]) -> Key:
    """Most programs write "major" whatever the mode, so compare the two tonic chords."""
    major, minor = Key(signature.key, "major"), Key(signature.key, "minor")
    # The chords share two notes, and differ in the major's fifth and the minor's root.
    sounds_minor = counts[minor.tonic] > counts[(major.tonic + 7) % 12] * 1.25
    return minor if signature.tonality or sounds_minor else major
