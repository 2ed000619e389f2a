"""Read written music as passages in one meter, with times counted in beats."""

import io
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

import numpy as np
import symusic

from mimt.errors import MimtError
from mimt.music.signatures import Meter
from mimt.rhythm.features.note_table import BASS, DRUMS, NOTE, PITCHED, NoteTable, by_onset

_BASS_PROGRAMS = range(32, 40)
_FIRST_SOUND_EFFECT = 119
_MIN_BARS = 8
# The same pulse and bar under another name.
_COUNTED_AS = {"3/8": "3/4", "3/2": "3/4", "6/4": "6/8", "6/16": "6/8", "12/16": "12/8",
               "9/16": "9/8", "5/8": "5/4", "4/2": "4/4", "2/2": "4/4", "8/8": "4/4"}  # fmt: skip
_KEPT = {"2/4", "3/4", "4/4", "5/4", "7/4", "7/8", "6/8", "9/8", "12/8"}
# Roland's electronic kits put the hi-hat's edge and the toms' rims outside General MIDI.
_ROLAND_DRUMS = {22: 42, 26: 46, 58: 43}


@dataclass(frozen=True, eq=False)
class Passage:
    """Whole bars in one meter. `programs` holds each part's General MIDI program."""

    notes: NoteTable
    programs: tuple[int, ...]
    meter: Meter
    bars: int
    tempo: float


def midi_passages(content: bytes, beat_file: bytes | None = None) -> list[Passage]:
    """Read a sequenced file. A POP909 beat file, if given, replaces the file's own bars."""
    try:
        score: Any = symusic.Score.from_midi(content)
    except (RuntimeError, ValueError) as error:
        raise MimtError("not a MIDI file") from error
    if beat_file:
        notes, programs = _notes(score.to("second"))
        table = np.loadtxt(io.BytesIO(beat_file))
        times, downbeats = table[:, 0], np.flatnonzero(table[:, 2])
        for edge in ("onset", "offset"):
            notes[edge] = np.interp(notes[edge], times, np.arange(len(times)))
        counts = zip(downbeats, np.diff(downbeats), strict=False)
        bars = [(float(start), Meter(int(count), 4)) for start, count in counts if count != 6]
        return list(passages(notes, programs, bars, float(60 / np.median(np.diff(times)))))

    score = score.to("quarter")
    notes, programs = _notes(score)
    if not len(notes):
        return []
    end = float(notes["onset"].max())
    signatures = {0.0: Meter(4, 4)}
    signatures |= {s.time: Meter(s.numerator, s.denominator) for s in score.time_signatures}
    bars = [
        (float(start), meter)
        for (first, meter), last in zip(signatures.items(), [*signatures, end][1:], strict=True)
        if meter.numerator and meter.denominator
        for start in np.arange(first, last - 0.01, _quarters(meter))
    ]
    tempos = [120.0, *(tempo.qpm for tempo in score.tempos)]
    in_force = np.searchsorted([tempo.time for tempo in score.tempos], notes["onset"], "right")
    found = passages(notes, programs, bars, float(np.median(np.take(tempos, in_force))))
    return [passage for passage in found if _follows_its_bars(passage)]


def passages(
    notes: NoteTable,
    programs: tuple[int, ...],
    bars: list[tuple[float, Meter]],
    quarter_tempo: float,
) -> Iterator[Passage]:
    """Split notes timed in quarters wherever the meter changes or a bar is incomplete."""
    for (written, _), group in groupby(
        bars, lambda bar: (bar[1], round(bar[0] % _quarters(bar[1]), 2))
    ):
        starts = [start for start, _ in group]
        name = _COUNTED_AS.get(str(written), str(written))
        if name not in _KEPT or len(starts) < _MIN_BARS:
            continue
        meter = Meter.parse(name)
        beat = _quarters(written) / meter.beats_per_bar
        # An upbeat or a hasty player may come before the bar line.
        inside = (notes["onset"] > starts[0] - 0.1) & (
            notes["onset"] < starts[-1] + _quarters(written)
        )
        played = notes[inside]
        for edge in ("onset", "offset"):
            played[edge] = (played[edge] - starts[0]) / beat
        if len(played) > 2 * len(starts):
            yield Passage(played, programs, meter, len(starts), quarter_tempo / beat)


def recut(passage: Passage, kept: str, meter: Meter) -> Passage:
    """Make another meter by leaving out half-beats: those with a dot in the cycle `kept`."""
    cycles = 2 * passage.bars * passage.meter.beats_per_bar // len(kept)
    keep = np.tile([mark == "x" for mark in kept], cycles)
    scale = meter.beats_per_bar / kept.count("x")
    old, new = np.arange(len(keep) + 1) / 2, np.concatenate([[0], np.cumsum(keep)]) * scale
    slot = np.floor(2 * passage.notes["onset"] + 0.2).astype(int)
    notes = passage.notes[(slot >= 0) & (slot < len(keep)) & keep.take(slot, mode="clip")]
    for edge in ("onset", "offset"):
        notes[edge] = np.interp(notes[edge], old, new)
    return replace(passage, notes=notes, meter=meter, bars=cycles, tempo=passage.tempo * 2 * scale)


def _quarters(meter: Meter) -> float:
    return 4 * meter.numerator / meter.denominator


def _notes(score: Any) -> tuple[NoteTable, tuple[int, ...]]:
    tracks = [t for t in score.tracks if t.notes and (t.is_drum or t.program < _FIRST_SOUND_EFFECT)]
    tables = [np.zeros(0, NOTE)]
    for index, track in enumerate(tracks):
        columns = track.notes.numpy()
        notes = np.zeros(len(track.notes), NOTE)
        notes["onset"], notes["offset"] = columns["time"], columns["time"] + columns["duration"]
        notes["pitch"], notes["velocity"], notes["part"] = (
            columns["pitch"],
            columns["velocity"],
            index,
        )
        notes["role"] = (
            DRUMS if track.is_drum else BASS if track.program in _BASS_PROGRAMS else PITCHED
        )
        for roland, general in _ROLAND_DRUMS.items() if track.is_drum else ():
            notes["pitch"][notes["pitch"] == roland] = general
        tables.append(notes)
    return by_onset(np.concatenate(tables)), tuple(int(track.program) for track in tracks)


def _follows_its_bars(passage: Passage) -> bool:
    """Weed out files played off their own grid, or whose bar lines or meter are accidents."""
    notes, count = passage.notes, passage.meter.beats_per_bar
    pitched = notes[notes["role"] != DRUMS]
    if not len(pitched):
        return True
    twelfths = np.rint(pitched["onset"] * 12).astype(int)
    length = np.minimum(pitched["offset"] - pitched["onset"], count)
    weight = np.bincount(twelfths % (12 * count), length, 12 * count)
    weight = weight + np.roll(weight, 1) + np.roll(weight, -1)
    # A bar line drawn every three beats through music in four marks nothing out.
    return bool(weight[0] >= 0.95 * weight.max() and weight[0] > 1.1 * weight[12::12].mean())
