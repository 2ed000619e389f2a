"""The performance as a MIDI file: notes as they were played, bars as they are written.

Time zero is the recording's, and the tempo map follows every beat, so that in a sequencer the
file lines up both with the audio and with the grid.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from operator import itemgetter
from typing import Any

import numpy as np
import symusic

from mimt.export.text import printable
from mimt.music.transcription import Note, Transcription
from mimt.notation.score import Score

TICKS_PER_QUARTER = 960
# The slowest tempo that a MIDI file can state is 2**24 - 1 microseconds to the quarter.
MAX_MICROSECONDS = 2**24 - 1
_WHOLE = 4 * TICKS_PER_QUARTER


def to_midi(transcription: Transcription, score: Score) -> bytes:
    origin, ticks, seconds = _tempo_map(score, transcription)
    sequence: Any = symusic.Score(TICKS_PER_QUARTER)
    last = None
    paces = 1e6 * TICKS_PER_QUARTER * np.diff(seconds) / np.diff(ticks)
    for tick, pace in zip(ticks.tolist(), np.rint(paces).astype(int).tolist(), strict=False):
        if pace != last:
            sequence.tempos.append(symusic.Tempo(tick, mspq=min(max(pace, 1), MAX_MICROSECONDS)))
            last = pace
    _add_signatures(sequence, score, origin)

    played = {part.name: part.notes for part in transcription.parts}
    for part in score.parts:
        is_drum = part.instrument.family == "drums"
        track: Any = symusic.Track(printable(part.name), part.instrument.program, is_drum)
        shift = 0 if is_drum else score.transpose
        for start, end, note in _strokes(played[part.name], ticks, seconds):
            velocity = max(note.velocity, 1)  # 0 would mean the note's end
            track.notes.append(symusic.Note(start, end - start, note.pitch + shift, velocity))
        track.notes.sort()
        sequence.tracks.append(track)
    return bytes(sequence.dumps_midi())


def _strokes(
    notes: Sequence[Note], ticks: np.ndarray, seconds: np.ndarray
) -> Iterator[tuple[int, int, Note]]:
    """Yield each note's first and last tick, from the last note back.

    One channel cannot sound a pitch twice: a note ends where its repetition begins, and of two
    that begin together, the longer stays.
    """
    times = np.array([(note.onset, note.offset) for note in notes])
    spans = np.rint(np.interp(times, seconds, ticks)).astype(int).tolist()
    next_start: dict[int, int] = {}
    for (start, end), note in sorted(zip(spans, notes, strict=True), key=itemgetter(0))[::-1]:
        end = max(end, start + 1)
        end = min(end, next_start.get(note.pitch, end))
        next_start[note.pitch] = start
        if end > start:
            yield start, end, note


def _tempo_map(
    score: Score, transcription: Transcription
) -> tuple[Fraction, np.ndarray, np.ndarray]:
    """Return the score position of time zero, and the ticks and seconds that go together."""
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
    return positions[0], np.array(ticks), np.array(seconds)


def _add_signatures(sequence: Any, score: Score, origin: Fraction) -> None:
    opening = score.bars[0]
    bar_length = Fraction(opening.meter.numerator, opening.meter.denominator)
    short = (opening.start + opening.length - origin) % bar_length
    if short:  # a short bar at the very start puts the later bar lines in their places
        denominator = max(short.denominator, opening.meter.denominator)
        count = min(int(short * denominator), 255)
        sequence.time_signatures.append(symusic.TimeSignature(0, count, denominator))
    meter = key = None
    for bar, bar_key in zip(score.bars, score.keys, strict=True):
        tick = max(int(_WHOLE * (bar.start - origin)), 0)
        if bar.meter != meter:
            at = tick if meter else int(_WHOLE * short)
            meter = bar.meter
            sequence.time_signatures.append(
                symusic.TimeSignature(at, meter.numerator, meter.denominator)
            )
        if bar_key != key:
            at, key = tick if key else 0, bar_key
            sequence.key_signatures.append(
                symusic.KeySignature(at, key.fifths, key.mode == "minor")
            )
