"""Say why LilyPond made no PDF, or a faulty one, from what can be checked."""

import re
import shutil
import signal
import subprocess
from pathlib import Path

OLDEST_VERSION = (2, 24)
HOW_TO_GET_IT = (
    "no PDFs were made, because LilyPond is missing: run 'pip install lilypond', or install it "
    "from https://lilypond.org/download.html ('brew install lilypond', 'apt install lilypond')"
)
MISSING_LETTERS = (
    "the PDFs lack some letters of the title, the words or a name: install a font that has them, "
    "such as Noto"
)
OUT_OF_STEP = (
    "{}.pdf has bar lines in wrong places, by a fault in mimt; print it from its MusicXML instead"
)
# With less than this free, LilyPond may not fit its pages.
_FULL_DISK_BYTES = 2_000_000
_VERSION_SECONDS = 20


def how_it_ended(status: int) -> str:
    """Return a process's exit status in words: "file size limit exceeded"."""
    if status < 0 and (name := signal.strsignal(-status)):
        return name.lower()
    return f"exit status {status}"


def has_bars_out_of_step(file: str, log: str) -> bool:
    """LilyPond only warns of this, and draws the rest of the piece with its bar lines shifted."""
    return bool(re.search(rf"\b{re.escape(file)}:[\d:]+ warning: bar ?check failed", log))


def cause_of_failure(program: str, log: str, scratch: Path) -> str:
    """Return the cause, and what to do about it if that is known."""
    if shutil.disk_usage(scratch).free < _FULL_DISK_BYTES:
        return f"(no space is left in {scratch.parent}); free some, or set TMPDIR to another folder"
    if limit := _reached_size_limit(scratch, log):
        return f"(it may write no file of over {limit // 1024} kB); raise 'ulimit -f'"
    errors = (line.partition("error: ")[2] for line in log.splitlines())
    cause = f"({next(filter(None, errors), 'it gave no reason')})"
    if _is_recent(program):
        return cause
    return (
        f"{cause}; mimt needs version {'.'.join(map(str, OLDEST_VERSION))} or later: "
        "run 'pip install lilypond', or see https://lilypond.org/download.html"
    )


def _reached_size_limit(scratch: Path, log: str) -> int | None:
    try:
        import resource
    except ImportError:  # Windows has no such limit
        return None
    limit = resource.getrlimit(resource.RLIMIT_FSIZE)[0]
    is_reached = how_it_ended(-signal.SIGXFSZ) in log.lower() or any(
        path.stat().st_size == limit for path in scratch.iterdir()
    )
    return limit if is_reached and limit != resource.RLIM_INFINITY else None


def _is_recent(program: str) -> bool:
    try:
        answer = subprocess.run(
            [program, "--version"],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_VERSION_SECONDS,
        )
    except (OSError, subprocess.TimeoutExpired):
        return False
    found = re.search(rb"LilyPond (\d+)\.(\d+)", answer.stdout)
    return bool(found and (int(found[1]), int(found[2])) >= OLDEST_VERSION)
