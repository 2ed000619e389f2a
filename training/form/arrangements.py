"""Band arrangements from MIDI files, with differences planted among their repeated bars."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
import symusic
from numpy.random import Generator

from training.data.archives import MIDI_SUFFIXES, read_files, with_suffix
from training.data.general_midi import RANGES
from training.data.songs import FORCE, OFFSET, ONSET, PITCH, Notes, Song, parse_song
from training.mixes.guitarist import riff
from training.mixes.material import is_held_out, pick
from training.mixes.passages import in_order, in_range, merged, top_line

BEATS_PER_BAR = 4
LEAD_IN_SECONDS = 2.0  # the studio spoils the start of a rendering
_BARS, _LONGEST_SECONDS, _BEAT_SECONDS = (40, 112), 210, (0.3, 0.8)
_MIN_NOTES = 100
_RECORDED_DRUMMER_SHARE, _MIN_GROOVE_BEATS = 0.5, 200
_MIN_COPIES, _PLANTED_PER_KIND = 4, 2
_TOMS = (50, 48, 47, 45, 43, 41)


@dataclass(frozen=True, eq=False)
class Planted:
    """A stretch of one player's bar that was made to differ from the bar's repeats."""

    kind: str
    family: str
    onset: float
    offset: float


@dataclass(frozen=True, eq=False)
class Arrangement:
    """One track for each family. `syllables` has a karaoke file's times and texts."""

    name: str
    tracks: dict[str, Notes]
    beats: np.ndarray
    planted: list[Planted]
    syllables: list[tuple[float, str]]


def read_arrangements(
    source: Path, grooves: Sequence[Song] = (), *, held_out: bool
) -> Iterator[Arrangement]:
    """Yield the songs in a steady 4/4 that have drums, a bass and a guitar.

    Some get a recorded drummer from `grooves`, who varies more than any sequenced one.
    """
    long = [g for g in grooves if len(g.beats) > _MIN_GROOVE_BEATS and is_held_out(g) == held_out]
    for index, (name, content) in enumerate(read_files(source, with_suffix(*MIDI_SUFFIXES))):
        song = parse_song(name, content)
        is_wanted = song.tracks and is_held_out(song) == held_out
        if is_wanted and (
            band := _arranged(name, content, song, long, np.random.default_rng(index))
        ):
            yield band


