"""Set a sheet by the best guide that there is, and say where it does not fit the song."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from mimt.lyrics.setting.drafts import DraftWord, count_syllables, drafted
from mimt.lyrics.setting.fitting import fitted
from mimt.lyrics.setting.matching import match_sheet
from mimt.lyrics.setting.rough import with_refrains
from mimt.lyrics.setting.slots import Slots
from mimt.lyrics.text.sheet import Line, Sheet
from mimt.music.transcription import Note

# Another song's sheet has fewer of the heard letters than this, and the right one far more.
# `python -m training lyrics` chose it.
LEAST_AGREEMENT = 0.25
# Beyond these, sheet and tune can hardly belong together.
_SYLLABLES_PER_NOTE = (0.4, 1.6)
# So many words in a row that are heard and not on the sheet are a verse, and no ad lib.
_MISSING_WORDS, _APART_SECONDS = 12, 1.5
# An LRC line begins this long before its singing at most.
_EARLY_SECONDS = 2.0


@dataclass(frozen=True)
class Setting:
    """`lines` are as they are sung. It `is_rough` if only the tune's phrases placed the words."""

    lines: Sheet
    words: list[DraftWord]
    is_rough: bool
    warnings: list[str]


def set_sheet(
    sheet: Sheet,
    known: Sequence[DraftWord],
    tune: Sequence[Note],
    slots: Slots,
    language: str | None,
    *,
    is_heard: bool,
) -> Setting:
    """`known` are timed words: heard just now, or else those that the transcription had."""
    match = match_sheet(sheet, known, tune, language)
    warnings = []
    agrees = match.agreement >= LEAST_AGREEMENT
    is_stamped = sum(line.time is not None for line in sheet) > len(sheet) / 2
    if known and is_heard and not agrees:
        warnings.append(
            "the sheet does not fit what is sung, so it is set roughly: is it this song's?"
        )
    if agrees and (is_heard or not is_stamped):
        words = fitted(match.words, slots)[0]
        warnings += _left_out(match.left_out, "not heard") + _missing(known, words)
        return Setting(match.lines, words, False, warnings)
    if is_stamped:
        first, last = tune[0].onset - _EARLY_SECONDS, tune[-1].offset
        lines = tuple(line for line in sheet if line.time is None or first <= line.time <= last)
        warnings += _left_out([line for line in sheet if line not in lines], "outside the singing")
    else:
        lines = with_refrains(sheet, slots, language)
    drafts = drafted(lines, language)
    words = [replace(word, expected=None) for word in fitted(drafts, slots)[0]]
    syllables, (fewest, most) = count_syllables(drafts), _SYLLABLES_PER_NOTE
    if not warnings and not fewest <= syllables / len(tune) <= most:
        counts = f"{syllables} syllables for {len(tune)} notes"
        warnings.append(f"the sheet does not fit the tune, with {counts}: is it this song's?")
    if unset := len(drafts) - len(words):
        warnings.append(f"the sheet's last {unset} words found no notes, and are left out")
    return Setting(lines, words, not is_stamped, warnings)


def _left_out(lines: Sequence[Line], reason: str) -> list[str]:
    if not lines:
        return []
    more = f" and {len(lines) - 1} more of the sheet's lines" * (len(lines) > 1)
    return [f'left out as {reason}: "{" ".join(lines[0].words)}"{more}']


def _missing(known: Sequence[DraftWord], words: Sequence[DraftWord]) -> list[str]:
    onsets, run, times = [word.onsets[0] for word in words], [], []
    for word in known:
        if all(abs(word.onsets[0] - onset) > _APART_SECONDS for onset in onsets):
            run.append(word.onsets[0])
            if len(run) == _MISSING_WORDS:
                times.append("{}:{:02}".format(*divmod(int(run[0]), 60)))
        else:
            run = []
    return [f"the sheet has no words for the singing at {', '.join(times)}"] if times else []
