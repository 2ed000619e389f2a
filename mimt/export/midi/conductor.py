"""The first track: the tempo map, signatures and markers.

Time zero is the recording's, and the tempo map follows every beat, so that in a sequencer the
file lines up both with the audio and with the grid.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from mimt.export.midi.messages import Message, meta
from mimt.export.text import printable
from mimt.midi_input.events import KEY_SIGNATURE, MARKER, PRIVATE, TEMPO, TIME_SIGNATURE, TRACK_NAME
from mimt.midi_input.markers import labelled
from mimt.midi_input.tags import DirectionTag, tag_bytes
from mimt.music.transcription import Direction, Section, Transcription
from mimt.notation.score import Score

TICKS_PER_QUARTER = 960
# The slowest tempo that a MIDI file can state is 2**24 - 1 microseconds to the quarter.
MAX_MICROSECONDS = 2**24 - 1
_WHOLE = 4 * TICKS_PER_QUARTER


@dataclass(frozen=True)
class TempoMap:
    """`ticks[i]` sounds at `seconds[i]`. `origin` is the position in the score of time zero."""

    origin: Fraction
    ticks: NDArray[np.int64]
    seconds: NDArray[np.float64]

    def tick(self, seconds: float) -> int:
        return round(float(np.interp(seconds, self.seconds, self.ticks)))


def tempo_map_of(score: Score, transcription: Transcription) -> TempoMap:
    positions, seconds = list(score.timeline.positions), list(score.timeline.seconds)
    first_pace = (seconds[1] - seconds[0]) / (positions[1] - positions[0])
    last_pace = (seconds[-1] - seconds[-2]) / (positions[-1] - positions[-2])
    # The last notes may ring past the final bar line.
    end = max(note.offset for part in transcription.parts for note in part.notes)
    positions.append(positions[-1] + 1 + int(max(end - seconds[-1], 0) / last_pace))
    seconds.append(seconds[-1] + float(positions[-1] - positions[-2]) * last_pace)
    while len(seconds) > 2 and seconds[0] < 0:
        del positions[0], seconds[0]

    # The silence before the first beat is whole beats if it can be, or else thirty-seconds.
    beat = score.bars[0].meter.beat_length
    unit = beat if seconds[0] >= first_pace * beat / 2 else Fraction(1, 32)
    lead = unit * max(round(seconds[0] / first_pace / unit), 0)
    if lead:
        positions.insert(0, positions[0] - lead)
        seconds.insert(0, 0.0)
    seconds[0] = 0.0
    ticks = [int(_WHOLE * (position - positions[0])) for position in positions]
    return TempoMap(positions[0], np.array(ticks), np.array(seconds))


def conductor_track(transcription: Transcription, score: Score, clock: TempoMap) -> list[Message]:
    return [
        meta(0, TRACK_NAME, printable(score.title).encode()),
        *_tempos(clock),
        *_signatures(score, clock.origin),
        *_markers(transcription.sections, clock),
        *direction_tags(transcription.directions, clock),
    ]


def direction_tags(directions: Sequence[Direction], clock: TempoMap) -> Iterator[Message]:
    for direction in directions:
        start, end = clock.tick(direction.onset), clock.tick(direction.offset)
        yield meta(start, PRIVATE, tag_bytes(DirectionTag(direction.kind, end - start)), until=end)


def _tempos(clock: TempoMap) -> Iterator[Message]:
    last = None
    paces = 1e6 * TICKS_PER_QUARTER * np.diff(clock.seconds) / np.diff(clock.ticks)
    for tick, pace in zip(clock.ticks.tolist(), np.rint(paces).astype(int).tolist(), strict=False):
        if pace != last:
            yield meta(tick, TEMPO, min(max(pace, 1), MAX_MICROSECONDS).to_bytes(3))
            last = pace


def _signatures(score: Score, origin: Fraction) -> Iterator[Message]:
    opening = score.bars[0]
    bar_length = Fraction(opening.meter.numerator, opening.meter.denominator)
    short = (opening.start + opening.length - origin) % bar_length
    if short:  # a short bar at the very start puts the later bar lines in their places
        denominator = max(short.denominator, opening.meter.denominator)
        yield _time_signature(0, min(int(short * denominator), 255), denominator)
    meter = key = None
    for bar, bar_key in zip(score.bars, score.keys, strict=True):
        tick = max(int(_WHOLE * (bar.start - origin)), 0)
        if bar.meter != meter:
            at, meter = tick if meter else int(_WHOLE * short), bar.meter
            yield _time_signature(at, meter.numerator, meter.denominator)
        if bar_key != key:
            at, key = tick if key else 0, bar_key
            fifths = key.fifths - key.modal_fifths  # MIDI names a key, and knows no modes
            yield meta(at, KEY_SIGNATURE, bytes([fifths % 256, key.mode == "minor"]))


def _time_signature(tick: int, numerator: int, denominator: int) -> Message:
    """The last two numbers are the usual ones: a click on each quarter, of eight 32nds."""
    return meta(tick, TIME_SIGNATURE, bytes([numerator, denominator.bit_length() - 1, 24, 8]))


def _markers(sections: Sequence[Section], clock: TempoMap) -> Iterator[Message]:
    """A marker is its section's name, with the label as well where the names do not give that."""
    texts = [printable(section.name or section.label) for section in sections]
    if labelled(texts) != [(section.label, section.name) for section in sections]:
        texts = [printable(f"{s.label}: {s.name}" if s.name else s.label) for s in sections]
    for section, text in zip(sections, texts, strict=True):
        yield meta(clock.tick(section.onset), MARKER, text.encode())
