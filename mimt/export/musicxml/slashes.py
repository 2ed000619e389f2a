"""Slashes as note heads: MuseScore 3 and Verovio ignore the style that asks for them.

A slash is one note of its chord, and the tablature below plays the rest. Without tablature, the
chords are written out.
"""

from dataclasses import replace

from mimt.notation.editions.edition import PrintedPart
from mimt.notation.score import Event, Head, Measure
from mimt.notation.staves.clefs import MIDDLE_LINE


def with_slash_heads(part: PrintedPart) -> PrintedPart:
    """Return the part with one head for each slash, and no slashes where that cannot be."""
    staff = part.staves[0]
    if not any(part.slashes) or staff.tuning:
        return replace(part, slashes=())
    if not part.staves[-1].tuning:
        has_chords = any(len(event.heads) > 1 for event in staff.events)
        return replace(part, slashes=()) if has_chords else part
    slashes, count = list(part.slashes), len(part.slashes)
    # A chord that is tied between notes and a slash needs all its heads at both ends.
    for index in (*range(1, count), *range(count - 1, 0, -1)):
        voices = staff.measures[index].voices
        is_tied = any(voice.events and voice.events[0].tied_from_last for voice in voices)
        if is_tied and not (slashes[index - 1] and slashes[index]):
            slashes[index - 1 : index + 1] = None, None
    measures = (_slashed(m) if kind else m for m, kind in zip(staff.measures, slashes, strict=True))
    staves = (replace(staff, measures=tuple(measures)), *part.staves[1:])
    return replace(part, staves=staves, slashes=tuple(slashes))


def _slashed(measure: Measure) -> Measure:
    middle = MIDDLE_LINE[measure.clef]

    def slash(event: Event) -> Event:
        heads = sorted(event.heads, key=lambda head: abs(head.pitch.height - middle))
        return replace(event, heads=tuple(Head(head.pitch) for head in heads[:1]))

    voices = (replace(v, events=tuple(map(slash, v.events)), stems="up") for v in measure.voices)
    return replace(measure, voices=tuple(voices))
