"""Play a written passage as people might: rearranged, with swing, drift, rubato and slips."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy.ndimage import gaussian_filter1d

from mimt.music.signatures import Meter
from mimt.rhythm.features.frames import Array
from mimt.rhythm.features.note_table import DRUMS, PITCHED, NoteTable, by_onset
from training.beats.music.passages import Passage, recut

# The rare meters are cut from common ones: (chance, half-beats kept, new meter).
_RECUTS = {
    "4/4": (
        (0.10, "xxxx..xx", "3/4"),
        (0.025, "xxxx..xxxx....xx", "5/4"),
        (0.02, "xxxxxxxxxxxx..xx", "7/4"),
        (0.02, "xxxxxxx.", "7/8"),
    ),
    "3/4": ((0.06, "xxxxxxxx..xx", "5/4"),),
    "6/8": ((0.2, "xxxx..xx", "9/8"),),
    "12/8": ((0.2, "xxxx..xx", "9/8"),),
}
TEMPO_RANGE = (38.0, 280.0)
# The tempo is redrawn this many times a beat, so that rubato bends the inside of a beat too.
_STEPS = 6


@dataclass(frozen=True, eq=False)
class Performance:
    """Notes, beats and downbeats in seconds. Beats run on past both ends."""

    notes: NoteTable
    programs: tuple[int, ...]
    beats: Array
    downbeats: Array
    meter: Meter


def perform(passage: Passage, seconds: float, rng: Generator, *, at_the_piano: bool) -> Performance:
    """Play `seconds` of the passage, from a random place."""
    passage = _in_some_meter(passage, rng)
    count = passage.meter.beats_per_bar
    tempo = float(np.clip(passage.tempo * rng.lognormal(0, 0.12), *TEMPO_RANGE))
    bars = min(passage.bars, int(1.2 * seconds * tempo / 60 / count) + 3)
    first = 0 if rng.random() < 0.1 else count * rng.integers(passage.bars - bars + 1)
    start, stop = np.searchsorted(passage.notes["onset"], [first - 0.1, first + bars * count - 0.1])
    notes = passage.notes[start:stop].copy()
    notes["onset"] -= first
    notes["offset"] -= first

    notes = _arranged(notes, count, rng, at_the_piano=at_the_piano)
    is_free = rng.random() < (0.75 if at_the_piano else 0.2 if DRUMS not in notes["role"] else 0.02)
    _accent(notes, count, rng, is_free=is_free)
    if at_the_piano:
        _touch(notes, count, rng)
    if not passage.meter.is_compound and tempo > 90 and rng.random() < 0.12:
        _swing(notes, rng)

    clock = _clock(bars * count, count, tempo, rng, is_free=is_free)
    # Most excerpts break in mid-bar; some start in silence, on a downbeat or a pickup.
    lead_in = rng.uniform(0, 2) if rng.random() < 0.15 else 0.0
    entry = (
        clock[_STEPS * rng.integers(count)] if lead_in else rng.uniform(0, clock[_STEPS * count])
    )
    for edge in ("onset", "offset"):
        notes[edge] = (
            np.interp(notes[edge] * _STEPS, np.arange(len(clock)), clock) - entry + lead_in
        )
    notes = notes[(notes["onset"] > lead_in - 0.02) & (notes["onset"] < seconds)]
    _loosen(notes, rng, is_free=is_free)
    beats = clock[:-1:_STEPS] - entry + lead_in
    downbeats = beats[::count]
    if lead_in:
        beats, downbeats = beats[beats > lead_in - 0.02], downbeats[downbeats > lead_in - 0.02]
    programs = (0,) * len(passage.programs) if at_the_piano else passage.programs
    return Performance(by_onset(notes), programs, beats, downbeats, passage.meter)


def _in_some_meter(passage: Passage, rng: Generator) -> Passage:
    draw = rng.random()
    for chance, kept, meter in _RECUTS.get(str(passage.meter), ()):
        draw -= chance
        if draw < 0:
            return recut(passage, kept, Meter.parse(meter))
    return passage


def _arranged(notes: NoteTable, count: int, rng: Generator, *, at_the_piano: bool) -> NoteTable:
    """Leave out players, and now and then a bar."""
    is_drum = notes["role"] == DRUMS
    parts = np.unique(notes["part"][~is_drum])
    if not len(parts):
        return notes
    draw = rng.random()
    players = 1 if draw < 0.1 else rng.integers(2, 5) if draw < 0.4 or at_the_piano else len(parts)
    kept = np.isin(notes["part"], rng.permutation(parts)[:players])
    if not at_the_piano and rng.random() < 0.75:
        kept |= is_drum
    if rng.random() < 0.05:
        kept &= (notes["onset"] - 0.1) // count != rng.integers(2, 6)
    notes = notes[kept] if kept.sum() > 20 else notes[~is_drum | (not at_the_piano)]
    notes["pitch"] += rng.integers(-5, 6) * (notes["role"] != DRUMS)
    notes["pitch"] = np.clip(notes["pitch"], 21, 108)
    if at_the_piano:
        notes["role"] = PITCHED
        _, distinct = np.unique(
            np.rint(notes["onset"] * 12) * 128 + notes["pitch"], return_index=True
        )
        notes = notes[distinct]
    return notes


def _accent(notes: NoteTable, count: int, rng: Generator, *, is_free: bool) -> None:
    """Players lean only a little on strong beats; they do more for long notes and for the tune."""
    if not len(notes):
        return
    onset, velocity = notes["onset"], notes["velocity"]
    if is_free or np.ptp(velocity) == 0:
        velocity = velocity.mean() + rng.uniform(0, 1) * (velocity - velocity.mean())
        velocity += rng.uniform(-1, 5) * ((onset + 0.05) % 1 < 0.1)
        velocity += rng.uniform(-1, 4) * ((onset + 0.05) % count < 0.1)
        velocity += rng.uniform(0, 10) * np.minimum(notes["offset"] - onset, 1)
        velocity += rng.uniform(0, 0.5) * (notes["pitch"] - 64)
        velocity += rng.uniform(0, 12) * np.sin(onset * rng.uniform(0.1, 0.8) + rng.uniform(0, 7))
    notes["velocity"] = np.clip(velocity + rng.normal(0, rng.uniform(1, 8), len(notes)), 10, 127)


def _touch(notes: NoteTable, count: int, rng: Generator) -> None:
    """Detach, overlap or pedal the notes, so that their lengths are not the written ones."""
    length = notes["offset"] - notes["onset"]
    length *= rng.uniform(0.6, 1.15) * rng.lognormal(0, rng.uniform(0.05, 0.35), len(notes))
    if rng.random() < 0.4:
        detached = (length < rng.uniform(0.4, 1.2)) & (rng.random(len(notes)) < rng.uniform(0.5, 1))
        length = np.where(detached, np.minimum(length, rng.uniform(0.12, 0.3)), length)
    notes["offset"] = notes["onset"] + length
    if rng.random() < 0.25:
        changes = np.arange(
            0.1, notes["offset"].max(initial=0) + 2 * count, rng.choice([1, 1, count])
        )
        changes = changes[rng.random(len(changes)) < 0.8]
        lift = np.append(changes, np.inf)[np.searchsorted(changes, notes["offset"] - 0.05)]
        is_down = np.sin(notes["onset"] * 0.3 + rng.uniform(0, 7)) < rng.uniform(-0.5, 1.5)
        notes["offset"] = np.where(is_down, np.maximum(lift, notes["offset"]), notes["offset"])


def _swing(notes: NoteTable, rng: Generator) -> None:
    """Delay the off-beat eighths of music that has few notes between them."""
    if len(notes) and np.mean((notes["onset"] + 0.08) % 0.5 < 0.16) > 0.85:
        late = rng.uniform(0.58, 0.7)
        for edge in ("onset", "offset"):
            finite = np.minimum(notes[edge], 1e6)
            notes[edge] = finite // 1 + np.interp(finite % 1, (0, 0.5, 1), (0, late, 1))


def _clock(beats: int, count: int, tempo: float, rng: Generator, *, is_free: bool) -> Array:
    """Return the time of every step of every beat."""
    steps = beats * _STEPS
    place = np.arange(steps) / _STEPS

    def wander(beats_long: float) -> Array:
        smooth = gaussian_filter1d(rng.normal(size=steps), beats_long * _STEPS, mode="wrap")
        return smooth * np.sqrt(3.5 * beats_long * _STEPS)

    slowness = rng.uniform(0, 0.02) * wander(4) + rng.uniform(0, 0.01) * wander(0.5)
    if is_free:
        depth = rng.uniform(0.1, 1) ** 1.5
        slowness += depth * (0.08 * wander(3) + 0.07 * wander(0.7) + 0.06 * wander(0.15))
        # Phrases broaden towards a bar line.
        for line in count * np.flatnonzero(rng.random(beats // count + 1) < 0.2):
            ahead = line + rng.uniform(0, 0.5) - place
            slowness += depth * rng.exponential(0.25) * np.exp(-np.abs(ahead)) * (ahead > 0)
    if rng.random() < 0.05:
        slowness += rng.normal(0, 0.15) * (place >= count * rng.integers(beats // count))
    if rng.random() < 0.05:
        slowness += rng.normal(0, 0.12) * (place / beats - 0.5)
    return np.concatenate([[0], np.cumsum(np.exp(slowness))]) * 60 / tempo / _STEPS


def _loosen(notes: NoteTable, rng: Generator, *, is_free: bool) -> None:
    spread = rng.uniform(0.004, 0.02) if is_free else rng.uniform(0, 0.012)
    notes["onset"] = np.maximum(notes["onset"] + rng.normal(0, spread, len(notes)), 0)
    notes["offset"] = np.maximum(notes["offset"], notes["onset"] + 0.04)
