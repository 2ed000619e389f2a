"""How much of each pitch class sounds in each beat: the evidence for keys and chords."""

from dataclasses import dataclass

import numpy as np

from mimt.instruments import instrument_of
from mimt.transcription import Transcription

# The frame for music without beats: a beat at a walking tempo.
FALLBACK_BEAT_SECONDS = 0.5
# A staccato note states its harmony for longer than it sounds.
MIN_NOTE_BEATS = 0.3
# Tunes are full of passing notes, so they say less about the chord than the accompaniment does.
MELODY_WEIGHT = 0.4
# A lowest note counts fully as the bass up to G3, and not at all from G5.
BASS_FADE = (55, 79)


@dataclass(frozen=True)
class Chroma:
    """Arrays with a row per beat; `edges` (seconds) has one more.

    `notes`, `melody` and `bass` are in beats of sound per pitch class. `place` counts the beats
    since the bar line, and `bar_beats` those of the whole bar. `polyphony` is the mean number of
    pitch classes that sound together, while any does.
    """

    edges: np.ndarray
    notes: np.ndarray
    melody: np.ndarray
    bass: np.ndarray
    place: np.ndarray
    bar_beats: np.ndarray
    polyphony: float

    def __len__(self) -> int:
        return len(self.notes)


def beat_chroma(transcription: Transcription) -> Chroma | None:
    """Return the chroma of the pitched parts, or None if there are none."""
    rows = [
        (note.onset, note.offset, note.pitch, instrument_of(part).monophonic)
        for part in transcription.parts
        if part.family != "drums"
        for note in part.notes
    ]
    if not rows:
        return None
    onsets, offsets, pitches, in_melody = np.array(rows).T
    edges = _beat_edges(transcription.beats, onsets.min(), max(offsets.max(), onsets.max()))
    count = len(edges) - 1
    starts, ends = (np.interp(times, edges, np.arange(count + 1)) for times in (onsets, offsets))
    ends = np.minimum(np.maximum(ends, starts + MIN_NOTE_BEATS), count)

    rolls = np.zeros((2, count, 128), dtype=np.float32)
    for start, end, pitch, is_melody in zip(starts, ends, pitches, in_melody, strict=True):
        beats = np.arange(int(start), int(np.ceil(end)))
        overlap = np.minimum(end, beats + 1) - np.maximum(start, beats)
        rolls[int(is_melody), beats, int(pitch)] += overlap
    accompaniment, melody = np.minimum(rolls, 1)

    # A pitch is the bass for the share of the beat that no lower pitch fills.
    filled = np.minimum(np.cumsum(accompaniment + melody, axis=1), 1)
    lowest = np.diff(filled, axis=1, prepend=0) * np.interp(np.arange(128), BASS_FADE, (1, 0))
    sounding = np.minimum(_fold(accompaniment + melody), 1).sum()
    place, bar_beats = _places_in_bar(edges[:-1], transcription.downbeats)
    return Chroma(
        edges=edges,
        notes=_fold(accompaniment + MELODY_WEIGHT * melody),
        melody=_fold(melody),
        bass=_fold(lowest),
        place=place,
        bar_beats=bar_beats,
        polyphony=float(sounding / max(filled[:, -1].sum(), 1e-9)),
    )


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
