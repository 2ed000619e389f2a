"""Bends, slides and vibrato, from the pitch of a guitar's or a bass's single notes."""

from collections.abc import Iterator, Sequence

import numpy as np

from mimt.expression.marking import Finding
from mimt.expression.sound.line import Line
from mimt.expression.sound.partials import HOP_SECONDS, LOW_PITCH, Partials, Track
from mimt.music.transcription import Note

# A frame's pitch counts if its partials stand out this clearly.
CLEAR = 0.42
# The pitch is followed from this long after the attack, and for at most this long.
SETTLE_SECONDS, FOLLOW_SECONDS = 0.025, 0.8
# A bend is made within this time, moves by at most this much in a frame, and is held this long.
BEND_SECONDS, BEND_JUMP, BEND_HOLD_SECONDS = 0.45, 0.5, 0.11
# It takes this many frames; more in the bass, where long frames smooth a slide's frets away.
BEND_FRAMES, LOW_BEND_FRAMES = 3, 13
MAX_BEND, IN_TUNE = 2, 0.3
# Vibrato lasts this long, is this many semitones to either side, and is this share of all motion.
VIBRATO_SECONDS, VIBRATO_DEPTH, VIBRATO_SHARE = 0.3, 0.14, 0.6
VIBRATO_HZ = np.arange(4.0, 8.1, 0.25)
# A detector makes notes this short of the frets that a slide passes, and of a bend's release.
PASSING_SECONDS = 0.095
# A slide leaves a note that has lasted this long, and takes at most this long.
BEFORE_SLIDE_SECONDS, SLIDE_SECONDS = 0.14, 0.17


def bends_and_vibrato(line: Line, sound: Partials) -> Iterator[Finding]:
    place = 0
    while place < len(line.alone):
        index, found = line.at(place), None
        if index is not None and not line.notes[index].bend:
            note, run = line.notes[index], _rising_from(line, place, index)
            end = min(line.end_of(place + len(run)), note.onset + FOLLOW_SECONDS)
            if end - note.onset >= SETTLE_SECONDS + 2 * BEND_HOLD_SECONDS:
                lowest, highest = note.pitch - MAX_BEND, note.pitch + MAX_BEND
                track = _clear_part(sound.track(note.onset + SETTLE_SECONDS, end, lowest, highest))
                found = _bend(line, place, index, run, track) or _vibrato(
                    line.notes, index, run, track
                )
        if found:
            yield found
        place += 1 + (len(found.absorbed) if found else 0)


def _rising_from(line: Line, place: int, start: int) -> list[int]:
    """Return the notes after this one that a detector may have made of its rising pitch."""
    run: list[int] = []
    first = last = line.notes[start]
    for index in line.alone[place + 1 : place + 4]:
        if index is None or line.notes[index].onset - first.onset > BEND_SECONDS:
            break
        is_blip = last.offset - last.onset < PASSING_SECONDS
        if not last.pitch + (not is_blip) <= line.notes[index].pitch <= first.pitch + MAX_BEND:
            break
        run.append(index)
        last = line.notes[index]
    return run


def _clear_part(track: Track) -> Track:
    """Cut the track where it has been unclear for a few frames."""
    unclear = np.convolve(track.clarity < CLEAR, np.ones(5), "full")[: len(track.times)] >= 5
    stop = int(np.argmax(unclear)) - 4 if unclear.any() else len(track.times)
    return Track(track.times[:stop], track.pitches[:stop], track.clarity[:stop])


def _bend(line: Line, place: int, index: int, run: Sequence[int], track: Track) -> Finding | None:
    notes, hold, pitches = line.notes, round(BEND_HOLD_SECONDS / HOP_SECONDS), track.pitches
    if len(pitches) < hold + 5:
        return None
    struck = round(float(np.median(pitches[:3])) - 0.1)
    for bend in range(MAX_BEND, 0, -1):
        held = np.convolve(np.abs(pitches - struck - bend) <= IN_TUNE, np.ones(hold), "valid")
        top = int(np.argmax(held == hold))
        if held[top] < hold or top < 3 or not struck <= notes[index].pitch <= struck + bend:
            continue
        rise = pitches[: top + 1] - struck
        rise = rise[np.flatnonzero(rise <= max(0.2, rise.min() + 0.05))[-1] :]
        steps = np.diff(rise)
        least = LOW_BEND_FRAMES if struck < LOW_PITCH + 2 * MAX_BEND else BEND_FRAMES
        is_smooth = (
            len(steps) >= least and steps.max() <= BEND_JUMP * bend**0.5 and steps.min() > -0.08
        )
        if is_smooth and rise[0] < 0.45 and np.mean(steps > 0.02) >= 0.8:
            absorbed = [at for at in run if notes[at].onset < track.times[top] + 0.07]
            after, last = line.at(place + len(absorbed) + 1), notes[[index, *absorbed][-1]]
            if after is not None and _is_release(notes[after], last, struck):
                absorbed.append(after)
            steps_on = tuple(at - index for at in absorbed)
            return Finding(
                index, bend=bend, lower_by=notes[index].pitch - struck, absorbed=steps_on
            )
    return None


