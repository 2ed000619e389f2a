"""Find the beats and bars of a piece that has none yet."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, TypeVar

import numpy as np

from mimt.errors import MimtError, NoMusicError
from mimt.music.signatures import Meter
from mimt.music.timeline import shifted
from mimt.music.transcription import Transcription
from mimt.rhythm.decoding.bar_odds import bar_gains
from mimt.rhythm.decoding.division import beat_division
from mimt.rhythm.decoding.grid import BeatGrid
from mimt.rhythm.decoding.tempo import mean_tempo
from mimt.rhythm.features.attacks import attack_times
from mimt.rhythm.features.frames import Array
from mimt.rhythm.features.note_table import NoteTable, note_table
from mimt.rhythm.methods import (
    BEAT_TRACKERS,
    METER_METHODS,
    NO_MADMOM_BEAT,
    TEMPO_METHODS,
    NoEvidence,
    bars_in,
    uses_madmom,
)
from mimt.rhythm.options import CROSS_CHECK, RhythmOptions
from mimt.rhythm.refining.eighths import in_eighths_if_halved
from mimt.rhythm.refining.half_time import half_time_sections
from mimt.rhythm.refining.introduction import with_free_introduction
from mimt.rhythm.refining.odd_bars import with_odd_bars
from mimt.rhythm.refining.pauses import with_pauses
from mimt.rhythm.refining.stated_tempo import has_tempo, is_played, nearest_octave, tempo_warnings
from mimt.rhythm.witnesses.evidence import MADMOM, Evidence
from mimt.rhythm.witnesses.gathering import AudioEvidence, gather_evidence
from mimt.runtime.methods import Method
from mimt.runtime.progress import Progress, no_progress

Result = TypeVar("Result")

# A note this near a beat is on it.
_SNAP_SECONDS = 0.045
# Silence before the first note is left out, beyond this much.
_LEAD_IN_SECONDS = 2
# No bar that holds a note starts further than this from all of them.
_LONGEST_BAR_SECONDS = 30
_FOUND = (
    "beats", "downbeats", "tempo", "meter", "swing", "tempo_changes", "meter_changes",
    "directions", "cross_check",
)  # fmt: skip


def find_rhythm(
    transcription: Transcription,
    sound: AudioEvidence | None,
    options: RhythmOptions,
    progress: Progress = no_progress,
) -> Transcription:
    """Add beats, bars, tempo and meter. The sound, if given, starts at the notes' time 0."""
    progress("rhythm", 0.9 if sound else 0)
    notes, origin = (note_table(transcription.parts), 0) if sound else from_zero(transcription)
    if not len(notes):
        raise NoMusicError("there are no notes to find a beat in")
    check_stated_times(options, transcription)
    found = decide(gather_evidence(notes, sound, options.device), options.counted_from(origin))
    found = shifted(found, origin)
    progress("rhythm", 1)
    return replace(
        transcription,
        **{name: getattr(found, name) for name in _FOUND},
        warnings=(*transcription.warnings, *found.warnings),
    )


def from_zero(transcription: Transcription) -> tuple[NoteTable, int]:
    """Return the notes without a long silence before them, and the seconds taken away."""
    notes = note_table(transcription.parts)
    origin = max(0, int(notes["onset"][0]) - _LEAD_IN_SECONDS) if len(notes) else 0
    notes["onset"] -= origin
    notes["offset"] -= origin
    return notes, origin


def check_stated_times(options: RhythmOptions, transcription: Transcription) -> None:
    onsets = [note.onset for part in transcription.parts for note in part.notes]
    first, last = min(onsets, default=-np.inf), max(onsets, default=np.inf)
    for name, seconds in options.stated_times:
        after = _LONGEST_BAR_SECONDS * (seconds == options.downbeat)
        if not first - _LONGEST_BAR_SECONDS <= seconds <= last + after:
            raise MimtError(
                f"{name} at {seconds:g} s is far from the notes, "
                f"which run from {first:.1f} s to {last:.1f} s"
            )


