"""Notes that sound on into each other: let ring, the pedal, and legato as sequencers write it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from mimt.expression.marking import Finding, attacks_of
from mimt.expression.repeats import bars_of
from mimt.music.transcription import Direction, Note

# A note rings if it sounds this long into a later one.
RINGING_SECONDS = 0.15
# In a bar that is let ring: the fewest notes, the share that ring through two more, and the
# share of steps.
RING_NOTES, RING_SHARE, STEP_SHARE = 4, 0.45, 0.2
# So many of its earlier notes end with its last one, within this time.
STOPPED_NOTES, STOP_SECONDS = 2, 0.12
# Beside a surer note, one that a detector is less sure of than this was not plucked.
SURE = 0.7
# Under the pedal, notes from this many attacks sound at once. No pedal is held longer than this.
PEDAL_DEPTH, PEDAL_SECONDS = 3, 8.0
# Sequencers write legato as an overlap of this length.
OVERLAP_SECONDS = (0.005, 0.08)
# A hammered note is at most this loud beside the picked one, and this near and this soon.
HAMMER_SHARE, HAMMER_SEMITONES, HAMMER_SECONDS = 0.85, 4, 0.4
# In a part whose notes overlap more often than this, an overlap means nothing.
USUAL_OVERLAP_SHARE = 0.7


def let_ring(
    notes: Sequence[Note], downbeats: Sequence[float], *, is_heard: bool
) -> Iterator[Finding]:
    """Mark the bars in which a chord is picked string by string.

    In a recording it must be held until it changes: strings that each fade in their own time,
    across the change, show only how the guitar sounds.
    """
    following: set[int] = set()  # the pitches of the next bar, if that is let ring
    for bar in reversed(list(bars_of(notes, downbeats))):
        own = _without_echoes(notes[bar.start : bar.stop])
        picked = [own[attack.start] for attack in attacks_of(own)]
        pitches = {note.pitch for note in picked}
        is_held = _pile_up(picked, len(own))
        if is_held and is_heard:
            is_held = pitches <= following or _stop_together(picked)
        following = pitches if is_held else set()
        if is_held:
            yield from (Finding(index, "let-ring") for index in bar)


def _pile_up(picked: Sequence[Note], heard: int) -> bool:
    if len(picked) < max(RING_NOTES, 0.7 * heard):
        return False
    rings = [a.offset > b.onset + RINGING_SECONDS for a, b in zip(picked, picked[2:], strict=False)]
    steps = [abs(a.pitch - b.pitch) <= 2 for a, b in pairwise(picked)]
    return bool(np.mean(rings) >= RING_SHARE and np.mean(steps) <= STEP_SHARE)


def _stop_together(picked: Sequence[Note]) -> bool:
    earlier = np.array([note.offset for note in picked[:-1]])
    return bool((np.abs(earlier - picked[-1].offset) < STOP_SECONDS).sum() >= STOPPED_NOTES)


def _without_echoes(notes: Sequence[Note]) -> list[Note]:
    """At each pluck a detector hears the ringing strings again, doubtfully: they only go on."""
    struck: list[Note] = []
    for attack in attacks_of(notes):
        chord = notes[attack.start : attack.stop]
        surest = max(chord, key=lambda note: note.confidence)
        for note in chord:
            earlier = [index for index, each in enumerate(struck) if each.pitch == note.pitch]
            if note is surest or note.confidence >= SURE:
                struck.append(note)
            elif earlier:
                struck[earlier[-1]] = replace(struck[earlier[-1]], offset=note.offset)
    return struck


def pedalling(notes: Sequence[Note]) -> Iterator[Direction]:
    """Cut the music where nothing rings on; a stretch where broken chords pile up is pedalled."""
    stretches: list[list[Sequence[Note]]] = []
    end = -np.inf
    for chord in (notes[attack.start : attack.stop] for attack in attacks_of(notes)):
        if end <= chord[0].onset + RINGING_SECONDS:
            stretches.append([])
        stretches[-1].append(chord)
        end = max(end, *(note.offset for note in chord))
    for chords in stretches:
        onsets = np.array([chord[0].onset for chord in chords])
        ends = np.array([max(note.offset for note in chord) for chord in chords])
        if len(chords) < PEDAL_DEPTH or ends.max() - onsets[0] > PEDAL_SECONDS:
            continue
        is_apart = np.diff(onsets, prepend=-np.inf) > RINGING_SECONDS
        sounding = (onsets <= onsets[:, None]) & (ends > onsets[:, None] + RINGING_SECONDS)
        if ((sounding & is_apart).sum(axis=1) >= PEDAL_DEPTH).sum() >= 2:
            yield Direction(float(onsets[0]), float(ends.max()), "pedal")


def overlaps(notes: Sequence[Note], *, is_fretted: bool) -> Iterator[Finding]:
    """Find legato in a sequenced line."""
    alone = [attack.start if len(attack) == 1 else None for attack in attacks_of(notes)]
    pairs = [(a, b) for a, b in pairwise(alone) if a is not None and b is not None]
    least, most = OVERLAP_SECONDS
    joined = [(a, b) for a, b in pairs if least <= notes[a].offset - notes[b].onset <= most]
    if len(joined) > USUAL_OVERLAP_SHARE * len(pairs):
        return
    for before, index in joined:
        last, note = notes[before], notes[index]
        rise = note.pitch - last.pitch
        is_soft = note.velocity <= HAMMER_SHARE * last.velocity
        if rise and not is_fretted and "grace" not in last.marks:
            yield Finding(index, "slur")
        elif rise and is_fretted and is_soft and is_within_a_hand(last, note):
            yield Finding(index, "hammer-on" if rise > 0 else "pull-off")


def is_within_a_hand(last: Note, note: Note) -> bool:
    is_near = 0 < abs(note.pitch - last.pitch) <= HAMMER_SEMITONES
    is_stopped = last.offset - note.onset < RINGING_SECONDS  # one string has one note
    return is_near and is_stopped and note.onset - last.onset <= HAMMER_SECONDS
