"""Count a transcription's beats another way, at the user's word and without its audio."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from mimt.music.signatures import Meter
from mimt.music.transcription import Transcription
from mimt.rhythm.decoding.bar_odds import bar_gains
from mimt.rhythm.decoding.countings import countings
from mimt.rhythm.decoding.cross_check import best
from mimt.rhythm.decoding.division import beat_division
from mimt.rhythm.decoding.grid import BeatGrid
from mimt.rhythm.decoding.levels import Track, level_supports
from mimt.rhythm.decoding.tempo import mean_tempo
from mimt.rhythm.features.curves import Curves
from mimt.rhythm.features.frames import Array, pulses
from mimt.rhythm.features.note_table import note_table
from mimt.rhythm.features.volumes import at_beat
from mimt.rhythm.finding import check_stated_times, find_rhythm, from_zero
from mimt.rhythm.options import RhythmOptions
from mimt.rhythm.refining.half_time import half_time_sections
from mimt.rhythm.refining.odd_bars import with_odd_bars
from mimt.rhythm.refining.stated_tempo import (
    has_tempo,
    is_near,
    is_played,
    nearest_octave,
    tempo_warnings,
)
from mimt.rhythm.witnesses.evidence import EARLIER, Evidence
from mimt.rhythm.witnesses.gathering import gather_evidence

_SAME = Fraction(1)
# New beats for each old one.
_OCTAVES = tuple(Fraction(2) ** power for power in range(-3, 4))
_RATIOS = _OCTAVES + tuple(map(Fraction, ("1/6", "1/3", "2/3", "3/4", "4/3", "3/2", "3", "6")))


def steer_rhythm(transcription: Transcription, options: RhythmOptions) -> Transcription:
    """Apply the options' tempo, meter and bar lines to a transcription that has beats."""
    if options.tempo is None and options.meter is None and not options.stated_times:
        return transcription
    check_stated_times(options, transcription)
    old = grid = BeatGrid.of(transcription)
    notes, swing = _Notes(transcription, options.device), transcription.swing
    ratios = _ratios(old, transcription, options)
    if options.tempo and not (ratios and notes.play(ratios[0], old)):
        # Either the old beats are wrong, or the band plays no beat at the stated tempo.
        again = find_rhythm(transcription, None, replace(options, meter=options.meter or old.meter))
        if has_tempo(options.tempo, again):
            return again
        ratios = [Fraction(nearest_octave(options.tempo, mean_tempo(old.beats)))]
    if ratios != [_SAME] or (options.meter and not _is_all_in(old, options.meter)):
        # Half or double time keeps the meter; at any other level the old one means nothing.
        meter = options.meter or (old.meter if ratios[0] in _OCTAVES else None)
        grid, swing = _recount(notes, old, ratios, meter)
    if options.downbeat is not None:
        grid = grid.with_downbeat(options.downbeat)
    if options.odd_bars:
        grid = with_odd_bars(grid, options.odd_bars, notes.bar_gains(grid), options.downbeat)
    steered = transcription
    if not (
        grid is old and transcription.tempo and transcription.meter and transcription.downbeats
    ):
        kept = (one for one in transcription.directions if one.kind != "half-time")
        directions = (*kept, *half_time_sections(grid, note_table(transcription.parts)))
        # The user has chosen, so there is nothing left to offer.
        check = transcription.cross_check and replace(transcription.cross_check, runner_up=None)
        steered = grid.written_into(
            replace(transcription, swing=swing, directions=directions, cross_check=check)
        )
    warnings = (*steered.warnings, *tempo_warnings(options.tempo, steered))
    return replace(steered, warnings=tuple(dict.fromkeys(warnings)))


@dataclass(frozen=True)
class _Notes:
    """What a transcription's notes say of the count, worked out only if it is needed."""

    transcription: Transcription
    device: str

    @cached_property
    def evidence(self) -> tuple[Evidence, int]:
        """Also the second at which its clock starts."""
        notes, origin = from_zero(self.transcription)
        return gather_evidence(notes, None, self.device), origin

    def play(self, ratio: Fraction, old: BeatGrid) -> bool:
        """Whether they play this level of the old beats."""
        if ratio in _OCTAVES:
            return True
        evidence, origin = self.evidence
        tracks = _tracks(old.beats - origin, ratio, evidence)
        return any(is_played(track.beats, old.beats - origin, evidence) for track in tracks)

    def bar_gains(self, grid: BeatGrid) -> Array:
        evidence, origin = self.evidence
        return bar_gains(grid.beats - origin, evidence, evidence.weights())


def _ratios(old: BeatGrid, transcription: Transcription, options: RhythmOptions) -> list[Fraction]:
    """Return the beat levels that the options allow; none if the old beats cannot serve."""
    if options.tempo is not None:
        if any(is_near(options.tempo, change.tempo) for change in transcription.tempo_changes):
            return [_SAME]
        wanted = options.tempo / mean_tempo(old.beats)
        ratio = min(_RATIOS, key=lambda ratio: abs(np.log(wanted / ratio)))
        return [ratio] if is_near(wanted, float(ratio)) else []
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
    notes: _Notes, old: BeatGrid, ratios: list[Fraction], meter: Meter | None
) -> tuple[BeatGrid, bool]:
    """Let the notes and the old bar lines choose among the new counts. Also return the swing."""
    evidence, origin = notes.evidence
    beats = old.beats - origin
    tracks = [track for ratio in ratios for track in _tracks(beats, ratio, evidence)]
    marks = pulses(beats[old.lines], 1.0, len(evidence.volumes))[:, 0]
    earlier = Curves(beat=marks + 1e-3, downbeat=(marks > 0).astype(float))
    evidence = replace(evidence, curves={**evidence.curves, EARLIER: earlier})
    weights = evidence.weights()
    chosen = best([c for t in tracks for c in countings(t, evidence, weights, meter)], weights)
    is_swung = (
        notes.transcription.swing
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
