"""Find a sheet's lines among the words that were heard."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import compress, groupby

import numpy as np

from mimt.lyrics.setting.drafts import DraftWord, count_syllables, drafted
from mimt.lyrics.setting.letters import align_letters
from mimt.lyrics.text.markup import plain
from mimt.lyrics.text.sheet import Line, Sheet, numbered
from mimt.music.transcription import Note

# Shorter runs of right letters come by chance.
_RUN = 4
# A line comes a second time only where this share of its words is heard.
_FIRM = 0.4
# A line that was not heard is still set, where notes for this share of its syllables are free.
_ROOM = 0.6


@dataclass(frozen=True)
class Match:
    """The lines as they are sung, and their words with expected times.

    `agreement` is the share of the heard letters that the sheet has too.
    """

    lines: Sheet
    words: list[DraftWord]
    agreement: float
    left_out: list[Line]


@dataclass
class _Visit:
    line: int
    times: dict[int, float] = field(default_factory=dict)  # by the word's place in the line


def match_sheet(
    sheet: Sheet, heard: Sequence[DraftWord], tune: Sequence[Note], language: str | None
) -> Match:
    visits, agreement = _visits(sheet, heard)
    visits = _with_unheard(visits, sheet, [note.onset for note in tune], language)
    stanzas: list[list[Line]] = []
    for before, visit in zip([None, *visits], visits, strict=False):
        line = sheet[visit.line]
        begins = not visit.line or sheet[visit.line - 1].stanza != line.stanza
        if not before or begins or sheet[before.line].stanza != line.stanza:
            stanzas.append([])
        stanzas[-1].append(line)
    lines = numbered(stanzas)
    times = [v.times.get(place) for v in visits for place in range(len(sheet[v.line].words))]
    words = [replace(w, expected=t) for w, t in zip(drafted(lines, language), times, strict=True)]
    sung = {plain("".join(line.words)) for line in lines}
    left_out = [line for line in sheet if plain("".join(line.words)) not in sung]
    return Match(lines, words, agreement, left_out)


def _visits(sheet: Sheet, heard: Sequence[DraftWord]) -> tuple[list[_Visit], float]:
    written = [
        (letter, number, place)
        for number, line in enumerate(sheet)
        for place, word in enumerate(line.words)
        for letter in plain(word) or " "
    ]
    sung = [
        (letter, onset)
        for word in heard
        for syllable, onset in zip(word.syllables, word.onsets, strict=True)
        for letter in plain(syllable)
    ]
    starts = np.flatnonzero(np.diff([-1, *(number for _, number, _ in written), -1]))
    path = align_letters([ord(w[0]) for w in written], [ord(s[0]) for s in sung], starts)
    visits: list[_Visit] = []
    owners, is_start = [], set(starts.tolist())
    for column, _ in path:
        if column in is_start:
            visits.append(_Visit(written[column][1]))
        owners.append(visits[-1])
    right = 0
    rights = [row is not None and written[column][0] == sung[row][0] for column, row in path]
    for is_right, steps in groupby(range(len(path)), rights.__getitem__):
        run = list(steps)
        if is_right and len(run) >= min(_RUN, len(written)):
            right += len(run)
            for step in run:
                column, row = path[step]
                owners[step].times.setdefault(written[column][2], sung[row or 0][1])
    firm = [len(v.times) >= _FIRM * len(sheet[v.line].words) for v in visits]
    found = {visit.line for visit in compress(visits, firm)}
    kept = [v for v, f in zip(visits, firm, strict=True) if f or (v.times and v.line not in found)]
    return kept, right / max(len(sung), 1)


def _with_unheard(
    visits: list[_Visit], sheet: Sheet, onsets: list[float], language: str | None
) -> list[_Visit]:
    """Put back lines that were passed over, as far as there are notes for them."""

    def syllables(words: tuple[str, ...]) -> int:
        return count_syllables(drafted([Line(words)], language))

    heard, whole = {visit.line for visit in visits}, []
    for before, after in zip([None, *visits], [*visits, None], strict=True):
        first, stop, passed = 0, len(onsets), []
        if before:
            place = max(before.times)
            first = bisect_left(onsets, before.times[place])
            first += syllables(sheet[before.line].words[place:])
            passed += _unheard(range(before.line + 1, len(sheet)), heard)
        if after:
            place = min(after.times)
            stop = bisect_left(onsets, after.times[place])
            stop -= syllables(sheet[after.line].words[:place])
            passed += _unheard(range(after.line - 1, -1, -1), heard | set(passed))
        if before and after and after.line == before.line + 2:
            passed = [before.line + 1]  # in the midst of a return, though heard elsewhere
        free, kept = float(stop - first), []
        for number in passed:
            if (free := free - _ROOM * syllables(sheet[number].words)) >= 0:
                kept.append(number)
        heard.update(kept)
        kept.sort(key=lambda number: (bool(before and number < before.line), number))
        whole += [*map(_Visit, kept), *([after] if after else [])]
    return whole


def _unheard(numbers: range, heard: set[int]) -> list[int]:
    stop = next((place for place, number in enumerate(numbers) if number in heard), len(numbers))
    return list(numbers[:stop])
