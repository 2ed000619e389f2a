"""Examples for the band witness: performances on their true beats, and on a tracker's mistakes."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from torch import Tensor, nn
from torch.nn import functional

from mimt.rhythm.decoding.tracking import FASTEST, SLOWEST
from mimt.rhythm.features.band_features import band_features
from mimt.rhythm.features.beat_table import BeatTable
from mimt.rhythm.features.frames import Array, Indices
from mimt.rhythm.features.volumes import at_beat
from mimt.rhythm.witnesses.bilstm import METERS
from training.beats.clips import Clip
from training.beats.music.note_errors import with_note_errors
from training.beats.music.repertoire import Repertoire
from training.drawing import Example
from training.loop import Batch

BEATS = 64
_SECONDS = 30
# A tracker's mistakes, as the length of its beat in true beats, and how often it makes each.
# A length of 1 follows the off-beat.
_SIMPLE_MISTAKES = {1 / 2: 10, 2: 10, 1: 3, 3 / 2: 2, 2 / 3: 1, 3: 1, 3 / 4: 1, 4 / 3: 0.5}
_COMPOUND_MISTAKES = {1 / 3: 10, 2 / 3: 8, 2: 3, 1 / 2: 1, 1: 1, 4 / 3: 1}
_TRACKING_ERROR_SECONDS = 0.012
# This share loses a beat or two, so that the network finds the bar line again after an odd bar.
_ODD_BAR_SHARE = 0.2
_UNKNOWN = -1


@dataclass(frozen=True, eq=False)
class Counted:
    """A row per beat. `labels` has the columns: is a downbeat, is the right level, the meter."""

    features: Array
    labels: Indices


def performed(repertoire: Repertoire, rng: Generator) -> Clip:
    played, at_the_piano = repertoire.draw(_SECONDS, rng)
    is_exact = rng.random() < (0.6 if at_the_piano else 0.15)
    notes = played.notes if is_exact else with_note_errors(played.notes, rng)
    return Clip(notes, None, played.beats, played.downbeats, played.meter)


def countings(clip: Clip, rng: Generator) -> Iterator[Counted]:
    """Yield the clip on its true beats, and then on wrong ones."""
    if not len(clip.notes):
        return
    true = clip.beats[(clip.beats > -0.05) & (clip.beats < clip.notes["onset"][-1] + 0.3)]
    if len(true) < 8:
        return
    yield _counted(clip, true, rng, is_right=True)
    mistakes = _COMPOUND_MISTAKES if clip.meter and clip.meter.is_compound else _SIMPLE_MISTAKES
    tempo = 60 / np.median(np.diff(true))
    chances = np.array([n * (SLOWEST < tempo / step < FASTEST) for step, n in mistakes.items()])
    if not chances.any():
        return
    step = rng.choice(list(mistakes), p=chances / chances.sum())
    downbeat = 0 if clip.downbeats is None else np.isin(true, clip.downbeats).argmax()
    first = 0.5 if step == 1 else (downbeat + (rng.random() < 0.25)) % step
    wrong = at_beat(true, np.arange(first, len(true) - 1, step)[: BEATS + BEATS // 4])
    if len(wrong) >= 8:
        yield _counted(clip, wrong, rng, is_right=False)


def _counted(clip: Clip, beats: Array, rng: Generator, *, is_right: bool) -> Counted:
    labels = np.full((len(beats), 3), _UNKNOWN, np.int8)
    if clip.downbeats is not None and len(clip.downbeats):
        labels[:, 0] = np.abs(beats[:, None] - clip.downbeats).min(axis=1) < 0.05
    labels[:, 1] = is_right
    if is_right and clip.meter in METERS:
        labels[:, 2] = METERS.index(clip.meter)
    errors = rng.normal(size=len(beats)) + rng.normal()
    tracked = np.sort(beats + rng.uniform(0, _TRACKING_ERROR_SECONDS) * errors)
    features = band_features(BeatTable.of(clip.notes, tracked), tracked)
    return Counted(features.astype(np.float16), labels)


def draw(material: list[Counted], rng: Generator) -> Example:
    """Return BEATS beats. Short pieces follow one another, with an empty beat between them."""
    features = np.zeros((BEATS, material[0].features.shape[1]), np.float16)
    labels, filled = np.full((BEATS, 3), _UNKNOWN, np.int8), 0
    while filled < BEATS - 12:
        one = material[rng.integers(len(material))]
        rows = np.arange(len(one.labels))
        if rng.random() < _ODD_BAR_SHARE and len(lines := np.flatnonzero(one.labels[:, 0] == 1)):
            line = rng.choice(lines)
            rows = rows[(rows >= line) | (rows < line - rng.integers(1, 3))]
        room = BEATS - filled
        rows = rows[rng.integers(max(len(rows) - room, 0) + 1) :][:room]
        place = slice(filled, filled + len(rows))
        features[place], labels[place] = one.features[rows], one.labels[rows]
        filled += len(rows) + 1
    return {"features": features, "labels": labels}


def losses(network: nn.Module, batch: Batch) -> dict[str, Tensor]:
    logits, labels = network(batch["features"].float()), batch["labels"].long()
    known = labels[..., :2] != _UNKNOWN
    misses = functional.binary_cross_entropy_with_logits(
        logits[..., :2], labels[..., :2].float(), known.float(), reduction="none"
    )
    meters = functional.cross_entropy(
        logits[..., 2:].transpose(1, 2), labels[..., 2], ignore_index=_UNKNOWN, reduction="none"
    )
    return {
        "downbeat": 2 * misses[..., 0].mean(),
        "level": 0.5 * misses[..., 1].mean(),
        "meter": 0.4 * meters.mean(),
    }
