"""The table of formats, and the files that they make of a score. Libraries load when needed."""

from collections.abc import Callable, Collection, Iterator
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

from mimt.export.lilypond.pdf import compile_pdfs
from mimt.export.musicxml.document import to_musicxml
from mimt.export.text import file_stems
from mimt.music.transcription import Transcription
from mimt.notation import Score
from mimt.notation.editions import (
    Edition,
    EditionOptions,
    band_edition,
    chart_edition,
    edition_warnings,
    editions_of,
)
from mimt.runtime.background import in_background
from mimt.runtime.memory import release_freed_memory
from mimt.runtime.methods import Method
from mimt.runtime.progress import Progress, no_progress

STAGE = "engraving"
RESERVED_STEMS = ("score", "lead-sheet", "chart")
_MUSICXML = "application/vnd.recordare.musicxml+xml"


@dataclass(frozen=True)
class File:
    """`part` is the name of the one part that the file is about, or None for the whole band."""

    name: str
    content: bytes
    part: str | None = None


@dataclass
class Manuscript:
    """What the writers write from. They add what the user must know to `warnings`."""

    transcription: Transcription
    score: Score
    options: EditionOptions = field(default_factory=EditionOptions)
    progress: Progress = no_progress
    warnings: list[str] = field(default_factory=list)

    @cached_property
    def stems(self) -> dict[str, str]:
        """The name of each part's files, without a suffix."""
        names = [part.name for part in self.score.parts]
        return dict(zip(names, file_stems(names, reserved=RESERVED_STEMS), strict=True))

    @cached_property
    def editions(self) -> dict[str, Edition]:
        """The documents, by the name of their files without a suffix."""
        made = editions_of(self.score, self.transcription, self.options)
        self.warnings += edition_warnings(made, self.options)
        return {self.stems[e.name] if e.kind == "part" else e.name: e for e in made}

    @cached_property
    def band(self) -> Edition:
        return band_edition(self.score, self.transcription, self.options)

    @cached_property
    def lilypond(self) -> dict[str, str]:
        from mimt.export.lilypond.document import to_lilypond

        return {stem: to_lilypond(edition) for stem, edition in self.editions.items()}

    def file(self, stem: str, suffix: str, content: bytes) -> File:
        """Return a file of one of the `editions`."""
        edition = self.editions[stem]
        return File(stem + suffix, content, edition.name if edition.kind == "part" else None)


Writer = Callable[[Manuscript], Iterator[File]]


class Format(Method[Writer]):
    """`band_file` is the one file with the whole band in it, if the format is chosen for that."""

    media_type: str
    band_file: str | None

    @classmethod
    def of(
        cls, description: str, run: Writer, media_type: str, band_file: str | None = None
    ) -> Self:
        entry = cls(description, run)
        entry.media_type, entry.band_file = media_type, band_file
        return entry


def _pdf(manuscript: Manuscript) -> Iterator[File]:
    def report(done: float) -> None:
        manuscript.progress(STAGE, 0.2 + 0.75 * done)

    pdfs, problems = compile_pdfs(manuscript.lilypond, report)
    manuscript.warnings += problems
    return (manuscript.file(stem, ".pdf", pdf) for stem, pdf in pdfs.items())


def _ly(manuscript: Manuscript) -> Iterator[File]:
    for stem, source in manuscript.lilypond.items():
        yield manuscript.file(stem, ".ly", source.encode())


def _musicxml(manuscript: Manuscript) -> Iterator[File]:
    for stem, edition in sorted(manuscript.editions.items(), key=lambda item: item[0] != "score"):
        # The score that is worked on elsewhere keeps every player's tablature and chords.
        written = manuscript.band if edition.kind == "score" else edition
        yield manuscript.file(stem, ".musicxml", to_musicxml(written).encode())


def _midi(manuscript: Manuscript) -> Iterator[File]:
    from mimt.export.midi import to_midi

    yield File("score.mid", to_midi(manuscript.transcription, manuscript.score))


def _gp5(manuscript: Manuscript) -> Iterator[File]:
    from mimt.export.gp5 import fits_gp5, to_gp5

    # Guitar Pro shows notes or tablature as its user likes, but must have the frets.
    options = replace(manuscript.options, staves="both")
    edition = band_edition(manuscript.score, manuscript.transcription, options)
    if not fits_gp5(edition):
        options = replace(options, repeats=False)
        edition = band_edition(manuscript.score, manuscript.transcription, options)
    content, problems = to_gp5(edition)
    manuscript.warnings += [f"score.gp5: {problem}" for problem in problems]
    yield File("score.gp5", content)


def _chordpro(manuscript: Manuscript) -> Iterator[File]:
    from mimt.export.chordpro import to_chordpro

    score, played = manuscript.score, manuscript.transcription
    if not played.chords and not played.lyrics:
        manuscript.warnings.append("no ChordPro file was written: it needs chords or words")
        return
    options = replace(manuscript.options, repeats=False)
    chart = chart_edition(score, played, options) or band_edition(score, played, options)
    yield File("score.cho", to_chordpro(chart, score, played.lyrics).encode())


def _png(manuscript: Manuscript) -> Iterator[File]:
    from mimt.export.piano_roll import to_png

    yield File("piano-roll.png", to_png(manuscript.transcription, manuscript.score))


def _txt(manuscript: Manuscript) -> Iterator[File]:
    from mimt.export.note_names import to_note_names

    played = {part.name: part for part in manuscript.transcription.parts}
    for name, stem in manuscript.stems.items():
        if played[name].family != "drums" and name in (manuscript.options.only or played):
            text = to_note_names(played[name].notes, manuscript.transcription)
            yield File(f"{stem}.txt", text.encode(), name)


FORMATS = {
    "pdf": Format.of("PDF, to print", _pdf, "application/pdf"),
    "ly": Format.of("LilyPond source", _ly, "text/x-lilypond"),
    "musicxml": Format.of(
        "MusicXML, for notation programs", _musicxml, _MUSICXML, "score.musicxml"
    ),
    "midi": Format.of("MIDI, for sequencers", _midi, "audio/midi", "score.mid"),
    "gp5": Format.of("Guitar Pro 5", _gp5, "application/x-guitar-pro", "score.gp5"),
    "chordpro": Format.of("ChordPro: chords over words", _chordpro, "text/plain", "score.cho"),
    "png": Format.of("Piano roll", _png, "image/png", "piano-roll.png"),
    "txt": Format.of("Note names", _txt, "text/plain"),
}


def files_of(manuscript: Manuscript, formats: Collection[str]) -> Iterator[File]:
    """Yield the files of the chosen formats, the slow PDFs last.

    Trouble with LilyPond costs only the PDFs, and is added to the manuscript's warnings.
    """

    def quick_files(_: Progress) -> list[File]:
        names = sorted(FORMATS, key=lambda name: name == "ly")
        chosen = (FORMATS[name] for name in names if name in formats and name != "pdf")
        files = [file for each in chosen for file in each.run(manuscript)]
        release_freed_memory()  # LilyPond's own is still growing
        return files

    manuscript.progress(STAGE, 0.0)
    if "pdf" in formats and manuscript.lilypond:
        release_freed_memory()  # the notation's, before LilyPond takes its own
        # The others are written while LilyPond runs. Its warnings still come after theirs.
        (printed := copy(manuscript)).warnings = []
        with in_background(quick_files) as written:
            pdfs = list(FORMATS["pdf"].run(printed))
            files = written(no_progress)
        manuscript.warnings += printed.warnings
        yield from (*files, *pdfs)
    else:
        yield from quick_files(no_progress)
    manuscript.progress(STAGE, 1.0)
