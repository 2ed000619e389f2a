"""The words in lyric events, or in the text events of a karaoke file."""

import math
import re
import unicodedata
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from mimt.midi_input.clock import Clock
from mimt.midi_input.events import LYRIC, TEXT, MidiEvent, MidiFile
from mimt.midi_input.parts.players import LEAST_SUNG_FIT, SUNG_WITHIN_SECONDS, sung_fit
from mimt.midi_input.texts import decoded, is_chord_name, is_credit
from mimt.music.transcription import Note, Part, Syllable, Word

# Karaoke headers ("@TTitle"), chords ("%Am"), and the codes of the MIDI association's RP-026.
_NOT_SUNG = re.compile(r"^[@%].*|\{[@#].*?\}|\0", re.DOTALL)
_KARAOKE_BREAK = re.compile(r"^\s*([/\\]+|<(?!.*>))")
_HYPHEN = re.compile(r"\s*-+\s*$")
_VOWEL_OR_OTHER_SCRIPT = re.compile(r"[aeiouyæøœı\d]|[^\0-\u036f\u2000-\u206f]", re.IGNORECASE)
# Without notes to go by, a word is taken to last no longer than this.
_WORD_SECONDS = 0.8
_LINE_GAP_SECONDS, _MELISMA_GAP_SECONDS = 1.2, 0.15


@dataclass(frozen=True)
class Sung:
    """A syllable, or where a file gives no more, a word or a line."""

    onset: float
    text: str
    line: int
    starts_word: bool


def read_sung(file: MidiFile, clock: Clock, *, is_literal: bool) -> list[Sung]:
    """In a file that `is_literal`, only spaces and line breaks have a meaning."""
    found = [_sung(events, clock, is_literal) for events in _lyric_tracks(file, is_literal)]
    chosen, *others = sorted(found, key=len, reverse=True) or [[]]
    # The other tracks have the same words again, or the other half of a duet.
    for other in others:
        onsets = [sung.onset for sung in chosen]
        for _, run in groupby(other, lambda sung: sung.line):
            line = list(run)
            at = bisect_left(onsets, line[0].onset - 2 * _WORD_SECONDS)
            if at == bisect_left(onsets, line[-1].onset + _WORD_SECONDS):
                chosen += [replace(sung, line=-1 - sung.line) for sung in line]
        chosen.sort(key=lambda sung: sung.onset)
    return chosen


def _lyric_tracks(file: MidiFile, is_literal: bool) -> Iterator[list[MidiEvent]]:
    tracks = defaultdict[tuple[int, int], list[MidiEvent]](list)
    for event in (*file.of_kind(LYRIC), *file.of_kind(TEXT)):
        tracks[event.kind, event.track].append(event)
    is_karaoke = any(event.data.startswith(b"@K") for event in file.of_kind(TEXT))
    for (kind, _), events in tracks.items():
        is_timed = len({event.tick for event in events}) > 1
        has_breaks = sum(event.data.startswith((b"/", b"\\")) for event in events) > 1
        if (is_timed or is_literal) and (kind == LYRIC or is_karaoke or has_breaks):
            yield events


def _sung(events: Sequence[MidiEvent], clock: Clock, is_literal: bool) -> list[Sung]:
    texts = decoded([event.data for event in events])
    if not is_literal:
        texts = _plain(texts, is_karaoke=events[0].kind == TEXT)
    found, line, between = [], 0, " "
    for onset, text in zip(clock.seconds([event.tick for event in events]), texts, strict=True):
        for piece in re.split(r"(\s*[\r\n]\s*)", text):
            if piece.strip():
                line += "\r" in between or "\n" in between
                found.append(Sung(onset, piece.strip(), line, bool(between) or piece[0].isspace()))
                between = piece[len(piece.rstrip()) :]
            else:
                between += piece
    if is_literal:
        return found
    lines = [list(run) for _, run in groupby(found, lambda sung: sung.line)]
    # A file without line breaks is one line, which a credit must not cost.
    return [s for line in lines if len(lines) == 1 or not is_credit(_joined(line)) for s in line]


def _joined(line: Sequence[Sung]) -> str:
    return "".join(" " * sung.starts_word + sung.text for sung in line)


