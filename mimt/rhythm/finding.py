"""Find the beats and bars of a piece that has none yet."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from mimt.errors import MimtError, NoMusicError
from mimt.music.signatures import Meter
from mimt.music.timeline import shifted
from mimt.music.transcription import Transcription
from mimt.rhythm.decoding.division import beat_division
from mimt.rhythm.decoding.grid import BeatGrid
from mimt.rhythm.features.frames import Array
from mimt.rhythm.features.note_table import NoteTable, note_table
from mimt.rhythm.methods import (
    BEAT_TRACKERS,
    METER_METHODS,
    NO_MADMOM_BEAT,
    TEMPO_METHODS,
    NoEvidence,
    bars_in,
)
from mimt.rhythm.options import CROSS_CHECK, RhythmOptions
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
_NOTICEABLE_RATIO = 1.08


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
    check_downbeat(options.downbeat, transcription)
    if options.downbeat is not None:
        options = replace(options, downbeat=options.downbeat - origin)
    found = decide(gather_evidence(notes, sound, options.device), options)
    found = shifted(found, origin)
    progress("rhythm", 1)
    return replace(
        transcription,
        **{name: getattr(found, name) for name in _FOUND},
        warnings=(*transcription.warnings, *found.warnings),
    )


_FOUND = (
    "beats", "downbeats", "tempo", "meter", "swing", "tempo_changes", "meter_changes", "cross_check"
)  # fmt: skip


def from_zero(transcription: Transcription) -> tuple[NoteTable, int]:
    """Return the notes without a long silence before them, and the seconds taken away."""
    notes = note_table(transcription.parts)
    origin = max(0, int(notes["onset"][0]) - _LEAD_IN_SECONDS) if len(notes) else 0
    notes["onset"] -= origin
    notes["offset"] -= origin
    return notes, origin


def check_downbeat(downbeat: float | None, transcription: Transcription) -> None:
    onsets = [note.onset for part in transcription.parts for note in part.notes]
    if downbeat is None or not onsets:
        return
    first, last = min(onsets), max(onsets)
    if not first - _LONGEST_BAR_SECONDS <= downbeat <= last + _LONGEST_BAR_SECONDS:
        raise MimtError(
            f"the downbeat at {downbeat:g} s is far from the notes, "
            f"which run from {first:.1f} s to {last:.1f} s"
        )


def tempo_warnings(stated: float | None, found: Transcription) -> tuple[str, ...]:
    played = [found.tempo or 0, *(change.tempo for change in found.tempo_changes)]
    if stated is None or any(
        1 / _NOTICEABLE_RATIO < t / stated < _NOTICEABLE_RATIO for t in played
    ):
        return ()
    return (f"the players' beat nearest to {stated:g} BPM is at {found.tempo:.0f} BPM",)


def decide(evidence: Evidence, options: RhythmOptions) -> Transcription:
    """Return a transcription that has the rhythm and its warnings, but no parts."""
    warnings = [NO_MADMOM_BEAT] if evidence.recording and MADMOM not in evidence.curves else []

    def run(table: Mapping[str, Method[Callable[..., Result]]], name: str, *given: Any) -> Result:
        try:
            return table[name].run(evidence, *given)
        except NoEvidence as lack:
            warnings.append(str(lack))
            return table[CROSS_CHECK].run(evidence, *given)

    rule = run(TEMPO_METHODS, options.tempo_method)
    tempo, meter = options.tempo or rule.level, options.meter
    # The witnesses count quarters, where the user counts halves.
    quarters = max(4 // meter.denominator, 1) if meter else 1
    tracks = run(BEAT_TRACKERS, options.beats, tempo and tempo * quarters)
    if meter is None:
        grid = run(METER_METHODS, options.meter_method, tracks)
    elif quarters == 1:
        grid = bars_in(meter, evidence, tracks, options.meter_method)
    else:
        grid = bars_in(Meter(meter.numerator * quarters, 4), evidence, tracks, options.meter_method)
        grid = BeatGrid.recounted(grid.beats, int(grid.lines[0]), quarters, meter)
    check = grid.cross_check
    if options.downbeat is not None:
        grid = grid.with_downbeat(options.downbeat)
    if evidence.recording is None:
        grid = replace(grid, beats=_on_the_notes(grid.beats, evidence.notes))
    swing = grid.meter.denominator == 4 and beat_division(evidence.volumes, grid.beats).is_swung
    found = grid.written_into(
        Transcription(parts=(), swing=swing, cross_check=check), rule.estimate
    )
    warnings += tempo_warnings(options.tempo, found)
    return replace(found, warnings=tuple(dict.fromkeys(warnings)))


def _on_the_notes(beats: Array, notes: NoteTable) -> Array:
    """Move each beat to the middle of the notes struck on it: MIDI is exact, and curves are not."""
    reach = min(_SNAP_SECONDS, np.diff(beats).min() / 4)
    first, last = (np.searchsorted(notes["onset"], beats + side * reach) for side in (-1, 1))
    middle = notes["onset"].take([(first + last - 1) // 2, (first + last) // 2], mode="clip")
    return np.where(last > first, middle.mean(axis=0), beats)
