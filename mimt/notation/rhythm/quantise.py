"""Put every attack on a slot of a beat, trading timing error against what is easy to read.

Each part is searched twice. The first reading shows how exactly it is played, which patterns it
likes, and what the rest of the band does in each beat; the second reading uses all three.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from mimt.music.instruments import instrument_of
from mimt.music.transcription import Note, Part
from mimt.music.viterbi import cheapest_path
from mimt.notation.rhythm.attacks import group_attacks, touch_of
from mimt.notation.rhythm.grid import TICKS, TickGrid
from mimt.notation.rhythm.patterns import (
    DIVISIONS,
    EDGE,
    Habits,
    beat_patterns,
    count_habits,
    division_costs,
    habit_costs,
)

# Timing errors follow Student's t with these degrees of freedom: one stray note is forgiven
# rather than written as a thirty-second.
ERROR_TAILS = 10.0
# A player who is late stays late for a moment: errors are correlated, and fade over this time.
DRIFT, DRIFT_SECONDS = 0.6, 0.8
# Beats are tracked on the notes, so an attack this near to one is on it, whatever came before.
ANCHOR, ANCHOR_SECONDS = 2.0, 0.03
# The errors of a reading understate the true ones, because the search has made them small.
JITTER_MARGIN, MIN_JITTER_SECONDS = 1.3, 0.008
# A note with no confidence at all is allowed this much more timing error.
DOUBT = 2.0
# Writing two attacks as one chord: cheap on a piano, dear for a voice, dearer if a note is lost.
MERGE, MERGE_IN_A_LINE, MERGE_OF_TWINS = 1.5, 6.0, 5.0
# Triplets against the band's straight notes cost this much, and a slot it plays on this much less.
CROSS_RHYTHM, PLAYED_BY_BAND = 1.5, 0.7
BAND_HABIT_WEIGHT = 0.2
# Where the second of two swung eighths falls in the beat.
SWING_PHASE = 0.64
# Attacks whose moves are worked out at once: bounds the memory that a long piece takes.
BLOCK = 512


@dataclass(frozen=True)
class _Timing:
    jitter: float
    lag: float = 0.0
    drift: float = DRIFT


def quantise(
    parts: Sequence[Part], grid: TickGrid, *, swing: bool = False
) -> list[list[tuple[int, Note]]]:
    """Return each part's notes with their ticks. No part may be empty."""
    searches = [_Search(part, grid, swing) for part in parts]
    defaults = habit_costs(count_habits([]))
    drafts = [search.run(search.usual_timing, defaults, []) for search in searches]
    counts = [count_habits(ticks.tolist()) for ticks, _ in drafts]
    placed = []
    for index, search in enumerate(searches):
        weights = [1 if other == index else BAND_HABIT_WEIGHT for other in range(len(parts))]
        habits = Habits(
            np.tensordot(weights, [count.steps for count in counts], 1),
            np.tensordot(weights, [count.changes for count in counts], 1),
        )
        band = [ticks for other, (ticks, _) in enumerate(drafts) if other != index]
        ticks, _ = search.run(search.measured(drafts[index][1]), habit_costs(habits), band)
        attacks = zip(ticks.tolist(), search.attacks, strict=True)
        placed.append([(tick, note) for tick, notes in attacks for note in notes])
    return placed


