"""What only mimt's own page asks for. These routes are private, and change along with it."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Response
from fastapi.responses import JSONResponse
from pydantic import BaseModel, Field, TypeAdapter

from mimt.editing.parts import is_tunable
from mimt.editing.places import Places
from mimt.music.instruments import instrument_of
from mimt.music.transcription import Part, Transcription
from mimt.notation import NotationOptions, Score
from mimt.notation.fretted.tunings import TUNINGS
from mimt.notation.staves.drums import KIT
from mimt.options import resolve_options
from mimt.web.library.history import Draft
from mimt.web.refusals import Refusal
from mimt.web.routes.choices import Layout, checked_layout
from mimt.web.routes.edits import Edit
from mimt.web.screen.engraving import DrawnSheet, engrave_sheet
from mimt.web.screen.showing import Shown, Tab, editions_at_hand
from mimt.web.screen.sketch import sketch_sheet
from mimt.web.studio import Studio, TheStudio

router = APIRouter(prefix="/page", include_in_schema=False)


@dataclass(frozen=True)
class Counting:
    """The time of every beat, the first beat of every bar, and each bar's beat in whole notes."""

    seconds: list[float]
    lines: list[int]
    beat_lengths: list[float]


@dataclass(frozen=True)
class Setup:
    """`strings` are the pitches at the capo, from the top line of the tablature down."""

    instrument: str
    strings: list[int]
    is_tunable: bool


@dataclass(frozen=True)
class PinnedDraft(Draft):
    """Every note says where it is written. `repeats` are bars that could have the last edit too."""

    counting: Counting
    setups: dict[str, Setup]
    editions: list[str]
    repeats: list[float]


class RepeatsEdit(BaseModel):
    kind: Literal["repeats"]
    revision: int


class View(Layout):
    """`width` is in Verovio's units."""

    revision: int
    part: str | None = None
    edition: str = "score"
    written_out: bool = False
    width: int = Field(ge=500, le=6000)


class Passage(View):
    """`start` is in seconds."""

    start: float = Field(allow_inf_nan=False)
    bars: int = Field(ge=1, le=200)


@dataclass(frozen=True)
class Outline:
    """What the page needs before any sheet is drawn.

    Each played bar's number, start, end and printed bar; each sheet's first and last printed bar,
    and its lines; each staff's part.
    """

    bars: list[tuple[int, float, float, int]]
    sheets: list[tuple[int, int, int]]
    staves: list[str]
    transpose: int
    chord_shift: int


_DRAFT = TypeAdapter(PinnedDraft)


def _pinned(studio: Studio, song_id: str, draft: Draft) -> Response:
    transcription = studio.scores.pinned(draft.transcription)
    has_notes = any(part.notes for part in transcription.parts)
    score = studio.scores.score_of(transcription, NotationOptions()) if has_notes else None
    places = Places(transcription)
    lengths = [float(shape.beat_length) for shape in places.shapes]
    pinned = PinnedDraft(
        draft.revision,
        draft.can_undo,
        draft.can_redo,
        transcription,
        counting=Counting(places.seconds, places.lines, lengths),
        setups={part.name: _setup(part, score) for part in transcription.parts},
        editions=editions_at_hand(score, transcription) if score else ["score"],
        repeats=studio.corrector.repeats(song_id, draft.revision),
    )
    return Response(_DRAFT.dump_json(pinned), media_type="application/json")


def _setup(part: Part, score: Score | None) -> Setup:
    written = (each for each in score.parts if each.name == part.name) if score else ()
    tuning = next((each.staves[-1].tuning for each in written), None)
    strings = [string.midi + tuning.capo for string in tuning.strings[::-1]] if tuning else []
    return Setup(instrument_of(part).name, strings, is_tunable(part))


@router.get("/songs/{song_id}/draft")
def get_draft(studio: TheStudio, song_id: str) -> Response:
    return _pinned(studio, song_id, studio.history.draft(song_id))


@router.post("/songs/{song_id}/edits")
def edit_draft(
    studio: TheStudio,
    song_id: str,
    edit: Annotated[Edit | RepeatsEdit, Field(discriminator="kind")],
) -> Response:
    """Where the whole score must be written anew, the answer is only the new revision.

    The page then asks for a sketch of what is in sight, and after that for the draft.
    """
    if isinstance(edit, RepeatsEdit):
        draft = studio.corrector.correct_repeats(song_id, edit.revision)
    else:
        draft = studio.corrector.correct(song_id, edit)
    if studio.scores.is_at_hand(draft.transcription):
        return _pinned(studio, song_id, draft)
    return JSONResponse({"revision": draft.revision})


def _asked(studio: Studio, song_id: str, view: View) -> tuple[Transcription, NotationOptions, Tab]:
    options = resolve_options(checked_layout(view, {}))
    tab = Tab(view.part, view.edition, view.written_out, view.width, options.edition)
    return studio.history.draft(song_id, view.revision).transcription, options.notation, tab


def _shown(studio: Studio, song_id: str, view: View) -> Shown:
    stored, options, tab = _asked(studio, song_id, view)
    transcription = studio.scores.pinned(stored)
    return studio.screen.show(studio.scores.score_of(transcription, options), transcription, tab)


@router.get("/songs/{song_id}/sketch")
def get_sketch(studio: TheStudio, song_id: str, view: Annotated[Passage, Query()]) -> str:
    return sketch_sheet(*_asked(studio, song_id, view), view.start, view.bars)


@router.get("/songs/{song_id}/sheets")
def get_outline(studio: TheStudio, song_id: str, view: Annotated[View, Query()]) -> Outline:
    shown = _shown(studio, song_id, view)
    score, edition = shown.score, shown.edition
    last = score.bars[-1]
    lines = score.timeline.seconds_at(
        [*(bar.start for bar in score.bars), last.start + last.length]
    )
    is_transposing = edition.kind in ("part", "lead-sheet")
    return Outline(
        [
            (bar.number, start, end, printed)
            for bar, start, end, printed in zip(
                score.bars, lines, lines[1:], edition.played, strict=False
            )
        ],
        [(s.cells[0].start, s.cells[-1].stop, len(s.lines)) for s in shown.sheets],
        [part.name for part in edition.parts for _ in part.staves],
        score.transpose,
        score.transpose + is_transposing * edition.parts[0].instrument.transposition,
    )


@router.get("/songs/{song_id}/sheets/{index}")
def get_sheet(
    studio: TheStudio, song_id: str, index: int, view: Annotated[View, Query()]
) -> DrawnSheet:
    shown = _shown(studio, song_id, view)
    if not 0 <= index < len(shown.sheets):
        raise Refusal(404, "the score has no such sheet")
    return engrave_sheet(shown.edition, shown.sheets[index], view.width, shown.score.transpose)


@router.get("/names")
def get_names() -> dict[str, Any]:
    return {
        "drums": {midi: drum.name for midi, drum in KIT.items()},
        "tunings": {family: list(tunings) for family, tunings in TUNINGS.items()},
    }
