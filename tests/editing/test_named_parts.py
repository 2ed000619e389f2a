from dataclasses import replace

import pytest

from mimt import MimtError
from mimt.editing.named_parts import with_lineup
from mimt.music.instruments import find_instrument
from tests.synthesis import duet

VOCALS, BASS = duet().parts


def lineup(names, parts=(VOCALS, BASS)):
    return with_lineup(replace(duet(), parts=parts), [find_instrument(name) for name in names])


def test_only_the_named_parts_stay():
    assert lineup(["bass"]).parts == (BASS,)


def test_a_relative_takes_over_a_part():
    assert lineup(["double-bass"]).parts == (replace(BASS, name="double-bass"),)


def test_a_lone_tune_can_be_given_to_any_pitched_instrument():
    (part,) = lineup(["clarinet"], (VOCALS,)).parts
    assert (part.name, part.family, part.notes) == ("clarinet", "reed", VOCALS.notes)


def test_an_instrument_without_a_part_is_a_warning():
    assert lineup(["bass", "vocals", "drums"]).warnings == ("there is no drums part",)


def test_the_user_is_told_what_became_of_each_part():
    taken, left = lineup(["double-bass"]).warnings
    assert taken == "there is no double-bass part, so it gets that of bass"
    assert left.startswith("not written: vocals;")


def test_with_no_part_left_the_error_lists_the_parts():
    with pytest.raises(MimtError, match="there are: vocals, bass"):
        lineup(["drums"])
