"""The table of formats, and the files that they make of a score. Libraries load when needed."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from functools import cached_property

from mimt.export.lilypond.pdf import compile_pdfs
from mimt.export.musicxml.document import to_musicxml
from mimt.export.text import file_stems
from mimt.music.transcription import Transcription
from mimt.notation import Score
from mimt.notation.editions import Edition, EditionOptions, band_edition, editions_of
from mimt.runtime.methods import Method
from mimt.runtime.progress import Progress, no_progress

STAGE = "engraving"
RESERVED_STEMS = ("score", "lead-sheet", "chart")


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
        return {self.stems[e.name] if e.kind == "part" else e.name: e for e in made}

    @cached_property
    def band(self) -> Edition:
        return band_edition(self.score, self.transcription, self.options)

    @cached_property
    def lilypond(self) -> dict[str, str]:
        from mimt.export.lilypond.document import to_lilypond

        parts = {part.name: self.score.only(part) for part in self.score.parts}
        return {
            stem: to_lilypond(parts[edition.name] if edition.kind == "part" else self.score)
            for stem, edition in self.editions.items()
        }

    def file(self, stem: str, suffix: str, content: bytes) -> File:
        """Return a file of one of the `editions`."""
        edition = self.editions[stem]
        return File(stem + suffix, content, edition.name if edition.kind == "part" else None)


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
    yield File("score.musicxml", to_musicxml(manuscript.band).encode())


def _midi(manuscript: Manuscript) -> Iterator[File]:
    from mimt.export.midi import to_midi

    yield File("score.mid", to_midi(manuscript.transcription, manuscript.score))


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


FORMATS: dict[str, Method[Callable[[Manuscript], Iterator[File]]]] = {
    "pdf": Method("the pages, engraved by LilyPond", _pdf),
    "ly": Method("the pages' LilyPond source", _ly),
    "musicxml": Method("MusicXML, for notation programs", _musicxml),
    "midi": Method("a MIDI file", _midi),
    "png": Method("a piano roll", _png),
    "txt": Method("each part's note names", _txt),
}


def files_of(manuscript: Manuscript, formats: Collection[str]) -> Iterator[File]:
    """Yield the files of the chosen formats, the slow PDFs last.

    Trouble with LilyPond costs only the PDFs, and is added to the manuscript's warnings.
    """
    manuscript.progress(STAGE, 0.0)
    for name in sorted(FORMATS, key=lambda name: (name == "pdf", name == "ly")):
        if name in formats:
            yield from FORMATS[name].run(manuscript)
    manuscript.progress(STAGE, 1.0)
