"""Everything that the witnesses have to say of a piece, and how much each statement counts."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from mimt.audio.recording import Recording
from mimt.rhythm.features.curves import Curves
from mimt.rhythm.features.frames import FRAME_RATE, Array
from mimt.rhythm.features.note_table import NoteTable
from mimt.rhythm.witnesses.autoregression import ArFit, fit_by_autocorrelation
from mimt.rhythm.witnesses.band import BandOpinion, band_opinion
from mimt.runtime.bundled import MODELS
from mimt.runtime.fitted import read_fitted
from mimt.runtime.networks import CPU

KIND, FORMAT = "evidence", 1
SHIPPED = MODELS / "evidence.json"
MADMOM, AR, BILSTM, BAND = WITNESSES = "madmom", "ar", "bilstm", "band"
# What is usual in music, and the bar lines that a transcription already has.
PRIOR, EARLIER = "prior", "earlier"

Witnesses = tuple[str, ...]
# By (witness, term). A reading's score is the sum of its supports, each times its weight.
Supports = Mapping[tuple[str, str], float]

# The fit has neither old bar lines nor whole pieces. The first weight is enough to keep old lines
# if the notes allow; the second only breaks ties, since many pieces open on a pickup.
_NOT_FITTED: Supports = {(EARLIER, "bars"): 3.0, (PRIOR, "opening"): 1.0}
_LEVEL_TERMS = ("beats", "tempo")
_CLEAR_BEAT = 0.15


@dataclass(frozen=True, eq=False)
class Evidence:
    """All cover the same frames, from time 0. `shapes` are series of contour and of harmony.

    A piece `is_whole` unless it seems to have been cut out of a longer one.
    """

    notes: NoteTable
    volumes: Array
    shapes: tuple[Array, ...]
    curves: Mapping[str, Curves]
    recording: Recording | None = None
    is_whole: bool = False
    device: str = CPU
    fit_ar: ArFit = fit_by_autocorrelation
    _opinions: dict[bytes, BandOpinion] = field(default_factory=dict, init=False)

    @property
    def source(self) -> str:
        """Which of the fitted sets of weights applies."""
        if MADMOM in self.curves:
            return "audio"
        return "audio without madmom" if self.recording else "notes"

    def band(self, beats: Array) -> BandOpinion:
        if (key := beats.tobytes()) not in self._opinions:
            self._opinions[key] = band_opinion(self.notes, beats, device=self.device)
        return self._opinions[key]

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

    def weights(self, beats: Witnesses = WITNESSES, bars: Witnesses = WITNESSES) -> Supports:
        """Return the weights of the priors, and of these witnesses to the beats and the bars."""
        fitted = shipped_weights(self.source)
        return {**_NOT_FITTED} | {
            (witness, term): weight
            for (witness, term), weight in fitted.items()
            if (witness == PRIOR and (term != "backbeat" or bars == WITNESSES))
            or witness in (beats if term in _LEVEL_TERMS else bars)
        }


def shipped_weights(source: str) -> Supports:
    stored = read_fitted(SHIPPED, KIND, FORMAT)["weights"][source]
    return {tuple(name.split(": ")): weight for name, weight in stored.items()}


def shipped_calibration(source: str) -> list[float]:
    return read_fitted(SHIPPED, KIND, FORMAT)["calibration"][source]


def score(supports: Supports, weights: Supports) -> float:
    return sum(weights.get(term, 0.0) * support for term, support in supports.items())
