"""One sheet of a score that must be written anew, to show while the rest is being written."""

from bisect import bisect_left
from dataclasses import replace

from mimt.editing.places import Places
from mimt.music.transcription import Part, Transcription
from mimt.notation import NotationOptions, notate
from mimt.web.screen.engraving import engrave_sheet
from mimt.web.screen.sheets import cut_into_sheets
from mimt.web.screen.showing import Tab, edition_for

# A note may be played this early and still be written on the bar line.
_EARLY_SECONDS = 0.1


def sketch_sheet(
    transcription: Transcription, options: NotationOptions, tab: Tab, start: float, count: int
) -> str:
    """Return the SVG of up to `count` bars, from the bar line nearest to `start`.

    The score has all its bars, so that numbers and signatures are right, but notes only in these.
    """
    places = Places(transcription)
    bar = places.line_near(start)
    begin = places.start_of(max(bar - 1, 0)) - _EARLY_SECONDS
    end = places.start_of(min(bar + count + 1, len(places.shapes))) - _EARLY_SECONDS

    def thinned(part: Part) -> Part:
        is_shown = tab.part in (None, part.name)
        inner = (note for note in part.notes[1:] if is_shown and begin <= note.onset < end)
        return replace(part, notes=(*part.notes[:1], *inner))

    thin = replace(
        transcription,
        parts=tuple(map(thinned, transcription.parts)),
        chords=tuple(c for c in transcription.chords if c.offset > begin and c.onset < end),
        lyrics=tuple(word for word in transcription.lyrics if begin <= word.onset < end),
    )
    score = notate(thin, options)
    edition = edition_for(score, thin, replace(tab, written_out=True))
    lines = score.timeline.seconds_at([each.start for each in score.bars])
    first = min(bisect_left(lines, places.start_of(bar) - _EARLY_SECONDS), len(lines) - 1)
    sheet = cut_into_sheets(edition, tab.width, range(first, first + count))[0]
    return engrave_sheet(edition, sheet, tab.width).svg
