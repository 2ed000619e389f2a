from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mimt.harmony import find_harmony
from mimt.harmony.chords import find_chords
from mimt.harmony.chroma import beat_chroma
from mimt.harmony.keys import with_one_name_per_tonic
from mimt.harmony.triads import NO_CHORD, shipped_settings
from mimt.music.signatures import Key
from mimt.music.transcription import Note, Section, Transcription
from tests.notation.composing import midi, part_of, piece, play

VOICINGS = {
    "C": "C3 G3 C4 E4", "F": "F2 A3 C4 F4", "G": "G2 G3 B3 D4", "G7": "G2 F3 B3 D4",
    "Am": "A2 A3 C4 E4", "Dm": "D3 A3 D4 F4", "E": "E2 G#3 B3 E4", "C/E": "E2 G3 C4 G4",
    "Bb": "Bb2 F3 Bb3 D4", "A5": "A2 E3 A3",
}  # fmt: skip


def strummed(chart, shift=0, beats=4):
    chords = ("+".join(str(midi(n) + shift) for n in VOICINGS[c].split()) for c in chart.split())
    return "".join(f"{chord}:1 " * beats for chord in chords)


def harmony_of(text, name="piano", **options):
    return find_harmony(piece(play(name, text)), **options)


@pytest.mark.parametrize("shift", range(12))
@pytest.mark.parametrize(
    ("chart", "tonic", "mode"),
    [("C F G7 C", 0, "major"), ("Am Dm E Am", 9, "minor"), ("C C Bb F C C", 0, "major")],
)
def test_a_cadence_gives_its_key_at_any_pitch(chart, tonic, mode, shift):
    key = Key.parse(harmony_of(strummed(chart, shift)).key)
    assert (key.tonic, key.mode) == ((tonic + shift) % 12, mode)
    assert abs(key.fifths) <= 6


def test_a_lasting_modulation_is_a_key_change():
    verse = "C F G C " * 4
    found = harmony_of(strummed(verse * 2) + strummed(verse, 2))
    assert [change.key for change in found.key_changes] == ["C major", "D major"]
    assert found.key_changes[1].time == pytest.approx(found.downbeats[32], abs=2.5)
    assert found.key == "C major"


@pytest.mark.parametrize(
    ("found", "has_guitar", "written"),
    [
        ("Db,C#m,E", True, "C#,C#m,E"),
        ("Db,C#m", False, "Db,C#m"),
        ("Ab,G#m", True, "Ab,Abm"),
        ("F#m,Gb", False, "F#m,F#"),
        ("Db,F#m,B", True, "Db,F#m,B"),
        ("C,Cm,Am", True, "C,Cm,Am"),
    ],
)
def test_parallel_keys_are_spelt_from_one_letter(found, has_guitar, written):
    found, written = (list(map(Key.parse, keys.split(","))) for keys in (found, written))
    assert with_one_name_per_tonic(found, has_guitar=has_guitar) == written


def test_eight_bars_in_a_distant_key_are_a_key_change():
    found = harmony_of(strummed("C Am F G " * 2) + strummed("C Am F G " * 2, 3))
    assert [change.key for change in found.key_changes] == ["C major", "Eb major"]
    assert found.key_changes[1].time == pytest.approx(found.downbeats[8])


@pytest.mark.parametrize(
    ("chart", "key", "mode", "fifths"),
    [
        ("C C Bb F " * 3 + "C", "C major", "mixolydian", -1),
        ("Dm Dm G G " * 3 + "Dm", "D minor", "dorian", 0),
        ("C F G7 C C Bb G C", "C major", None, 0),
    ],
)
def test_modal_rock_keeps_its_tonic_and_gets_its_own_signature(chart, key, mode, fifths):
    found = harmony_of(strummed(chart) + strummed(chart.split()[0], beats=1).replace(":1", ":4"))
    assert (found.key, found.mode, Key.parse(key).in_mode(mode).fifths) == (key, mode, fifths)
    assert find_harmony(found, key=Key.parse(key)).mode is None


def test_a_blues_on_the_minor_third_gets_a_minor_signature():
    shuffle = "{0}+{1}:1/2 {0}+{2}:1/2 ".format
    roots = [45] * 4 + [50, 50, 45, 45, 52, 50, 45, 45]
    guitar = play("guitar", "".join(shuffle(root, root + 7, root + 9) * 4 for root in roots))
    found = find_harmony(piece(guitar, play("vocals", "C5:1 A4:1 G4:1 A4:1 " * 12)))
    assert (found.key, found.mode) == ("A minor", "dorian")


def test_a_riff_in_single_notes_gets_no_chord():
    riff = "E2:1/2 E2:1/2 G2:1/2 E2:1/2 Bb2:1/2 A2:1/2 G2:1/2 F#2:1/2 " * 4
    found = harmony_of(strummed("Am F G Am") + riff + strummed("Am F G Am"), "guitar")
    assert [chord.root for chord in found.chords] == [9, 5, 7, 9] * 2
    assert (found.chords[3].offset, found.chords[4].onset) == found.downbeats[4:9:4]


@pytest.mark.parametrize(("before", "after"), [("F G Am", "F G"), ("F G", "Am F G")])
def test_a_chord_holds_while_the_band_plays_only_its_root(before, after):
    found = harmony_of(strummed(before) + "A2:1/2 " * 32 + strummed(after), "guitar")
    assert [chord.root for chord in found.chords] == [5, 7, 9, 5, 7]
    assert [round((chord.offset - chord.onset) / 2.4) for chord in found.chords] == [1, 1, 5, 1, 1]


