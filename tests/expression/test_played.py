from dataclasses import replace
from itertools import accumulate, pairwise

import numpy as np
import pytest
from hypothesis import given, settings

from mimt.expression import with_expression
from mimt.expression.played.ringing import let_ring
from mimt.music.transcription import Direction, Note
from mimt.notation import notate
from tests.notation.composing import changing, part_of, piece, play, rhythm, struck
from tests.notation.strategies import unruly_music

GROOVE = "36+42:1/2 42:1/2 38+42:1/2 42:1/2 36+42:1/2 42:1/2 38+42:1/2 42:1/2 "


def found(part, **fields):
    return with_expression(piece(part, **fields), None).parts[0]


def marks(part):
    return [(note.pitch, mark) for note in part.notes for mark in note.marks]


def test_loose_drums_with_flams_are_plain_eighths():
    hits = play("drums", GROOVE * 8, jitter=0.02).notes
    backbeats = [note for note in hits if note.pitch == 38][1::2]
    graces = [Note(n.onset - 0.036, n.onset - 0.01, 38, 40) for n in backbeats]
    played = with_expression(piece(part_of("drums", [*hits, *graces])), None)
    (staff,) = notate(played).parts[0].staves
    assert rhythm(staff) == " | ".join(["8 8 8 8 8 8 8 8"] * 8)
    for bar in staff.measures:
        flams = [[head.drum.name for head in event.graces] for event in bar.voices[0].events]
        assert flams == [[]] * 6 + [["Snare"], []]


def test_a_roll_is_one_long_note_and_sixteenths_are_not():
    drums = found(play("drums", "38:1/12 " * 24 + "36:1 " + "38:1/4 " * 8))
    assert marks(drums) == [(38, "roll")]
    assert rhythm(notate(piece(drums)).parts[0].staves[0]).startswith("2 r4 16 16 16 16 |")


def test_soft_strokes_are_ghosts_and_a_loud_one_in_a_run_is_an_accent():
    beat = changing(
        play("drums", "38:3/4 38:1/4 38:1 " + "38:1/4 " * 8, velocity=85), 1, velocity=35
    )
    drums = found(changing(beat, 6, velocity=120))
    assert [(i, n.marks) for i, n in enumerate(drums.notes) if n.marks] == [
        (1, ("ghost",)),
        (6, ("accent",)),
    ]


def test_a_trill_is_one_note_if_its_upper_note_is_in_the_key():
    oboe = play("oboe", "F5:1/8 E5:1/8 " * 8 + "C5:2")
    trilled = found(oboe, key="C major")
    assert (marks(trilled), len(trilled.notes)) == ([(76, "trill")], 2)
    assert trilled.notes[0].offset == oboe.notes[15].offset
    assert found(oboe, key="D major") == oboe


def test_measured_sixteenths_are_no_trill():
    assert marks(found(play("oboe", "E5:1/4 F5:1/4 " * 8, tempo=130), tempo=130)) == []


def test_a_quick_note_is_a_grace_unless_it_is_part_of_a_run():
    assert marks(found(play("oboe", "C5:7/8 E5:1/8 D5:1"))) == [(76, "grace")]
    assert marks(found(play("oboe", "G5:1/8 F5:1/8 E5:1/8 D5:1"))) == []


@pytest.mark.parametrize(("gap", "count"), [(0.05, 5), (0.005, 0), (0.15, 0)])
def test_a_chord_is_rolled_if_it_is_neither_together_nor_in_time(gap, count):
    chord = play("piano", "C3+G3+C4+E4+G4:4").notes
    spread = [replace(note, onset=note.onset + gap * index) for index, note in enumerate(chord)]
    assert len(marks(found(part_of("piano", spread)))) == count


def test_a_picked_chord_is_let_ring_if_its_notes_last_through_two_more():
    picked = "A2:1/2 E3:1/2 A3:1/2 C4:1/2 E4:1/2 C4:1/2 A3:1/2 E3:1/2"
    assert {mark for _, mark in marks(found(play("guitar", picked, held=3.5)))} == {"let-ring"}
    assert marks(found(play("guitar", picked, held=1.9))) == []


def test_heard_strings_are_let_ring_only_if_they_are_held_until_the_chord_changes():
    def rung(end_of):
        pitches = (45, 52, 57, 60) * 4
        notes = [Note(i / 4, end_of(i / 4), pitch, 80) for i, pitch in enumerate(pitches)]
        return [finding.index for finding in let_ring(notes, [0, 2, 4], is_heard=True)]

    assert sorted(rung(lambda onset: min(onset + 1, 4))) == list(range(16))
    assert rung(lambda onset: onset + 1) == []


