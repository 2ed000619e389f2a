import os
import signal
import subprocess
import sys
import time

import pytest

from mimt.export.lilypond import pdf

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs a shell and signals")
SOURCE = {"tune": r'\version "2.24.0" { c d e f }'}
COMPILE = f"print(*pdf.compile_pdfs({SOURCE!r}, lambda done: None)[1])"


def stand_in(folder, script):
    path = folder / "lilypond"
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)
    return str(path)


def start(code, scratch):
    scratch.mkdir()
    command = [sys.executable, "-c", f"from mimt.export.lilypond import pdf; {code}; {COMPILE}"]
    environment = os.environ | {"TMPDIR": str(scratch)}
    return subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True)


@pytest.mark.parametrize(("version", "is_blamed"), [("2.22.1", True), ("2.24.3", False)])
def test_only_an_old_version_is_blamed(tmp_path, monkeypatch, version, is_blamed):
    script = f"echo 'GNU LilyPond {version}'; echo 'error: no fonts' >&2; exit 1"
    monkeypatch.setattr(pdf, "find_lilypond", lambda: stand_in(tmp_path, script))
    made, (warning,) = pdf.compile_pdfs(SOURCE, lambda done: None)
    assert not made and "could not make tune.pdf (no fonts)" in warning
    assert ("2.24 or later" in warning) == is_blamed


@pytest.mark.skipif(not pdf.find_lilypond(), reason="LilyPond is not installed")
@pytest.mark.parametrize(("limit", "cause"), [(10, "File too large"), (2048, "over 2 kB")])
def test_a_file_that_cannot_be_written_is_named_as_the_cause(tmp_path, limit, cause):
    limiting = f"import resource as r; r.setrlimit(r.RLIMIT_FSIZE, ({limit}, {limit}))"
    warning, _ = start(limiting, tmp_path / "scratch").communicate()
    assert cause in warning and "version" not in warning
    assert not list((tmp_path / "scratch").iterdir())


@pytest.mark.skipif(not pdf.find_lilypond(), reason="LilyPond is not installed")
def test_a_page_whose_bars_do_not_add_up_is_named():
    sources = SOURCE | {"short": r'\version "2.24.0" { c4 d e | f }'}
    made, (warning,) = pdf.compile_pdfs(sources, lambda done: None)
    assert made.keys() == sources.keys()
    assert warning.startswith("short.pdf has bar lines in wrong places")


def test_sigterm_leaves_no_lilypond_and_no_scratch_folder(tmp_path):
    record = tmp_path / "pid"
    stuck = stand_in(tmp_path, f"echo $$ > pid; mv pid '{record}'; exec sleep 60")
    with start(f"pdf.find_lilypond = lambda: {stuck!r}", tmp_path / "scratch") as run:
        while not record.exists() and run.poll() is None:
            time.sleep(0.02)
        run.terminate()
    assert run.returncode == -signal.SIGTERM
    assert not list((tmp_path / "scratch").iterdir())
    with pytest.raises(ProcessLookupError):
        os.kill(int(record.read_text()), 0)
