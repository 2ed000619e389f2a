import shutil
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from mimt.errors import MimtError
from mimt.runtime.bundled import MODELS
from training.data.pop_singer import sung_verse
from training.data.singing import notes_of_pitch_track
from training.data.speech import Speaker, count_vowels, phonemes
from training.data.syllables import spoken_line
from training.data.verses import line_of_words, scale_around, tune_for

RATE = 16_000
VOWELS = np.array([(0.2, 0.36), (0.48, 0.62), (0.74, 0.96)])


def sa_sa_sa():
    """A buzz at 120 Hz through one formant, with a hiss before each vowel."""
    times = np.arange(round(1.2 * RATE)) / RATE
    buzz = sum(np.sin(2 * np.pi * 120 * n * times) / n for n in range(1, 40))
    vowel = buzz + 3 * signal.lfilter(*signal.iirpeak(700, 3, RATE), buzz)
    noise = np.random.default_rng(0).standard_normal(len(times))
    hiss = signal.lfilter(*signal.butter(6, 4500, "highpass", fs=RATE), noise)
    speech = 1e-4 * noise
    for start, end in VOWELS:
        speech += vowel * ((times >= start) & (times < end))
        speech += 0.3 * hiss * ((times >= start - 0.09) & (times < start))
    return speech / 5


@pytest.mark.parametrize("error", [-0.05, 0, 0.05])
def test_vowels_are_found_by_their_sound_though_expected_elsewhere(error):
    line = spoken_line(sa_sa_sa(), VOWELS + error)
    assert line.vowels[:, [0, 2]] == pytest.approx(VOWELS, abs=0.025)


def test_a_line_with_a_swallowed_vowel_is_passed_over():
    assert spoken_line(sa_sa_sa(), np.vstack([VOWELS, (1.08, 1.16)])) is None


@pytest.mark.parametrize("seed", range(3))
def test_a_spoken_line_is_sung_at_its_labels(seed):
    audio, labels = sung_verse([spoken_line(sa_sa_sa(), VOWELS)] * 2, np.random.default_rng(seed))
    low = signal.sosfiltfilt(signal.butter(4, 2000, fs=RATE, output="sos"), audio)
    begun = 0
    for onset, offset, pitch, _ in labels:
        held = low[round((0.55 * onset + 0.45 * offset) * RATE) :][:800]
        likeness = signal.correlate(held, held)[len(held) - 1 :]
        period = 25 + likeness[25:200].argmax()
        assert 69 + 12 * np.log2(RATE / period / 440) == pytest.approx(pitch, abs=1.2)
        before, after = (low[round((onset + lag) * RATE) :][:320].std() for lag in (-0.05, 0.02))
        begun += after > 3 * before
    assert begun == 6  # any further notes are slurred


@given(st.integers(0, 2**32), st.integers(1, 14))
def test_a_tune_gives_each_syllable_notes_of_the_scale_end_to_end(seed, syllables):
    rng = np.random.default_rng(seed)
    scale = scale_around(60, rng)
    tune = tune_for(syllables, scale, 0.5, rng)
    notes = [note for own in tune for note in own]
    assert (len(tune), notes[0][0]) == (syllables, 0.5)
    assert all(a[0] < a[1] == b[0] for a, b in pairwise(notes))
    assert {note[2] for note in notes} <= set(scale)
    assert all(a[2] != b[2] for own in tune for a, b in pairwise(own))


@pytest.mark.parametrize(
    ("sung", "written"),
    [
        ([(58, 14), (60, 50)], [60]),
        ([(58, 30), (60, 50)], [58, 60]),
        ([(62, 14), (60, 50)], [62, 60]),
        ([(57, 40), (58, 14), (60, 50)], [57, 58, 60]),
    ],
    ids=["a scoop", "a slur", "a falling grace note", "a passing note"],
)
def test_only_a_scoop_is_written_as_the_note_it_rises_to(sung, written):
    track = np.repeat(*np.transpose(sung)).astype(float)
    labels = notes_of_pitch_track(track, np.ones(len(track)))
    assert ([label[2] for label in labels], labels[0][0]) == (written, 0)


@pytest.mark.skipif(not shutil.which("espeak-ng"), reason="needs espeak-ng")
def test_words_have_their_syllables():
    assert list(map(count_vowels, phonemes(["a", "night", "tomorrow", "ocean"]))) == [1, 1, 3, 2]
    words = line_of_words(np.random.default_rng(0))
    assert len(phonemes(words)) == len(words)


def test_another_model_is_no_voice(tmp_path):
    shutil.copy(MODELS / "separator.onnx", tmp_path / "voice.onnx")
    with pytest.raises(MimtError, match=r"voice\.onnx\.json"):
        Speaker(tmp_path / "voice.onnx")
    (tmp_path / "voice.onnx.json").write_text("{}")
    with pytest.raises(MimtError, match=r"voice\.onnx: not a Piper voice"):
        Speaker(tmp_path / "voice.onnx")
