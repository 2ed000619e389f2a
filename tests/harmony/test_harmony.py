import pytest
from hypothesis import given
from hypothesis import strategies as st

from mimt.harmony import find_harmony
from mimt.music.signatures import Key
from mimt.music.transcription import Note, Transcription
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
