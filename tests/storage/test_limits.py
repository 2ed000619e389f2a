"""Past a limit, an input is refused with one line, and without taking the memory that it would."""

import struct
import subprocess
import sys

import numpy as np
import pytest

from tests.synthesis import encode

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux caps memory this way")

# The cap counts from where mimt stands once it is loaded.
CAPPED = """
import resource, sys
import av, psutil, mimt.cli.work.songs
cap = psutil.Process().memory_info().data + 400 * 10**6
resource.setrlimit(resource.RLIMIT_DATA, (cap, cap))
for line in sys.stdin:
    sys.argv[1:] = [*line.split(), "--quiet"]
    try:
        mimt.cli.main()
    except SystemExit as stop:
        print(stop.code)
"""
CAUSES = {
    "transcribe festival.mp3": "longer than the limit of 6 hours",
    "transcribe flood.mid": "more than the limit of 500,000 notes",
    "engrave flood.json": "far more than the limit of 500,000 notes",
    "engrave misspelt.json": "unknown key 'note' in parts[0].notes[0]",
    "engrave /dev/zero": "larger than the limit of 200 MB",
    "transcribe flood.mid --config film.toml": "larger than the limit of 1 MB",
}


def write_piano(path, note, count):
    notes = ",".join([note] * count)
    path.write_text(f'{{"parts": [{{"name": "piano", "family": "piano", "notes": [{notes}]}}]}}')


def write_floods(folder):
    # A radio stream's dump: no header tells its length.
    silence = np.zeros(8_000 * 60, np.float32)
    minute = encode(folder / "a.mp3", silence, "libmp3lame", rate=8_000).read_bytes()
    (folder / "festival.mp3").write_bytes(minute[minute.rindex(b"Info") :] * 7 * 60)
    events = b"\0\x90\x3c\x40" + b"\1\x3c\0\0\x3c\x40" * 2_000_000 + b"\0\xff\x2f\0"
    header = struct.pack(">4sIHHH4sI", b"MThd", 6, 0, 1, 480, b"MTrk", len(events))
    (folder / "flood.mid").write_bytes(header + events)
    write_piano(folder / "flood.json", '{"onset":1,"offset":2,"pitch":60}', 2_000_000)
    write_piano(folder / "misspelt.json", '{"onset":1,"offset":2,"note":60}', 300_000)
    with (folder / "film.toml").open("wb") as film:
        film.truncate(5 * 10**9)


def test_floods_are_refused_under_a_cap_on_memory(tmp_path):
    write_floods(tmp_path)
    command = [sys.executable, "-c", CAPPED]
    run = subprocess.run(
        command, input="\n".join(CAUSES), text=True, capture_output=True, cwd=tmp_path
    )
    assert run.stdout.split() == ["1"] * len(CAUSES), run.stderr
    for line, cause in zip(run.stderr.splitlines(), CAUSES.values(), strict=True):
        assert cause in line
