"""Version 1 of the JSON API. Once released, a route or a field here stays."""

from dataclasses import dataclass
from typing import Annotated, Any
from urllib.parse import quote

import anyio
from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from mimt.web.library.history import Draft
from mimt.web.library.songs import RECORDING, UPLOAD, Song
from mimt.web.refusals import Refusal
from mimt.web.routes.choices import (
    Choices,
    Layout,
    UploadQuery,
    checked_layout,
    checked_options,
    list_choices,
)
from mimt.web.routes.downloads import Download, list_downloads, make
from mimt.web.routes.edits import Edit
from mimt.web.studio import Studio, TheStudio

PREFIX = "/api/v1"
_BYTES = {
    "content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}
}


@dataclass(frozen=True)
class Problem:
    error: str


@dataclass(frozen=True)
class SongStatus(Song):
    """`stages` has each stage that a running job has begun, with the share of it that is done."""

    stages: dict[str, float]
    has_recording: bool


router = APIRouter(
    prefix=PREFIX,
    responses={"4XX": {"model": Problem, "description": "Refused, with the reason in words"}},
    generate_unique_id_function=lambda route: route.name,
)


def _status(studio: Studio, song: Song) -> SongStatus:
    has_recording = (studio.library.folder_of(song.id) / RECORDING).is_file()
    stages = studio.jobs.stages_of(song.id)
    return SongStatus(**vars(song), stages=stages, has_recording=has_recording)


@router.get("/choices")
def get_choices(studio: TheStudio) -> Choices:
    """The instruments, methods and other options that an upload may name, and the limits on it."""
    return list_choices(studio.max_upload_mb)


@router.get("/songs")
def list_songs(studio: TheStudio) -> list[SongStatus]:
    """Every song, the newest first."""
    return [_status(studio, song) for song in studio.library.songs()]


@router.post("/songs", status_code=202, openapi_extra={"requestBody": {"required": True, **_BYTES}})
async def upload_song(
    studio: TheStudio,
    request: Request,
    query: Annotated[UploadQuery, Query()],  # type: ignore[valid-type]
) -> SongStatus:
    """Queue the audio, video or MIDI file in the body. 413: too large. 429: the queue is full."""
    given: dict[str, Any] = dict(query)
    filename, library = given.pop("filename"), studio.library
    options = checked_options(given)
    if request.headers.get("content-type", "").startswith("multipart/"):
        raise Refusal(415, "send the file itself as the body, not a form")
    with studio.jobs.place_in_queue():
        song_id = library.reserve()
        try:
            async with await anyio.open_file(library.folder_of(song_id) / UPLOAD, "wb") as file:
                async for chunk in request.stream():
                    await file.write(chunk)
            await run_in_threadpool(library.add, song_id, filename, options)
        except Exception:
            library.discard(song_id)
            raise
        status = _status(studio, library.song(song_id))
        studio.jobs.submit(song_id)
    return status


@router.get("/songs/{song_id}")
def get_song(studio: TheStudio, song_id: str) -> SongStatus:
    """How far the song's job has come."""
    return _status(studio, studio.library.song(song_id))


@router.delete("/songs/{song_id}", status_code=204)
def delete_song(studio: TheStudio, song_id: str) -> None:
    """Delete the song with its recording and its corrections."""
    studio.jobs.cancel(studio.library.song(song_id).id)
    studio.chores.cancel(song_id)
    studio.library.delete(song_id)


@router.post("/songs/{song_id}/cancel")
def cancel_job(studio: TheStudio, song_id: str) -> SongStatus:
    """Stop a job that is queued or running. Any other is left as it is."""
    studio.jobs.cancel(song_id)
    return get_song(studio, song_id)


@router.post("/songs/{song_id}/retry", status_code=202)
def retry_job(studio: TheStudio, song_id: str) -> SongStatus:
    """Queue a failed or cancelled song again."""
    studio.jobs.retry(song_id)
    return get_song(studio, song_id)


@router.get("/songs/{song_id}/transcription")
def get_transcription(studio: TheStudio, song_id: str) -> Draft:
    """The notes, beats and key, with the corrections so far. 409: the job is not done."""
    return studio.history.draft(song_id)


@router.post("/songs/{song_id}/edits")
def edit_transcription(studio: TheStudio, song_id: str, edit: Edit) -> Draft:
    """Make one correction, or undo one. 409: the song is no longer at the edit's revision."""
    return studio.corrector.correct(song_id, edit)


@router.get("/songs/{song_id}/files")
def list_files(studio: TheStudio, song_id: str) -> list[Download]:
    """The files that can be downloaded."""
    return list_downloads(studio, song_id)


@router.get("/songs/{song_id}/files/{name}", response_class=Response, responses={200: _BYTES})
def get_file(
    studio: TheStudio,
    song_id: str,
    name: str,
    layout: Annotated[Layout, Query()],  # type: ignore[valid-type]
) -> Response:
    """One of those files, with the corrections in it. 503: LilyPond is missing or failed."""
    song = studio.library.song(song_id)
    download = next((d for d in list_downloads(studio, song_id) if d.name == name), None)
    if download is None:
        raise Refusal(404, "the song has no such file")
    saved_as = quote(download.saved_as(song.title), safe="")
    return Response(
        make(studio, song_id, download, checked_layout(layout, song.options)),
        media_type=download.media_type,
        headers={"Content-Disposition": f"attachment; filename*=UTF-8''{saved_as}"},
    )
