"""Each paper's detector, on the music that it was made for."""

import numpy as np
import pytest

import mimt
from mimt.audio.recording import Recording
from mimt.errors import MimtError
from mimt.music.instruments import INSTRUMENTS
from mimt.notes import DETECTORS, detect_parts
from mimt.notes.papers.zscore import timbre_features
from mimt.options import resolve_options
from tests.synthesis import RATE, render, tune

PAPERS = [name for name in DETECTORS if name != "default"]
MELODY = tune((60, 64, 67, 71, 69, 69, 62, 57), step=0.6)


def notes(samples, detector, **settings):
    parts = detect_parts(Recording(samples, RATE), detector=detector, **settings)
    return [note for part in parts for note in part.notes]


@pytest.mark.parametrize("tuning", [440, 429])
@pytest.mark.parametrize("detector", ["hinkley", "harmonic-peaks", "zscore"])
def test_a_melody_is_heard_note_for_note(detector, tuning):
    found = notes(render(MELODY, 6, tuning=tuning), detector, tuning=tuning)
    assert [note.pitch for note in found] == [note.pitch for note in MELODY]
    assert [n.onset for n in found] == pytest.approx([n.onset for n in MELODY], abs=0.03)


@pytest.mark.parametrize("detector", ["envelope-mlp", "dictionary"])
def test_the_polyphonic_methods_find_a_melody_among_their_ghosts(detector):
    found = notes(render(MELODY[:5], 6), detector, instruments=[INSTRUMENTS["piano"]])
    for true in MELODY[:5]:
        assert any(n.pitch == true.pitch and abs(n.onset - true.onset) < 0.05 for n in found)
    assert len(found) <= 4 * len(MELODY[:5])


@pytest.mark.parametrize("length", [1, 700, RATE])
@pytest.mark.parametrize("detector", PAPERS)
def test_silence_has_no_notes_and_noise_of_any_length_breaks_nothing(detector, length):
    assert notes(np.zeros(length, np.float32), detector) == []
    noise = np.random.default_rng(0).uniform(-1, 1, length).astype(np.float32)
    assert all(0 <= n.onset < n.offset and 21 <= n.pitch <= 108 for n in notes(noise, detector))


def test_the_envelope_mlp_gives_each_sounding_stem_its_part():
    low, high = render(tune((36, 43, 40)), 3), render(tune((72, 76, 79)), 3)
    stems = {"bass": low, "piano": high, "vocals": high / 1000, "drums": low}
    stems = {name: Recording(samples, RATE) for name, samples in stems.items()}
    piano, bass = detect_parts(Recording(low + high, RATE), detector="envelope-mlp", stems=stems)
    assert (piano.name, bass.name) == ("piano", "bass")
    assert {72, 76, 79} <= {n.pitch for n in piano.notes} and {36, 43} <= {
        n.pitch for n in bass.notes
    }


def test_timbre_features_tell_a_struck_note_from_a_swelling_one():
    time = np.arange(16_000, dtype=np.float32) / 16_000
    tone = np.sin(2 * np.pi * 400 * time)
    struck, swelling = timbre_features(tone * (1 - time)), timbre_features(tone * time)
    # A triangle has 3/4 of its area in its taller half, and is above 0.7 for 0.3 of the time.
    assert struck[2:] == pytest.approx([0.3, 0.75, -1 / 6, np.log(2)], abs=0.02)
    assert swelling[2:] == pytest.approx([0.3, 0.25, 1 / 6, np.log(2)], abs=0.02)
    assert struck[0] > swelling[0] and struck[1] > swelling[1]


def test_a_methods_parameters_come_from_the_config(tmp_path):
    (tmp_path / "deaf.toml").write_text("[detectors.zscore]\nwindow = 'Blackman'\nmin_z = 99")
    with pytest.raises(mimt.NoMusicError):
        mimt.transcribe(render(MELODY, 6), RATE, detector="zscore", config=tmp_path / "deaf.toml")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[detectors.harmonic-peaks]\nharmonix = 3", "did you mean 'harmonics'"),
        ("[detectors.hinkley]\ncutoff_hz = 9000", "cutoff_hz must be less than or equal to 200"),
    ],
)
def test_a_bad_parameter_is_named(tmp_path, text, cause):
    (tmp_path / "mine.toml").write_text(text)
    with pytest.raises(MimtError, match=f"mine.toml: .*{cause}"):
        resolve_options({}, tmp_path / "mine.toml")


def test_the_thesis_preset_reads_each_stem_with_the_envelope_mlp():
    samples = render(MELODY, 6)
    heard = mimt.transcribe(samples, RATE, preset="thesis")
    plain = mimt.transcribe(samples, RATE, detector="envelope-mlp", literal=True)
    assert heard.separator == "bundled" and heard.parts == plain.parts
    assert {n.pitch for part in heard.parts for n in part.notes} >= {n.pitch for n in MELODY[:5]}
