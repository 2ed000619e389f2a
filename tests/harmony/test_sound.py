"""What the recording adds to the notes."""

import numpy as np
import pytest
from scipy.special import expit

import mimt
from mimt.audio import Recording
from mimt.harmony import audio_chroma, deep_chroma
from mimt.harmony.chroma import beat_chroma
from mimt.harmony.triads import triad_chances
from mimt.rhythm.witnesses import madmom_curves
from mimt.runtime import madmom_package
from tests.harmony.test_harmony import strummed
from tests.notation.composing import piece, play
from tests.rhythm import pieces
from tests.synthesis import RATE, render


def recorded(part):
    return Recording(render(part.notes, part.notes[-1].offset + 0.5), RATE)


@pytest.mark.parametrize("with_madmom", [False, True])
@pytest.mark.parametrize("tuning", [440, 452])
def test_the_sound_gives_the_thirds_that_the_notes_lack(with_madmom, tuning):
    whole = play("piano", strummed("C Am Dm E Am F G C"))
    samples = recorded(whole).samples
    # Declared at another rate, it is sharp and a little quick.
    sound = audio_chroma(
        Recording(samples, round(RATE * tuning / 440)), tuning, with_madmom=with_madmom
    )
    fifths = [(36, 43), (45, 52), (38, 45), (40, 47), (45, 52), (41, 48), (43, 50), (36, 43)]
    bare = play("piano", " ".join(f"{low}+{high}:1" for low, high in fifths for _ in range(4)))
    triads = triad_chances(beat_chroma(piece(bare)), sound).argmax(axis=1)
    assert triads[1:32:4].tolist() == [0, 21, 14, 4, 21, 5, 7, 0]


def test_the_graph_gives_what_madmom_itself_gives():
    recording = recorded(play("piano", strummed("F G7 C", beats=1)))
    sound, madmom = audio_chroma(recording, 440, with_madmom=True), madmom_package.import_madmom()
    samples = recording.resampled(44_100) * np.float32(0.15 / recording.samples.std())
    tones = madmom.audio.chroma.DeepChromaProcessor()(samples)
    assert np.abs(expit(sound.chord_tones[: len(tones)]) - tones).mean() < 0.01


def test_the_bilstm_tracker_loads_none_of_madmoms_weights(monkeypatch):
    def refuse(*_):
        raise AssertionError("madmom was loaded")

    for session in (
        madmom_curves.madmom_session,
        deep_chroma.chroma_session,
    ):
        session.cache_clear()
    monkeypatch.setattr(madmom_package, "open_converted", refuse)
    recording = pieces.play(pieces.bars_of(pieces.groove, 4), 120).recording
    found = mimt.transcribe(recording.samples, sample_rate=RATE, beats="bilstm")
    assert (round(found.tempo), found.key, found.warnings) == (120, "C major", ())
    assert [one.source for one in found.cross_check.witnesses] == ["ar", "bilstm", "band"]
    with pytest.raises(AssertionError, match="madmom was loaded"):
        mimt.transcribe(recording.samples, sample_rate=RATE)
