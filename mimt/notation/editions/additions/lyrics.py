"""Set the words under the tune: each syllable on a note, in order, and none left out."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from mimt.music.transcription import Syllable, Transcription, Word
from mimt.notation.editions.edition import Lyric, PrintedPart, Syllabic
from mimt.notation.score import Bar, Event, Measure, Score, ScorePart, Voice

# Costs, in whole notes of distance between a syllable and its place. One with no note of its own
# goes under a tied note or a rest, or last of all shares the place of the syllable before.
UNDER_A_TIE, UNDER_A_REST, SHARED = 0.2, 0.3, 0.45
# A syllable goes to one of this many places on either side of where it was sung.
REACH = 12
# A longer run of notes without a syllable is more likely a line whose words are missing.
MAX_MELISMA = 12
# By whether a syllable begins its word, and whether it ends it.
_SYLLABIC: dict[tuple[bool, bool], Syllabic] = {
    (True, True): "single", (True, False): "begin", (False, False): "middle", (False, True): "end"
}  # fmt: skip


class Place(NamedTuple):
    bar: int
    position: float
    event: Event


def singer_of(score: Score, transcription: Transcription) -> ScorePart | None:
    """Return the part whose notes begin with the words: a voice, if there is one."""
    written = {part.name: part for part in score.parts}
    pitched = [p for p in transcription.parts if p.name in written and p.family != "drums"]
    if not transcription.lyrics or not pitched:
        return None
    sung = np.array([word.onset for word in transcription.lyrics])

    def misfit(onsets: np.ndarray) -> float:
        nearest = np.rint(np.interp(sung, onsets, np.arange(len(onsets)))).astype(int)
        seconds = float(np.abs(onsets[nearest] - sung).clip(max=0.5).mean())
        # A busy part has a note near any word, so the notes that no word needs count too.
        return seconds + 0.05 * (1 - len(set(nearest)) / len(onsets))

    voices = [part for part in pitched if part.family == "vocals"] or pitched
    return written[min(voices, key=lambda p: misfit(np.unique([n.onset for n in p.notes]))).name]


def with_lyrics(part: PrintedPart, score: Score, words: Sequence[Word]) -> PrintedPart:
    """Return the part with the words that are sung during the score."""
    seconds = score.timeline.seconds
    early = seconds[0] - (seconds[1] - seconds[0])
    syllables, times = [], []
    for word in sorted(words, key=lambda word: word.onset):
        if word.text.strip() and early <= word.onset < seconds[-1]:
            pieces = word.syllables or (Syllable(word.onset, word.text),)
            for index, piece in enumerate(pieces):
                kind = _SYLLABIC[index == 0, index == len(pieces) - 1]
                syllables.append(Lyric(0, Fraction(0), piece.text, kind, line=word.line))
                times.append(piece.onset)
    if not syllables:
        return part
    positions = np.interp(times, seconds, np.array(score.timeline.positions, float))
    part = _with_rests_to_sing_on(part, score.bars, positions)
    places = places_of(part, score.bars, range(len(score.bars)))
    return _with_slurs(
        replace(part, lyrics=underlay(syllables, positions.tolist(), places)), places
    )


def _with_slurs(part: PrintedPart, places: Sequence[Place]) -> PrintedPart:
    """Slur the notes of each melisma."""
    numbers = {(place.bar, place.event.onset): number for number, place in enumerate(places)}
    measures = list(part.staves[0].measures)
    for lyric in part.lyrics:
        first, last = (
            numbers[lyric.bar, lyric.onset],
            numbers[lyric.held_to or (lyric.bar, lyric.onset)],
        )
        for bar, _, slurred in places[first:last]:
            voice, *others = measures[bar].voices
            events = (replace(e, slurred_to_next=True) if e is slurred else e for e in voice.events)
            measures[bar] = replace(
                measures[bar], voices=(replace(voice, events=tuple(events)), *others)
            )
    return _with_first_staff(part, measures)


def _with_first_staff(part: PrintedPart, measures: Sequence[Measure]) -> PrintedPart:
    return replace(
        part, staves=(replace(part.staves[0], measures=tuple(measures)), *part.staves[1:])
    )


def places_of(part: PrintedPart, bars: Sequence[Bar], span: range) -> list[Place]:
    return [
        Place(index, float(bars[index].start + event.onset), event)
        for index in span
        for event in part.staves[0].measures[index].voices[0].events
    ]


def _with_rests_to_sing_on(
    part: PrintedPart, bars: Sequence[Bar], positions: np.ndarray
) -> PrintedPart:
    """Where words were heard but no tune, give the silent bar a rest on each beat."""
    starts, measures = [float(bar.start) for bar in bars], list(part.staves[0].measures)
    for position in positions:
        early, late = (max(0, bisect_right(starts, position + by) - 1) for by in (-1 / 8, 1 / 8))
        if not any(part.staves[0].measures[index].voices[0].events for index in (early, late)):
            beat = bars[late].meter.beat_length
            rests = Voice(tuple(Event(n * beat, beat) for n in range(bars[late].length // beat)))
            measures[late] = replace(measures[late], voices=(rests, *measures[late].voices[1:]))
    return _with_first_staff(part, measures)


def underlay(
    syllables: Sequence[Lyric], positions: Sequence[float], places: Sequence[Place]
) -> tuple[Lyric, ...]:
    """Return the syllables, sung at these positions, moved to the places that suit them."""
    if not places or not syllables:
        return ()
    set_at: dict[int, Lyric] = {}
    for syllable, index in zip(syllables, _align(positions, places), strict=True):
        moved = replace(syllable, bar=places[index].bar, onset=places[index].event.onset)
        set_at[index] = _joined(set_at[index], moved) if index in set_at else moved
    lyrics = []
    for index, lyric in set_at.items():
        last = index
        while last + 1 not in set_at and _is_sung_on(places, last):
            last += 1
        is_melisma = any(not place.event.tied_from_last for place in places[index + 1 : last + 1])
        held_to = (
            (places[last].bar, places[last].event.onset)
            if is_melisma and last - index <= MAX_MELISMA
            else None
        )
        lyrics.append(replace(lyric, held_to=held_to))
    return tuple(lyrics)


def _is_sung_on(places: Sequence[Place], index: int) -> bool:
    if index + 1 == len(places):
        return False
    this, following = places[index : index + 2]
    is_next = this.position + this.event.duration > following.position - 1e-6
    return bool(this.event.heads and following.event.heads and is_next)


def _joined(first: Lyric, second: Lyric) -> Lyric:
    ends = (first.syllabic in ("single", "begin"), second.syllabic in ("single", "end"))
    text = first.text + " " * (first.syllabic in ("single", "end")) + second.text
    return replace(first, text=text, syllabic=_SYLLABIC[ends])


def _align(positions: Sequence[float], places: Sequence[Place]) -> list[int]:
    """Return the cheapest places for the syllables that never go back."""
    at = np.array([place.position for place in places])
    extra = np.array(
        [UNDER_A_TIE * p.event.tied_from_last if p.event.heads else UNDER_A_REST for p in places]
    )
    nearest = np.maximum.accumulate(np.searchsorted(at, positions))
    before, totals, steps = np.array([-1]), np.zeros(1), []
    for position, centre in zip(positions, nearest, strict=True):
        choices = np.arange(max(0, centre - REACH), min(len(at), centre + REACH))
        gaps = choices[:, None] - before
        ways = totals + np.where(gaps > 0, 0, np.where(gaps == 0, SHARED, np.inf))
        steps.append((choices, ways.argmin(axis=1)))
        before, totals = choices, ways.min(axis=1) + abs(at[choices] - position) + extra[choices]
    path, best = [], int(totals.argmin())
    for choices, came_from in reversed(steps):
        path.append(int(choices[best]))
        best = came_from[best]
    return path[::-1]