def decide(evidence: Evidence, options: RhythmOptions) -> Transcription:
    """Return a transcription that has the rhythm and its warnings, but no parts."""
    count = _Count(evidence, options)
    if evidence.recording and uses_madmom(options) and MADMOM not in evidence.curves:
        count.warnings.append(NO_MADMOM_BEAT)
    rule = count.run(TEMPO_METHODS, options.tempo_method)
    grid = count.at_stated(options.tempo) if options.tempo else count.at(rule.level, options.meter)
    attacks = attack_times(evidence.notes)
    gains_at = partial(bar_gains, evidence=evidence, weights=evidence.weights())
    grid = with_pauses(with_free_introduction(grid, evidence, attacks), attacks, gains_at)
    if options.downbeat is not None:
        grid = grid.with_downbeat(options.downbeat)
    if evidence.recording is None:
        grid = replace(grid, beats=_on_the_notes(grid.beats, evidence.notes))
    if options.odd_bars:
        grid = with_odd_bars(grid, options.odd_bars, gains_at(grid.beats), options.downbeat)
    grid = replace(grid, directions=(*grid.directions, *half_time_sections(grid, evidence.notes)))
    swing = grid.meter.denominator == 4 and beat_division(evidence.volumes, grid.beats).is_swung
    found = Transcription(parts=(), swing=swing, cross_check=grid.cross_check)
    found = grid.written_into(found, rule.estimate)
    warnings = (*count.warnings, *tempo_warnings(options.tempo, found))
    return replace(found, warnings=tuple(dict.fromkeys(warnings)))


@dataclass(frozen=True)
class _Count:
    """Runs the chosen methods, and keeps the warnings of those that had to give way."""

    evidence: Evidence
    options: RhythmOptions
    warnings: list[str] = field(default_factory=list)

    def run(
        self, table: Mapping[str, Method[Callable[..., Result]]], name: str, *given: Any
    ) -> Result:
        try:
            return table[name].run(self.evidence, *given)
        except NoEvidence as lack:
            self.warnings.append(str(lack))
            return table[CROSS_CHECK].run(self.evidence, *given)

    def at(self, tempo: float | None, meter: Meter | None) -> BeatGrid:
        # The witnesses count quarters, where the user counts halves.
        quarters = max(4 // meter.denominator, 1) if meter else 1
        tracks = self.run(BEAT_TRACKERS, self.options.beats, tempo and tempo * quarters)
        method = self.options.meter_method
        if meter is None:
            grid = self.run(METER_METHODS, method, tracks)
            return grid if tempo else in_eighths_if_halved(grid, self.evidence.notes)
        if quarters == 1:
            return bars_in(meter, self.evidence, tracks, method)
        grid = bars_in(Meter(meter.numerator * quarters, 4), self.evidence, tracks, method)
        return BeatGrid.recounted(grid.beats, int(grid.lines[0]), quarters, meter)

    def at_stated(self, tempo: float) -> BeatGrid:
        """Follow the user if the band plays that beat. If not, take the nearest true level."""
        stated, found = (self.at(level, self.options.meter) for level in (tempo, None))
        is_met = has_tempo(tempo, stated.written_into(Transcription(parts=())))
        if is_met and is_played(stated.beats, found.beats, self.evidence):
            return stated
        played = mean_tempo(found.beats)
        factor = nearest_octave(tempo, played)
        return found if factor == 1 else self.at(played * factor, found.meter)


def _on_the_notes(beats: Array, notes: NoteTable) -> Array:
    """Move each beat to the middle of the notes struck on it: MIDI is exact, and curves are not."""
    reach = min(_SNAP_SECONDS, np.diff(beats).min() / 4)
    first, last = (np.searchsorted(notes["onset"], beats + side * reach) for side in (-1, 1))
    middle = notes["onset"].take([(first + last - 1) // 2, (first + last) // 2], mode="clip")
    return np.where(last > first, middle.mean(axis=0), beats)
