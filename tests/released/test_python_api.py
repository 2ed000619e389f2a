"""Every public name, with every keyword."""

import dataclasses
import importlib
from pathlib import Path

import pytest
import soundfile

import mimt
from tests.released.reading import names_in, share_heard, signatures
from tests.released.sounds import MELODY, write_notes

TABLES = {
    "separation.SEPARATORS": (
        "auto bundled spleeter:2stems spleeter:4stems spleeter:5stems centre none"
    ),
    "notes.DETECTORS": "default envelope-mlp hinkley harmonic-peaks zscore dictionary",
    "rhythm.BEAT_TRACKERS": "cross-check madmom bilstm",
    "rhythm.METER_METHODS": "cross-check madmom bilstm ar thesis similarity",
    "rhythm.TEMPO_METHODS": "cross-check median wavelet",
}


@pytest.mark.parametrize("table", TABLES)
def test_a_method_table_lists_its_names(table):
    stage, name = table.split(".")
    methods, names = getattr(importlib.import_module(f"mimt.{stage}"), name), TABLES[table].split()
    assert all(name in methods for name in names) and set(names) <= set(methods)
    assert len(methods) == len(list(methods))
    if stage == "separation":  # a tuple
        assert methods[0] == "auto"
    elif stage == "notes":
        assert all(callable(methods[name]) for name in names)
    else:  # each name's description
        assert all(isinstance(text, str) and " " in text for text in methods.values())


@pytest.mark.parametrize(
    "methods",
    [
        ("default", "cross-check", "cross-check", "cross-check"),
        ("envelope-mlp", "madmom", "madmom", "median"),
        ("hinkley", "bilstm", "bilstm", "wavelet"),
        ("harmonic-peaks", "bilstm", "ar", "median"),
        ("zscore", "bilstm", "thesis", "median"),
        ("dictionary", "bilstm", "similarity", "median"),
    ],
    ids=lambda methods: methods[0],
)
def test_every_method_runs(files, methods):
    named = dict(zip(("detector", "beats", "meter_method", "tempo_method"), methods, strict=True))
    result = mimt.transcribe(write_notes(Path("tune.wav")), separator="none", **named)
    assert share_heard(MELODY, result.parts) >= 0.75 and result.beats


def test_transcribe_takes_samples_and_every_keyword(files):
    samples, rate = soundfile.read(write_notes("tune.wav"), dtype="int16")
    Path("tracks").mkdir()
    write_notes("tracks/piano.wav")
    steps = []
    result = mimt.transcribe(
        source=samples, sample_rate=rate, instruments=["piano"], tempo=120, meter="3/4", key="Bb",
        tuning=441, downbeat=1.5, start=0.8, end=3.9, title="Tune", separator="auto",
        stems="tracks", spleeter_models="models", detector="default", beats="bilstm",
        meter_method="bilstm", tempo_method="median", device="cpu", config="defaults.toml",
        progress=lambda stage, done: steps.append((stage, done)),
    )  # fmt: skip
    assert (result.title, result.meter, result.key) == ("Tune", "3/4", "Bb major")
    assert (result.tuning, result.separator) == (441, "own stems")
    assert result.tempo == pytest.approx(120, rel=0.05)
    assert pytest.approx(1.5, abs=0.07) in result.downbeats
    (part,) = result.parts
    assert (part.name, part.family) == ("piano", "piano")
    assert share_heard(MELODY[1:7], [part]) == 1
    assert all(0.8 <= note.onset < 3.9 for note in part.notes)
    assert steps and all(isinstance(stage, str) and 0 <= done <= 1 for stage, done in steps)
    pair = mimt.transcribe((samples, rate), detector="hinkley", beats="bilstm")
    assert share_heard(MELODY, pair.parts) >= 0.75


def test_engrave_takes_every_keyword(files, capsys):
    steps = []
    written = mimt.engrave(
        transcription=mimt.transcribe("song.mid"), folder="pages", formats=["ly", "musicxml"],
        instruments="guitar, bass", tempo=108, meter="2/4", key="F", downbeat=0, start=0, end=6,
        title="Low end", simplify=1, transpose=2, paper="letter", guitar_tuning="drop-d",
        bass_tuning="five-string", capo=2, config="defaults.toml",
        progress=lambda stage, done: steps.append(done),
    )  # fmt: skip
    assert isinstance(written.files, tuple) and isinstance(written.warnings, tuple) and steps
    assert {path.name for path in written.files} == names_in("pages")
    assert {"transcription.json", "score.musicxml", "score.ly", "bass.ly"} <= names_in("pages")
    assert "vocals.ly" not in names_in("pages")
    assert signatures("pages/score.musicxml") == (1, "2/4")
    bass, guitar = (Path(f"pages/{part}.ly").read_text() for part in ("bass", "guitar"))
    assert "Low end" in bass and "letter" in bass and "B E A D G" in bass
    assert "D A D G B E" in guitar and "capo" in guitar.lower()
    assert capsys.readouterr() == ("", "")


def test_the_types_are_built_by_position_changed_by_replace_and_saved(files):
    note = mimt.Note(0.5, 1.0, 43, 96, 0.9)
    assert dataclasses.astuple(mimt.Note(0, 1, 60))[:5] == (0, 1, 60, 80, 1)
    with pytest.raises(dataclasses.FrozenInstanceError):
        note.pitch = 44
    part = mimt.Part("bass", "bass", (note,))
    result = dataclasses.replace(mimt.load(path="corrected.json"), parts=(part,))
    assert isinstance(result, mimt.Transcription) and mimt.Transcription(parts=()).tuning == 440
    mimt.save(transcription=result, path=Path("mine.json"))
    assert mimt.load("mine.json") == result
    assert Path("mine/score.mid") in mimt.engrave("mine.json", "mine", formats="midi").files


def test_a_stream_tells_the_notes(files):
    samples, rate = soundfile.read(write_notes("tune.wav", MELODY[:2]))
    stream = mimt.NoteStream(rate, tuning=440.0)
    parts = [
        part for at in range(0, len(samples), rate) for part in stream.feed(samples[at:][:rate])
    ]
    assert share_heard(MELODY[:2], [*parts, *stream.close()]) == 1


def test_errors_are_of_two_kinds(files):
    with pytest.raises(mimt.MimtError, match=r"gone\.mp3"):
        mimt.transcribe("gone.mp3")
    with pytest.raises(mimt.NoMusicError):
        mimt.transcribe([0.0] * 8000, 8000)
    assert issubclass(mimt.NoMusicError, mimt.MimtError) and mimt.__version__
