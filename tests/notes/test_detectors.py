"""The shipped detector, on sound with known notes."""

import numpy as np
import onnx
import pytest

from mimt.audio.recording import Recording
from mimt.errors import MimtError
from mimt.notes import detect_parts
from mimt.runtime.bundled import MODELS
from tests.synthesis import RATE, render, tune

# Long enough that notes fall on the joins of several blocks.
MELODY = tune((60, 64, 67, 72, 69, 65, 62, 55) * 3, start=0.3, step=0.41)


def heard(samples, **settings):
    parts = detect_parts(Recording(samples, RATE), **settings)
    return sorted((note.onset, note.pitch, note.velocity) for part in parts for note in part.notes)


@pytest.mark.parametrize("tuning", [440, 429, 415])
def test_every_note_of_a_melody_is_found_once_and_in_time(tuning):
    onsets, pitches, _ = zip(*heard(render(MELODY, 11, tuning=tuning), tuning=tuning), strict=True)
    assert list(pitches) == [note.pitch for note in MELODY]
    assert onsets == pytest.approx([note.onset for note in MELODY], abs=0.02)


def test_the_level_of_a_recording_does_not_change_its_notes():
    samples = render(MELODY[:8], 4)
    quiet = heard(samples / 512)
    assert [pitch for _, pitch, _ in quiet] == [note.pitch for note in MELODY[:8]]
    assert np.array(quiet) == pytest.approx(np.array(heard(samples)), abs=1e-3)


@pytest.mark.parametrize("scale", [0, 0.1], ids=["silence", "noise"])
def test_no_music_gives_no_parts(scale):
    assert heard(np.random.default_rng(0).normal(0, scale, 5 * RATE).astype(np.float32)) == []


@pytest.mark.parametrize(
    ("metadata", "cause"),
    [
        ({"kind": "beats", "format": "1"}, "not a detector model"),
        ({"kind": "detector", "format": "3"}, "made for a newer mimt"),
        (None, "not an ONNX model"),
    ],
)
def test_a_wrong_model_is_refused_by_name(tmp_path, metadata, cause):
    model = onnx.load(MODELS / "detector.onnx")
    onnx.helper.set_model_props(model, metadata or {})
    (tmp_path / "mine.onnx").write_bytes(model.SerializeToString()[: None if metadata else 999])
    with pytest.raises(MimtError, match=f"mine.onnx: {cause}"):
        heard(render(MELODY[:2], 1), detector=str(tmp_path / "mine.onnx"))
