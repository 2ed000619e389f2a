import subprocess
import sys
from dataclasses import replace

import pytest

import mimt
from tests.synthesis import RATE, duet, render, tune, write_duet

HEAVY = {"abjad", "av", "madmom", "matplotlib", "mir_eval", "numpy", "onnxruntime", "scipy"}
HEAVY |= {"dask", "fastapi", "pydantic", "pypdf", "statsmodels", "symusic", "torch"}


@pytest.mark.parametrize(
    ("arguments", "heavy"),
    [
        (("-c", "import mimt"), HEAVY),
        (("-m", "mimt", "--help"), HEAVY),
        # Recent versions of Typer check a command's flags with pydantic.
        (("-m", "mimt", "engrave", "-h"), HEAVY - {"pydantic"}),
    ],
)
def test_importing_and_asking_for_help_load_no_heavy_library(arguments, heavy):
    command = [sys.executable, "-X", "importtime", *arguments]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "mimt.errors" in imported
    assert not imported & heavy


def test_every_public_name_exists():
    assert all(callable(getattr(mimt, name)) for name in mimt.__all__)


def test_an_array_is_transcribed_on_its_own_clock_at_any_level():
    samples = render(tune(start=2.5), 6)
    loud = mimt.transcribe(samples, RATE, instruments="piano", start=2)
    notes = loud.parts[0].notes
    assert [note.pitch for note in notes] == [note.pitch for note in tune()]
    assert notes[0].onset == pytest.approx(2.5, abs=0.03)
    assert loud.beats[0] > 0
    assert mimt.transcribe((samples / 256, RATE), instruments="piano", start=2).parts == loud.parts


def test_samples_need_their_rate():
    with pytest.raises(mimt.MimtError, match="samples and their sample rate"):
        mimt.transcribe(render(tune(), 4))


def test_the_library_reports_progress_and_prints_nothing(tmp_path, capfd):
    stages = {}
    result = mimt.transcribe(write_duet(tmp_path / "a.mid"), progress=stages.__setitem__)
    mimt.engrave(result, tmp_path, formats="midi", progress=stages.__setitem__)
    assert stages == {"reading": 1, "harmony": 1, "notation": 1, "engraving": 1}
    assert capfd.readouterr() == ("", "")


def test_engraving_returns_its_files_and_stores_the_transcription(tmp_path):
    written = mimt.engrave(duet(), str(tmp_path / "new"), formats=["musicxml"])
    assert [file.name for file in written.files[:2]] == ["transcription.json", "score.musicxml"]
    assert mimt.load(written.files[0]) == duet()


def test_a_saved_transcription_is_kept_when_another_is_engraved_over_it(tmp_path):
    mine = replace(duet(), title="Mine")
    mimt.save(mine, tmp_path / "transcription.json")
    (warning,) = mimt.engrave(duet(), tmp_path, formats="json").warnings
    assert "transcription.corrected.json" in warning
    assert mimt.load(tmp_path / "transcription.corrected.json") == mine
