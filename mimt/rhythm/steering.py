"""Count a transcription's beats another way, at the user's word and without its audio."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from mimt.music.signatures import Meter
from mimt.music.transcription import Transcription
from mimt.rhythm.decoding.countings import countings
from mimt.rhythm.decoding.cross_check import best
from mimt.rhythm.decoding.division import beat_division
from mimt.rhythm.decoding.grid import BeatGrid
from mimt.rhythm.decoding.levels import Track, level_supports
from mimt.rhythm.decoding.tempo import mean_tempo
from mimt.rhythm.features.curves import Curves
from mimt.rhythm.features.frames import Array, pulses
from mimt.rhythm.features.volumes import at_beat
from mimt.rhythm.finding import check_downbeat, find_rhythm, from_zero, tempo_warnings
from mimt.rhythm.options import RhythmOptions
from mimt.rhythm.witnesses.evidence import EARLIER, Evidence
from mimt.rhythm.witnesses.gathering import gather_evidence

_SAME = Fraction(1)
# New beats for each old one.
_OCTAVES = tuple(Fraction(2) ** power for power in range(-3, 4))
_RATIOS = _OCTAVES + tuple(map(Fraction, ("1/6", "1/3", "2/3", "3/4", "4/3", "3/2", "3", "6")))
# A tempo further than this from every level of the old beats says that they are wrong.
_NEAR_RATIO = 1.09


def steer_rhythm(transcription: Transcription, options: RhythmOptions) -> Transcription:
    """Apply the options' tempo, meter and downbeat to a transcription that has beats."""
    if options.tempo is None and options.meter is None and options.downbeat is None:
        return transcription
    check_downbeat(options.downbeat, transcription)
    old = grid = BeatGrid.of(transcription)
    ratios = _ratios(old, transcription, options)
    if not ratios:
        return find_rhythm(transcription, None, replace(options, meter=options.meter or old.meter))
    swing = transcription.swing
    if ratios != [_SAME] or (options.meter and not _is_all_in(old, options.meter)):
        # Half or double time keeps the meter; at any other level the old one means nothing.
        meter = options.meter or (old.meter if ratios[0] in _OCTAVES else None)
        grid, swing = _recount(transcription, old, ratios, meter, options.device)
    if options.downbeat is not None:
        grid = grid.with_downbeat(options.downbeat)
    if grid is old and transcription.tempo and transcription.meter and transcription.downbeats:
        return transcription
    steered = grid.written_into(replace(transcription, swing=swing))
    if check := steered.cross_check:  # the user has chosen, so there is nothing left to offer
        steered = replace(steered, cross_check=replace(check, runner_up=None))
    return replace(steered, warnings=(*steered.warnings, *tempo_warnings(options.tempo, steered)))


def _ratios(old: BeatGrid, transcription: Transcription, options: RhythmOptions) -> list[Fraction]:
    """Return the beat levels that the options allow; none if the old beats cannot serve."""
    if options.tempo is not None:
        played = [change.tempo for change in transcription.tempo_changes]
        if any(1 / _NEAR_RATIO < options.tempo / tempo < _NEAR_RATIO for tempo in played):
            return [_SAME]
        wanted = options.tempo / mean_tempo(old.beats)
        ratio = min(_RATIOS, key=lambda ratio: abs(np.log(wanted / ratio)))
        return [ratio] if 1 / _NEAR_RATIO < wanted / ratio < _NEAR_RATIO else []
    before, after = old.meter, options.meter
    if after is None or after.beats_per_bar == before.beats_per_bar:
        return [_SAME]
    if after.is_compound != before.is_compound:
        # The beat may stay, or the eighth, or the old beat may be the new eighth.
        thirds = [Fraction(2, 3), Fraction(1, 3)]
        return [_SAME, *(ratio if after.is_compound else 1 / ratio for ratio in thirds)]
    ratio = before.beat_length / after.beat_length
    same_bar = ratio * before.beats_per_bar == after.beats_per_bar
    return [ratio] if same_bar else list(dict.fromkeys([_SAME, ratio]))


def _is_all_in(grid: BeatGrid, meter: Meter) -> bool:
    return set(grid.meters) == {meter} and bool(np.all(np.diff(grid.lines) == meter.beats_per_bar))


def _recount(
    transcription: Transcription,
    old: BeatGrid,
    ratios: list[Fraction],
    meter: Meter | None,
    device: str,
) -> tuple[BeatGrid, bool]:
    """Let the notes and the old bar lines choose among the new counts. Also return the swing."""
    notes, origin = from_zero(transcription)
    evidence, beats = gather_evidence(notes, None, device), old.beats - origin
    tracks = [track for ratio in ratios for track in _tracks(beats, ratio, evidence)]
    marks = pulses(beats[old.lines], 1.0, len(evidence.volumes))[:, 0]
    earlier = Curves(beat=marks + 1e-3, downbeat=(marks > 0).astype(float))
    evidence = replace(evidence, curves={**evidence.curves, EARLIER: earlier})
    weights = evidence.weights()
    chosen = best([c for t in tracks for c in countings(t, evidence, weights, meter)], weights)
    is_swung = (
        transcription.swing
        if ratios == [_SAME] and not old.meter.is_compound
        else beat_division(evidence.volumes, chosen.track.beats).is_swung
    )
    grid = BeatGrid.regular(chosen.track.beats + origin, int(chosen.lines[0]), chosen.meter)
    return grid, is_swung and chosen.meter.denominator == 4


def _tracks(beats: Array, ratio: Fraction, evidence: Evidence) -> list[Track]:
    """Return the beats at another level, once for each old beat that the new could start on."""
    tracks = []
    for phase in range(ratio.denominator):
        last = max((len(beats) - 1) * ratio.numerator, phase + ratio.denominator)
        counts = np.arange(phase, last + 1, ratio.denominator) / ratio.numerator
        level = at_beat(beats, counts)
        tracks.append(Track(level, level_supports(level, evidence)))
    return tracks