def _is_release(note: Note, bent: Note, struck: int) -> bool:
    """Whether a note is only the blip that a bend leaves when the string is let down."""
    is_short = note.offset - note.onset < PASSING_SECONDS
    return note.pitch == struck and is_short and note.onset - bent.offset < 0.03


def _vibrato(notes: Sequence[Note], index: int, run: Sequence[int], track: Track) -> Finding | None:
    note = notes[index]
    stray = np.flatnonzero(np.abs(track.pitches - note.pitch) > 1.3)
    stop = int(stray[0]) if len(stray) else len(track.times)
    times, pitches = track.times[5:stop], track.pitches[5:stop]
    if len(times) * HOP_SECONDS < VIBRATO_SECONDS - 0.05 or pitches.std() < VIBRATO_DEPTH / 2:
        return None
    motion = pitches - pitches.mean()
    depth = 2 * np.abs(np.exp(2j * np.pi * VIBRATO_HZ[:, None] * times) @ motion).max() / len(times)
    if depth < VIBRATO_DEPTH or depth**2 / 2 < VIBRATO_SHARE * motion.var():
        return None
    if np.abs(np.diff(pitches)).max() > BEND_JUMP:  # two notes in turn
        return None
    absorbed = tuple(at - index for at in run if notes[at].onset < times[-1] - 0.1)
    return Finding(index, "vibrato", absorbed=absorbed, seconds=float(times[-1] - note.onset))


def slides(line: Line, sound: Partials) -> Iterator[Finding]:
    notes = line.notes
    passed: list[int] = []
    source = None
    for place, index in enumerate(line.alone):
        if index is None:
            passed, source = [], None
            continue
        note, following = notes[index], line.at(place + 1)
        if source is not None and following is not None:
            goal = notes[following]
            is_between = (note.pitch - notes[source].pitch) * (goal.pitch - note.pitch) > 0
            if is_between and goal.onset - note.onset < PASSING_SECONDS:
                passed.append(index)
                continue
        if source is not None and _is_slide(notes[source], note, sound):
            yield Finding(index, "slide", absorbed=tuple(at - index for at in passed))
        passed, source = [], index


def _is_slide(source: Note, goal: Note, sound: Partials) -> bool:
    """Whether the pitch is heard at the frets between two notes, one after another."""
    distance = abs(goal.pitch - source.pitch)
    is_joined = abs(goal.onset - source.offset) < SLIDE_SECONDS and not source.bend
    if not 2 <= distance <= 12 or goal.onset - source.onset < BEFORE_SLIDE_SECONDS or not is_joined:
        return False
    start = max(goal.onset - SLIDE_SECONDS, source.onset + SETTLE_SECONDS)
    track = sound.track(start, goal.onset + 0.1, *sorted((source.pitch, goal.pitch)))
    way = (track.pitches - source.pitch) * np.sign(goal.pitch - source.pitch)
    is_clear = track.clarity >= CLEAR
    arrived = np.flatnonzero(is_clear & (np.abs(way - distance) < IN_TUNE))
    if len(arrived) < 3:
        return False
    left = np.flatnonzero((is_clear & (np.abs(way) < IN_TUNE + 0.1))[: arrived[0]])
    if not len(left):
        return False
    path, clarity = way[left[-1] : arrived[0] + 1], track.clarity[left[-1] : arrived[0] + 1]
    between = (path > 0.6) & (path < distance - 0.6)
    steps = np.diff(path)
    is_steady = steps.min() > -0.35 and steps.max() < max(1.4, distance / 2.5)
    return bool(is_steady and between.sum() >= 2 and np.median(clarity[between]) >= 0.8 * CLEAR)
