"""The editions that the screen shows, one for each tab."""

import threading
from dataclasses import dataclass, replace

from mimt.music.transcription import Transcription
from mimt.notation import Score
from mimt.notation.editions import (
    Edition,
    EditionOptions,
    chart_edition,
    lead_sheet_edition,
    part_edition,
    score_edition,
)
from mimt.notation.editions.tune import leading_part
from mimt.web.refusals import Refusal
from mimt.web.screen.sheets import Sheet, cut_into_sheets

_MAKERS = {"score": score_edition, "lead-sheet": lead_sheet_edition, "chart": chart_edition}
# Every sheet of a tab asks for the same edition.
_REMEMBERED = 4


@dataclass(frozen=True)
class Tab:
    """One `part`, or else an `edition`. `written_out` has no sign in the place of any note."""

    part: str | None
    edition: str
    written_out: bool
    width: int
    options: EditionOptions


@dataclass(frozen=True)
class Shown:
    score: Score
    edition: Edition
    sheets: list[Sheet]


def editions_at_hand(score: Score, transcription: Transcription) -> list[str]:
    has_chords = bool(transcription.chords)
    allowed = {
        "lead-sheet": (has_chords or transcription.lyrics) and leading_part(score, transcription),
        "chart": has_chords or transcription.sections,
    }
    return [name for name in _MAKERS if allowed.get(name, True)]


class Screen:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._recent: list[tuple[Tab, Transcription, Shown]] = []

    def show(self, score: Score, transcription: Transcription, tab: Tab) -> Shown:
        with self._lock:
            for known_tab, known, shown in self._recent:
                if known_tab == tab and known is transcription and shown.score is score:
                    return shown
            edition = edition_for(score, transcription, tab)
            shown = Shown(score, edition, cut_into_sheets(edition, tab.width))
            self._recent = [(tab, transcription, shown), *self._recent][:_REMEMBERED]
            return shown


def edition_for(score: Score, transcription: Transcription, tab: Tab) -> Edition:
    options = replace(
        tab.options,
        repeats=tab.options.repeats and not tab.written_out,
        for_paper=False,
        staves=tab.options.staves or "both",  # a screen has no pages to save
    )
    edition = None
    if tab.part is None and tab.edition in _MAKERS:
        edition = _MAKERS[tab.edition](score, transcription, options)
    elif any(part.name == tab.part for part in score.parts):
        edition = part_edition(score, transcription, options, tab.part or "")
    if edition is None:
        raise Refusal(404, f"the song has no {tab.part or tab.edition}")
    has_slashes = edition.kind == "chart" or not tab.written_out
    parts = (
        replace(
            part,
            # Verovio would draw a sign for two bars as two signs for one.
            shorthand=tuple(sign for sign in part.shorthand if sign.kind != "two-bar"),
            slashes=part.slashes if has_slashes else (),
        )
        for part in edition.parts
    )
    return replace(edition, parts=tuple(parts))
