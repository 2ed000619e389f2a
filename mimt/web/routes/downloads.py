"""The files that a song can be downloaded as. Each is made when it is asked for."""

import io
import tempfile
import threading
import zipfile
from dataclasses import dataclass
from pathlib import Path

from mimt import api
from mimt.export import to_musicxml
from mimt.export.lilypond.pdf import compile_pdfs
from mimt.export.text import file_stems
from mimt.music.instruments import score_order
from mimt.music.transcription import Transcription
from mimt.notation import Score
from mimt.web.refusals import Refusal
from mimt.web.screen.scores import Layout, Scores

_MEDIA_TYPES = {
    ".pdf": "application/pdf",
    ".musicxml": "application/vnd.recordare.musicxml+xml",
    ".mid": "audio/midi",
    ".zip": "application/zip",
}
# LilyPond takes every core and some 200 MB.
_ONE_PRINTER = threading.Lock()


@dataclass(frozen=True)
class Download:
    """`part` is the name of the one part that the file holds, or null for the whole score."""

    name: str
    part: str | None = None

    @property
    def media_type(self) -> str:
        return _MEDIA_TYPES[Path(self.name).suffix]

    def saved_as(self, title: str) -> str:
        (stem,) = file_stems([title or "Untitled"], reserved=[])
        return f"{stem} - {self.name}" if self.part else stem + Path(self.name).suffix


def list_downloads(transcription: Transcription) -> list[Download]:
    names = [part.name for part in sorted(transcription.parts, key=score_order) if part.notes]
    stems = file_stems(names, reserved=["score"])
    parts = [Download(f"{stem}.pdf", name) for stem, name in zip(stems, names, strict=True)]
    others = map(Download, ("score.musicxml", "score.mid", "all.zip"))
    return [Download("score.pdf"), *parts, *others]


def make(download: Download, transcription: Transcription, layout: Layout, scores: Scores) -> bytes:
    if download.name == "all.zip":
        return _zip(transcription, layout)
    score = scores.score_of(transcription, layout)
    if download.name == "score.musicxml":
        return to_musicxml(score).encode()
    if download.name == "score.mid":
        from mimt.export.midi import to_midi

        return to_midi(transcription, score)
    own = [part for part in score.parts if part.name == download.part]
    return _pdf(score.only(own[0]) if own else score, Path(download.name).stem)


def _pdf(score: Score, stem: str) -> bytes:
    from mimt.export.lilypond.document import to_lilypond  # abjad is slow to import

    with _ONE_PRINTER:
        pdfs, problems = compile_pdfs({stem: to_lilypond(score)}, lambda done: None)
    if not pdfs:
        raise Refusal(503, problems[0])
    return pdfs[stem]


def _zip(transcription: Transcription, layout: Layout) -> bytes:
    content = io.BytesIO()
    with _ONE_PRINTER, tempfile.TemporaryDirectory(prefix="mimt-") as folder:
        written = api.engrave(transcription, folder, **layout.model_dump())
        with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
            for path in written.files:
                archive.write(path, path.name)
            if written.warnings:
                archive.writestr("warnings.txt", "\n".join(written.warnings) + "\n")
    return content.getvalue()
