"""The beats and bars that a sequenced MIDI file states."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from mimt.errors import MimtError
from mimt.midi_input.clock import Clock
from mimt.midi_input.events import TIME_SIGNATURE, MidiEvent, MidiFile
from mimt.midi_input.parts.keystrokes import Keystroke
from mimt.music.signatures import Meter
from mimt.music.transcription import MeterChange, TempoChange, Transcription
from mimt.storage.limits import MAX_BEATS

# Parts of a quarter note on which a sequencer's notes may lie.
_SUBDIVISIONS = np.array([1, 2, 3, 4, 6, 8, 12])
# The fit is 1 for exact onsets and 0 for unrelated ones; playing to a click gives 0.4 or more.
_MIN_GRID_FIT = 0.25
# The fit of n unrelated onsets scatters by 1/sqrt(2n); a short piece must stand well out of that.
_CHANCE_DEVIATIONS = 4
_EXACT_FIT = 0.95
# A new tempo is worth a mark if it differs by this ratio and then holds for some bars.
_TEMPO_STEP, _TEMPO_STEADINESS, _LASTING_BARS = 1.06, 1.03, 4
# Swung music puts at least this share of its onsets on a beat's last third.
_MIN_SWUNG_SHARE = 0.15


@dataclass(frozen=True)
class _Bar:
    meter: Meter
    beat_ticks: list[float]
    end_tick: float


def with_file_grid(
    transcription: Transcription,
    file: MidiFile,
    strokes: Sequence[Keystroke],
    clock: Clock,
    *,
    is_trusted: bool,
) -> Transcription:
    """Add the file's beats, bars and tempo, unless its notes ignore them."""
    onsets = np.array([stroke.start for stroke in strokes], float)
    end = float(max(stroke.end for stroke in strokes))
    if not is_trusted and not _lies_on_grid(np.unique(onsets) / clock.ticks_per_quarter):
        return transcription
    meters = _stated_meters(file.of_kind(TIME_SIGNATURE, min_length=2))
    pickup, bars = _bars(meters, max(end, onsets.max() + 1), clock.ticks_per_quarter)
    if pickup and onsets.min() >= bars[0].beat_ticks[0]:
        pickup = []
    bars = [bar for bar in bars if bar.end_tick > onsets.min()]
    meter = Counter(bar.meter for bar in bars).most_common(1)[0][0]
    if meter.numerator == 1:  # a way of saying that the bar lines are not known
        return transcription

    ticks = [*pickup, *(tick for bar in bars for tick in bar.beat_ticks), bars[-1].end_tick]
    *downbeats, finish = clock.seconds([*(bar.beat_ticks[0] for bar in bars), bars[-1].end_tick])
    meter_changes = [
        MeterChange(time, str(bar.meter))
        for time, bar, before in zip(downbeats, bars, [None, *bars], strict=False)
        if before is None or bar.meter != before.meter
    ]
    tempo_changes = _tempo_marks([_tempo(bar, clock) for bar in bars], downbeats)
    held = np.diff([*(change.time for change in tempo_changes), finish])
    return replace(
        transcription,
        tempo=tempo_changes[held.argmax()].tempo,
        meter=str(meter),
        beats=tuple(dict.fromkeys(clock.seconds(ticks))),
        downbeats=tuple(dict.fromkeys(downbeats)),
        swing=meter.denominator == 4 and _is_swung(onsets / clock.ticks_per_quarter),
        tempo_changes=tuple(tempo_changes) if len(tempo_changes) > 1 else (),
        meter_changes=tuple(meter_changes) if len(meter_changes) > 1 else (),
    )


def _lies_on_grid(onset_quarters: NDArray[np.float64]) -> bool:
    fit = np.cos(2 * np.pi * _SUBDIVISIONS[:, None] * onset_quarters).mean(axis=1).max()
    chance = _CHANCE_DEVIATIONS / np.sqrt(2 * len(onset_quarters))
    return bool(fit >= np.clip(chance, _MIN_GRID_FIT, _EXACT_FIT))


def _stated_meters(signatures: Iterable[MidiEvent]) -> list[tuple[int, Meter]]:
    meters = {0: Meter(4, 4)}  # the MIDI standard's default
    for signature in signatures:
        try:
            meter = Meter.parse(f"{signature.data[0]}/{2 ** signature.data[1]}")
        except MimtError:  # 132/4 and the like stand for a pause, not for a way to count
            continue
        meters[signature.tick] = meter
    return sorted(meters.items(), key=lambda change: change[0])


def _bars(
    meters: list[tuple[int, Meter]], end: float, ticks_per_quarter: float
) -> tuple[list[float], list[_Bar]]:
    """Return the beats of the pickup, and the bars up to the tick `end`."""
    bars: list[_Bar] = []
    beat_count = 0
    for (tick, meter), (until, _) in pairwise([*meters, (np.inf, Meter(4, 4))]):
        beat, start = _beat_ticks(meter, ticks_per_quarter), float(tick)
        while start < min(until, end):
            stop = min(start + beat * meter.beats_per_bar, until)
            # Some sequencers state the meter a tick or two after the bar line.
            if stop - start >= beat / 4 or until >= end:
                bars.append(
                    _Bar(meter, np.arange(start, stop - beat / 8, beat).tolist() or [start], stop)
                )
            start = stop
            if (beat_count := beat_count + meter.beats_per_bar) > MAX_BEATS:
                raise MimtError(f"it has more than the limit of {MAX_BEATS:,} beats")
    # Notation programs write a pickup as one short bar in a meter of its own.
    if len(bars) > 1 and bars[0].end_tick < bars[1].end_tick - bars[0].end_tick:
        beat = _beat_ticks(bars[1].meter, ticks_per_quarter)
        return np.arange(bars[0].end_tick % beat, bars[0].end_tick, beat).tolist(), bars[1:]
    return [], bars


def _beat_ticks(meter: Meter, ticks_per_quarter: float) -> float:
    return float(4 * meter.beat_length * ticks_per_quarter)


def _tempo(bar: _Bar, clock: Clock) -> float:
    start, stop = clock.seconds([bar.beat_ticks[0], bar.end_tick])
    beats = (bar.end_tick - bar.beat_ticks[0]) / _beat_ticks(bar.meter, clock.ticks_per_quarter)
    return 60 * beats / max(stop - start, 1e-6)


def _tempo_marks(bar_tempos: list[float], downbeats: list[float]) -> list[TempoChange]:
    """Mark the changes that last, and leave rubato to the beats."""
    marks: list[TempoChange] = []
    for index in range(len(bar_tempos) - _LASTING_BARS + 1):
        ahead = bar_tempos[index : index + _LASTING_BARS]
        tempo = round(float(np.median(ahead)), 1)
        steady = max(ahead) / min(ahead) < _TEMPO_STEADINESS
        if steady and not marks:
            marks.append(TempoChange(downbeats[0], tempo))
        elif steady and not 1 / _TEMPO_STEP < tempo / marks[-1].tempo < _TEMPO_STEP:
            marks.append(TempoChange(downbeats[index], tempo))
    return marks or [TempoChange(downbeats[0], round(float(np.median(bar_tempos)), 1))]


def _is_swung(onset_quarters: NDArray[np.float64]) -> bool:
    """Whether off-beats fall on the last third of the beat, with next to nothing before it."""
    twelfths = np.bincount(np.round(onset_quarters * 12).astype(int) % 12, minlength=12)
    swung, others = twelfths[8], twelfths[3:7].sum() + twelfths[9]
    return bool(swung > _MIN_SWUNG_SHARE * len(onset_quarters) and swung > 4 * others)
