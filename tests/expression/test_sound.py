"""Marks in the sound of a string that is made of sines, unlike the soundfonts of the fitting."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mimt.audio import Recording
from mimt.expression import with_expression
from mimt.music.transcription import Note
from tests.notation.composing import part_of, piece, play
from tests.notation.strategies import unruly_music

RATE = 22_050


def pluck(pitches, seconds, damping=1.0):
    """A string whose pitch goes through the (time, pitch) points."""
    time = np.arange(round(seconds * RATE)) / RATE
    pitch = pitches(time) if callable(pitches) else np.interp(time, *zip(*pitches, strict=True))
    phase = 2 * np.pi * np.cumsum(440 * 2 ** ((pitch - 69) / 12)) / RATE
    numbers = np.arange(1, 15)[:, None]
    levels = np.exp(-time * damping * (1.5 + 0.5 * numbers)) / numbers
    edges = np.clip(np.minimum(time / 0.003, (seconds - time) / 0.02), 0, 1)
    return (levels * np.sin(numbers * phase)).sum(axis=0) * edges


def heard(notes, sounds, name="guitar"):
    """`sounds` are (onset, samples). Return the notes with their marks."""
    samples = np.random.default_rng(0).normal(0, 1e-3, round((notes[-1].offset + 1) * RATE))
    for onset, sound in sounds:
        samples[round(onset * RATE) :][: len(sound)] += sound
    recording = Recording(0.3 * samples.astype(np.float32), RATE)
    return with_expression(piece(part_of(name, notes)), recording).parts[0].notes


@pytest.mark.parametrize(
    "notes",
    [
        [Note(1, 1.12, 67), Note(1.12, 1.19, 68), Note(1.19, 2, 69)],
        [Note(1, 2, 67)],
        [Note(1, 2, 69)],
    ],
    ids=["chromatic run", "struck pitch", "bent pitch"],
)
def test_a_bent_note_is_one_note_however_it_was_detected(notes):
    (note,) = heard(notes, [(1, pluck([(0, 67), (0.07, 67), (0.24, 69)], 1))])
    assert (note.pitch, note.bend, note.onset, note.offset) == (67, 2, 1, 2)


def test_a_chromatic_run_that_is_picked_stays():
    notes = play("guitar", "G4:1/4 G#4:1/4 A4:3/2").notes
    sounds = [(n.onset, pluck([(0, n.pitch)], n.offset - n.onset)) for n in notes]
    assert heard(notes, sounds) == notes


@pytest.mark.parametrize(("depth", "marks"), [(0.35, ("vibrato",)), (0.03, ())])
def test_vibrato(depth, marks):
    sound = pluck(lambda time: 64 + depth * (1 - np.cos(2 * np.pi * 5.5 * time)), 1)
    assert heard([Note(1, 2, 64)], [(1, sound)])[0].marks == marks


def test_a_slide_passes_the_frets_between_its_notes():
    sound = pluck(lambda time: 62 + np.rint(5 * np.clip((time - 0.4) / 0.12, 0, 1)), 1)
    notes = heard([Note(1, 1.42, 62), Note(1.45, 1.5, 64), Note(1.5, 2, 67)], [(1, sound)])
    assert [(note.pitch, note.marks) for note in notes] == [(62, ()), (67, ("slide",))]


def test_a_note_that_is_not_picked_is_hammered_or_pulled():
    notes = play(
        "guitar", "G4:1/2 A4:1/2 D5:1/2 C5:1/2 A4:1/2 G4:1/2 E4:1/2 D4:1/2", held=0.9
    ).notes
    sounds = [(n.onset, pluck([(0, n.pitch)], 0.27)) for n in notes[4:]]
    for first, second in (notes[:2], notes[2:4]):
        points = [(0.299, first.pitch), (0.3, second.pitch)]
        sounds.append((first.onset, pluck(points, 0.57)))
    assert [note.marks for note in heard(notes, sounds)] == [
        (), ("hammer-on",), (), ("pull-off",), (), (), (), ()
    ]  # fmt: skip


def test_strings_that_die_at_once_are_palm_muted():
    notes = play("guitar", "E2:1/2 " * 16 + "A2:1/2 " * 16).notes
    sounds = [(n.onset, pluck([(0, n.pitch)], 0.28, 7 if n.pitch == 40 else 1)) for n in notes]
    assert [note.marks for note in heard(notes, sounds)] == [("palm-mute",)] * 16 + [()] * 16


def snare(seed, force=1.0):
    time = np.arange(RATE // 4) / RATE
    wires = np.random.default_rng(seed).normal(0, 0.5, len(time))
    return force * (wires + np.sin(2 * np.pi * 190 * time)) * np.exp(-time / 0.04)


def test_a_flam_is_heard_where_the_detector_has_one_stroke():
    notes = play("drums", "38:1 38:1 38:1 38:1 " * 2).notes
    sounds = [(note.onset, snare(index)) for index, note in enumerate(notes)]
    sounds += [(note.onset - 0.03, snare(9, 0.35)) for note in notes[3::4]]
    assert [note.marks for note in heard(notes, sounds, "drums")] == [(), (), (), ("flam",)] * 2


@pytest.mark.parametrize(("strokes", "count"), [(24, 1), (8, 8)])
def test_a_roll_is_heard_where_the_detector_has_only_some_strokes(strokes, count):
    notes = play("drums", "38:1/4 " * 8).notes
    sounds = [(1 + 1.2 * index / strokes, snare(index)) for index in range(strokes)]
    assert len(heard(notes, sounds, "drums")) == count


def test_a_broken_chord_that_rings_on_is_pedalled():
    def pedals(held):
        notes = play("piano", "C3:1 G3:1 C4:1 E4:1 " * 2).notes
        ends = [max(note.offset, held * (3.35 if i < 4 else 5.75)) for i, note in enumerate(notes)]
        piano = part_of(
            "piano", [Note(n.onset, e, n.pitch) for n, e in zip(notes, ends, strict=True)]
        )
        silence = Recording(np.zeros(RATE, np.float32), RATE)
        found = with_expression(piece(piano), silence).parts[0].directions
        return [(each.kind, round(each.onset, 1)) for each in found]

    assert (pedals(True), pedals(False)) == ([("pedal", 1.0), ("pedal", 3.4)], [])


@pytest.mark.parametrize(("swells", "kinds"), [(True, ["crescendo"]), (False, [])])
def test_a_hairpin_in_the_velocities_must_be_in_the_sound_too(swells, kinds):
    force = np.interp(np.arange(24), [8, 16], [50, 100]).astype(int).tolist()
    notes = [Note(1 + 0.6 * index, 1.5 + 0.6 * index, 72, each) for index, each in enumerate(force)]
    level = np.interp(np.arange(16 * RATE) / RATE, [5.8, 10.6], [0.1, 0.4 if swells else 0.1])
    recording = Recording((level * np.sin(np.arange(len(level)))).astype(np.float32), RATE)
    (part,) = with_expression(piece(part_of("piano", notes)), recording).parts
    assert [each.kind for each in part.directions] == kinds


def test_a_singers_vibrato_is_not_given_to_the_bass_that_doubles_her():
    voice = pluck(lambda time: 62 + 0.4 * np.sin(2 * np.pi * 5.5 * time), 1)
    recording = Recording((voice + 0.2 * pluck([(0, 38)], 1)).astype(np.float32), RATE)
    bass, vocals = part_of("bass", [Note(0, 1, 38)]), part_of("vocals", [Note(0, 1, 62)])
    assert with_expression(piece(bass), recording).parts[0].notes[0].marks == ("vibrato",)
    assert with_expression(piece(bass, vocals), recording).parts[0] == bass


@settings(max_examples=15)
@given(unruly_music, st.sampled_from([0, 100, 10 * RATE]))
def test_any_notes_over_any_length_of_noise_stay_valid(music, length):
    noise = np.random.default_rng(0).normal(0, 0.1, length).astype(np.float32)
    played = music[0]
    found = with_expression(played, Recording(noise, RATE), played.parts[::-1])
    for before, after in zip(played.parts, found.parts, strict=True):
        assert 0 < len(after.notes) <= len(before.notes)
        assert all(note.offset > note.onset and not note.bend for note in after.notes)