def _plain(texts: list[str], *, is_karaoke: bool) -> list[str]:
    """Return the texts with a space between words, a break between lines, and no other code."""
    texts = [_NOT_SUNG.sub("", text) for text in texts]
    written = [text for text in texts if text.strip()]
    if sum(map(is_chord_name, written)) > 0.8 * len(written):
        return [""] * len(texts)
    if is_karaoke or sum(bool(_KARAOKE_BREAK.match(text)) for text in written) > 1:
        texts = [_KARAOKE_BREAK.sub("\n", text) for text in texts]
    # Notation programs give each word or syllable bare, with a hyphen where the word goes on.
    is_spaced = sum(text[0] == " " or text[-1] == " " for text in written) > 0.15 * len(written)
    plain: list[str] = []
    for text in texts:
        if text.strip(" _-~") == "" and text.strip():  # a syllable that is held on
            plain.append("")
        elif _HYPHEN.search(text):
            plain.append(_HYPHEN.sub("", text))
        else:
            plain.append(text.replace("_", " ") + " " * (not is_spaced and bool(text)))
    for index in range(1, len(plain)):
        if plain[index].startswith("-"):
            plain[index - 1 : index + 1] = plain[index - 1].rstrip(" "), plain[index].lstrip("- ")
    return plain


def words_of(sung: Sequence[Sung], parts: Sequence[Part], *, is_literal: bool) -> tuple[Word, ...]:
    """Join the syllables into words, which start and end with the notes that they are sung to."""
    times = [each.onset for each in sung]
    voices = [part.notes for part in parts if part.family == "vocals" and times]
    fits = [(sung_fit([note.onset for note in notes], times), notes) for notes in voices]
    tune = next((notes for fit, notes in fits if fit >= LEAST_SUNG_FIT), ())
    onsets = [note.onset for note in tune]
    if not is_literal:
        sung = list(_split(_without_titles([_on_note(s, onsets) for s in sung], onsets), onsets))
    groups: list[list[Sung]] = []
    for each in sung:
        if each.starts_word or not groups:
            groups.append([each])
        elif is_literal or (_has_vowel(each.text) and _has_vowel(groups[-1][-1].text)):
            groups[-1].append(each)
        else:  # karaoke spreads a word's letters over the notes of a melisma
            groups[-1][-1] = replace(groups[-1][-1], text=groups[-1][-1].text + each.text)
    if not is_literal:
        groups = [group for group in groups if any(map(str.isalnum, _joined(group)))]
    has_lines = is_literal or len({each.line for each in sung}) > 1
    words: list[Word] = []
    for index, group in enumerate(groups):
        following = groups[index + 1][0].onset if index + 1 < len(groups) else math.inf
        onset, line = group[0].onset, words[-1].line if words else 0
        if words and has_lines:
            line += group[0].line != groups[index - 1][0].line
        elif words:
            line += onset - words[-1].offset > _LINE_GAP_SECONDS
        syllables = tuple(Syllable(each.onset, each.text) for each in group)
        offset = max(min(_end(group[-1].onset, following, tune, onsets), following), onset + 0.01)
        text = "".join(each.text for each in group)
        words.append(Word(onset, offset, text, line, syllables if len(group) > 1 else ()))
    return tuple(words)


def _has_vowel(text: str) -> bool:
    return bool(_VOWEL_OR_OTHER_SCRIPT.search(unicodedata.normalize("NFD", text)))


def _on_note(sung: Sung, onsets: Sequence[float]) -> Sung:
    at = bisect_left(onsets, sung.onset)
    near = [t for t in onsets[max(at - 1, 0) : at + 1] if abs(t - sung.onset) < SUNG_WITHIN_SECONDS]
    return replace(sung, onset=min(near, key=lambda t: abs(t - sung.onset))) if near else sung


def _without_titles(sung: list[Sung], onsets: Sequence[float]) -> list[Sung]:
    """Karaoke files show their title and makers as lines that are over before the tune begins."""
    start = onsets[0] - _LINE_GAP_SECONDS if onsets else -1
    lines = (list(run) for _, run in groupby(sung, lambda each: each.line))
    return [each for line in lines if line[-1].onset >= start for each in line]


def _split(sung: Sequence[Sung], onsets: Sequence[float]) -> Iterator[Sung]:
    """Spread the words of one event over the notes up to the next, or else evenly."""
    nexts = [*(each.onset for each in sung[1:]), math.inf]
    for each, following in zip(sung, nexts, strict=False):
        texts = each.text.split()
        until = min(following, each.onset + _WORD_SECONDS * len(texts))
        times = onsets[bisect_left(onsets, each.onset) : bisect_left(onsets, until)]
        for place, text in enumerate(texts):
            onset = round(each.onset + (until - each.onset) * place / len(texts), 6)
            if place and len(times) >= len(texts):
                onset = times[place * len(times) // len(texts)]
            yield Sung(onset, text, each.line, each.starts_word or place > 0)


def _end(start: float, following: float, tune: Sequence[Note], onsets: Sequence[float]) -> float:
    """Return the end of the notes that run on from a word's last syllable."""
    end = start
    for index in range(bisect_left(onsets, start - SUNG_WITHIN_SECONDS), len(tune)):
        if not tune[index].onset < min(end + _MELISMA_GAP_SECONDS, following):
            break
        end = max(end, tune[index].offset)
    return end if end > start else start + _WORD_SECONDS
