"""Find the beats and bars of a piece that has none yet."""

from dataclasses import replace

import numpy as np

from mimt.audio.recording import Recording
from mimt.errors import MimtError, NoMusicError
from mimt.music.signatures import Meter
from mimt.music.timeline import shifted
from mimt.music.transcription import CrossCheck, Transcription
from mimt.rhythm.decoding.bar_lines import regular_lines
from mimt.rhythm.decoding.countings import countings, with_meter_changes
from mimt.rhythm.decoding.cross_check import best, cross_check
from mimt.rhythm.decoding.division import beat_division
from mimt.rhythm.decoding.grid import Grid
from mimt.rhythm.decoding.levels import beat_levels
from mimt.rhythm.decoding.tempo import mean_tempo, median_tempo
from mimt.rhythm.features.frames import Array, spans
from mimt.rhythm.features.note_table import NoteTable, note_table
from mimt.rhythm.features.sound_features import log_mel
from mimt.rhythm.features.volumes import at_beat
from mimt.rhythm.options import CROSS_CHECK, MADMOM, RhythmOptions
from mimt.rhythm.papers.similarity import similar_bars
from mimt.rhythm.papers.wavelet import wavelet_tempo
from mimt.rhythm.witnesses.autoregression import accents, thesis_meter
from mimt.rhythm.witnesses.evidence import Evidence
from mimt.rhythm.witnesses.gathering import Sound, listen
from mimt.runtime.progress import Progress, no_progress

# Bars are counted in only this many of the best beat levels.
LEVELS_COUNTED = 4
# A note this near a beat is on it.
_SNAP_SECONDS = 0.045
# Silence before the first note is not listened to, beyond this much.
_LEAD_IN_SECONDS = 2
# No bar that holds a note starts further than this from all of them.
_LONGEST_BAR_SECONDS = 30
_NOTICEABLE_RATIO = 1.08


def find_rhythm(
    transcription: Transcription,
    sound: Sound | None,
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
    found = decide(
        listen(notes, sound, options.device), sound.recording if sound else None, options
    )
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


def tempo_warnings(asked: float | None, found: Transcription) -> tuple[str, ...]:
    played = [found.tempo or 0, *(change.tempo for change in found.tempo_changes)]
    if asked is None or any(1 / _NOTICEABLE_RATIO < t / asked < _NOTICEABLE_RATIO for t in played):
        return ()
    return (f"the players' beat nearest to {asked:g} BPM is at {found.tempo:.0f} BPM",)


def decide(
    evidence: Evidence, recording: Recording | None, options: RhythmOptions
) -> Transcription:
    """Return a transcription that has the rhythm and its warnings, but no parts."""
    asked = options.tempo
    options, warnings = _feasible(options, evidence, recording)
    grid, check = _count(evidence, recording, options)
    if options.downbeat is not None:
        grid = grid.with_downbeat(options.downbeat)
    if recording is None:
        grid = replace(grid, beats=_on_the_notes(grid.beats, evidence.notes))
    swing = grid.meter.denominator == 4 and beat_division(evidence.volumes, grid.beats).is_swung
    found = grid.written_into(
        Transcription(parts=(), swing=swing, cross_check=check),
        median_tempo if options.tempo_method == "median" else mean_tempo,
    )
    return replace(found, warnings=(*warnings, *tempo_warnings(asked, found)))


def _feasible(
    options: RhythmOptions, evidence: Evidence, recording: Recording | None
) -> tuple[RhythmOptions, list[str]]:
    """Replace the methods that have nothing to go on, and say so."""
    warnings = []
    if MADMOM not in evidence.curves:
        if recording:
            warnings.append("madmom found no beat, so the bars come from the notes; check them")
        elif MADMOM in (options.beats, options.meter_method):
            warnings.append("madmom needs audio, so the bars come from the notes")
        if options.beats == MADMOM:
            options = replace(options, beats=CROSS_CHECK)
        if options.meter_method == MADMOM:
            options = replace(options, meter_method=CROSS_CHECK)
    if options.tempo_method == "wavelet" and options.tempo is None:
        options = replace(options, tempo=wavelet_tempo(recording) if recording else None)
        if options.tempo is None:
            warnings.append("the wavelet method needs audio with a pulse, so it was not used")
    return options, warnings


def _count(
    evidence: Evidence, recording: Recording | None, options: RhythmOptions
) -> tuple[Grid, CrossCheck | None]:
    meter, method = options.meter, options.meter_method
    # The witnesses count quarters, where the user counts halves.
    if meter and meter.denominator < 4:
        quarters = 4 // meter.denominator
        tempo = options.tempo and options.tempo * quarters
        finer = replace(options, meter=Meter(meter.numerator * quarters, 4), tempo=tempo)
        grid = _count(evidence, recording, finer)[0]
        return _recounted(grid.beats, int(grid.lines[0]), quarters, meter), None
    weights = evidence.weights(options.beats, method)
    tracks = beat_levels(evidence, weights, options.tempo)
    if meter is None and method in ("thesis", "similarity"):
        return _by_paper(method, tracks[0].beats, evidence, recording), None
    # The bars have a say in the beat level, but only of witnesses that track beats as well.
    tracks = tracks[: LEVELS_COUNTED if meter or method == options.beats else 1]
    if meter and method in ("thesis", "similarity"):
        weights = evidence.weights(options.beats)
    candidates = [c for track in tracks for c in countings(track, evidence, weights, meter)]
    chosen = best(candidates, weights)
    check = cross_check(chosen, candidates, evidence, weights)
    if meter:
        return Grid.regular(chosen.track.beats, int(chosen.lines[0]), meter), check
    return Grid(chosen.track.beats, *with_meter_changes(chosen, evidence, weights)), check


def _by_paper(method: str, beats: Array, evidence: Evidence, recording: Recording | None) -> Grid:
    notes = evidence.notes
    if method == "thesis":
        meter = thesis_meter(notes, beats)
        grid = _recounted(beats, 0, float(4 * meter.beat_length), meter)
        # The thesis does not say where the bars start.
        lines = regular_lines(accents(evidence.volumes, grid.beats), meter.beats_per_bar)
        return Grid.regular(grid.beats, int(lines[0]), meter)
    if recording:
        spectrogram = log_mel(recording)
    else:
        spectrogram = spans(
            notes["onset"], notes["offset"], len(evidence.volumes), notes["pitch"], 128
        )
    meter, pickup = similar_bars(spectrogram, beats)
    return _recounted(beats, pickup, 3 if meter.is_compound else 1, meter)


def _recounted(beats: Array, line: int, step: float, meter: Meter) -> Grid:
    """Return bars of `meter` whose beat is `step` old beats, with a line at the old `line`."""
    before = int(line // step)
    counts = line + step * np.arange(-before, max((len(beats) - 1 - line) // step, 1) + 1)
    return Grid.regular(at_beat(beats, counts), before, meter)


def _on_the_notes(beats: Array, notes: NoteTable) -> Array:
    """Move each beat to the middle of the notes struck on it: MIDI is exact, and curves are not."""
    reach = min(_SNAP_SECONDS, np.diff(beats).min() / 4)
    first, last = (np.searchsorted(notes["onset"], beats + side * reach) for side in (-1, 1))
    middle = notes["onset"].take([(first + last - 1) // 2, (first + last) // 2], mode="clip")
    return np.where(last > first, middle.mean(axis=0), beats)
