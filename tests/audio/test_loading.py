import tracemalloc

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from mimt import MimtError, Note
from mimt.audio import load_recording
from tests.synthesis import FILE_KINDS, RATE, render, tune


def first_sound_seconds(recording):
    return np.argmax(np.abs(recording.samples) > 0.3) / recording.sample_rate


def level_at(recording, hz):
    time = np.arange(len(recording.samples)) / recording.sample_rate
    return 2 * abs(np.mean(recording.samples * np.exp(2j * np.pi * hz * time)))


def sine(hz, seconds=2):
    return np.sin(2 * np.pi * hz * np.arange(seconds * RATE) / RATE)


@pytest.mark.parametrize("kind", FILE_KINDS)
def test_every_kind_of_file_keeps_the_time_and_the_pitch(kind, tmp_path):
    recording = load_recording(FILE_KINDS[kind](tmp_path, [Note(1, 1.8, 69)], 2))
    assert first_sound_seconds(recording) == pytest.approx(1, abs=0.005)
    spectrum = np.abs(np.fft.rfft(recording.samples))
    assert spectrum.argmax() / recording.seconds == pytest.approx(440, abs=1)
    assert recording.warnings == ()


@pytest.mark.parametrize(
    "convert",
    [
        lambda samples: samples.astype(np.float64),
        lambda samples: samples.tolist(),
        lambda samples: samples * 0.001,
        lambda samples: samples * 1000,
        lambda samples: samples + 0.2,
        lambda samples: (samples * 32_767).astype(np.int16),
        lambda samples: (samples * 2**31).astype(np.int32),
        lambda samples: (samples * 127 + 128.5).astype(np.uint8),
        lambda samples: np.stack([samples, samples]),
        lambda samples: np.stack([samples, samples], axis=1),
    ],
)
def test_an_array_sounds_the_same_in_any_type_shape_and_level(convert):
    samples = render(tune(), 4)
    recording = load_recording((convert(samples), RATE))
    np.testing.assert_allclose(recording.samples, samples / 0.7, atol=0.01)


@pytest.mark.parametrize("right_gain", [1, 0, -1])
def test_an_instrument_survives_wherever_it_is_panned(right_gain):
    centred, placed = sine(220), sine(330)
    stereo = np.stack([centred + placed, centred + right_gain * placed])
    recording = load_recording((stereo, RATE))
    assert level_at(recording, 330) > 0.45 * level_at(recording, 220)


def test_a_passage_is_cut_to_the_sample():
    recording = load_recording((render([Note(7, 7.5, 69)], 10), RATE), start=6.25, end=9)
    assert recording.seconds == pytest.approx(2.75, abs=1 / RATE)
    assert first_sound_seconds(recording) == pytest.approx(0.75, abs=0.005)


def test_a_start_after_the_end_of_the_sound_is_named():
    with pytest.raises(MimtError, match=r"ends at 2\.0 s, before the start at 5 s"):
        load_recording((sine(220), RATE), start=5)


@given(st.integers(1, 9000), st.integers(1, 3))
def test_the_downmix_keeps_the_length(length, half_of_the_channels):
    noise = np.random.default_rng(length).normal(size=length + 6)
    cancelling = np.stack([noise, -noise] * half_of_the_channels, axis=1)
    assert len(load_recording((cancelling, RATE)).samples) == len(noise)


def test_dither_alone_is_silence():
    dither = np.random.default_rng(0).integers(-1, 2, RATE).astype(np.int16)
    assert load_recording((dither, RATE)).is_silent


def test_seven_hours_are_refused_from_the_header(tmp_path):
    path = tmp_path / "festival.wav"
    with soundfile.SoundFile(path, "w", 1000, 1, "PCM_U8") as file:
        file.write(np.zeros(7 * 3600 * 1000, np.int16))
    assert load_recording(path, start=10, end=20).seconds == 10
    tracemalloc.start()
    with pytest.raises(MimtError, match="longer than the limit of 6 hours"):
        load_recording(path)
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak_bytes < 5_000_000  # the samples would take 100 MB


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ((np.zeros(0), RATE), "no samples"),
        ((np.array([0.1, np.nan]), RATE), "NaN"),
        ((np.zeros((2, 2, 2)), RATE), "one or two dimensions"),
        ((np.zeros(10, complex), RATE), "real numbers"),
        (([[0.1, 0.2], [0.1]], RATE), "differ in length"),
        ((np.zeros(10), 44.1), "not a sample rate"),
        ((RATE, np.zeros(10)), "not a sample rate"),
    ],
)
def test_a_bad_array_is_refused_with_its_cause(source, cause):
    with pytest.raises(MimtError, match=f"(?s)^the array: .*{cause}"):
        load_recording(source)
