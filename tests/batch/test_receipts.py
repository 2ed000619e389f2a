"""What makes a rerun skip a song, and what makes it do the song again."""

import json
import os
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import mimt
from mimt.batch import receipts
from mimt.batch.receipts import Receipt
from mimt.options import resolve_options

SONG, FOLDER = Path("song.mp3"), Path("out")
SCORE, STORED = FOLDER / "score.pdf", FOLDER / ".mimt-transcribe.json"
SPLEETER, SHIPPED = Path("mimt/spleeter/2stems/model.index"), Path("models/detector.onnx")
INPUTS = (SONG, Path("mine.onnx"), Path("tracks/bass.wav"), SPLEETER, SHIPPED)


def receipt(song=SONG, **flags):
    options = resolve_options({"detector": "mine.onnx", "stems": "tracks", **flags})
    return Receipt("transcribe", song, FOLDER, options)


@pytest.fixture(autouse=True)
def finished(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(receipts, "MODELS", SHIPPED.parent)
    for path in (*INPUTS, SCORE):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("first")
    receipts._program.cache_clear()
    receipt().write([SCORE])
    assert receipt().still_holds()
    yield
    receipts._program.cache_clear()


def test_it_holds_for_other_dates_places_and_numbers_of_jobs():
    os.utime(SCORE, (0, 0))
    Path("moved").mkdir()
    assert receipt(SONG.rename("moved" / SONG), jobs=4).still_holds()


@pytest.mark.parametrize("path", [*INPUTS, SCORE], ids=str)
def test_a_change_to_any_file_counts_even_at_the_same_size_and_date(path):
    before = path.stat()
    path.write_text("other")
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    receipts._program.cache_clear()
    assert not receipt().still_holds()


@pytest.mark.parametrize("flags", [{"capo": 2}, {"formats": "pdf"}, {"end": 9}], ids=str)
def test_another_option_counts(flags):
    assert not receipt(**flags).still_holds()


def test_another_version_of_mimt_counts(monkeypatch):
    monkeypatch.setattr(mimt, "__version__", "99")
    receipts._program.cache_clear()
    assert not receipt().still_holds()


def test_a_deleted_file_counts():
    SCORE.unlink()
    assert not receipt().still_holds()


def test_a_song_that_grew_during_the_work_is_not_finished():
    begun = receipt()
    SONG.write_text("first, and the rest")
    begun.write([SCORE])
    assert not receipt().still_holds()


def test_a_receipt_in_a_newer_format_is_not_trusted():
    stored = json.loads(STORED.read_text())
    assert stored["format"] == 1
    STORED.write_text(json.dumps(stored | {"format": 2}))
    assert not receipt().still_holds()


TEXT = st.text(st.sampled_from("a/.\0\ud800"), max_size=300)
VALUES = st.recursive(st.none() | TEXT, lambda inner: st.dictionaries(TEXT, inner, min_size=1))


@given(st.sampled_from(["format", "content", "recipe", "files"]), VALUES)
def test_a_damaged_receipt_only_means_doing_the_song_again(key, value):
    whole = STORED.read_text()
    STORED.write_text(json.dumps(json.loads(whole) | {key: value}))
    assert not receipt().still_holds()
    STORED.write_text(whole)
