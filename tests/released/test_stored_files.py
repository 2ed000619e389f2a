"""What users have stored with the release still opens, whole."""

import json
import re
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest
import soundfile

import mimt
from tests.released.reading import as_of, names_in, read_json, share_heard, signatures
from tests.released.sounds import MELODY, write_multitrack, write_notes

STORED = Path("result/transcription.json")


@pytest.mark.parametrize("path", [STORED, "corrected.json"])
def test_a_transcription_keeps_every_value_also_when_saved_again(files, path):
    stored = {k: v for k, v in read_json(path).items() if k not in ("format", "checksum")}
    assert as_of(stored, asdict(mimt.load(path))) == stored
    mimt.save(mimt.load(path), "again.json")
    assert as_of(stored, read_json("again.json")) == stored


def test_a_corrected_transcription_is_engraved_and_left_as_it_is(run):
    corrected = Path("corrected.json").read_bytes()
    STORED.write_bytes(corrected)
    run("engrave result --formats ly,musicxml")
    assert "Zoë" in Path("result/flute.ly").read_text(encoding="utf-8")
    assert signatures("result/score.musicxml") == (1, "4/4")
    assert STORED.read_bytes() == corrected


def test_a_rerun_knows_an_untouched_transcription_by_its_checksum(run):
    Path("song.mid").rename("result.mid")
    run("transcribe result.mid -o . --formats json")
    assert not list(Path("result").glob("*corrected*"))


def test_a_rerun_keeps_a_corrected_transcription(run):
    Path("song.mid").rename("result.mid")
    STORED.write_bytes(corrected := Path("corrected.json").read_bytes())
    assert "transcription.corrected.json" in run("transcribe result.mid -o . --formats json").stderr
    assert Path("result/transcription.corrected.json").read_bytes() == corrected


def test_the_receipts_still_tell_whose_the_folder_and_its_files_are(run):
    Path("result/guitar.ly").write_text("% mine")
    Path("song.mid").rename("result.mid")
    warnings = run("transcribe result.mid -o . --formats ly,txt --instruments bass").stderr
    assert re.search("replaced the result of .*song.ogg", warnings)
    assert not {"vocals.ly", "vocals.txt", "guitar.txt", "drums.ly"} & names_in("result")
    assert Path("result/guitar.ly").read_text() == "% mine"


def test_a_config_with_every_key_is_followed(run):
    Path("elsewhere").mkdir()
    write_notes(Path("elsewhere/tune.wav"))
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir("elsewhere")
        run("transcribe tune.wav --config ../band.toml")
    result = mimt.load("elsewhere/out/tune/transcription.json")
    assert (result.title, result.key, result.tuning) == ("Sound check", "F# minor", 441)
    assert [part.name for part in result.parts] == ["piano"]
    assert share_heard(MELODY[:7], result.parts) == 1 and share_heard(MELODY[7:], result.parts) == 0
    assert signatures("elsewhere/out/tune/score.musicxml") == (5, "3/4")
    assert "letter" in Path("elsewhere/out/tune/piano.ly").read_text()
    assert not list(Path("elsewhere/out/tune").glob("*.pdf"))


def test_a_copy_of_the_defaults_is_a_config(files):
    assert mimt.transcribe("song.mid", config="defaults.toml").key == "G major"


@pytest.mark.parametrize("model", ["detector.onnx", "my-piano", "envelope-mlp.onnx", "timbre.onnx"])
def test_a_users_own_detector_still_hears(files, model):
    heard = mimt.transcribe(write_notes("tune.wav"), detector=f"models/{model}", beats="bilstm")
    assert share_heard(MELODY, heard.parts) >= 0.75


def test_a_users_own_separator_still_separates(run):
    true = write_multitrack(Path("song"))
    run("separate song/mixture.wav --separator models/separator.onnx")
    for stem in ("bass", "drums"):
        error = soundfile.read(f"out/mixture/{stem}.wav")[0] - true[stem]
        assert 10 * np.log10(np.sum(true[stem] ** 2) / np.sum(error**2)) > 6


@pytest.mark.parametrize(
    ("line", "path"),
    [
        ("engrave corrected.json", "corrected.json"),
        ("transcribe song.mid --config band.toml", "band.toml"),
        ("transcribe song.ogg --detector models/my-piano --separator none", "models/my-piano"),
    ],
)
def test_a_file_from_a_later_release_is_refused_in_one_line(run, line, path):
    later = re.sub(r'(format"?\s*[:=]\s*)1', r"\g<1>99", Path(path).read_text(encoding="utf-8"))
    Path(path).write_text(later, encoding="utf-8")
    (refusal,) = run(line, "--quiet", status=1).stderr.splitlines()
    assert path in refusal and "newer" in refusal and "upgrade" in refusal


def test_the_manuals_smallest_transcription_is_engraved(run):
    notes = [{"onset": n / 2, "offset": n / 2 + 0.45, "pitch": 43 + n % 3} for n in range(12)]
    content = {"parts": [{"name": "bass", "family": "bass", "notes": notes}]}
    Path("mine.json").write_text(json.dumps(content), encoding="utf-16")
    run("engrave mine.json -o mine --formats musicxml")
    assert {"transcription.json", "score.musicxml"} <= names_in("mine")
