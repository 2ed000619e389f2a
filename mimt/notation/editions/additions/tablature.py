"""Which of a fretted part's two staves are printed."""

from dataclasses import replace

from mimt.notation.editions.edition import PrintedPart
from mimt.notation.score import Measure, Staff


def with_staves(part: PrintedPart, staves: str) -> PrintedPart:
    """Return the part with its "notes", its "tab" or "both"."""
    if staves == "both" or not part.staves[-1].tuning:
        return part
    kept = part.staves[:-1] if staves == "notes" else (tab_with_rhythm(part),)
    return replace(part, staves=kept)


def tab_with_rhythm(part: PrintedPart) -> Staff:
    """Return the tablature with the rests of the staff above it."""

    def joined(notes: Measure, tab: Measure) -> Measure:
        voices = []
        for above, voice in zip(notes.voices, tab.voices, strict=True):
            hidden = {event.onset for event in above.events if event.hidden}
            events = (replace(e, hidden=e.onset in hidden) if e.hidden else e for e in voice.events)
            voices.append(replace(voice, events=tuple(events)))
        return replace(tab, voices=tuple(voices))

    notes, tab = part.staves[0], part.staves[-1]
    return replace(tab, measures=tuple(map(joined, notes.measures, tab.measures)))
