"""Run LilyPond: as few times as possible, and on every core."""

import io
import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable, Mapping
from contextlib import ExitStack, closing
from pathlib import Path

from mimt.export.lilypond.failures import (
    HOW_TO_GET_IT,
    MISSING_LETTERS,
    OUT_OF_STEP,
    cause_of_failure,
    has_bars_out_of_step,
    how_it_ended,
)
from mimt.export.lilypond.termination import termination_deferred
from mimt.runtime.cores import usable_cores

# Each run takes half a second to start, and up to 400 MB.
MAX_RUNS = 4
# A run is given up after this long: fifty times what a laptop needs.
TIMEOUT_SECONDS, TIMEOUT_SECONDS_PER_KB = 120.0, 10.0
POLL_SECONDS = 0.25
# Where it was built with Cairo, that spares it Ghostscript, and halves the files.
_USE_CAIRO = (
    "(begin (use-modules (lily))"
    " (if (defined? 'ly:cairo-output-stencils) (ly:set-option 'backend 'cairo)))"
)
_FLAGS = ("--loglevel=WARNING", "-dno-point-and-click", f"--evaluate={_USE_CAIRO}")
# Its messages are read below. From its own 40 MB, the heap grows by many needless collections.
_ENVIRONMENT = {"LANGUAGE": "en", "GC_INITIAL_HEAP_SIZE": "150M"}
# Left alone, LilyPond holds every \bookpart in memory until the last is drawn. With this it prints
# each as a book as soon as it is read, and numbers the pages on from the book before.
_VOLUME_BY_VOLUME = """#(define pages-made 0)
#(define (count-pages layout pages) (set! pages-made (+ pages-made (length pages))))
#(define (toplevel-bookpart-handler part)
   (let ((paper (ly:output-def-clone $defaultpaper)))
     (ly:output-def-set-variable! paper 'first-page-number (+ pages-made 1))
     (ly:output-def-set-variable! paper 'page-post-process count-pages)
     (let ((book (ly:make-book paper $defaultheader)))
       (ly:book-add-bookpart! book part)
       (toplevel-book-handler book))))
"""


def find_lilypond() -> str | None:
    """Return the LilyPond that pip installed, or else the one on PATH."""
    try:
        import lilypond

        bundled = shutil.which(lilypond.executable())
    except (ImportError, AttributeError):
        bundled = None
    return bundled or shutil.which("lilypond")


def compile_pdfs(
    sources: Mapping[str, str], report: Callable[[float], None]
) -> tuple[dict[str, bytes], list[str]]:
    """Return the PDF of each source that compiled, by name, and warnings for the user."""
    program = find_lilypond()
    if program is None:
        return {}, [HOW_TO_GET_IT]
    # Numbered files keep users' names off the command line; equal sources compile once.
    texts = sorted(dict.fromkeys(sources.values()), key=len, reverse=True)
    files = {text: f"{index}.ly" for index, text in enumerate(texts)}
    made: dict[str, bytes | None] = {}
    log = cause = ""
    try:
        with (
            termination_deferred() as is_terminated,
            tempfile.TemporaryDirectory(prefix="mimt-") as scratch,
        ):
            made, log = _compile(program, files, Path(scratch), report, is_terminated)
            if not all(made.values()):
                cause = cause_of_failure(program, log, Path(scratch))
    except OSError as error:
        cause = f"(its scratch files cannot be written: {error.strerror})"
    pdfs = {name: pdf for name, text in sources.items() if (pdf := made.get(text))}
    failed = ", ".join(f"{name}.pdf" for name in sources if name not in pdfs)
    warnings = [f"LilyPond could not make {failed} {cause}"] if failed else []
    warnings += [
        OUT_OF_STEP.format(name) for name in pdfs if has_bars_out_of_step(files[sources[name]], log)
    ]
    return pdfs, warnings + [MISSING_LETTERS] * ("no glyph for character" in log)


def _compile(
    program: str,
    files: Mapping[str, str],
    scratch: Path,
    report: Callable[[float], None],
    is_terminated: Callable[[], bool],
) -> tuple[dict[str, bytes | None], str]:
    """Return each source's PDF, or None, and what LilyPond complained of."""
    jobs = {text: _Job(text, scratch / file) for text, file in files.items()}
    batches: list[list[_Job]] = [[] for _ in range(min(len(jobs), usable_cores(), MAX_RUNS))]
    for job in jobs.values():
        min(batches, key=lambda batch: sum(other.size for other in batch)).append(job)
    with ExitStack() as stack:
        runs = [stack.enter_context(closing(_Run(program, batch))) for batch in batches]
        for run in runs:
            while not run.has_ended():
                if is_terminated():
                    return {}, ""
                report(sum(job.size_done() for job in jobs.values()) / sum(map(len, files)))
    log = "\n".join(run.complaints for run in runs)
    return {text: job.pdf() for text, job in jobs.items()}, log


class _Job:
    """A source in the scratch folder, and the PDFs that LilyPond makes of its volumes."""

    def __init__(self, text: str, path: Path) -> None:
        self.size, self.path = len(text), path
        volumes = max(1, text.splitlines().count(r"\bookpart"))
        stems = [path.stem, *(f"{path.stem}-{number}" for number in range(1, volumes))]
        self._volumes = [path.with_name(f"{stem}.pdf") for stem in stems]
        path.write_text(text if volumes == 1 else _VOLUME_BY_VOLUME + text, encoding="utf-8")

    def size_done(self) -> float:
        return self.size * sum(volume.exists() for volume in self._volumes) / len(self._volumes)

    def pdf(self) -> bytes | None:
        volumes = [volume.read_bytes() if volume.exists() else b"" for volume in self._volumes]
        if not all(volume.rstrip().endswith(b"%%EOF") for volume in volumes):
            return None
        if len(volumes) == 1:
            return volumes[0]
        from pypdf import PdfWriter

        joined, content = PdfWriter(clone_from=io.BytesIO(volumes[0])), io.BytesIO()
        for volume in volumes[1:]:
            joined.append(io.BytesIO(volume))
        joined.write(content)
        return content.getvalue()


class _Run:
    """One LilyPond process. Its `complaints` are known once it has ended."""

    def __init__(self, program: str, jobs: list[_Job]) -> None:
        self.complaints, self._process = "", None
        self._log = jobs[0].path.with_suffix(".complaints")
        kilobytes = sum(job.size for job in jobs) / 1000
        self._deadline = time.monotonic() + TIMEOUT_SECONDS + TIMEOUT_SECONDS_PER_KB * kilobytes
        try:
            with self._log.open("wb") as log:
                self._process = subprocess.Popen(
                    [program, *_FLAGS, *(job.path.name for job in jobs)],
                    cwd=self._log.parent,
                    # What it and Ghostscript leave when they are stopped goes with the folder.
                    env=os.environ | _ENVIRONMENT | {"TMPDIR": str(self._log.parent)},
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.DEVNULL,
                    stderr=log,
                )
        except OSError as error:
            self.complaints = f"error: {program}: {error.strerror}"

    def has_ended(self) -> bool:
        """Wait a moment for it to end."""
        if self._process is None:
            return True
        try:
            status = self._process.wait(POLL_SECONDS)
        except subprocess.TimeoutExpired:
            if time.monotonic() < self._deadline:
                return False
            self.close()
            self.complaints = "error: it took too long"
            return True
        self.complaints = self._log.read_text(encoding="utf-8", errors="replace")
        if status:
            self.complaints += f"\nerror: {how_it_ended(status)}"
        return True

    def close(self) -> None:
        if self._process is not None:
            self._process.kill()
            self._process.wait()
