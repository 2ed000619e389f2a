from contextlib import suppress
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mimt.errors import MimtError
from mimt.music.signatures import Key, Meter


@pytest.mark.parametrize(
    ("typed", "name", "fifths", "tonic"),
    [
        ("f#m", "F# minor", 3, 6),
        ("Bb", "Bb major", -2, 10),
        ("bb", "Bb major", -2, 10),
        ("bm", "B minor", 2, 11),
        ("B♭ Major", "Bb major", -2, 10),
        (" e flat minor ", "Eb minor", -6, 3),
        ("CM", "C major", 0, 0),
        ("A:min", "A minor", 0, 9),
        ("G# major", "Ab major", -4, 8),
    ],
)
def test_keys_are_read_as_people_type_them(typed, name, fifths, tonic):
    key = Key.parse(typed)
    assert (str(key), key.fifths, key.tonic) == (name, fifths, tonic)


@given(st.builds(Key, st.integers(-7, 7), st.sampled_from(["major", "minor"])))
def test_a_key_reads_back_from_its_name(key):
    assert Key.parse(str(key)) == key


@pytest.mark.parametrize(
    ("typed", "beats", "beat"),
    [("4/4", 4, "1/4"), (" 6 / 8", 2, "3/8"), ("3/8", 3, "1/8"), ("7/8", 7, "1/8")],
)
def test_meters_know_their_counted_beat(typed, beats, beat):
    meter = Meter.parse(typed)
    assert (meter.beats_per_bar, meter.beat_length) == (beats, Fraction(beat))


@pytest.mark.parametrize("typed", ["", "H", "4/3", "0/4", "99/4", "C dorian", "4"])
@pytest.mark.parametrize("kind", [Key, Meter])
def test_nonsense_is_refused_with_an_example(kind, typed):
    with pytest.raises(MimtError, match="write it like"):
        kind.parse(typed)


@given(st.text("abcG#♭ /m-:0123468\n٤ſ", max_size=7) | st.text(), st.sampled_from([Key, Meter]))
def test_whatever_is_accepted_has_a_stable_name(text, kind):
    with suppress(MimtError):
        name = str(kind.parse(text))
        assert name.isascii() and kind.parse(name) == kind.parse(text)
