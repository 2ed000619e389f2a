"""The files that a song can be downloaded as. Each is made when it is asked for."""

import io
import tempfile
import threading
import zipfile
from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from mimt import api
from mimt.export.formats import FORMATS, Manuscript, files_of
from mimt.export.text import file_stems
from mimt.music.transcription import Transcription
from mimt.notation import NotationOptions, notate
from mimt.options import resolve_options
from mimt.web.library.songs import RECORDING, UPLOAD
from mimt.web.refusals import Refusal
from mimt.web.screen.showing import editions_at_hand
from mimt.web.sound.stems import write_backing_track
from mimt.web.studio import Studio

_EVERYTHING, _BACKING = "all.zip", "without-"
# LilyPond takes every core and some 200 MB.
_ONE_PRINTER = threading.Lock()


@dataclass(frozen=True)
class Download:
    """`part` is the name of the one part that the file holds, or null for the whole band."""

    name: str
    part: str | None
    label: str
    format: str
    media_type: str

    def saved_as(self, title: str) -> str:
        (stem,) = file_stems([title or "Untitled"], reserved=[])
        path = Path(self.name)
        is_whole = path.stem in ("score", "all")
        return stem + path.suffix if is_whole else f"{stem} - {self.name}"


def list_downloads(studio: Studio, song_id: str) -> list[Download]:
    transcription = studio.scores.pinned(studio.history.draft(song_id).transcription)
    editions, stems = ["score"], {}
    if any(part.notes for part in transcription.parts):
        score = studio.scores.score_of(transcription, NotationOptions())
        editions = editions_at_hand(score, transcription)
        stems = Manuscript(transcription, score).stems

    def pdf(stem: str, label: str, part: str | None = None) -> Download:
        return Download(f"{stem}.pdf", part, label, "PDF", FORMATS["pdf"].media_type)

    has_recording = (studio.library.folder_of(song_id) / RECORDING).is_file()
    families = dict.fromkeys(part.family for part in transcription.parts if has_recording)
    return [
        pdf("score", "Full score"),
        *(pdf(stem, part, part) for part, stem in stems.items()),
        *(pdf(name, name.replace("-", " ").capitalize()) for name in editions[1:]),
        *(
            Download(e.band_file, None, str(e), Path(e.band_file).suffix[1:].upper(), e.media_type)
            for e in FORMATS.values()
            if e.band_file
        ),
        *(
            Download(
                f"{_BACKING}{who}.mp3", None, f"Backing track without {who}", "MP3", "audio/mpeg"
            )
            for who in families
        ),
        Download(_EVERYTHING, None, "All the scores", "ZIP", "application/zip"),
    ]


def make(studio: Studio, song_id: str, download: Download, layout: Mapping[str, Any]) -> bytes:
    transcription = studio.history.draft(song_id).transcription
    if download.name == _EVERYTHING:
        return _zip(transcription, layout)
    if download.format == "MP3":
        return _backing_track(studio, song_id, download.name)
    options = resolve_options(layout)
    kind = next((key for key, e in FORMATS.items() if e.band_file == download.name), "pdf")
    chosen = options.edition
    if download.part is not None:
        chosen = replace(chosen, editions=("parts",), only=(download.part,))
    else:
        chosen = replace(chosen, editions=(Path(download.name).stem if kind == "pdf" else "score",))
    manuscript = Manuscript(transcription, notate(transcription, options.notation), chosen)
    with _ONE_PRINTER if kind == "pdf" else nullcontext():
        files = {file.name: file.content for file in files_of(manuscript, [kind])}
    if download.name not in files:
        reason = next(iter(manuscript.warnings), "the song has nothing to put in it")
        raise Refusal(503 if kind == "pdf" else 422, reason)
    return files[download.name]


def _backing_track(studio: Studio, song_id: str, name: str) -> bytes:
    """It is kept, since separating takes long and no correction changes it."""
    folder = studio.library.folder_of(song_id)
    if not (folder / name).is_file():
        family = Path(name).stem.removeprefix(_BACKING)
        work = partial(write_backing_track, folder / UPLOAD, family, folder / name)
        studio.chores.start(song_id, name, work)
        if error := studio.chores.wait(song_id, name).error:
            raise Refusal(503, error.replace(f"{folder / UPLOAD}: ", ""))
    return (folder / name).read_bytes()


def _zip(transcription: Transcription, layout: Mapping[str, Any]) -> bytes:
    content = io.BytesIO()
    with _ONE_PRINTER, tempfile.TemporaryDirectory(prefix="mimt-") as folder:
        written = api.engrave(transcription, folder, **layout)
        with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
            for path in written.files:
                archive.write(path, path.name)
            if written.warnings:
                archive.writestr("warnings.txt", "\n".join(written.warnings) + "\n")
    return content.getvalue()
