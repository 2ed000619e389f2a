from dataclasses import replace
from fractions import Fraction

from mimt.music.transcription import Direction, Note, Transcription
from mimt.notation import NotationOptions, notate
from tests.notation.composing import changing, events, names, part_of, piece, play, rhythm, struck


def staves(part, *, simplify=0, **fields):
    return notate(piece(part, **fields), NotationOptions(simplify=simplify)).parts[0].staves


def test_a_hammer_on_stays_on_its_string_and_joins_both_heads():
    lick = changing(play("guitar", "D4:1 E4:1 G4:2"), 1, marks=("hammer-on",))
    first, second, third = (event.heads[0] for event in struck(staves(lick)[1]))
    assert (first.leads_on, second.reached_by, third.reached_by) == ("hammer-on",) * 2 + (None,)
    assert first.fret.string == second.fret.string


def test_no_open_string_is_bent_or_slid_from():
    lick = changing(changing(play("guitar", "B3:1 D4:1 E4:2"), 1, marks=("slide",)), 2, bend=2.0)
    heads = [event.heads[0] for event in struck(staves(lick)[1])]
    assert all(head.fret.fret for head in heads)
    assert [(head.reached_by, head.bend) for head in heads] == [(None, 0), ("slide", 0), (None, 2)]


def test_a_link_after_a_rest_is_not_written():
    lick = changing(play("guitar", "D4:1 -:1 E4:2"), 1, marks=("slide",))
    assert [event.heads[0].reached_by for event in struck(staves(lick)[1])] == [None, None]


def test_a_slur_covers_a_tied_note():
    tune = changing(play("flute", "C5:2 D5:4 E5:1 F5:1"), 1, marks=("slur",))
    (staff,) = staves(tune)
    assert [event.slurred_to_next for event in events(staff)] == [True, True, False, False, False]


def test_a_grace_note_takes_no_time_and_has_its_accidental():
    tune = changing(play("flute", "C5:15/8 F#5:1/8 G5:1 F5:1"), 1, marks=("grace",))
    (staff,) = staves(tune, key="C major")
    (grace,) = struck(staff)[1].graces
    assert (rhythm(staff), grace.pitch.midi, grace.accidental) == ("2 4 4", 78, True)
    assert struck(staff)[2].heads[0].accidental


def test_a_grace_note_that_leads_nowhere_is_an_ordinary_note():
    assert names(staves(changing(play("flute", "C5:3 G5:1"), 1, marks=("grace",)))[0]) == "C5 G5"


def test_a_rolled_chord_is_one_chord():
    chord = play("piano", "C4+E4+G4+C5:4")
    notes = (
        replace(n, onset=n.onset + 0.05 * i - 0.08, marks=("rolled",))
        for i, n in enumerate(chord.notes)
    )
    upper, lower = staves(replace(chord, notes=tuple(notes)))
    assert {rhythm(upper), rhythm(lower)} <= {"1", "R"}
    assert struck(upper)[0].signs == ("rolled",)


def test_the_pedal_changes_with_the_note_that_the_foot_follows():
    spans = (Direction(1.1, 2.2, "pedal"), Direction(2.3, 2.8, "pedal"))
    piano = replace(play("piano", "C2+E5:1 G2:1 F2:1 C2:1"), directions=spans)
    assert [event.pedal for event in events(staves(piano)[1])] == ["press", "hold", "press", None]


def test_a_hairpin_leads_to_its_dynamic():
    tune = play("oboe", "C5:4 " * 12)
    notes = (
        replace(n, velocity=min(max(49 + 16 * (i - 4), 49), 96)) for i, n in enumerate(tune.notes)
    )
    swell = Direction(tune.notes[4].onset, tune.notes[7].onset, "crescendo")
    written = events(staves(replace(tune, notes=tuple(notes), directions=(swell,)))[0])
    assert [index for index, event in enumerate(written) if event.hairpin] == [4, 5, 6]
    assert {i: event.dynamic for i, event in enumerate(written) if event.dynamic} == {
        0: "p",
        7: "f",
    }


def test_words_for_the_band_stand_where_they_begin_and_end():
    directions = (Direction(1, 3.4, "freely"), Direction(7.0, 8.2, "half-time"))
    bars = notate(piece(play("oboe", "C5:4 " * 4), directions=directions)).bars
    assert [[(each.onset, each.word) for each in bar.instructions] for bar in bars] == [
        [(0, "freely")], [(0, "a tempo")], [(Fraction(1, 2), "half-time")], [(0, "normal time")]
    ]  # fmt: skip


def test_simplifying_drops_marks_and_writes_a_bend_as_its_goal():
    lick = changing(play("guitar", "G4:2 A4:2"), 0, bend=2.0, marks=("vibrato",))
    staff, _ = staves(lick, simplify=1)
    assert names(staff) == "A4 A4"
    assert not any(event.signs or event.heads[0].bend for event in events(staff))


def test_five_and_six_even_notes_in_a_beat_are_tuplets():
    (staff,) = staves(
        play(
            "piano",
            "C5:1/5 D5:1/5 E5:1/5 F5:1/5 G5:1/5 A5:1 " + "C5:1/6 D5:1/6 E5:1/6 " * 2 + "C5:1",
            jitter=0.005,
        )
    )[:1]
    tuplets = [event.tuplet for event in events(staff) if event.tuplet]
    assert [(each.count, each.in_time_of) for each in tuplets] == [(5, 4)] * 5 + [(6, 4)] * 6


def test_eighths_keep_their_pace_in_a_beat_that_is_held():
    beats = (1, 1.5, 2, 2.5, 4.5, 5, 5.5, 6, 6.5)
    notes = [Note(time, time + 0.1, 42) for beat in beats[:-1] for time in (beat, beat + 0.25)]
    played = Transcription(
        parts=(part_of("drums", notes),),
        beats=beats,
        downbeats=beats[::4],
        directions=(Direction(2.5, 4.5, "fermata"),),
    )
    assert rhythm(notate(played).parts[0].staves[0]) == "8 8 8 8 8 8 8 8 | 8 8 8 8 8 8 8 8"
