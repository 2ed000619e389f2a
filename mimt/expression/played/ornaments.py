"""Trills, grace notes and rolled chords."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from math import inf
from statistics import median

from mimt.expression.marking import TOGETHER_SECONDS, Finding
from mimt.expression.pulse import beat_seconds
from mimt.music.signatures import Key
from mimt.music.transcription import Note

# A trill has this many strokes, at most this far apart, and is quicker than sixteenths.
TRILL_STROKES, TRILL_SECONDS, TRILL_BEATS = 8, 0.125, 0.225
# A grace note comes this long before a note that lasts at least so many times as long.
GRACE_SECONDS, GRACE_BEATS, GRACE_RATIO = (0.04, 0.1), 0.2, 2.4
# A second note with less than this share of the first one's velocity is a slip of the finger.
SLIP_SHARE = 0.8
# The music around it moves this many times more slowly.
PACE_RATIO = 2.0
# A note with another one this near before it, in seconds and semitones, is part of a run.
RUN_SECONDS, RUN_SEMITONES = 0.16, 5
# A short note that a detector is less sure of than this is more likely a slip than a grace.
SURE = 0.6
# A rolled chord has this many notes, each this soon after the last, over at least this time.
ROLLED_NOTES, ROLLED_GAP_SECONDS, ROLLED_SECONDS = 4, 0.09, 0.085
# The notes of an ornament are looked for among this many that follow.
LOOK_AHEAD = 12


def trills(
    notes: Sequence[Note], beats: Sequence[float], key_at: Callable[[float], Key | None]
) -> Iterator[Finding]:
    """A trill sign means the next note of the key, so any other trill stays written out."""
    taken: set[int] = set()
    for index, note in enumerate(notes):
        strokes = [] if index in taken else _alternation(notes, index)
        turns = sum(notes[a].pitch != notes[b].pitch for a, b in pairwise(strokes))
        if turns + 1 < TRILL_STROKES:
            continue
        taken.update(strokes)
        key = key_at(note.onset)
        scale = {7 * name % 12 for name in range(key.fifths - 1, key.fifths + 6)} if key else set()
        lower, upper = sorted({notes[at].pitch for at in strokes})
        above = next((pitch for pitch in (lower + 1, lower + 2) if pitch % 12 in scale), upper)
        last = notes[strokes[-1]]
        step = (last.onset - note.onset) / turns
        if step <= TRILL_BEATS * beat_seconds(beats, note.onset) and above == upper:
            is_next_note = last.offset - last.onset > 2.5 * step and last.pitch == upper
            absorbed = tuple(at - index for at in strokes[1 : len(strokes) - is_next_note])
            yield Finding(index, "trill", lower_by=note.pitch - lower, absorbed=absorbed)


def _alternation(notes: Sequence[Note], first: int) -> list[int]:
    """Return the quick notes from this one on that have its pitch, or one beside it."""
    strokes, pitches = [first], {notes[first].pitch}
    for index in range(first + 1, len(notes)):
        note, last = notes[index], notes[strokes[-1]]
        if note.onset - last.onset > TRILL_SECONDS:
            break
        is_beside = abs(note.pitch - last.pitch) <= 2
        if note.pitch in pitches or (len(pitches) == 1 and is_beside):
            strokes.append(index)
            pitches.add(note.pitch)
        elif is_beside:
            break
    return strokes


def graces(notes: Sequence[Note], beats: Sequence[float], *, may_ring: bool) -> Iterator[Finding]:
    for index, note in enumerate(notes):
        is_long = note.offset - note.onset > 1.3 * GRACE_SECONDS[1]
        if (is_long and not may_ring) or note.confidence < SURE:
            continue
        around = [*notes[max(0, index - LOOK_AHEAD) : index], *notes[index + 1 :][:LOOK_AHEAD]]
        near = [each for each in around if abs(each.pitch - note.pitch) <= RUN_SEMITONES]
        main, *later = [each for each in near if each.onset > note.onset - RUN_SECONDS] or [note]
        lead = main.onset - note.onset
        latest = min(GRACE_SECONDS[1], GRACE_BEATS * beat_seconds(beats, note.onset))
        if not GRACE_SECONDS[0] <= lead <= latest or not 0 < abs(main.pitch - note.pitch) <= 2:
            continue
        end = min([main.offset, *(each.onset for each in later[:1])])
        gaps = [b.onset - a.onset for a, b in pairwise(around)]
        pace = median([gap for gap in gaps if gap > TOGETHER_SECONDS] or [inf])
        is_quick = end - main.onset >= GRACE_RATIO * lead and pace >= PACE_RATIO * lead
        if is_quick and main.confidence >= SURE and main.velocity >= SLIP_SHARE * note.velocity:
            yield Finding(index, "grace")


def rolled_chords(notes: Sequence[Note], beats: Sequence[float]) -> Iterator[list[int]]:
    """Notes that are struck from the bottom up, far quicker than the beat, and held together."""
    timed = sorted(range(len(notes)), key=lambda index: notes[index].onset)
    runs: list[list[int]] = []
    for index in timed:
        if runs and notes[index].onset - notes[runs[-1][-1]].onset <= ROLLED_GAP_SECONDS:
            runs[-1].append(index)
        else:
            runs.append([index])
    for run in runs:
        chord = [notes[index] for index in run]
        spread = chord[-1].onset - chord[0].onset
        if len(chord) < ROLLED_NOTES or spread < ROLLED_SECONDS:
            continue
        rises = all(b.pitch - a.pitch >= 2 for a, b in pairwise(chord))
        is_even = sum(b.onset - a.onset > TOGETHER_SECONDS / 2 for a, b in pairwise(chord)) >= 3
        is_held = sum(note.offset < chord[-1].onset + 0.05 for note in chord) <= len(chord) // 5
        is_quick = spread / (len(chord) - 1) < 0.16 * beat_seconds(beats, chord[0].onset)
        if rises and is_even and is_held and is_quick:
            yield run
