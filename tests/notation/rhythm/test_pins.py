import random
from dataclasses import replace
from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from mimt.music.transcription import Note
from mimt.notation import NotationOptions, notate
from tests.notation.composing import LEAD_IN, changing, part_of, piece, play, rhythm, struck

BEAT = 0.6


def as_written(score):
    """Return the start and the length in beats of every note, on each staff."""
    found = []
    for staff in score.parts[0].staves:
        spans = {}
        for bar, measure in zip(score.bars, staff.measures, strict=True):
            for event in (event for voice in measure.voices for event in voice.events):
                for head in event.heads:
                    start, length = spans.get(head.note, (4 * (bar.start + event.onset), 0))
                    spans[head.note] = start, length + 4 * event.duration
        found.append(spans)
    return found


@given(st.integers(0, 2**32), st.sampled_from(["vocals", "piano", "guitar", "bass"]))
def test_pinned_notes_are_written_just_so_among_any_others(seed, name):
    rng = random.Random(seed)
    free = play(name, "E3:1 G3:1/2 A3:1/2 B3:1/3 A3:1/3 G3:1/3 E3:1 E3:4", jitter=0.01).notes
    wanted = {}
    for pitch in rng.sample(range(60, 66), rng.randint(1, 5)):
        parts = rng.choice([1, 2, 3, 4, 5, 6, 8])
        start, beats = (Fraction(rng.randint(1, most * parts), parts) for most in (7, 6))
        onset = LEAD_IN + BEAT * float(start)
        played = Note(onset + 0.07, onset + 0.3, pitch)
        wanted[replace(played, written_onset=onset, written_beats=float(beats))] = start, beats
    staves = as_written(notate(piece(part_of(name, [*free, *wanted]))))
    assert wanted.keys() <= {note for staff in staves for note in staff}
    for staff in staves:
        assert all(staff[note] == wanted[note] for note in wanted.keys() & staff.keys())


def test_a_shortened_note_is_followed_by_a_rest_and_nothing_else_changes():
    tune = changing(play("vocals", "D5:1 C5:1 B4:2"), 0, written_beats=0.5)
    assert rhythm(notate(piece(tune)).parts[0].staves[0]) == "8 r8 4 2"


def test_a_note_that_outlasts_the_next_gets_a_voice_of_its_own():
    tune = changing(play("vocals", "D5:1 C5:1 B4:2"), 0, written_beats=1.5)
    (staff,) = notate(piece(tune)).parts[0].staves
    assert (rhythm(staff, 0), rhythm(staff, 1)) == ("r4 4 2", "4. r8 r2")
    assert [voice.stems for voice in staff.measures[0].voices] == ["down", "up"]


def test_a_string_is_kept_unless_the_part_is_transposed():
    lick = piece(changing(play("guitar", "E4:2 G4:2"), 0, string=5))

    def first_fret(**options):
        fret = struck(notate(lick, NotationOptions(**options)).parts[0].staves[1])[0].heads[0].fret
        return fret.string, fret.fret

    assert first_fret() == (5, 19)
    assert first_fret(transpose=1)[1] < 12


def test_a_string_that_lacks_the_note_is_not_used():
    low = changing(play("guitar", "G2:4"), 0, string=1)
    assert struck(notate(piece(low)).parts[0].staves[1])[0].heads[0].fret.string == 6


def test_twins_of_different_fixed_lengths_are_a_unison_in_two_voices():
    twins = [Note(1, 2, 72, written_beats=beats) for beats in (1.0, 4.0)]
    (staff,) = notate(piece(part_of("flute", twins))).parts[0].staves
    assert (rhythm(staff, 0), rhythm(staff, 1)) == ("1", "4 r4 r2")
