"""Each entry of a table of methods does its own work, and a user's entry runs like any other."""

from dataclasses import replace

import numpy as np
import pytest

from mimt.music.signatures import Meter
from mimt.rhythm import (
    BEAT_TRACKERS,
    METER_METHODS,
    TEMPO_METHODS,
    BeatGrid,
    RhythmOptions,
    TempoRule,
    Track,
)
from mimt.rhythm.features.curves import Curves
from mimt.rhythm.features.frames import pulses
from mimt.rhythm.features.note_table import note_table
from mimt.rhythm.finding import decide
from mimt.rhythm.witnesses.gathering import gather_evidence
from mimt.runtime.methods import Method
from tests.rhythm.pieces import bars_of, groove, play

FIVES = play([groove(bar, 5) for bar in range(10)], 120)
EVIDENCE = gather_evidence(note_table(FIVES.played.parts), None)


def claiming(evidence, **claims):
    """Make each network sure of its own (beat times, beats to the bar), whatever is played."""
    curves, frames = dict(evidence.curves), len(evidence.volumes)
    for witness, (beats, count) in claims.items():
        beat, downbeat = (pulses(t, 1.0, frames)[:, 0] for t in (beats, beats[::count]))
        curves[witness] = Curves(beat, 1.0 * (downbeat > 0))
    # Without an opinion of the meter or the tempo.
    meters = np.full_like(evidence.curves["bilstm"].meters, -2)
    return replace(evidence, curves=curves | {"bilstm": replace(curves["bilstm"], meters=meters)})


@pytest.mark.parametrize(("name", "tempo"), [("madmom", 100), ("bilstm", 75)])
def test_a_beat_tracker_follows_its_own_witness(name, tempo):
    beats = {"madmom": (np.arange(0.6, 25, 0.6), 4), "bilstm": (np.arange(0.8, 25, 0.8), 4)}
    found = decide(claiming(EVIDENCE, **beats), RhythmOptions(beats=name, meter_method=name))
    assert found.tempo == pytest.approx(tempo, abs=1)


@pytest.mark.parametrize(
    ("name", "meter"), [("madmom", "3/4"), ("bilstm", "4/4"), ("ar", "5/4"), ("similarity", "5/4")]
)
def test_a_meter_method_follows_its_own_witness(name, meter):
    evidence = claiming(EVIDENCE, madmom=(FIVES.beats, 3), bilstm=(FIVES.beats, 4))
    assert decide(evidence, RhythmOptions(meter_method=name)).meter == meter


def test_the_thesis_method_can_name_a_meter_that_no_other_knows():
    loudness = np.random.default_rng(0).integers(10, 127, 22).tolist()
    notes = [("piano", at / 4, 0.2, 60, loudness[at % 22]) for at in range(200)]
    notes += [("drums", beat, 0.1, 36, 64) for beat in range(50)]
    assert play([(50, notes)], 120).from_notes(meter_method="thesis", tempo=120).meter == "11/8"


def test_the_median_method_takes_the_commonest_beat_and_the_default_the_mean():
    piece = play(bars_of(groove, 8), lambda beat: 110 if beat % 4 == 3 else 120)
    assert piece.from_notes(tempo_method="median").tempo == pytest.approx(120, abs=1)
    assert piece.from_notes().tempo == pytest.approx(117.3, abs=0.5)


def test_a_users_own_methods_run(monkeypatch):
    def metronome(evidence, tempo):
        return [Track(np.arange(0, evidence.seconds, 60 / tempo))]

    def sevens(evidence, tracks):
        return BeatGrid.regular(tracks[0].beats, 0, Meter(7, 4))

    monkeypatch.setitem(BEAT_TRACKERS, "mine", Method("a metronome", metronome))
    monkeypatch.setitem(METER_METHODS, "mine", Method("always 7/4", sevens))
    monkeypatch.setitem(TEMPO_METHODS, "mine", Method("always 90", lambda _: TempoRule(90)))
    found = decide(EVIDENCE, RhythmOptions(beats="mine", meter_method="mine", tempo_method="mine"))
    assert (found.tempo, found.meter) == (pytest.approx(90, abs=0.5), "7/4")


def test_an_entry_reads_as_its_description():
    assert BEAT_TRACKERS["bilstm"] == "the BiLSTM alone"
