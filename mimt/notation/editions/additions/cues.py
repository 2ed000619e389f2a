"""A long rest ends with a bar of what another player has, so that nobody needs to count it."""

from dataclasses import replace

from mimt.notation.editions.edition import Cue, Edition, PrintedPart
from mimt.notation.score import Event, Head, Pitch, PitchName, Score, ScorePart, Voice
from mimt.notation.spelling import fifths_of_interval
from mimt.notation.staves.measures import add_accidentals

# Anyone can count a shorter rest.
LONG_REST_BARS = 8
# What is easiest to hear comes first, and any family not named before the last two.
_EASY_TO_HEAR, _HARD_TO_HEAR = ("vocals",), ("bass", "drums")
_MIDDLE_PITCHES = {
    "treble": 71, "treble_8": 59, "alto": 60, "tenor": 57, "bass": 50, "bass_8": 38,
    "percussion": 71,
}  # fmt: skip


def with_cues(edition: Edition, score: Score) -> Edition:
    """Return a folded part with its cues, each in a bar taken from the end of a multi-bar rest."""
    (part,) = edition.parts
    cues, signs, resting = [], list(part.shorthand), 0
    for index, printed in enumerate(edition.played):
        if all(staff.measures[printed].is_empty for staff in part.staves):
            resting += 1
            continue
        last = edition.played[index - 1]
        sign = next((sign for sign in signs if last in sign.bars), None)
        is_long, resting = resting >= LONG_REST_BARS, 0
        if not is_long or edition.played.count(last) > 1 or (sign and sign.kind != "rest"):
            continue
        if cue := _cue(score, index - 1, part, last):
            cues.append(cue)
            if sign:
                signs.remove(sign)
                signs += [replace(sign, bars=sign.bars[:-1])] * (len(sign.bars) > 2)
    signs.sort(key=lambda sign: sign.bars.start)
    return replace(edition, parts=(replace(part, cues=tuple(cues), shorthand=tuple(signs)),))


def _cue(score: Score, index: int, reader: PrintedPart, printed: int) -> Cue | None:
    def struck(part: ScorePart) -> int:
        events = part.staves[0].measures[index].voices[0].events
        return sum(bool(event.heads) and not event.tied_from_last for event in events)

    def rank(part: ScorePart) -> tuple[bool, int]:
        family = part.instrument.family
        hard = 1 + _HARD_TO_HEAR.index(family) if family in _HARD_TO_HEAR else 0
        return struck(part) < 2, hard - (family in _EASY_TO_HEAR)

    heard = min(filter(struck, score.parts), key=rank, default=None)
    if heard is None:
        return None
    events = heard.staves[0].measures[index].voices[0].events
    shift = reader.instrument.transposition - heard.instrument.transposition
    tops = [event.heads[-1].pitch.midi + shift for event in events if event.heads]
    middle = _MIDDLE_PITCHES[reader.staves[0].measures[printed].clef]
    shift += 12 * round((middle + 2 - (min(tops) + max(tops)) / 2) / 12)
    has_pitches = bool(heard.keys and reader.keys) and not reader.is_tab_alone
    fifths = reader.keys[printed].fifths - heard.keys[index].fifths if has_pitches else 0

    def small(event: Event) -> Event:
        heads = tuple(Head(_moved(head.pitch, shift, fifths)) for head in event.heads[-1:])
        tied = event.tied_to_next and event is not events[-1]
        return Event(event.onset, event.value, heads, event.tuplet, event.beam, tied)

    voice = Voice(tuple(map(small, events)), "up")
    if has_pitches:
        (voice,) = add_accidentals([voice], reader.keys[printed])
    return Cue(printed, heard.label, voice, has_pitches)


def _moved(pitch: Pitch, semitones: int, fifths: int) -> Pitch:
    if (7 * fifths - semitones) % 12:
        fifths = fifths_of_interval(semitones)
    place = "FCGDAEB".index(pitch.step) - 1 + 7 * pitch.alter + fifths
    place += 12 * ((place < -8) - (place > 12))  # no double sharps or flats
    return Pitch.spelled(pitch.midi + semitones, PitchName.on_line_of_fifths(place))
