"""What only mimt's own page asks for. These routes are private, and change along with it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from fastapi import APIRouter, Query, Response
from fastapi.responses import FileResponse
from pydantic import Field

from mimt.notation import Score
from mimt.notation.staves.drums import KIT
from mimt.web.library.songs import RECORDING
from mimt.web.refusals import Refusal
from mimt.web.screen.engraving import DrawnSheet, engrave_sheet, seconds_of
from mimt.web.screen.scores import Layout
from mimt.web.screen.sheets import cut_into_sheets
from mimt.web.sound.playback_copy import MAX_MINUTES
from mimt.web.sound.spectrogram import TILE_SECONDS, draw_tile
from mimt.web.studio import Studio, TheStudio

router = APIRouter(prefix="/page", include_in_schema=False)


class View(Layout):
    """`width` is in Verovio's units. With no `part`, the view is of the full score."""

    revision: int
    part: str | None = None
    width: int = Field(ge=500, le=6000)


@dataclass(frozen=True)
class Outline:
    """Each bar's number, start and end; each sheet's start, end and lines; each staff's part."""

    bars: list[tuple[int, float, float]]
    sheets: list[tuple[float, float, int]]
    staves: list[str]


def _score(studio: Studio, song_id: str, view: View) -> Score:
    transcription = studio.history.draft(song_id, view.revision).transcription
    score = studio.scores.score_of(transcription, view)
    if view.part is None:
        return score
    if own := [part for part in score.parts if part.name == view.part]:
        return score.only(own[0])
    raise Refusal(404, f"the {view.part} part has no notes")


@router.get("/songs/{song_id}/sheets")
def get_outline(studio: TheStudio, song_id: str, view: Annotated[View, Query()]) -> Outline:
    score = _score(studio, song_id, view)
    end = seconds_of(score, range(len(score.bars)))[1]
    lines = [*score.timeline.seconds_at([bar.start for bar in score.bars]), end]
    return Outline(
        [(bar.number, lines[index], lines[index + 1]) for index, bar in enumerate(score.bars)],
        [
            (lines[s.cells[0].start], lines[s.cells[-1].stop], len(s.lines))
            for s in cut_into_sheets(score, view.width)
        ],
        [part.name for part in score.parts for _ in part.staves],
    )


@router.get("/songs/{song_id}/sheets/{index}")
def get_sheet(
    studio: TheStudio, song_id: str, index: int, view: Annotated[View, Query()]
) -> DrawnSheet:
    score = _score(studio, song_id, view)
    sheets = cut_into_sheets(score, view.width)
    if not 0 <= index < len(sheets):
        raise Refusal(404, "the score has no such sheet")
    return engrave_sheet(score, sheets[index], view.width)


def _playback_copy(studio: Studio, song_id: str) -> Path:
    path = studio.library.folder_of(song_id) / RECORDING
    if not path.is_file():
        raise Refusal(404, "the song has no recording")
    return path


@router.get("/songs/{song_id}/recording")
def get_recording(studio: TheStudio, song_id: str) -> FileResponse:
    return FileResponse(_playback_copy(studio, song_id), media_type="audio/wav")


@router.get("/songs/{song_id}/spectrogram/{index}")
def get_spectrogram(studio: TheStudio, song_id: str, index: int) -> Response:
    if not 0 <= index * TILE_SECONDS <= 60 * MAX_MINUTES:
        raise Refusal(404, "the recording has no such passage")
    tuning = studio.history.draft(song_id).transcription.tuning
    tile = draw_tile(_playback_copy(studio, song_id), index, tuning)
    return Response(
        tile, media_type="image/png", headers={"Cache-Control": "private, max-age=3600"}
    )


@router.get("/drums")
def get_drum_names() -> dict[int, str]:
    return {midi: drum.name for midi, drum in KIT.items()}
