"""Measure the sound where a note might be legato, palm-muted or a flam."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from mimt.expression.marking import attacks_of
from mimt.expression.played.drumming import SNARES
from mimt.expression.played.ringing import is_within_a_hand
from mimt.expression.repeats import bars_of
from mimt.expression.sound.line import Line
from mimt.expression.sound.partials import LOW_PITCH, Partials
from mimt.music.transcription import Note

# Seconds from an onset at which the sound is looked at.
LEGATO_TIMES = np.arange(-0.084, 0.08, 0.012)
MUTING_TIMES = np.array([-0.025, 0.02, 0.045, 0.07, 0.095])
FLAM_TIMES, BEFORE_THE_PEAK = np.arange(-0.088, 0.044, 0.004), np.arange(-16, -1, 2)
PEAK_FRAMES = slice(16, 30)
# Legato joins notes that last this long, with at most this gap; a wind player's, up to an octave.
MIN_NOTE_SECONDS, MAX_GAP_SECONDS, WIDEST_SLUR = 0.09, 0.06, 12
# Muting is heard on notes up to E3, with this much time to die away, of which a bar has this many.
HIGHEST_MUTED, MUTING_SECONDS, MUTED_NOTES = 52, 0.11, 3
# No other stroke of the snare is this near to a flam.
FLAM_ROOM_SECONDS = 0.12
# Partials, counted from 0, that are averaged; and a snare's shell and wires, in Hz.
GROUPS = (slice(0, 2), slice(2, 5), slice(5, 9), slice(9, 16))
SNARE_BANDS = tuple(pairwise((130, 300, 700, 1400, 2400, 3700, 5200)))
# Places measured at once: bounds the memory that a long piece takes.
BLOCK = 256


@dataclass(frozen=True, eq=False)
class Cues:
    """A row of `features` for each group of notes, by their indices, that may have a mark."""

    groups: Sequence[Sequence[int]]
    features: np.ndarray


def legato_cues(line: Line, sound: Partials, *, is_fretted: bool) -> Cues:
    """A fresh attack leaves a dip, a rise and some noise, and the old note may ring on."""
    notes = line.notes
    pairs = [
        (a, b)
        for place, (a, b) in enumerate(pairwise(line.alone))
        if a is not None and b is not None and "slide" not in notes[b].marks
        if min(notes[b].onset - notes[a].onset, line.end_of(place + 1) - notes[b].onset)
        >= MIN_NOTE_SECONDS
        if _may_join(notes[a], notes[b], is_fretted)
    ]
    rows = []
    for start in range(0, len(pairs), BLOCK):
        block = [(notes[a], notes[b]) for a, b in pairs[start : start + BLOCK]]
        pitches = np.array([(a.pitch, b.pitch) for a, b in block])
        times = np.array([b.onset for _, b in block])[:, None] + LEGATO_TIMES
        spectra = sound.spectra(times, pitches.min(axis=1))
        old, new = (sound.levels(spectra, pitches[:, side], 8) for side in (0, 1))
        gaps = sound.levels(spectra, pitches[:, 1], 8, between=True).mean(axis=2)
        both = _sum_db(np.stack([old, new], axis=-1))
        curves = (_sum_db(both), both[..., :4].mean(axis=2), both[..., 4:].mean(axis=2), gaps)
        clear = both.mean(axis=2) - gaps
        lingering = _sum_db(old)[:, -3:].mean(axis=1) - _sum_db(new)[:, -3:].mean(axis=1)
        shapes = [each for curve in curves for each in _shape(curve)]
        clarity = [clear[:, :2].mean(axis=1), clear.min(axis=1), clear[:, -2:].mean(axis=1)]
        handover = _handover(old, new)
        is_low = pitches.min(axis=1) < LOW_PITCH
        rows.append(np.column_stack([*shapes, *clarity, lingering, is_low, handover]))
    if not rows:
        return Cues([], np.zeros((0, 0)))
    features = np.concatenate(rows)
    # How the part's notes are usually attacked: where none has a clear attack, nothing is known.
    usual = np.percentile(features[:, [2, 6, 10]], 70, axis=0)
    context = np.tile([*usual, is_fretted], (len(features), 1))
    return Cues([[b] for _, b in pairs], np.hstack([features, context]))


def _may_join(last: Note, note: Note, is_fretted: bool) -> bool:
    if last.bend or note.onset - last.offset > MAX_GAP_SECONDS or "trill" in last.marks:
        return False
    if is_fretted:
        return is_within_a_hand(last, note)
    return 0 < abs(note.pitch - last.pitch) <= WIDEST_SLUR


def _sum_db(levels: np.ndarray) -> np.ndarray:
    return np.asarray(10 * np.log10((10 ** (levels / 10)).sum(axis=-1)))


def _handover(old: np.ndarray, new: np.ndarray) -> np.ndarray:
    """Return how the old note falls and the new one rises, around the moment of the change.

    A partial counts by how much it changes, so that those which the notes share do not.
    """
    curves = []
    for levels, own, other in (
        (old, slice(0, 2), slice(-2, None)),
        (new, slice(-2, None), slice(0, 2)),
    ):
        full = levels[:, own].mean(axis=1, keepdims=True)
        weights = np.maximum(
            10 ** (full / 40) - 10 ** (levels[:, other].mean(axis=1, keepdims=True) / 40), 1e-9
        )
        curves.append((np.clip(levels - full, -25, 10) * weights).sum(axis=2) / weights.sum(axis=2))
    falling, rising = curves
    middle = np.clip((rising < -6).sum(axis=1), 3, rising.shape[1] - 4)
    around = np.arange(len(middle))[:, None], middle[:, None] + np.arange(-3, 4)
    return np.hstack([falling[around], rising[around]])


def _shape(curves: np.ndarray) -> list[np.ndarray]:
    """Return each curve's change from start to end, its dip, its greatest rise and its peak."""
    before, after = curves[:, :2].mean(axis=1), curves[:, -2:].mean(axis=1)
    rise = (curves - np.minimum.accumulate(curves, axis=1)).max(axis=1)
    return [after - before, curves.min(axis=1) - before, rise, curves.max(axis=1) - after]


