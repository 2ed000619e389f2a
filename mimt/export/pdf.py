"""Run LilyPond: as few times as possible, and on every core."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path

from mimt.cores import usable_cores

# Each run takes about a second to start and some 200 MB.
MAX_RUNS = 4
# A run is given up after this long: fifty times what a laptop needs.
TIMEOUT_SECONDS, TIMEOUT_SECONDS_PER_KB = 120.0, 10.0
POLL_SECONDS = 0.25
HOW_TO_GET_IT = (
    "no PDFs were made, because LilyPond is missing: run 'pip install lilypond', or install it "
    "from https://lilypond.org/download.html ('brew install lilypond', 'apt install lilypond')"
)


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
    with tempfile.TemporaryDirectory(prefix="mimt-") as scratch:
        # Numbered files keep users' names off the command line; equal sources compile once.
        texts = sorted(dict.fromkeys(sources.values()), key=len, reverse=True)
        paths = {text: Path(scratch, f"{index}.ly") for index, text in enumerate(texts)}
        batches: list[list[str]] = [[] for _ in range(min(len(texts), usable_cores(), MAX_RUNS))]
        for text, path in paths.items():
            path.write_text(text, encoding="utf-8")
            min(batches, key=lambda batch: sum(map(len, batch))).append(text)
        with ThreadPoolExecutor(len(batches)) as pool:
            runs = [pool.submit(_run, program, [paths[t] for t in batch]) for batch in batches]
            while wait(runs, POLL_SECONDS).not_done:
                done = [text for text in texts if paths[text].with_suffix(".pdf").exists()]
                report(sum(map(len, done)) / sum(map(len, texts)))
        log = "\n".join(run.result() for run in runs)
        made = {name: _read_pdf(paths[text].with_suffix(".pdf")) for name, text in sources.items()}
    pdfs = {name: pdf for name, pdf in made.items() if pdf}
    return pdfs, _warnings([name for name in sources if name not in pdfs], log)


def _run(program: str, paths: list[Path]) -> str:
    """Return LilyPond's complaints."""
    kilobytes = sum(path.stat().st_size for path in paths) / 1000
    try:
        done = subprocess.run(
            [program, "--loglevel=WARNING", "-dno-point-and-click", *(p.name for p in paths)],
            cwd=paths[0].parent,
            env=os.environ | {"LANGUAGE": "en"},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=TIMEOUT_SECONDS + TIMEOUT_SECONDS_PER_KB * kilobytes,
            check=False,
        )
    except subprocess.TimeoutExpired:
        return "error: it took too long"
    except OSError as error:
        return f"error: {program}: {error.strerror}"
    log = done.stderr.decode(errors="replace")
    return f"{log}\nerror: exit status {done.returncode}" if done.returncode else log


def _read_pdf(path: Path) -> bytes | None:
    content = path.read_bytes() if path.exists() else b""
    return content if content.rstrip().endswith(b"%%EOF") else None


def _warnings(failed: list[str], log: str) -> list[str]:
    warnings = []
    if failed:
        errors = (line.partition("error: ")[2] for line in log.splitlines())
        cause = next(filter(None, errors), "it gave no reason")
        names = ", ".join(f"{name}.pdf" for name in failed)
        warnings.append(
            f"LilyPond could not make {names} ({cause}); mimt needs version 2.24 or later: "
            "run 'pip install lilypond', or see https://lilypond.org/download.html"
        )
    if "no glyph for character" in log:
        warnings.append(
            "the PDFs lack some letters of the title or a part's name: install a font that has "
            "them, such as Noto"
        )
    return warnings
