"""Turn fitted words into the transcription's own."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import replace

from mimt.lyrics.setting.drafts import DraftWord
from mimt.lyrics.text.syllables import split_syllables
from mimt.music.transcription import Note, Syllable, Word

# A melisma goes on over a gap this short.
_LEGATO_SECONDS = 0.15
# A word that has no note is taken to be spoken, at about this much a syllable.
_SPOKEN_SECONDS = 0.25
_DECIMALS = 4


def finished(words: Sequence[DraftWord], tune: Sequence[Note]) -> tuple[Word, ...]:
    """A word lasts through the notes that follow without a rest, until the next word."""
    onsets, found = [note.onset for note in tune], []
    on_notes = set(onsets)

    def tidy(time: float) -> float:
        return time if time in on_notes else round(time, _DECIMALS)

    for word, following in zip(words, [*words[1:], None], strict=False):
        last, limit = word.onsets[-1], following.onsets[0] if following else float("inf")
        end = last
        for note in tune[max(bisect_right(onsets, last) - 1, 0) : bisect_left(onsets, limit)]:
            if note.onset > end + _LEGATO_SECONDS:
                break
            end = max(end, note.offset)
        end = min(end if end > last + 0.01 else last + _SPOKEN_SECONDS, limit)
        syllables = _syllables(map(tidy, word.onsets), word.syllables)
        found.append(Word(tidy(word.onsets[0]), tidy(end), word.text, word.line, syllables))
    return tuple(found)


def retyped(word: Word, text: str, notes: Sequence[Note], language: str | None = None) -> Word:
    """Return the word with a new text, whose syllables take the notes within its span in turn."""
    onsets = sorted({word.onset, *(n.onset for n in notes if word.onset < n.onset < word.offset)})
    pieces = split_syllables(text, language)
    if len(onsets) < len(pieces):
        pieces = (*pieces[: len(onsets) - 1], "".join(pieces[len(onsets) - 1 :]))
    syllables = _syllables(onsets, pieces)
    return replace(word, text=text, syllables=syllables)


def _syllables(onsets: Iterable[float], pieces: Sequence[str]) -> tuple[Syllable, ...]:
    texts = [*(text.rstrip("-‐") for text in pieces[:-1]), pieces[-1]]  # pages draw the hyphens
    return tuple(map(Syllable, onsets, texts)) if len(texts) > 1 else ()
