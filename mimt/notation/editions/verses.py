"""On a lead sheet, a later verse to the same tune is stacked under the first."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from mimt.notation.editions.additions.chords import by_bar, chord_at
from mimt.notation.editions.additions.lyrics import places_of, underlay
from mimt.notation.editions.additions.rehearsal import section_spans
from mimt.notation.editions.edition import Edition, Lyric, PrintedPart
from mimt.notation.editions.folding.recalls import MIN_RECALLED_BARS, Return
from mimt.notation.editions.folding.signs import plain_stretches

# More rows under one staff are too far from their notes.
MAX_VERSES = 4
# Two verses have the same tune if they agree for this share of the time in which either is sung,
# and the same harmony likewise.
SAME_TUNE, SAME_CHORDS = 0.6, 0.5
# At most this share of a later verse's syllables may find no note of its own in the first.
HOMELESS = 0.2
_STEP = Fraction(1, 8)


def stack_verses(edition: Edition) -> tuple[Edition, list[Return]]:
    """Return an unfolded lead sheet with the words of later verses moved, and where they were."""
    (part,) = edition.parts
    plain = {stretch.start: stretch for stretch in plain_stretches(edition)}
    rows: dict[range, list[list[Lyric]]] = {}
    returns = []
    for section in section_spans(edition.bars):
        if not (mark := edition.bars[section.start].mark) or not _words(part, section):
            continue
        for source, texts in rows.items():
            first = edition.bars[source.start].mark
            count = min(len(plain[source.start]), len(plain[section.start]))
            if not first or first.label != mark.label:
                continue
            # The last bar often holds the first words of whatever comes next.
            count -= not _is_same_tune(
                edition, source[count - 1 : count], section[count - 1 : count]
            )
            own, shared = section[:count], source[:count]
            if count < MIN_RECALLED_BARS or not _is_same_tune(edition, shared, own):
                continue
            words = _words(part, own)
            verse = next(
                (n for n, row in enumerate(texts) if _is_same_text(words, row, count)), None
            )
            if verse is None:
                verse = len(texts)
                moved = _moved(edition, words, own, shared, verse)
                if not words or verse == MAX_VERSES or moved is None:
                    continue
                texts.append([replace(word, bar=word.bar - source.start) for word in moved])
                part = replace(part, lyrics=part.lyrics + moved)
            part = replace(part, lyrics=tuple(word for word in part.lyrics if word.bar not in own))
            returns.append(Return(own, source.start, verse))
            break
        else:
            rows[section] = [[replace(w, bar=w.bar - section.start) for w in _words(part, section)]]
    lyrics = sorted(part.lyrics, key=lambda lyric: (lyric.verse, lyric.bar, lyric.onset))
    for source in (source for source, texts in rows.items() if len(texts) > 1):
        for verse in range(len(rows[source])):
            at = next(
                i for i, word in enumerate(lyrics) if word.verse == verse and word.bar in source
            )
            lyrics[at] = replace(lyrics[at], stanza=f"{verse + 1}.")
    return replace(edition, parts=(replace(part, lyrics=tuple(lyrics)),)), returns


def _words(part: PrintedPart, bars: range) -> list[Lyric]:
    return [lyric for lyric in part.lyrics if lyric.bar in bars and lyric.verse == 0]


def _letters(words: Sequence[Lyric]) -> str:
    return "".join(c for word in words for c in word.text.casefold() if c.isalnum())


def _is_same_text(words: Sequence[Lyric], row: Sequence[Lyric], bars: int) -> bool:
    """The bars of a `row` count from the start of its section."""
    return _letters(words) == _letters([word for word in row if word.bar < bars])


def _moved(
    edition: Edition, words: Sequence[Lyric], own: range, shared: range, verse: int
) -> tuple[Lyric, ...] | None:
    """Return the words under the notes of the `shared` bars, or None if they do not fit."""
    (part,) = edition.parts
    starts = [edition.bars[shared[word.bar - own.start]].start for word in words]
    positions = [float(start + word.onset) for start, word in zip(starts, words, strict=True)]
    places = places_of(part, edition.bars, shared)
    moved = underlay([replace(word, verse=verse) for word in words], positions, places)
    notes = {(place.bar, place.event.onset) for place in places if place.event.heads}
    housed = sum((word.bar, word.onset) in notes for word in moved)
    return moved if housed >= (1 - HOMELESS) * len(words) else None


def _is_same_tune(edition: Edition, first: range, later: range) -> bool:
    (part,) = edition.parts
    if edition.bars[first.start].meter != edition.bars[later.start].meter:
        return False
    symbols = by_bar(part.symbols, len(edition.bars))

    def sampled(index: int) -> list[tuple[int | None, object]]:
        events = part.staves[0].measures[index].voices[0].events
        samples: list[tuple[int | None, object]] = []
        for onset in (_STEP * n for n in range(max(1, edition.bars[index].length // _STEP))):
            event = next((event for event in reversed(events) if event.onset <= onset), None)
            symbol = chord_at(symbols[index], onset)
            pitch = event.heads[-1].pitch.midi % 12 if event and event.heads else None
            samples.append((pitch, symbol and symbol.root))
        return samples

    pairs = [
        p
        for a, b in zip(first, later, strict=True)
        for p in zip(sampled(a), sampled(b), strict=True)
    ]
    # A note that one verse holds and the other cuts short is half a difference.
    sung = [(a, b) for (a, _), (b, _) in pairs if a is not None or b is not None]
    agreement = sum(1 if a == b else 0.5 * (None in (a, b)) for a, b in sung)
    chords = sum(a == b for (_, a), (_, b) in pairs)
    return agreement >= SAME_TUNE * len(sung) and chords >= SAME_CHORDS * len(pairs)
