"""The page's private routes for all that is made from a song's recording."""

import re
from functools import partial
from pathlib import Path
from typing import Annotated

from fastapi import APIRouter, Header, Query, Response
from fastapi.responses import StreamingResponse
from pydantic import BaseModel, Field

from mimt.web.library.chores import Chore
from mimt.web.library.songs import RECORDING
from mimt.web.refusals import Refusal
from mimt.web.routes.edits import MAX_LYRICS_LETTERS
from mimt.web.sound.lyrics import find_words
from mimt.web.sound.mixdown import Mixdown
from mimt.web.sound.playback_copy import MAX_MINUTES
from mimt.web.sound.spectrogram import TILE_SECONDS, draw_tile
from mimt.web.sound.stems import stem_files, write_stems
from mimt.web.studio import Studio, TheStudio

router = APIRouter(prefix="/page/songs/{song_id}", include_in_schema=False)


class Words(BaseModel):
    """With no `text`, they are to be heard."""

    text: str | None = Field(None, max_length=MAX_LYRICS_LETTERS)
    language: str | None = None


def _playback_copy(studio: Studio, song_id: str) -> Path:
    path = studio.library.folder_of(song_id) / RECORDING
    if not path.is_file():
        raise Refusal(404, "the song has no recording")
    return path


@router.get("/recording")
def get_recording(
    studio: TheStudio,
    song_id: str,
    stems: str | None = None,
    semitones: Annotated[int, Query(ge=-12, le=12)] = 0,
    wanted: Annotated[str, Header(alias="range")] = "",
) -> Response:
    copy = _playback_copy(studio, song_id)
    files = stem_files(copy.parent)
    tracks = [copy] if stems is None else [files[s] for s in files if s in stems.split(",")]
    mix = Mixdown(copy, tracks, semitones)
    start, stop, headers = 0, mix.size, {"Accept-Ranges": "bytes"}
    if part := re.fullmatch(r"bytes=(\d{1,12})-(\d{0,12})", wanted):
        start, stop = int(part[1]), min(int(part[2] or stop) + 1, stop)
        if start >= stop:
            raise Refusal(416, "the recording has no such passage")
        headers["Content-Range"] = f"bytes {start}-{stop - 1}/{mix.size}"
    headers["Content-Length"] = str(stop - start)
    return StreamingResponse(mix.read(start, stop), 206 if part else 200, headers, "audio/wav")


@router.get("/spectrogram/{index}")
def get_spectrogram(studio: TheStudio, song_id: str, index: int) -> Response:
    if not 0 <= index * TILE_SECONDS <= 60 * MAX_MINUTES:
        raise Refusal(404, "the recording has no such passage")
    tuning = studio.history.draft(song_id).transcription.tuning
    tile = draw_tile(_playback_copy(studio, song_id), index, tuning)
    return Response(
        tile, media_type="image/png", headers={"Cache-Control": "private, max-age=3600"}
    )


@router.post("/chores/stems")
def make_stems(studio: TheStudio, song_id: str) -> Chore:
    copy = _playback_copy(studio, song_id)
    if made := stem_files(copy.parent):
        return Chore("done", 1, result=list(made))
    return studio.chores.start(song_id, "stems", partial(write_stems, copy))


@router.post("/chores/lyrics")
def hear_lyrics(studio: TheStudio, song_id: str, words: Words) -> Chore:
    """The result is an edit's fields, which the page sends in its turn among the others."""
    transcription = studio.history.draft(song_id).transcription
    options = studio.library.song(song_id).options | words.model_dump(include={"language"})
    work = partial(find_words, transcription, _playback_copy(studio, song_id), words.text, options)
    return studio.chores.start(song_id, "lyrics", work)


@router.get("/chores/{name}")
def get_chore(studio: TheStudio, song_id: str, name: str) -> Chore:
    return studio.chores.state(song_id, name)
