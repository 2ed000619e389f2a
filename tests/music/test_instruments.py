from typing import get_args

import pytest

from mimt.errors import MimtError
from mimt.music.instruments import INSTRUMENTS, find_instrument, instrument_of
from mimt.music.transcription import Family, Part


@pytest.mark.parametrize(
    ("typed", "name"),
    [(" Alto Sax ", "alto-sax"), ("bass_guitar", "bass"), ("VOICE", "vocals"), ("keys", "piano")],
)
def test_names_are_read_as_people_type_them(typed, name):
    assert find_instrument(typed).name == name


def test_an_unknown_name_gets_a_suggestion_or_the_list():
    with pytest.raises(MimtError, match="did you mean clarinet"):
        find_instrument("clarinett")
    with pytest.raises(MimtError, match="use vocals, "):
        find_instrument("zzz")


@pytest.mark.parametrize("family", get_args(Family))
def test_a_part_with_a_name_of_its_own_is_written_as_its_family(family):
    assert instrument_of(Part("Kim", family, ())) == INSTRUMENTS[family]


def test_a_numbered_part_keeps_its_instrument():
    assert instrument_of(Part("Trumpet 2", "brass", ())).transposition == 2


def test_a_name_does_not_override_the_family():
    assert instrument_of(Part("bass", "vocals", ())).name == "vocals"