def _arranged(
    name: PurePosixPath, content: bytes, song: Song, grooves: Sequence[Song], rng: Generator
) -> Arrangement | None:
    score: Any = symusic.Score.from_midi(content)
    bars = min(_BARS[1], int(np.searchsorted(song.beats, _LONGEST_SECONDS)) // BEATS_PER_BAR - 1)
    if bars < _BARS[0] or any(
        (s.numerator, s.denominator) != (4, 4) for s in score.time_signatures
    ):
        return None
    beats = song.beats[: bars * BEATS_PER_BAR + 1]
    if not _BEAT_SECONDS[0] < np.median(np.diff(beats)) < _BEAT_SECONDS[1]:
        return None
    tracks, syllables = _cast(song, rng), _syllables(score.to("second"))
    if not {"drums", "bass", "guitar"} <= tracks.keys():
        return None
    if grooves and rng.random() < _RECORDED_DRUMMER_SHARE:
        tracks["drums"] = _laid_on(pick(grooves, rng), beats)
    tunes = [t.notes for t in song.tracks if t.family not in ("drums", "bass")]
    if len(syllables) > _MIN_NOTES:
        times = np.array([time for time, _ in syllables])
        tune = max(tunes, key=lambda notes: _agreement(notes[:, ONSET], times))
        tracks = {family: notes for family, notes in tracks.items() if notes is not tune}
        tracks["vocals"] = top_line(tune)
    for family, notes in tracks.items():
        notes = notes[notes[:, ONSET] < beats[-1] - 0.1]
        notes = top_line(notes) if family == "bass" and len(notes) else notes
        tracks[family] = (
            in_range(notes, *RANGES[family]) if family in RANGES and len(notes) else notes
        )
    tracks = {family: notes for family, notes in tracks.items() if len(notes)}
    for notes in tracks.values():
        notes[:, :PITCH] += LEAD_IN_SECONDS
    beats = beats + LEAD_IN_SECONDS
    sung = [(t + LEAD_IN_SECONDS, text) for t, text in syllables if t + LEAD_IN_SECONDS < beats[-1]]
    return Arrangement(name.stem, tracks, beats, _plant(tracks, beats, rng), sung)


def _cast(song: Song, rng: Generator) -> dict[str, Notes]:
    """Return the busiest track of the rhythm section's families, and of one more."""
    tracks = {}
    for track in sorted(song.tracks, key=lambda track: len(track.notes)):
        if len(track.notes) >= _MIN_NOTES:
            tracks[track.family] = track.notes
    guests = sorted(tracks.keys() - {"drums", "bass", "guitar", "vocals"})
    kept = {"drums", "bass", "guitar", pick([*guests, ""], rng)}
    tracks = {family: notes for family, notes in tracks.items() if family in kept}
    if "drums" in tracks:
        tracks["drums"] = merged([track for track in song.tracks if track.family == "drums"])
    if "bass" in tracks and rng.random() < 0.2:
        tracks["guitar"] = riff(song, rng)
    return tracks


def _laid_on(groove: Song, beats: np.ndarray) -> Notes:
    notes = merged(groove.tracks)
    places = np.interp(notes[:, ONSET], groove.beats, np.arange(len(groove.beats)))
    notes[:, ONSET] = np.interp(places, np.arange(len(beats)), beats)
    notes[:, OFFSET] = notes[:, ONSET] + 0.1
    return notes


def _syllables(timed: Any) -> list[tuple[float, str]]:
    try:
        texts = [[(word.time, word.text) for word in track.lyrics] for track in timed.tracks]
    except UnicodeDecodeError:
        return []
    return max(texts, key=len, default=[])


def _agreement(onsets: np.ndarray, times: np.ndarray) -> float:
    return (np.abs(onsets[:, None] - times).min(axis=0) < 0.05).sum() / (len(onsets) + len(times))


def _plant(tracks: dict[str, Notes], beats: np.ndarray, rng: Generator) -> list[Planted]:
    """Change the tracks, each time in one bar of a pattern that is played often."""
    planted, used = [], set()
    for kind, change in _CHANGES.items():
        for _ in range(_PLANTED_PER_KIND):
            family = "drums" if kind == "fill" else pick(("bass", "guitar"), rng)
            notes = tracks.get(family, np.empty((0, 4)))
            if bars := [bar for bar in _repeated_bars(notes, beats) if bar not in used]:
                used.add(bar := pick(bars, rng))
                lines = beats[bar * BEATS_PER_BAR :][: BEATS_PER_BAR + 1]
                onset, offset, new = change(notes, lines, rng)
                old = notes[(notes[:, ONSET] < onset) | (notes[:, ONSET] >= offset)]
                is_before = old[:, ONSET] < onset
                old[is_before, OFFSET] = np.minimum(old[is_before, OFFSET], onset + 0.03)
                tracks[family] = in_order(np.concatenate([old, new]))
                planted.append(Planted(kind, family, onset, offset))
    return planted


def _repeated_bars(notes: Notes, beats: np.ndarray) -> list[int]:
    slots = np.rint(12 * np.interp(notes[:, ONSET], beats, np.arange(len(beats)))).astype(int)
    patterns, bars = defaultdict(set), defaultdict(list)
    for slot, pitch in zip(slots, notes[:, PITCH], strict=True):
        patterns[slot // (12 * BEATS_PER_BAR)].add((slot % (12 * BEATS_PER_BAR), pitch))
    for bar, pattern in patterns.items():
        if len({slot for slot, _ in pattern}) > 2 and bar < len(beats) // BEATS_PER_BAR:
            bars[frozenset(pattern)].append(bar)
    return [bar for copies in bars.values() if len(copies) >= _MIN_COPIES for bar in copies]


_EARLY = 0.04  # a stretch begins this much before its first stroke


def _fill(notes: Notes, lines: np.ndarray, rng: Generator) -> tuple[float, float, Notes]:
    first = pick((2, 3), rng)
    times = np.interp(np.arange(first, 4, pick((0.25, 0.5), rng)), range(len(lines)), lines)
    keys = np.sort(rng.choice((38, *_TOMS), len(times)))[::-1]
    new = np.column_stack([times, times + 0.1, keys, np.full(len(times), 0.85)])
    return times[0] - _EARLY, lines[-1] - _EARLY, new


def _ending(notes: Notes, lines: np.ndarray, rng: Generator) -> tuple[float, float, Notes]:
    """Walk out of the bar in two eighths, on other pitches."""
    last = _stroke(notes, notes[notes[:, ONSET] < lines[-1] - _EARLY][-1, ONSET])
    times, new = np.linspace(lines[-2], lines[-1], 3), []
    for index, step in enumerate(pick(((3, 5), (-2, -1), (2, 4), (5, 7), (5, 3)), rng)):
        new.append(last + np.array([0, 0, step, 0]))
        new[-1][:, :PITCH] = times[index], times[index + 1] - 0.01
    return lines[-2] - _EARLY, lines[-1] - _EARLY, np.concatenate(new)


def _one_note(notes: Notes, lines: np.ndarray, rng: Generator) -> tuple[float, float, Notes]:
    inside = notes[(notes[:, ONSET] > lines[0] - 0.02) & (notes[:, ONSET] < lines[-1] - _EARLY)]
    time = pick(inside[:, ONSET].tolist(), rng)
    new = _stroke(notes, time) + np.array([0, 0, pick((-2, 1, 2, 3, 5), rng), 0])
    new[:, FORCE] = new[:, FORCE].clip(0.6)
    return time - _EARLY, time + _EARLY, new


def _stop(notes: Notes, lines: np.ndarray, rng: Generator) -> tuple[float, float, Notes]:
    return lines[pick((1, 2), rng)] - _EARLY, lines[-1] - _EARLY, np.empty((0, 4))


def _stroke(notes: Notes, time: float) -> Notes:
    return notes[np.abs(notes[:, ONSET] - time) < _EARLY]


_CHANGES = {"fill": _fill, "ending": _ending, "note": _one_note, "stop": _stop}