class _Search:
    """The search over one part. A state is a division of the beat, and a slot near the attack."""

    def __init__(self, part: Part, grid: TickGrid, swing: bool) -> None:
        instrument = instrument_of(part)
        touch = touch_of(instrument)
        self.attacks = group_attacks(part.notes, touch)
        self.usual_timing = _Timing(touch.jitter)
        times = np.array([sum(n.onset for n in notes) / len(notes) for notes in self.attacks])
        self._times = grid.spread_over_pauses(times)
        self._beat_costs = division_costs(grid, swing=swing, fastest=touch.fastest)
        is_line = instrument.monophonic or instrument.family == "bass"
        pitches = [{note.pitch for note in notes} for notes in self.attacks]
        twins = np.array([bool(a & b) for a, b in pairwise(pitches)])
        sureness = np.array([max(note.confidence for note in notes) for notes in self.attacks])
        self._merges = (MERGE_IN_A_LINE if is_line else MERGE) + MERGE_OF_TWINS * twins
        self._merges = self._merges * np.minimum(sureness[:-1], sureness[1:])

        usable = np.flatnonzero(np.isfinite(self._beat_costs).any(axis=0))
        self._kinds = np.repeat(usable, 3)
        divisions = DIVISIONS[self._kinds]
        nearest = np.rint(grid.beats_at(self._times)[:, None] * divisions).astype(int)
        slots = nearest + np.tile([-1, 0, 1], len(usable))
        slots = np.clip(slots, 0, len(self._beat_costs) * divisions - 1)
        self._beats, self._slots = np.divmod(slots, divisions)
        self._ticks = slots * (TICKS // divisions)

        phases = self._slots / divisions
        is_simple = [not b.shape.is_compound for b in grid.bars for _ in range(b.shape.beats)]
        self._swung = swing & np.array(is_simple)
        phases[self._swung[self._beats] & (divisions == 2) & (self._slots == 1)] = SWING_PHASE
        lengths = np.diff(grid.seconds)[self._beats]
        self._errors = self._times[:, None] - grid.seconds[self._beats] - phases * lengths
        # Slow beats leave more room for rubato, and a doubtful note earns no finer division.
        self._room = np.sqrt(np.maximum(lengths[:, 1] / 0.5, 1)) * (1 + DOUBT * (1 - sureness))

    def measured(self, errors: np.ndarray) -> _Timing:
        """Return how the part is played, by the errors of a reading, as far as they can tell."""
        trust = len(errors) / (len(errors) + 10)
        lag = float(np.median(errors))
        scaled = (errors - lag) / self._room
        jitter = max(JITTER_MARGIN * float(np.sqrt(np.mean(scaled**2))), MIN_JITTER_SECONDS)
        drift = 1.5 * float(scaled[1:] @ scaled[:-1] / max(scaled @ scaled, 1e-9))
        return _Timing(
            jitter=trust * jitter + (1 - trust) * self.usual_timing.jitter,
            lag=trust * lag,
            drift=min(max(drift, 0.2), 0.85),
        )

    def run(
        self, timing: _Timing, habits: Habits, band: Sequence[np.ndarray]
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return each attack's tick, and its timing error in seconds."""
        errors = (self._errors - timing.lag) / (timing.jitter * self._room[:, None])
        opening = (self._beat_costs + self._against(band))[self._beats, self._kinds]
        opening += habits.steps[self._kinds, EDGE, self._slots]
        closing = habits.steps[self._kinds, self._slots, EDGE]
        costs = np.zeros_like(errors)
        on_beat = np.exp(-((self._errors / ANCHOR_SECONDS) ** 2)) * (self._slots == 0)
        costs -= ANCHOR * on_beat
        if band:
            costs -= PLAYED_BY_BAND * np.isin(self._ticks, np.concatenate(band))
        costs[0] += opening[0] + _misfit(errors[0])
        costs[-1] += closing[-1]
        path = cheapest_path(costs, self._moves(errors, timing.drift, habits, opening, closing))
        chosen = np.arange(len(path)), np.array(path)
        return self._straighten(self._ticks[chosen]), self._errors[chosen]

    def _moves(
        self,
        errors: np.ndarray,
        drift: float,
        habits: Habits,
        opening: np.ndarray,
        closing: np.ndarray,
    ) -> Iterator[np.ndarray]:
        kinds = self._kinds
        changes = habits.changes[kinds[:, None], kinds]
        for start in range(0, len(errors) - 1, BLOCK):
            last = np.arange(start, min(start + BLOCK, len(errors) - 1))
            this = last + 1
            slot, next_slot = self._slots[last][:, :, None], self._slots[this][:, None]
            within = habits.steps[kinds[:, None], slot, next_slot]
            within = np.where(slot == next_slot, self._merges[last, None, None], within)
            within[:, kinds[:, None] != kinds] = np.inf
            across = closing[last][:, :, None] + changes + opening[this][:, None]
            advance = self._beats[this][:, None] - self._beats[last][:, :, None]
            moves = np.where(advance > 0, across, np.where(advance == 0, within, np.inf))
            kept = drift * np.exp((self._times[last] - self._times[this]) / DRIFT_SECONDS)
            kept = kept[:, None, None]
            surprise = errors[this][:, None] - kept * errors[last][:, :, None]
            yield from moves + _misfit(surprise / np.sqrt(1 - kept**2))

    def _against(self, band: Sequence[np.ndarray]) -> np.ndarray:
        """Return the cost of dividing each beat in twos while the band has threes, and back."""
        lean = np.zeros(len(self._beat_costs))
        for ticks in band:
            for beat, (division, _) in beat_patterns(ticks.tolist()).items():
                lean[beat] += 0 if division == 1 else 1 if division % 3 == 0 else -1
        kind = np.where(DIVISIONS == 1, 0, np.where(DIVISIONS % 3 == 0, 1, -1))
        return CROSS_RHYTHM * np.clip(-lean[:, None] * kind, 0, 1)

    def _straighten(self, ticks: np.ndarray) -> np.ndarray:
        """Write a long-short triplet as two eighths, where the music swings."""
        pairs = [
            beat * TICKS + 2 * TICKS // 3
            for beat, (division, slots) in beat_patterns(ticks.tolist()).items()
            if self._swung[beat] and division == 3 and 1 not in slots
        ]
        return np.where(np.isin(ticks, pairs), ticks - TICKS // 6, ticks)


def _misfit(errors: np.ndarray) -> np.ndarray:
    return (ERROR_TAILS + 1) / 2 * np.log1p(errors**2 / ERROR_TAILS)