def test_overlapping_notes_are_legato():
    line = "G4:1/2 A4:1/2 C5:1/2 A4:1/2 G4:2"
    hammered = changing(changing(play("guitar", line), 0, offset=1.33), 1, velocity=55)
    assert marks(found(hammered)) == [(69, "hammer-on")]
    assert marks(found(changing(play("flute", line), 0, offset=1.33))) == [(69, "slur")]


def test_a_mark_belongs_to_all_repeats_of_a_riff_or_to_none():
    riff = play("flute", "G4:1 A4:1 C5:2 " * 4)

    def slurs(*bars):
        notes = list(riff.notes)
        for bar in bars:
            notes[3 * bar] = replace(notes[3 * bar], offset=notes[3 * bar + 1].onset + 0.03)
        return len(marks(found(part_of("flute", notes))))

    assert (slurs(1), slurs(0, 1, 3)) == (0, 4)


@pytest.mark.parametrize(
    ("swell", "kinds"),
    [(np.linspace(50, 100, 8), ["crescendo"]), ([50] * 4 + [100] * 4, [])],
    ids=["gradual", "sudden"],
)
def test_only_a_gradual_change_of_loudness_is_a_hairpin(swell, kinds):
    force = [50] * 8 + [round(velocity) for velocity in swell] + [100] * 8
    notes = [
        replace(n, velocity=v) for n, v in zip(play("oboe", "C5:1 " * 24).notes, force, strict=True)
    ]
    assert [each.kind for each in found(part_of("oboe", notes)).directions] == kinds


def on_beats(steps):
    beats = tuple(accumulate(steps, initial=1.0))
    notes = [Note(a, b - 0.05, 72) for a, b in pairwise(beats)]
    return replace(piece(part_of("oboe", notes)), beats=beats, downbeats=beats[::4])


def test_a_ritardando_ends_in_a_fermata_and_then_a_tempo():
    played = with_expression(on_beats([0.5] * 8 + [0.56, 0.63, 0.7, 1.8] + [0.5] * 8), None)
    score = notate(played)
    assert [[each.word for each in bar.instructions] for bar in score.bars] == [
        [], [], ["rit."], ["a tempo"], []
    ]  # fmt: skip
    held = [i for i, event in enumerate(struck(score.parts[0].staves[0])) if event.signs]
    assert (held, [bar.fermata for bar in score.bars].index(True)) == ([11], 2)


def test_a_long_fermata_adds_no_bar():
    score = notate(with_expression(on_beats([0.5] * 7 + [3.0] + [0.5] * 8), None))
    assert [bar.fermata for bar in score.bars] == [False, True, False, False]


def test_a_new_tempo_is_no_accelerando_but_a_gradual_one_is():
    assert with_expression(on_beats([0.6] * 12 + [0.45] * 12), None).directions == ()
    steps = [0.6] * 8 + list(np.linspace(0.6, 0.45, 9)) + [0.45] * 8
    assert [each.kind for each in with_expression(on_beats(steps), None).directions] == [
        "accelerando"
    ]


def test_marks_that_are_there_already_stay():
    guitar = changing(play("guitar", "G4:2 A4:2"), 0, bend=2.0, marks=("vibrato",))
    played = piece(replace(guitar, directions=(Direction(1, 2, "crescendo"),)))
    assert with_expression(played, None) == played


@settings(max_examples=25)
@given(unruly_music)
def test_any_music_keeps_its_notes_but_for_those_that_a_mark_stands_for(music):
    played = music[0]
    for before, after in zip(played.parts, with_expression(played, None).parts, strict=True):
        assert all(note.offset > note.onset for note in after.notes)
        if not any({"trill", "roll", "flam"} & set(note.marks) for note in after.notes):
            assert sorted((n.onset, n.pitch) for n in after.notes) == sorted(
                (n.onset, n.pitch) for n in before.notes
            )


def test_a_rolled_chord_that_voting_has_squared_comes_back_from_the_draft():
    chord = play("piano", "C3+G3+C4+E4+G4:4").notes
    draft = part_of("piano", [replace(n, onset=n.onset + 0.045 * i) for i, n in enumerate(chord)])
    squared = [replace(n, onset=n.onset + 0.15 * (i > 1)) for i, n in enumerate(chord)]
    (piano,) = with_expression(piece(part_of("piano", squared)), None, [draft]).parts
    assert piano.notes == tuple(replace(note, marks=("rolled",)) for note in draft.notes)
