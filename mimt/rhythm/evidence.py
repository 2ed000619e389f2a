"""Everything that the witnesses have to say of a piece, and how much each statement counts."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mimt.rhythm.curves import Curves
from mimt.rhythm.frames import FRAME_RATE, Array
from mimt.rhythm.note_table import NoteTable
from mimt.rhythm.options import AR, BILSTM, CROSS_CHECK, MADMOM

# What is usual in music, and the bar lines that a transcription already has.
CUSTOM, EARLIER = "custom", "earlier"

# By (witness, question). A reading's score is the sum of its supports, each times its weight.
Supports = Mapping[tuple[str, str], float]

# Fitted by benchmarks/rhythm_weights.py on pieces that the BiLSTM was not trained on.
WITH_AUDIO: Supports = {
    (MADMOM, "beats"): 10.0,
    (MADMOM, "bars"): 6.0,
    (BILSTM, "beats"): 6.0,
    (BILSTM, "tempo"): 0.5,
    (BILSTM, "bars"): 6.0,
    (BILSTM, "meter"): 0.5,
    (AR, "meter"): 3.0,
    (AR, "grouping"): 5.0,
    (AR, "division"): 2.0,
    (AR, "bars"): 1.0,
    (CUSTOM, "tempo"): 1.0,
    (CUSTOM, "meter"): 0.5,
}
FROM_NOTES: Supports = {
    (BILSTM, "beats"): 12.0,
    (BILSTM, "tempo"): 1.0,
    (BILSTM, "bars"): 10.0,
    (BILSTM, "meter"): 0.7,
    (AR, "meter"): 3.0,
    (AR, "grouping"): 5.0,
    (AR, "division"): 2.0,
    (AR, "bars"): 1.0,
    (CUSTOM, "tempo"): 0.5,
    (CUSTOM, "meter"): 0.3,
    (EARLIER, "bars"): 10.0,
}
_LEVEL_QUESTIONS = ("beats", "tempo")
_CLEAR_BEAT = 0.15


@dataclass(frozen=True, eq=False)
class Evidence:
    """All cover the same frames, from time 0. `shapes` are series of contour and of harmony."""

    notes: NoteTable
    volumes: Array
    shapes: tuple[Array, ...]
    curves: Mapping[str, Curves]

    @property
    def seconds(self) -> float:
        return len(self.volumes) / FRAME_RATE

    @cached_property
    def playing(self) -> tuple[float, float]:
        """When the music starts and ends: by its notes, and by beats heard where none was found."""
        times = [self.notes["onset"].min(), self.notes["offset"].max()]
        if MADMOM in self.curves:
            beat = self.curves[MADMOM].beat
            times += list(np.flatnonzero(beat > max(_CLEAR_BEAT, beat.max() / 3)) / FRAME_RATE)
        return max(min(times), 0), min(max(times), self.seconds)

    def weights(self, beats: str = CROSS_CHECK, meter: str = CROSS_CHECK) -> Supports:
        """Return the weights, less those of witnesses that the named methods do not hear."""
        return {
            (witness, question): weight
            for (witness, question), weight in (
                WITH_AUDIO if MADMOM in self.curves else FROM_NOTES
            ).items()
            if witness == CUSTOM
            or (beats if question in _LEVEL_QUESTIONS else meter) in (CROSS_CHECK, witness)
        }


def score(supports: Supports, weights: Supports) -> float:
    return sum(weights.get(term, 0.0) * support for term, support in supports.items())
