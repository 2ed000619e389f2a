"""The key signatures that a MIDI file states."""

import math
from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np
from numpy.typing import NDArray

from mimt.midi_input.clock import Clock
from mimt.midi_input.events import KEY_SIGNATURE, MidiFile
from mimt.music.signatures import Key
from mimt.music.transcription import KeyChange, Transcription

_MAJOR_SCALE = np.array([0, 2, 4, 5, 7, 9, 11])
# Accidentals may favour a neighbouring signature by this share of the notes, but no more.
_TOLERATED_MISFIT = 0.03


def with_file_keys(
    transcription: Transcription, file: MidiFile, clock: Clock, *, is_trusted: bool
) -> Transcription:
    """Add the file's keys, unless they are a sequencer's default or do not fit the notes."""
    stated = {
        event.tick: Key(fifths, "minor" if event.data[1] else "major")
        for event in file.of_kind(KEY_SIGNATURE, min_length=2)
        if abs(fifths := int.from_bytes(event.data[:1], signed=True)) <= 7
    }
    ticks = list(stated)
    pitched = [n for part in transcription.parts if part.family != "drums" for n in part.notes]
    is_default = set(stated.values()) <= {Key(0, "major")} and not is_trusted
    if not pitched or not stated or is_default:
        return transcription
    onsets, classes = np.array([(note.onset, note.pitch % 12) for note in pitched]).T
    spans = pairwise([0.0, *clock.seconds(ticks[1:]), math.inf])
    changes, notes_in_key = [], dict[str, int]()
    for tick, (start, stop) in zip(ticks, spans, strict=True):
        counts = np.bincount(classes[(onsets >= start) & (onsets < stop)].astype(int), minlength=12)
        if not counts.any():
            continue
        if not is_trusted and not _fits(stated[tick].fifths, counts):
            return transcription
        key = str(stated[tick] if is_trusted else _with_mode(stated[tick], counts))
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


def _with_mode(signature: Key, counts: NDArray[np.intp]) -> Key:
    """Most programs write "major" whatever the mode, so compare the two tonic chords."""
    major, minor = Key(signature.fifths, "major"), Key(signature.fifths, "minor")
    # The chords share two notes, and differ in the major's fifth and the minor's root.
    sounds_minor = counts[minor.tonic] > counts[(major.tonic + 7) % 12] * 1.25
    return minor if signature == minor or sounds_minor else major