@pytest.mark.parametrize(
    ("beat", "roots"),
    [("C3:1 Eb3+A3+C4:1 ", [0]), ("C3+G3:1/2 Eb3+Bb3:1/2 F3+C4:1/2 Eb3+Bb3:1/2 ", [])],
    ids=["comping", "power chords"],
)
def test_chords_of_three_notes_are_named_though_the_network_hears_a_riff(beat, roots):
    chroma = beat_chroma(piece(play("guitar", beat * 8)))
    chances = np.full((len(chroma), NO_CHORD + 1), 1e-6)
    chances[:, [12, NO_CHORD]] = 0.01, 0.99  # C minor, and none
    found = find_chords(chroma, np.log(chances), (), shipped_settings())
    assert [chord.root for chord in found] == roots


def test_the_tunes_passing_notes_add_nothing_to_a_name():
    tune = play("vocals", "B4:2 D5:2 E5:2 G4:2 F5:2 C5:2 B4:3 C5:1")
    found = find_harmony(piece(play("piano", strummed("C F G C")), tune))
    assert [chord.quality for chord in found.chords] == ["maj"] * 4


def test_a_power_chord_is_a_triad_where_the_tune_has_its_third():
    guitar = play("guitar", strummed("A5 A5"))
    for tune, quality in (("A4:2 E5:2 ", "5"), ("A4:2 C5:2 ", "min")):
        found = find_harmony(piece(guitar, play("vocals", tune * 2)))
        assert [(chord.root, chord.quality) for chord in found.chords] == [(9, quality)]


def test_a_return_fills_in_a_doubtful_chord_and_keeps_a_changed_ending():
    thin = strummed("C") + "E4+G4:1 " * 4 + strummed("F C")
    played = piece(
        play("piano", (strummed("C") + "E3+G3+B3+E4:1 " * 4 + strummed("F G")) * 2 + thin)
    )
    sections = tuple(Section(*played.downbeats[bar : bar + 5 : 4], "A") for bar in (0, 4, 8))
    assert [c.root for c in find_harmony(played).chords][8:] == [0, 5, 0]
    assert [c.root for c in find_harmony(replace(played, sections=sections)).chords][8:] == [
        0,
        4,
        5,
        0,
    ]


def in_one_section(text):
    played = piece(play("piano", text))
    whole = Section(0, played.parts[0].notes[-1].offset, "A")
    return find_harmony(replace(played, sections=(whole,))).chords


def test_a_vamp_has_the_same_names_in_every_round():
    chords = in_one_section(strummed("C G C/E G C G7 C G"))
    assert [(c.root, c.quality, c.bass) for c in chords] == [(0, "maj", None), (7, "maj", None)] * 4


def test_a_vamp_keeps_its_plain_turnaround():
    assert [c.root for c in in_one_section(strummed("C G C G C G C Bb"))][-3:] == [7, 0, 10]


def test_chords_that_come_again_in_no_order_keep_their_own_names():
    chords = in_one_section(strummed("C G Am F G7 C/E F Dm"))
    assert [(c.quality, c.bass) for c in chords][4:6] == [("7", None), ("maj", 4)]


def test_a_short_detour_is_not():
    found = harmony_of(strummed("C F G C " * 2) + strummed("C G", 2) + strummed("C F G C"))
    assert (found.key, found.key_changes) == ("C major", ())


def test_a_given_key_holds():
    assert harmony_of(strummed("C F G C"), key=Key.parse("F minor")).key == "F minor"


def test_chords_are_named_with_their_bass_on_the_beat_where_they_change():
    found = harmony_of(strummed("C Am") + strummed("F G7", beats=2) + strummed("C/E A5"))
    assert [(found.beats.index(c.onset), c.root, c.quality, c.bass) for c in found.chords] == [
        (0, 0, "maj", None), (4, 9, "min", None), (8, 5, "maj", None),
        (10, 7, "7", None), (12, 0, "maj", 4), (16, 9, "5", None),
    ]  # fmt: skip


def test_a_chord_keeps_its_name_where_its_third_goes_unheard():
    found = harmony_of(strummed("Am A5 Am F"))
    assert [(chord.root, chord.quality) for chord in found.chords] == [(9, "min"), (5, "maj")]


def test_a_pedal_that_stays_down_does_not_blur_the_chords():
    notes = play("piano", strummed("C F G Am", beats=8)).notes
    ringing = [Note(note.onset, notes[-1].offset, note.pitch) for note in notes]
    roots = [chord.root for chord in find_harmony(piece(part_of("piano", ringing))).chords]
    assert list(dict.fromkeys(roots)) == [0, 5, 7, 9]


def test_a_tune_alone_has_a_key_but_no_chords():
    found = harmony_of("G4:1 A4:1 B4:1 C5:1 D5:2 B4:1 G4:1 A4:1 F#4:1 D4:2 G4:4", "vocals")
    assert (found.key, found.chords) == ("G major", ())


def test_drums_have_no_key():
    found = harmony_of("36:1 38:1", "drums")
    assert (found.key, found.chords) == (None, ())


@given(st.lists(st.tuples(st.floats(0, 60), st.floats(1e-3, 9), st.integers(0, 127)), min_size=1))
def test_any_notes_get_a_key_and_chords_in_order(rows):
    notes = [Note(onset, onset + length, pitch) for onset, length, pitch in rows]
    found = find_harmony(Transcription(parts=(part_of("organ", notes),)))
    times = [time for chord in found.chords for time in (chord.onset, chord.offset)]
    assert times == sorted(times) and min(times, default=0) >= 0
    assert str(Key.parse(found.key)) == found.key
