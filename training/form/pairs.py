"""Pairs of beats with what the detector heard of them, and whether they were played alike."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator
from scipy import ndimage
from sklearn.neural_network import MLPClassifier

from mimt.form.bars import EARLY_BEATS, Array, Bars, Indices
from mimt.form.model import Layers
from mimt.form.repeats.comparison import pair_features
from mimt.form.repeats.evidence import PartEvidence, evidence_for
from mimt.form.repeats.grouping import comparable_bars
from mimt.music.transcription import Note
from mimt.notes.network.heads import DRUMS, group_of
from training.data.general_midi import DRUM_OF_KEY
from training.form.takes import Take

Examples = tuple[Array, np.ndarray]

_PLANTED_WEIGHT = 6  # a stop or one changed note is rare, and matters most
_STEPS = 24  # to a beat
_SAME_SECONDS = 0.06
_PAIRS_PER_PART = 1200
_HIDDEN = (32, 16)
_UNLIKE_BARS_SHARE = 0.15  # most pairs of bars have nothing in common, and teach little


@dataclass(frozen=True, eq=False)
class ComparedPart:
    """A draft part's `features` of the `chosen` bars, and the notes that were really played."""

    take: Take
    evidence: PartEvidence
    played: list[Note]
    bars: Bars
    chosen: Indices
    features: Array


def compared_parts(take: Take) -> Iterable[ComparedPart]:
    """Yield the draft's parts that have a true player."""
    if not (bars := Bars.of(take.draft)):
        return
    bars = bars.steadied()
    band = [evidence_for(part, take.draft.parts, take.activations) for part in take.draft.parts]
    chosen = max(comparable_bars(bars), key=len)
    for evidence, features in zip(
        band, pair_features(band, take.spectrogram, bars, chosen), strict=True
    ):
        if played := played_notes(take, evidence.part.family):
            yield ComparedPart(take, evidence, played, bars, chosen, features)


def played_notes(take: Take, family: str) -> list[Note]:
    """Return the true notes that belong in a part. Drums are on the detector's own keys."""
    if family != "drums":
        parts = (p for p in take.played.parts if p.family != "drums")
        return [n for p in parts if group_of(p.family) == group_of(family) for n in p.notes]
    keys = list(DRUMS.values())
    return [
        Note(note.onset, note.offset, keys[drum][variant])
        for part in take.played.parts
        if part.family == "drums"
        for note in part.notes
        for drum, variant in [DRUM_OF_KEY[note.pitch]]
    ]


def differing_notes(notes: Iterable[Note], bars: Bars, chosen: Indices) -> Array:
    """Return (beat, bar, other bar): how many notes only one of the two has."""
    onsets, pitches = np.array([(note.onset, note.pitch) for note in notes]).reshape(-1, 2).T
    known, rows = np.unique(pitches, return_inverse=True)
    roll = np.zeros(((len(bars.beats) + 1) * _STEPS, len(known)), np.float32)
    roll[((bars.beats_at(onsets) + EARLY_BEATS) * _STEPS).astype(int), rows] = 1
    reach = 2 * round(_SAME_SECONDS / bars.beat_seconds * _STEPS) + 1
    gaps = 1 - ndimage.maximum_filter1d(roll, reach, axis=0)
    beats = bars.lines[chosen] + np.arange(bars.counts[chosen[0]])[:, None]
    struck, silent = (r.reshape(len(bars.beats) + 1, -1)[beats] for r in (roll, gaps))
    lacking = struck @ silent.swapaxes(1, 2)
    return lacking + lacking.swapaxes(1, 2)


def bar_examples(part: ComparedPart, rng: Generator) -> Examples:
    """Beats of any two bars, and whether they were played alike."""
    alike = differing_notes(part.played, part.bars, part.chosen) == 0
    is_near = (part.features[..., 1] > 0.5) | (alike.mean(axis=0) >= 0.5)
    # A long rest, or one groove throughout, must not crowd out the rare bars.
    crowds = np.sqrt(1 + alike * alike.sum(axis=-1, keepdims=True))
    return _drawn(part, alike, np.where(is_near, 1, _UNLIKE_BARS_SHARE) / crowds, rng)


def beat_examples(part: ComparedPart, rng: Generator) -> Examples:
    """Beats of bars that are partly alike, and whether they are free of any plain difference."""
    texture = part.evidence.texture
    alike = differing_notes(part.played, part.bars, part.chosen) == 0
    plain = [
        replace(n, pitch=DRUM_OF_KEY[n.pitch][0] if texture == "drums" else n.pitch % 12)
        for n in part.played
    ]
    differs = differing_notes(plain, part.bars, part.chosen) > (texture == "chords")
    beats = part.bars.beats_at(np.array([note.onset for note in part.played])) + EARLY_BEATS
    is_struck = np.isin(part.bars.lines[part.chosen] + np.arange(len(alike))[:, None], beats // 1)
    is_shared = (alike & is_struck[..., None]).any(axis=0) | alike.all(axis=0)
    chances = (alike | differs) * is_shared / np.sqrt(1 + is_shared.sum(axis=-1, keepdims=True))
    for planted in part.take.planted:
        if planted.family == part.evidence.part.family:
            bar = part.bars.bar_at(np.array([(planted.onset + planted.offset) / 2]))
            chances[:, part.chosen == bar] *= _PLANTED_WEIGHT
    return _drawn(part, alike, chances, rng)


def _drawn(part: ComparedPart, alike: np.ndarray, chances: Array, rng: Generator) -> Examples:
    chances = (chances * (1 - np.eye(len(part.chosen)))).ravel()
    count = min(_PAIRS_PER_PART, int(np.count_nonzero(chances)))
    drawn = rng.choice(alike.size, count, p=chances / chances.sum()) if count else np.empty(0, int)
    return part.features.reshape(alike.size, -1)[drawn], alike.ravel()[drawn]


def fit_layers(examples: Iterable[Examples]) -> Layers:
    features, alike = map(np.concatenate, zip(*examples, strict=True))
    mean, spread = features.mean(axis=0), features.std(axis=0) + 1e-3
    network = MLPClassifier(
        _HIDDEN, alpha=0.05, batch_size=512, learning_rate_init=2e-3, max_iter=20, random_state=0
    ).fit((features - mean) / spread, alike)
    weights, biases = list(network.coefs_), list(network.intercepts_)
    weights[0], biases[0] = weights[0] / spread[:, None], biases[0] - (mean / spread) @ weights[0]
    return tuple(zip(weights, biases, strict=True))
