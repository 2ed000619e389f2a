from collections import defaultdict

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from training.data.nsynth import read_nsynth
from training.data.songs import Song, Track
from training.data.sounds import Waveform
from training.detector.targets import targets_of
from training.mixes.composer import compose
from training.mixes.drummer import around_the_kit, play_drums, running_feet
from training.mixes.guitarist import strum
from training.mixes.material import Bank, split_material
from training.mixes.mixing import Mix, draw_mix
from training.mixes.sound.pedals import chorus, echo, tremolo
from training.mixes.sound.sampler import Touch, play

RATE = 16_000
SEEDS = st.integers(0, 2**32).map(np.random.default_rng)


@pytest.fixture(scope="module")
def sides(nsynth):
    keyboards = list(read_nsynth(nsynth))
    noise = np.random.default_rng(0).standard_normal(3 * RATE, np.float32)
    others = [
        Waveform(
            f"{family} {sound.instrument}", family, sound.audio, sound.pitch, level=sound.level
        )
        for sound in keyboards
        for family in ("guitar", "bass", "reed")
    ]
    sounds = {
        "nsynth": keyboards + others,
        "samples": [Waveform("kit", "drums", noise[:2000], key) for key in (36, 38, 42, 49)],
        "singing": [Waveform("take", "vocals", noise, labels=[(1, 2, 60, "vocals")])],
        "impulses": [Waveform("box", kind, noise[:3000]) for kind in ("cabinet", "room")],
    }
    songs = [compose(20, np.random.default_rng(seed)) for seed in range(30)]
    songs = [Song(str(i), song.tracks[3 * (i % 2) :], song.beats) for i, song in enumerate(songs)]
    return split_material(defaultdict(list, sounds), songs, ["*_001"])


def test_validation_shares_no_instrument_or_song_with_training(sides):
    names = [
        {bank.sounds[0].instrument for banks in side.banks.values() for bank in banks}
        | {song.name for song in side.songs + side.grooves}
        for side in sides
    ]
    assert "keyboard_acoustic_001" in names[1] and sides[1].songs + sides[1].grooves
    assert not names[0] & names[1]


@settings(max_examples=40)
@given(st.integers(0, 2**32))
def test_a_mix_is_repeatable_at_unit_level_with_sound_labels(sides, seed):
    mix, again = (draw_mix(sides[0], 2 * RATE, np.random.default_rng(seed)) for _ in range(2))
    assert np.array_equal(mix.audio, again.audio) and len(mix.audio) == 2 * RATE
    assert np.sqrt(np.mean(mix.audio**2)) == pytest.approx(1, abs=1e-3)
    for _, notes in mix.parts:
        assert (notes[:, 0] < notes[:, 1]).all() and (notes[:, 3] > 0).all()


@given(SEEDS, st.integers(48, 84))
def test_a_played_note_sounds_where_and_what_its_label_says(sides, rng, pitch):
    touch = Touch(0.02, None, expression=0, slurring=0, detune=0, force_exponent=1, brightening=0)
    notes = np.array([[0.25, 0.75, pitch, 0.8]])
    stem = play(sides[0].banks["piano"][0], notes, touch, 0, RATE, rng)
    assert np.flatnonzero(np.abs(stem.audio) > 0.1)[0] / RATE == pytest.approx(0.25, abs=0.005)
    hz = np.abs(np.fft.rfft(stem.audio)).argmax()
    assert 69 + 12 * np.log2(hz / 440) == pytest.approx(pitch, abs=0.2)
    assert stem.notes[0, :3].tolist() == [0.25, 0.75, pitch]


def test_a_harder_note_is_brighter_even_on_a_bank_of_one_sound():
    phase = 2 * np.pi * 220 * np.arange(RATE) / RATE
    sound = Waveform("one", "piano", (np.sin(phase) + np.sin(10 * phase)).astype("f"), 57)
    bank = Bank("samples", [sound], np.array([57.0]), np.array([0.7]))
    touch = Touch(0.02, None, expression=0, slurring=0, detune=0, force_exponent=1, brightening=1)

    def overtone(force):
        notes = np.array([[0, 0.9, 57, force]])
        stem = play(bank, notes, touch, 0, RATE, np.random.default_rng(0))
        spectrum = np.abs(np.fft.rfft(stem.audio))
        return spectrum[2200] / spectrum[220]

    assert overtone(0.33) < 0.7 < 1.2 < overtone(1)


