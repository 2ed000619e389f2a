"""The tables of methods for beats, meter and tempo."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from mimt.music.signatures import Meter
from mimt.rhythm.decoding.countings import countings, with_meter_changes
from mimt.rhythm.decoding.cross_check import best, cross_check
from mimt.rhythm.decoding.grid import BeatGrid
from mimt.rhythm.decoding.levels import Track, beat_levels
from mimt.rhythm.decoding.tempo import mean_tempo, median_tempo
from mimt.rhythm.features.frames import Array
from mimt.rhythm.options import CROSS_CHECK, RhythmOptions
from mimt.rhythm.papers.similarity import similarity_grid
from mimt.rhythm.papers.thesis import thesis_grid
from mimt.rhythm.papers.wavelet import wavelet_tempo
from mimt.rhythm.witnesses.autoregression import ArFit, fit_by_autocorrelation, fit_by_statsmodels
from mimt.rhythm.witnesses.evidence import AR, BAND, BILSTM, MADMOM, WITNESSES, Evidence, Witnesses
from mimt.runtime.methods import Method

# Bars are counted in only this many of the best beat levels.
LEVELS_COUNTED = 4


class NoEvidence(Exception):
    """A method has nothing to go on. The default takes its place, and the message is a warning."""


@dataclass(frozen=True)
class TempoRule:
    """`level` picks the beat level, as `--tempo` does. `estimate` names the tempo of beats."""

    level: float | None = None
    estimate: Callable[[Array], float] = mean_tempo


# Given a tempo to stay near, if there is one: one or more tracks of beats, the best first.
BeatTracker = Callable[[Evidence, float | None], Sequence[Track]]
# Given those tracks: bars on one of them.
MeterMethod = Callable[[Evidence, Sequence[Track]], BeatGrid]
TempoMethod = Callable[[Evidence], TempoRule]


@dataclass(frozen=True)
class BeatsBy:
    witnesses: Witnesses

    def __call__(self, evidence: Evidence, tempo: float | None) -> Sequence[Track]:
        _require(self.witnesses, evidence)
        return beat_levels(evidence, self.witnesses, tempo)


@dataclass(frozen=True)
class BarsBy:
    witnesses: Witnesses
    fit_ar: ArFit = fit_by_autocorrelation

    def __call__(
        self, evidence: Evidence, tracks: Sequence[Track], meter: Meter | None = None
    ) -> BeatGrid:
        _require(self.witnesses, evidence)
        evidence = replace(evidence, fit_ar=self.fit_ar)
        weights = evidence.weights(tracks[0].witnesses, self.witnesses)
        # The bars have a say in the beat level, if their witnesses include the tracker's.
        has_a_say = set(tracks[0].witnesses) <= set(self.witnesses)
        tracks = tracks[: LEVELS_COUNTED if meter or has_a_say else 1]
        candidates = [c for track in tracks for c in countings(track, evidence, weights, meter)]
        chosen = best(candidates, weights)
        if meter:
            grid = BeatGrid.regular(chosen.track.beats, int(chosen.lines[0]), meter)
        else:
            grid = BeatGrid(chosen.track.beats, *with_meter_changes(chosen, evidence, weights))
        return grid.checked_by(cross_check(chosen, candidates, evidence, weights))


def bars_in(meter: Meter, evidence: Evidence, tracks: Sequence[Track], method: str) -> BeatGrid:
    """Place the bars of a stated meter: by the method's witnesses if it has any, or else by all."""
    counter = METER_METHODS[method].run
    if isinstance(counter, BarsBy):
        with suppress(NoEvidence):
            return counter(evidence, tracks, meter)
    return BarsBy(WITNESSES)(evidence, tracks, meter)


def uses_madmom(options: RhythmOptions) -> bool:
    """Its weights are for non-commercial use, so they are loaded only for a method that needs them.

    The cross-check of the bars makes do with the witnesses that there are.
    """
    tracker, counter = BEAT_TRACKERS[options.beats].run, METER_METHODS[options.meter_method].run
    tracks = isinstance(tracker, BeatsBy) and MADMOM in tracker.witnesses
    return tracks or counter == BarsBy((MADMOM,))


def _require(witnesses: Witnesses, evidence: Evidence) -> None:
    if witnesses == (MADMOM,) and MADMOM not in evidence.curves:
        raise NoEvidence(
            NO_MADMOM_BEAT
            if evidence.recording
            else "madmom needs audio, so the bars come from the notes"
        )


def _wavelet_rule(evidence: Evidence) -> TempoRule:
    if evidence.recording and (level := wavelet_tempo(evidence.recording)):
        return TempoRule(level)
    raise NoEvidence("the wavelet method needs audio with a pulse, so it was not used")


NO_MADMOM_BEAT = "madmom found no beat, so the bars come from the notes; check them"

BEAT_TRACKERS: dict[str, Method[BeatTracker]] = {
    CROSS_CHECK: Method("madmom and the BiLSTM together", BeatsBy(WITNESSES)),
    "madmom": Method("madmom's networks alone", BeatsBy((MADMOM,))),
    "bilstm": Method("the BiLSTM alone", BeatsBy((BILSTM,))),
}
METER_METHODS: dict[str, Method[MeterMethod]] = {
    CROSS_CHECK: Method(
        "madmom, the AR model, the BiLSTM and the band together", BarsBy(WITNESSES)
    ),
    "madmom": Method("madmom's downbeats alone", BarsBy((MADMOM,))),
    "bilstm": Method("the BiLSTM alone", BarsBy((BILSTM,))),
    "ar": Method(
        "the AR model alone, voting among meters per band and per part",
        BarsBy((AR,), fit_by_statsmodels),
    ),
    "ar-bilstm": Method(
        "the AR model, checked by the BiLSTM", BarsBy((AR, BILSTM), fit_by_statsmodels)
    ),
    "band": Method(
        "the band witness alone: the kit, the chord changes, the riffs", BarsBy((BAND,))
    ),
    "thesis": Method(
        "Kuzmovych's rule: the largest AR coefficient of sixteenth-note volumes",
        lambda evidence, tracks: thesis_grid(evidence, tracks[0].beats),
    ),
    "similarity": Method(
        "Gainza and Coyle's audio similarity matrix",
        lambda evidence, tracks: similarity_grid(evidence, tracks[0].beats),
    ),
}
TEMPO_METHODS: dict[str, Method[TempoMethod]] = {
    CROSS_CHECK: Method(
        "the mean of the steady beats, at the level that the witnesses choose",
        lambda _: TempoRule(),
    ),
    "median": Method("the median beat", lambda _: TempoRule(estimate=median_tempo)),
    "wavelet": Method(
        "the beat level from Tzanetakis, Essl and Cook's wavelet autocorrelation", _wavelet_rule
    ),
}
