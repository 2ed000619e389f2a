"""Hearings are made by hand here, so that no test depends on the detector's weights."""

import numpy as np
import pytest

from mimt.audio.recording import Recording
from mimt.notes.decoding.parts import parts_of
from mimt.notes.fusion import StemActivations, combined, playing_in
from mimt.notes.network.activations import SURE, Activations
from mimt.notes.network.blocks import CANDIDATE, HIT
from mimt.notes.network.envelopes import HOP_SECONDS, LOWEST_PITCH, PITCHES
from mimt.notes.network.heads import DRUMS, FAMILIES, GROUPS, group_of

SECONDS, FRAMES = 8, 250
OWN = {"guitar": 0.9, "bass": 0.9, "vocals": 0.9, "drums": 0.9}


def line(pitch, family, *, confidence=0.95, loudness=-20, late=0.0):
    votes = np.where(np.equal(FAMILIES, family), 0.95, 0.005)
    return [(0.5 + beat / 2 + late, pitch, confidence, loudness, votes) for beat in range(12)]


def activations(*lines, kicks=0.0):
    notes = np.sort(np.array([note for own in lines for note in own], CANDIDATE), order="time")
    sustains = np.zeros((len(GROUPS) + 1, PITCHES, FRAMES), np.uint8)
    for note in notes:
        first, group = (
            round(note["time"] / HOP_SECONDS),
            group_of(FAMILIES[note["families"].argmax()]),
        )
        sustains[[group, -1], note["pitch"] - LOWEST_PITCH, first : first + 10] = SURE
    drums = np.zeros((2 * FRAMES, len(DRUMS), 3), np.float32)
    drums[20::30, 0, HIT] = kicks
    return Activations(notes, sustains, drums, HOP_SECONDS, SECONDS)


def played(mix, weights, **stems):
    heard = {name: StemActivations(own, np.ones(SECONDS, "f")) for name, own in stems.items()}
    parts = parts_of(combined(mix, heard, weights))
    return {part.name: sorted(note.pitch for note in part.notes) for part in parts}


def test_a_stem_adds_what_the_mix_hid_and_its_name_decides_the_instrument():
    mix, guitar = activations(line(64, "piano")), activations(line(64, "piano", late=0.02))
    found = played(mix, OWN, guitar=guitar, bass=activations(line(40, "bass")))
    assert found == {"guitar": [64] * 12, "bass": [40] * 12}


@pytest.mark.parametrize(
    "leak", [line(52, "vocals", loudness=-34), line(52, "guitar", loudness=-22)]
)
def test_leakage_doubles_no_note_and_invents_no_part(leak):
    guitar = activations(line(52, "guitar"))
    assert played(guitar, OWN, guitar=guitar, vocals=activations(leak)) == {"guitar": [52] * 12}


def test_two_players_in_unison_both_keep_the_note():
    guitar = activations(line(43, "guitar"), line(50, "guitar"))
    bass = activations(line(43, "bass", loudness=-18), line(36, "bass", late=0.25))
    found = played(bass, OWN, guitar=guitar, bass=bass)
    assert found == {"guitar": [43] * 12 + [50] * 12, "bass": [36] * 12 + [43] * 12}


def test_a_silent_stem_overrules_the_mix_but_a_missing_one_does_not():
    bass = activations(line(40, "bass"))
    mix = activations(line(40, "bass"), line(70, "vocals"), line(60, "piano"), kicks=0.9)
    assert set(played(mix, OWN, bass=bass)) == {"bass", "piano"}
    assert set(played(mix, {"bass": 0.9}, bass=bass)) == {"bass", "piano", "vocals", "drums"}


def test_the_drum_stem_gives_the_hits_and_no_pitched_notes():
    drums = activations(line(50, "bass"), kicks=0.95)
    assert played(activations(kicks=0.2), OWN, drums=drums) == {"drums": [36] * 16}


def test_stems_without_weight_leave_the_mix_as_it_is():
    mix = activations(line(40, "bass"), line(60, "piano", late=0.1), kicks=0.9)
    assert parts_of(combined(mix, {}, dict.fromkeys(("bass", "drums", "other"), 0))) == parts_of(
        mix
    )


def test_a_stem_plays_only_where_it_is_more_than_leakage():
    mix = np.random.default_rng(0).normal(0, 0.1, 4000).astype("f")
    stem = mix * np.repeat([0, 0.01, 0.2, 1], 1000).astype("f")
    assert playing_in(Recording(stem, 1000), Recording(mix, 1000)).tolist() == [0, 0, 1, 1]