@pytest.mark.parametrize("pedal", [chorus, tremolo, echo])
@given(rng=SEEDS)
def test_a_pedal_changes_a_notes_sound_but_not_its_start_or_pitch(pedal, rng):
    note = np.pad(np.sin(2 * np.pi * 440 * np.arange(RATE) / RATE), RATE // 2).astype("f")
    wet = pedal(note, rng)
    assert wet.dtype == np.float32 and not np.allclose(wet, note, atol=0.01)
    assert np.flatnonzero(wet)[0] == np.flatnonzero(note)[0]
    assert np.abs(np.fft.rfft(wet)).argmax() / 2 == pytest.approx(440, abs=10)


@given(SEEDS)
def test_a_guitarist_has_six_strings_and_follows_the_harmony(rng):
    a_minor = np.array([[0, 8, pitch, 0.7] for pitch in (57, 60, 64)])
    notes = strum(Song("", [Track("piano", a_minor)], np.arange(17) / 2), rng)
    assert max(((notes[:, 0] <= t) & (t < notes[:, 1])).sum() for t in notes[:, 0]) <= 6
    assert len(set(notes[:, 2] % 12) - {9, 0, 4}) <= 1  # one added tone at most


@given(SEEDS)
def test_every_drum_label_has_its_sound_and_a_hand_to_play_it(sides, rng):
    beat = [[0.25 + i / 4, 0, key, 0.8] for i in range(6) for key in (42, (36, 38)[i % 2])]
    stem = play_drums(around_the_kit(np.array(beat), rng), sides[0], 2 * RATE, rng)
    # The split into two bands rings a little, and wraps around from the end.
    lead_in = np.abs(stem.audio[RATE // 50 : RATE // 5]).max()
    assert lead_in <= 0.01 * np.abs(stem.audio).max()
    for onset, _, key, _ in stem.notes:
        assert np.abs(stem.audio[int(onset * RATE) :][:160]).max() > lead_in
        together = stem.notes[stem.notes[:, 0] == onset, 2]
        assert key not in (42, 46, 51) or not {49, 57} & set(together)


def test_targets_mark_the_frame_pitch_and_instrument_of_each_note():
    start = 2048 / RATE + 10 * 0.032
    parts = [
        ("bass", np.array([[start, start + 0.32, 40, 1]])),
        ("drums", np.array([[start, 9, 46, 1]])),
    ]
    targets = targets_of(Mix(np.zeros(1), parts))
    assert np.argwhere(targets["onsets"] > 0.9).tolist() == [[3, 19, 10], [5, 19, 10]]
    assert targets["sustains"][3, 19].sum() == pytest.approx(10)
    assert np.argwhere(targets["drums"][..., 0] > 0.9).tolist() == [[20, 2]]
    assert targets["drums"][20, 2, 1] == 1  # open


@given(SEEDS)
def test_no_hand_follows_a_double_pedal_on_the_crash(rng):
    sixteenths = np.array([(t / 12, t / 12, key, 0.8) for t in range(48) for key in (36, 42)])
    notes = around_the_kit(sixteenths, rng, is_loud=True)
    metals = np.unique(notes[np.isin(notes[:, 2], (42, 46, 49, 51, 57)), 0])
    assert len(metals) < 40 and (notes[:, 2] == 36).sum() == 48


@given(SEEDS, st.floats(0.2, 1))
def test_running_feet_are_even_and_meet_every_beat(rng, beat_seconds):
    beats = beat_seconds * np.arange(5)
    onsets = running_feet(beats, rng)[:, 0]
    assert np.ptp(np.diff(onsets)) < 1e-6 and np.diff(onsets).min() > 0.06
    assert np.abs(onsets - beats[:-1, None]).min(axis=1).max() < 1e-6


def test_a_snare_is_heard_with_a_kick_with_a_crash_and_without_the_hi_hat():
    beat = np.array([(t / 4, t / 4, key, 0.8) for t in range(8) for key in (36 + t % 2 * 2, 42)])
    together = set()
    for seed in range(100):
        notes = around_the_kit(beat, np.random.default_rng(seed))
        for onset in notes[notes[:, 2] == 38, 0]:
            keys = notes[np.abs(notes[:, 0] - onset) < 0.05, 2].tolist()
            assert keys.count(36) <= 1
            together.add((frozenset(keys), 42 in notes[:, 2]))
    assert all((frozenset(keys), True) in together for keys in ({36, 38, 42}, {38, 49}, {38}))
