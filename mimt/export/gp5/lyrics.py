"""Guitar Pro's lyrics: up to five lines of text, whose syllables it deals out to the notes."""

from collections import Counter, defaultdict
from fractions import Fraction

import guitarpro as gp

from mimt.export.gp5.strings import Lane
from mimt.export.text import printable
from mimt.notation.editions.edition import Lyric, PrintedPart

# A space or a hyphen would go on to the next note, and brackets would make a comment.
_AS_TEXT = str.maketrans({" ": "+", "-": "–", "[": "(", "]": ")"})


def lyrics_of(part: PrintedPart, lane: Lane, track: int, lost: Counter[str]) -> gp.Lyrics:
    verses = defaultdict[int, dict[tuple[int, Fraction], Lyric]](dict)
    for lyric in part.lyrics:
        verses[lyric.verse][lyric.bar, lyric.onset] = lyric
    struck = [
        (bar, event.onset)
        for bar, events in enumerate(lane)
        for event in events
        if event.heads  # tied notes are dealt one too
    ]
    lyrics = gp.Lyrics(trackChoice=track)
    lost["syllables that found no note"] += len(part.lyrics)
    for line, (_, sung) in zip(lyrics.lines, sorted(verses.items()), strict=False):
        first_bar, last = min(sung)[0], max(sung)
        text, is_in_word = "", False
        for place in (place for place in struck if first_bar <= place[0] and place <= last):
            if syllable := sung.get(place):
                is_in_word = syllable.syllabic in ("begin", "middle")
                text += printable(syllable.text).translate(_AS_TEXT)
                lost["syllables that found no note"] -= 1
            elif is_in_word:  # a second hyphen would not pass a note, as a second space does
                text += "_"
            text += "-" if is_in_word else " "
        line.startingMeasure, line.lyrics = first_bar + 1, text.rstrip()
    return lyrics
