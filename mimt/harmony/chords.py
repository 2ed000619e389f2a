"""Name the chord on each beat: templates for the evidence, a search for the changes."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from mimt.harmony.chroma import Chroma
from mimt.music.signatures import Key
from mimt.music.transcription import Chord, ChordQuality
from mimt.music.viterbi import cheapest_path

# Each quality's semitones above the root, and its cost per beat: rarer ones need more evidence.
QUALITIES: dict[ChordQuality, tuple[tuple[int, ...], float]] = {
    "maj": ((0, 4, 7), 0.0),
    "min": ((0, 3, 7), 0.0),
    "7": ((0, 4, 7, 10), 0.08),
    "min7": ((0, 3, 7, 10), 0.06),
    "maj7": ((0, 4, 7, 11), 0.09),
    "sus4": ((0, 5, 7), 0.1),
    "sus2": ((0, 2, 7), 0.1),
    "dim": ((0, 3, 6), 0.08),
    "aug": ((0, 4, 8), 0.16),
    "hdim7": ((0, 3, 6, 10), 0.11),
    "dim7": ((0, 3, 6, 9), 0.11),
    "5": ((0, 7), 0.12),
}
# The weights below are in units of a beat's cosine similarity to a template.
ROOT_IN_BASS = 0.3
TONE_IN_BASS = 0.08
FOREIGN_TONE = 0.03
CHANGE_ON_BAR_LINE, CHANGE_IN_MID_BAR, CHANGE_ELSEWHERE = 0.1, 0.25, 0.5
# A tune alone implies many harmonies; naming one would be a guess.
MIN_POLYPHONY = 1.25
# An inversion is written when one chord tone holds the bass for this share of the chord.
INVERSION_SHARE = 0.65

_FIFTH_AND_TRIADS: tuple[ChordQuality, ...] = ("5", "maj", "min")
_STATES = [(root, quality) for quality in QUALITIES for root in range(12)]
_TONES = np.array(
    [[(pitch - root) % 12 in QUALITIES[kind][0] for pitch in range(12)] for root, kind in _STATES],
    dtype=float,
)
_ROOTS = np.eye(12)[[root for root, _ in _STATES]]


def find_chords(chroma: Chroma, keys: Sequence[Key]) -> tuple[Chord, ...]:
    """Return the chords, given the key on each beat."""
    if chroma.polyphony < MIN_POLYPHONY:
        return ()
    foreign = {key: _TONES @ (1 - _scale(key)) for key in set(keys)}
    costs = FOREIGN_TONE * np.array([foreign[key] for key in keys]) - _fit(chroma)
    change = np.select(
        [chroma.place == 0, 2 * chroma.place == chroma.bar_beats],
        [CHANGE_ON_BAR_LINE, CHANGE_IN_MID_BAR],
        CHANGE_ELSEWHERE,
    )
    moves = {cost: cost * (1 - np.eye(len(_STATES))) for cost in set(change)}
    path = cheapest_path(costs, (moves[cost] for cost in change[1:]))

    sounds = chroma.notes.sum(axis=1) > 0
    chords = []
    for state, run in groupby(range(len(path)), key=path.__getitem__):
        beats = [beat for beat in run if sounds[beat]]
        # One note, however long, is no chord.
        if np.count_nonzero(chroma.notes[beats].sum(axis=0) * _TONES[state]) > 1:
            root, quality = _STATES[state]
            onset, offset = float(chroma.edges[beats[0]]), float(chroma.edges[beats[-1] + 1])
            bass = _inversion(chroma.bass[beats].sum(axis=0), state)
            chords.append(Chord(onset, offset, root, quality, bass))
    return _with_unheard_thirds(chords)


def _with_unheard_thirds(chords: list[Chord]) -> tuple[Chord, ...]:
    """Name a bare fifth after the triad on its root, if the piece has more of that triad."""
    seconds: defaultdict[tuple[int, ChordQuality], float] = defaultdict(float)
    for chord in chords:
        seconds[chord.root, chord.quality] += chord.offset - chord.onset
    named: list[Chord] = []
    for chord in chords:
        if chord.quality == "5":
            lengths = {kind: round(seconds[chord.root, kind], 2) for kind in _FIFTH_AND_TRIADS}
            chord = replace(chord, quality=max(lengths, key=lengths.__getitem__))
        if named and replace(named[-1], onset=named[-1].offset, offset=chord.offset) == chord:
            chord = replace(chord, onset=named.pop().onset)
        named.append(chord)
    return tuple(named)


def _fit(chroma: Chroma) -> np.ndarray:
    """Return how well each chord explains each beat."""
    templates = _TONES / np.linalg.norm(_TONES, axis=1, keepdims=True)
    rarity = np.array([QUALITIES[quality][1] for _, quality in _STATES])
    in_bass = ROOT_IN_BASS * _ROOTS + TONE_IN_BASS * (_TONES - _ROOTS)
    return chroma.shape @ templates.T + chroma.bass @ in_bass.T - rarity


def _scale(key: Key) -> np.ndarray:
    scale = np.zeros(12)
    scale[7 * (key.fifths + np.arange(-1, 6)) % 12] = 1
    scale[(key.tonic - 1) % 12] = 1  # the leading note of a minor key
    return scale


def _inversion(bass: np.ndarray, state: int) -> int | None:
    lowest = int(bass.argmax())
    holds = bass[lowest] > INVERSION_SHARE * bass.sum()
    root, quality = _STATES[state]
    return lowest if holds and lowest != root and _TONES[state, lowest] and quality != "5" else None
