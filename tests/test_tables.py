"""One new entry in a table is all that a method or a format takes."""

import json
from pathlib import Path

import numpy as np
import pytest

import mimt
from mimt.export.formats import FORMATS, Format
from tests.added_methods import ENTRIES
from tests.synthesis import render, tune, wave_bytes
from tests.web.serving import serving

MINE = dict.fromkeys(("separator", "detector", "beats", "meter_method", "tempo_method"), "mine")


@pytest.fixture
def song(monkeypatch, tmp_path):
    for table, entry in ENTRIES:
        monkeypatch.setitem(table, "mine", entry)
    (tmp_path / "song.wav").write_bytes(wave_bytes(render(tune(), 8)))
    return tmp_path / "song.wav"


def assert_each_ran(result):
    assert result["separator"] == "mine"
    assert {note["pitch"] for part in result["parts"] for note in part["notes"]} == {72}
    assert np.diff(result["beats"]) == pytest.approx(0.75)
    assert (result["meter"], result["tempo"]) == ("7/4", 77)


def test_new_methods_run_from_python(song, tmp_path):
    mimt.save(mimt.transcribe(song, **MINE), tmp_path / "result.json")
    assert_each_ran(json.loads((tmp_path / "result.json").read_text()))


def test_new_methods_and_a_new_format_run_from_the_command_line(song, cli, monkeypatch):
    def write_title(manuscript):
        yield manuscript.file("score", ".title", manuscript.score.title.encode())

    monkeypatch.setitem(FORMATS, "title", Format.of("the title", write_title, "text/plain"))
    flags = [word for name in MINE for word in (f"--{name.replace('_', '-')}", "mine")]
    assert cli("transcribe", song, *flags, "--formats", "title").returncode == 0
    assert_each_ran(json.loads(Path("out/song/transcription.json").read_text()))
    assert Path("out/song/score.title").read_text() == "song"


def test_new_methods_run_from_the_web_app(song, monkeypatch, tmp_path):
    # The app's worker is a process of its own, which must gain the entries as it starts.
    adding = "from tests.added_methods import ENTRIES\nfor t, e in ENTRIES: t['mine'] = e"
    (tmp_path / "sitecustomize.py").write_text(adding)
    monkeypatch.syspath_prepend(tmp_path)
    with serving(tmp_path / "data") as server:
        done = server.transcribed(song.read_bytes(), **MINE)
        assert done["state"] == "done", done
        assert_each_ran(server.draft(done["id"])["transcription"])
