"""Fill the holes in a steady line on the hi-hat or the ride.

A soft stroke that a guitar covers is missed in every playing of its bar, so the repeats cannot
mend it. The same place in the beats around it can.
"""

from collections.abc import Iterator, Sequence
from statistics import mode

import numpy as np

from mimt.form.bars import EARLY_BEATS, Array, Bars
from mimt.form.repeats.evidence import DRUM_GROUPS, PartEvidence
from mimt.music.confidence import heard_confidence
from mimt.music.transcription import Note

_, _SNARES, _TOMS, _METALS = DRUM_GROUPS
_BEATS_AROUND = np.array([*range(-8, 0), *range(1, 9)])
_SAME_PLACE_SECONDS = 0.04
_MIN_USUAL = 0.6  # a stroke in every other beat is a figure of its own


def missed_strokes(
    voted: Sequence[Note], evidence: PartEvidence, bars: Bars, least: float
) -> Iterator[Note]:
    """Yield a stroke where its trace and the share of beats that have one add up to `least`."""
    metals = sorted((n for n in voted if n.pitch in _METALS), key=lambda note: note.onset)
    places = bars.beats_at(np.array([note.onset for note in metals]))
    traces = evidence.clues[np.isin(evidence.clues["pitch"], _METALS)]
    traced, reach = bars.beats_at(traces["time"]), _SAME_PLACE_SECONDS / bars.beat_seconds
    fills = _fills(voted, bars)
    for before, start, end in zip(metals, places, places[1:], strict=False):
        inside = slice(*traced.searchsorted([start + 2 * reach, end - 2 * reach]))
        is_busy = np.diff(fills.searchsorted([start + reach, end - reach])) > 0
        # After a longer silence, the hand has stopped.
        if inside.start >= inside.stop or end - start > 1 + reach or is_busy:
            continue
        trace = inside.start + traces["weight"][inside].argmax()
        alike = traced[trace] + _BEATS_AROUND
        found = places.searchsorted(alike - reach).clip(max=len(places) - 1)
        errors = places[found] - alike
        is_there, weight = np.abs(errors) <= reach, float(traces["weight"][trace])
        if is_there.mean() >= max(_MIN_USUAL, least - weight):
            onset = float(bars.seconds_at(traced[trace] + np.median(errors[is_there])))
            others = [metals[index] for index in found[is_there]]
            yield Note(
                onset,
                onset + before.offset - before.onset,
                mode(note.pitch for note in others),
                min(note.velocity for note in others),
                heard_confidence(weight),
            )


def _fills(notes: Sequence[Note], bars: Bars) -> Array:
    """Return the beats of toms and off-beat snares, which may take the hand that keeps the time."""
    places = bars.beats_at(np.array([note.onset for note in notes]))
    keys, is_off_beat = [note.pitch for note in notes], abs(places - places.round()) > EARLY_BEATS
    return np.sort(places[np.isin(keys, _TOMS) | (np.isin(keys, _SNARES) & is_off_beat)])