def muting_cues(line: Line, downbeats: Sequence[float], sound: Partials) -> Cues:
    """A muted string dies at once, its upper partials first. A bar's like strokes are averaged."""
    notes, attacks = line.notes, attacks_of(line.notes)
    bar_of = {index: bar.start for bar in bars_of(notes, downbeats) for index in bar}
    alike = defaultdict(list)
    for place, attack in enumerate(attacks):
        low = notes[attack.start]
        if low.pitch <= HIGHEST_MUTED and len(attack) <= 4:
            alike[bar_of[attack.start], low.pitch].append(place)
    groups, rows = [], []
    for (_, pitch), places in alike.items():
        heard = [at for at in places if line.end_of(at) - line.onsets[at] >= MUTING_SECONDS]
        if len(heard) < MUTED_NOTES:
            continue
        times = np.array([line.onsets[place] for place in heard])[:, None] + MUTING_TIMES
        pitches = np.full(len(heard), pitch)
        spectra = sound.spectra(times, pitches)
        levels = np.median(sound.levels(spectra, pitches, 16), axis=0)
        gaps = np.median(sound.levels(spectra, pitches, 16, between=True), axis=0)
        curves = np.stack([levels[:, group].mean(axis=1) for group in GROUPS])
        noise = gaps[:, :9].mean(axis=1)
        decay = np.delete(
            np.vstack([curves, noise]) - np.append(curves[:, 1], noise[1])[:, None], 1, 1
        )
        colour = curves[1:, -1] - curves[0, -1]
        rows.append([*decay.ravel(), *colour, levels[2, :9].mean() - noise[2], pitch < LOW_PITCH])
        groups.append([index for place in places for index in attacks[place]])
    return Cues(groups, np.array(rows))


def flam_cues(notes: Sequence[Note], sound: Partials) -> Cues:
    """A flam's first stroke is a step on the way up to the snare's peak, in all its bands."""
    snare = [index for index, note in enumerate(notes) if note.pitch in SNARES]
    room = np.diff([-np.inf, *(notes[index].onset for index in snare), np.inf])
    alone = np.array(snare, int)[np.minimum(room[:-1], room[1:]) >= FLAM_ROOM_SECONDS].tolist()
    alone = [index for index in alone if not notes[index].marks]
    rows = []
    for start in range(0, len(alone), BLOCK):
        onsets = np.array([notes[index].onset for index in alone[start : start + BLOCK]])
        bands = sound.bands(onsets[:, None] + FLAM_TIMES, SNARE_BANDS)
        peaks = bands.mean(axis=2)[:, PEAK_FRAMES].argmax(axis=1)[:, None] + PEAK_FRAMES.start
        strokes = np.arange(len(onsets))[:, None]
        top = bands[strokes, peaks + np.arange(-1, 3)].max(axis=1, keepdims=True)
        below = np.maximum(bands[strokes, peaks + BEFORE_THE_PEAK] - top, -45)
        views = below.min(axis=2), below.mean(axis=2), below[..., 0], below[..., 3:].mean(axis=2)
        rows.append(np.hstack(views))
    if not rows:
        return Cues([], np.zeros((0, 0)))
    features = np.concatenate(rows)
    # Against the drummer's usual stroke, which shows what the rest of the band adds.
    own = features[:, : 2 * len(BEFORE_THE_PEAK)]
    return Cues([[index] for index in alone], np.hstack([features, own - np.median(own, axis=0)]))
