"""Flams, rolls, ghost notes and accents."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from mimt.expression.marking import Finding
from mimt.expression.pulse import beat_seconds
from mimt.music.transcription import Note

SNARES, TOMS = (38, 40), (41, 43, 45, 47, 48, 50)
# The two strokes of a flam lie this far apart, and no third is near them.
FLAM_SECONDS, ALONE_SECONDS = (0.008, 0.06), 0.075
# A roll has this many strokes, on average at most this far apart, and no longer gap.
ROLL_STROKES, ROLL_SECONDS, ROLL_BEATS, ROLL_GAP_SECONDS = 7, 0.075, 0.155, 0.105
# A ghost note has at most this share of the velocity of the full strokes within so many seconds.
GHOST_SHARE, GHOST_SECONDS = 0.56, 3.0
# A louder stroke than this is an accent, beside which ordinary strokes are no ghosts. Nor are they
# in a run of four strokes within this time to either side, unless they are softer still.
FULL_VELOCITY, RUN_SECONDS, GHOST_SHARE_IN_A_RUN = 108, 0.4, 0.43
# A soft stroke that a detector is less sure of than this may be another instrument.
SURE = 0.6
# An accent is this much louder than the strokes beside it, which come within this many beats.
ACCENT_RATIO, ACCENT_BEATS = 1.25, 0.4


def _strokes(notes: Sequence[Note], drums: Sequence[int]) -> list[list[int]]:
    """Return each drum's notes in order of time."""
    by_drum = defaultdict(list)
    for index in sorted(range(len(notes)), key=lambda index: notes[index].onset):
        if notes[index].pitch in drums:
            by_drum[notes[index].pitch].append(index)
    return list(by_drum.values())


def bursts(notes: Sequence[Note], gap: float) -> Iterator[list[int]]:
    """Yield the runs of strokes on one drum that have no longer gap than this."""
    for strokes in _strokes(notes, SNARES + TOMS):
        gaps = np.diff([notes[index].onset for index in strokes])
        yield from (run.tolist() for run in np.split(strokes, np.flatnonzero(gaps > gap) + 1))


def flams(notes: Sequence[Note]) -> Iterator[Finding]:
    for first, second in (run for run in bursts(notes, ALONE_SECONDS) if len(run) == 2):
        grace, main = notes[first], notes[second]
        is_near = FLAM_SECONDS[0] <= main.onset - grace.onset <= FLAM_SECONDS[1]
        if is_near and grace.velocity <= 1.1 * main.velocity:
            yield Finding(second, "flam", absorbed=(first - second,))


def rolls(notes: Sequence[Note], beats: Sequence[float]) -> Iterator[Finding]:
    for run in bursts(notes, ROLL_GAP_SECONDS):
        if len(run) < ROLL_STROKES:
            continue
        step = (notes[run[-1]].onset - notes[run[0]].onset) / (len(run) - 1)
        if is_rolled(step, beat_seconds(beats, notes[run[0]].onset)):
            yield as_a_roll(notes, run)


def is_rolled(step: float, beat: float) -> bool:
    return step <= min(ROLL_SECONDS, ROLL_BEATS * beat)


def as_a_roll(notes: Sequence[Note], run: Sequence[int]) -> Finding:
    """A last stroke that is louder than the rest is the one that the roll ends on."""
    first, last = notes[run[0]], notes[run[-1]]
    ends = last.velocity > 1.2 * np.median([notes[index].velocity for index in run])
    absorbed = tuple(index - run[0] for index in run[1 : len(run) - int(ends)])
    return Finding(run[0], "roll", absorbed=absorbed, seconds=last.onset - first.onset)


def ghost_notes(notes: Sequence[Note]) -> Iterator[Finding]:
    for strokes in _strokes(notes, SNARES):
        onsets, force = np.array([(notes[i].onset, notes[i].velocity) for i in strokes]).T
        starts, stops = (np.searchsorted(onsets, onsets + s * GHOST_SECONDS) for s in (-1, 1))
        for place, index in enumerate(strokes):
            before, after = force[starts[place] : place], force[place + 1 : stops[place]]
            # Full strokes on both sides, so that the soft start of a crescendo is no ghost.
            full = min((side.max() for side in (before[-4:], after[:4]) if len(side)), default=0)
            is_in_a_run = (
                np.abs(onsets[starts[place] : stops[place]] - onsets[place]) < RUN_SECONDS
            ).sum() > 3
            share = GHOST_SHARE_IN_A_RUN if is_in_a_run else GHOST_SHARE
            if force[place] <= share * min(full, FULL_VELOCITY) and notes[index].confidence >= SURE:
                yield Finding(index, "ghost")


def accents(notes: Sequence[Note], beats: Sequence[float]) -> Iterator[Finding]:
    """Among ghost notes a full stroke needs no sign: only one that stands out of full strokes."""
    strokes = sorted(i for each in _strokes(notes, SNARES + TOMS) for i in each)
    for place, index in enumerate(strokes):
        note = notes[index]
        reach = ACCENT_BEATS * beat_seconds(beats, note.onset)
        around = [notes[i] for i in strokes[max(0, place - 3) : place + 4] if i != index]
        run = [
            n for n in around if n.pitch == note.pitch and abs(n.onset - note.onset) <= 2.2 * reach
        ]
        beside = [each.velocity for each in run if abs(each.onset - note.onset) <= reach]
        if len(run) >= 2 and beside and "roll" not in note.marks:
            usual = np.median([each.velocity for each in run])
            if usual > GHOST_SHARE * note.velocity >= GHOST_SHARE * ACCENT_RATIO * max(beside):
                yield Finding(index, "accent")
