"""How much of each pitch class sounds in each beat: the evidence for keys and chords."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mimt.music.instruments import instrument_of
from mimt.music.transcription import Transcription

# The frame for music without beats: a beat at a walking tempo.
FALLBACK_BEAT_SECONDS = 0.5
# A staccato note states its harmony for longer than it sounds.
MIN_NOTE_BEATS = 0.3
# A struck or plucked note has faded by then, even if the pedal stays down.
FADING, RING_SECONDS = ("piano", "guitar", "mallet"), 2.0
# Tunes are full of passing notes, so they say less about the chord than the accompaniment does.
MELODY_WEIGHT = 0.4
# A lowest note counts fully as the bass up to G3, and not at all from G5.
BASS_FADE = (55, 79)
# Music that was cut off stops at once; a piece that ends holds its last chord for this long.
MIN_ENDING_SECONDS, LAST_CHORD_SECONDS = 0.6, 0.3
# Notes sound together if each fills most of one such part of a beat.
SLICES, MOST_OF_A_SLICE = 4, 0.75


@dataclass(frozen=True)
class Chroma:
    """Arrays with a row per beat; `edges` (seconds) has one more.

    The notes are in beats of sound per pitch class: all of them, those of the chord instruments,
    those of the tunes, the highest and the lowest. `place` counts the beats since the bar line, and
    `bar_beats` those of the whole bar. `polyphony` is the mean number of pitch classes that sound
    together, while any does. `has_chord` is whether the chord instruments have three at once.
    `ending` is the bass of a held last chord.
    """

    edges: np.ndarray
    notes: np.ndarray
    accompaniment: np.ndarray
    melody: np.ndarray
    top: np.ndarray
    bass: np.ndarray
    place: np.ndarray
    bar_beats: np.ndarray
    polyphony: float
    has_chord: np.ndarray
    ending: int | None

    def __len__(self) -> int:
        return len(self.notes)

    @property
    def is_mid_bar(self) -> np.ndarray:
        return 2 * self.place == self.bar_beats

    @cached_property
    def shape(self) -> np.ndarray:
        """Each beat's notes as a vector of length 1, or less if little sounds."""
        notes = np.sqrt(self.notes)  # doubling a note in octaves makes it little more important
        return notes / np.maximum(np.linalg.norm(notes, axis=1, keepdims=True), 1)


def beat_chroma(transcription: Transcription) -> Chroma | None:
    """Return the chroma of the pitched parts, or None if there are none."""
    rows = [
        (note.onset, min(note.offset, note.onset + longest), note.pitch, is_melody)
        for part in transcription.parts
        if part.family != "drums"
        for is_melody in [instrument_of(part).monophonic]
        for longest in [RING_SECONDS if part.family in FADING else np.inf]
        for note in part.notes
    ]
    if not rows:
        return None
    onsets, offsets, pitches, in_melody = map(np.array, zip(*rows, strict=True))
    edges = _beat_edges(transcription.beats, onsets.min(), max(offsets.max(), onsets.max()))
    count = len(edges) - 1
    starts, ends = (np.interp(times, edges, np.arange(count + 1)) for times in (onsets, offsets))
    ends = np.minimum(np.maximum(ends, starts + MIN_NOTE_BEATS), count)

    accompaniment, melody = (
        _roll(starts[chosen], ends[chosen], pitches[chosen], count)
        for chosen in (~in_melody, in_melody)
    )
    both = accompaniment + melody
    lowest = _outermost(both)
    is_last = onsets >= onsets.max() - LAST_CHORD_SECONDS
    is_held = offsets[is_last].max() - onsets.max() >= MIN_ENDING_SECONDS
    place, bar_beats = _places_in_bar(edges[:-1], transcription.downbeats)
    return Chroma(
        edges=edges,
        notes=_fold(accompaniment + MELODY_WEIGHT * melody),
        accompaniment=_fold(accompaniment),
        melody=_fold(melody * (1 - lowest * (np.arange(128) < BASS_FADE[0]))),
        top=_fold(_outermost(both[:, ::-1])[:, ::-1]),
        bass=_fold(lowest * np.interp(np.arange(128), BASS_FADE, (1, 0))),
        place=place,
        bar_beats=bar_beats,
        polyphony=float(np.minimum(_fold(both), 1).sum() / max(lowest.sum(), 1e-9)),
        has_chord=_has_chord(starts[~in_melody], ends[~in_melody], pitches[~in_melody], count),
        ending=int(pitches[offsets > onsets.max() + MIN_ENDING_SECONDS / 2].min()) % 12
        if is_held
        else None,
    )


def _has_chord(starts: np.ndarray, ends: np.ndarray, pitches: np.ndarray, count: int) -> np.ndarray:
    classes = _roll(SLICES * starts, SLICES * ends, pitches % 12, SLICES * count, keys=12)
    return ((classes >= MOST_OF_A_SLICE).sum(axis=1) >= 3).reshape(count, SLICES).any(axis=1)


def _roll(
    starts: np.ndarray, ends: np.ndarray, pitches: np.ndarray, count: int, keys: int = 128
) -> np.ndarray:
    """Return the share of each beat for which each pitch sounds."""
    steps = np.zeros((count + 2, keys))
    for times, sign in ((starts, 1), (ends, -1)):
        beats = times.astype(int)
        np.add.at(steps, (beats, pitches), sign * (beats + 1 - times))
        np.add.at(steps, (beats + 1, pitches), sign * (times - beats))
    return np.clip(steps.cumsum(axis=0)[:count].round(6), 0, 1)


def _outermost(roll: np.ndarray) -> np.ndarray:
    """Keep each pitch for the share of the beat that no earlier column fills."""
    return np.diff(np.minimum(roll.cumsum(axis=1), 1), axis=1, prepend=0)


def _fold(roll: np.ndarray) -> np.ndarray:
    return np.pad(roll, ((0, 0), (0, 4))).reshape(len(roll), 11, 12).sum(axis=1, dtype=float)


def _beat_edges(beats: tuple[float, ...], start: float, end: float) -> np.ndarray:
    """Return the beats, continued at both ends until they cover the notes."""
    known = np.unique(beats) if len(beats) else np.array([start])
    step = max(float(np.median(np.diff(known))), 0.1) if len(known) > 1 else FALLBACK_BEAT_SECONDS
    before = known[0] - step * np.arange(np.ceil((known[0] - start) / step), 0, -1)
    after = known[-1] + step * np.arange(1, max(0, (end - known[-1]) // step) + 2)
    return np.unique(np.maximum(np.concatenate([before, known, after]), min(start, 0.0)))


def _places_in_bar(beats: np.ndarray, downbeats: tuple[float, ...]) -> tuple[np.ndarray, ...]:
    firsts = np.unique(np.searchsorted(beats, np.array(downbeats) - 1e-3))
    index = np.arange(len(beats))
    if len(firsts) < 2:
        return (index - firsts.sum()) % 4, np.full(len(beats), 4)
    bar = np.clip(np.searchsorted(firsts, index, side="right") - 1, 0, len(firsts) - 2)
    lengths = np.diff(firsts)[bar]
    return (index - firsts[bar]) % lengths, lengths
