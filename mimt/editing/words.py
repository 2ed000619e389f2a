"""Change the lyrics one syllable at a time, as in a notation program."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from mimt.music.transcription import Syllable, Transcription, Word
from mimt.storage.checks import printable

# A singer's consonant comes this much before the note.
_EARLY_SECONDS = 0.06


@dataclass(frozen=True)
class _Sung:
    onset: float
    offset: float
    text: str
    line: int
    goes_on: bool


def with_syllable(
    transcription: Transcription, onset: float, offset: float, text: str
) -> Transcription:
    """Put a syllable under the note that lasts between two times, in the place of what is there.

    A hyphen at its end joins it to the next one. With no text, the note has no syllable.
    """
    start, end = onset - _EARLY_SECONDS, max(offset - _EARLY_SECONDS, onset + 0.01)
    words = transcription.lyrics
    # Only the words around the note are taken apart: the others keep their own spelling.
    first = max(sum(word.onset < start for word in words) - 1, 0)
    stop = sum(word.onset < end for word in words) + 1
    old = list(_syllables(words[first:stop]))
    earlier = [replace(s, offset=min(s.offset, onset)) for s in old if s.onset < start]
    here, later = [s for s in old if start <= s.onset < end], [s for s in old if s.onset >= end]
    typed = printable(text)
    line = next((sung.line for sung in [*here, *earlier[::-1], *later]), 0)
    fresh = [_Sung(onset, offset, typed.rstrip("-"), line, typed.endswith("-"))]
    if not fresh[0].text:
        fresh = []
        if earlier and here and not here[-1].goes_on:
            earlier[-1] = replace(earlier[-1], goes_on=False)
    known = {tuple(_syllables([word])): word for word in words[first:stop]}
    joined = (known.get(run) or _word(run) for run in _runs([*earlier, *fresh, *later]))
    return replace(transcription, lyrics=(*words[:first], *joined, *words[stop:]))


def _syllables(words: Sequence[Word]) -> Iterator[_Sung]:
    for word in words:
        parts = word.syllables or (Syllable(word.onset, word.text),)
        ends = [*(later.onset for later in parts[1:]), word.offset]
        for index, (part, end) in enumerate(zip(parts, ends, strict=True), start=1):
            # A word whose end has not been typed yet keeps its hyphen.
            goes_on = index < len(parts) or part.text.endswith("-")
            text = part.text if index < len(parts) else part.text.rstrip("-")
            yield _Sung(part.onset, end, text or part.text, word.line, goes_on)


def _runs(syllables: Sequence[_Sung]) -> Iterator[tuple[_Sung, ...]]:
    run: list[_Sung] = []
    for sung in syllables:
        run.append(sung)
        if not sung.goes_on or sung is syllables[-1]:
            yield tuple(run)
            run = []


def _word(run: Sequence[_Sung]) -> Word:
    texts = [sung.text for sung in run]
    texts[-1] += "-" * run[-1].goes_on
    syllables = tuple(Syllable(sung.onset, text) for sung, text in zip(run, texts, strict=True))
    onset, offset = run[0].onset, run[-1].offset
    return Word(onset, offset, "".join(texts), run[0].line, syllables if len(run) > 1 else ())
