"""Everything that the witnesses have to say of a piece, and how much each statement counts."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mimt.rhythm.features.curves import Curves
from mimt.rhythm.features.frames import FRAME_RATE, Array
from mimt.rhythm.features.note_table import NoteTable
from mimt.rhythm.options import AR, BILSTM, CROSS_CHECK, MADMOM

# What is usual in music, and the bar lines that a transcription already has.
CUSTOM, EARLIER = "custom", "earlier"

# By (witness, question). A reading's score is the sum of its supports, each times its weight.
Supports = Mapping[tuple[str, str], float]

# Fitted by benchmarks/rhythm_weights.py on pieces that the BiLSTM was not trained on.
WITH_AUDIO: Supports = {
    (MADMOM, "beats"): 3.21,
    (MADMOM, "bars"): 4.06,
    (BILSTM, "beats"): 2.43,
    (BILSTM, "tempo"): 0.89,
    (BILSTM, "bars"): 5.41,
    (BILSTM, "meter"): 0.69,
    (AR, "meter"): 2.4,
    (AR, "grouping"): 3.38,
    (AR, "division"): 3.25,
    (AR, "bars"): 0.99,
    (CUSTOM, "tempo"): 0.78,
    (CUSTOM, "meter"): 0.47,
    (CUSTOM, "short bars"): 0.52,
    (CUSTOM, "backbeat"): 3.05,
}
FROM_NOTES: Supports = {
    (BILSTM, "beats"): 6.18,
    (BILSTM, "tempo"): 1.41,
    (BILSTM, "bars"): 4.69,
    (BILSTM, "meter"): 0.45,
    (AR, "meter"): 9.22,
    (AR, "grouping"): 2.57,
    (AR, "division"): 5.48,
    (AR, "bars"): 0.74,
    (CUSTOM, "tempo"): 0.34,
    (CUSTOM, "meter"): 0.15,
    (CUSTOM, "short bars"): 0.08,
    (CUSTOM, "backbeat"): 2.5,  # raised from the fit, whose music is mostly without drums
    (EARLIER, "bars"): 3.0,  # not fitted: enough to keep old bar lines, if the notes allow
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
            if (witness == CUSTOM and (question != "backbeat" or meter == CROSS_CHECK))
            or (beats if question in _LEVEL_QUESTIONS else meter) in (CROSS_CHECK, witness)
        }


def score(supports: Supports, weights: Supports) -> float:
    return sum(weights.get(term, 0.0) * support for term, support in supports.items())
