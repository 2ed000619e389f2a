import pytest

from mimt import MimtError
from mimt.storage.versions import FileFormat

# Format 2 renamed `bpm`, and format 3 counts it in halves.
SONG = FileFormat((lambda old: {"tempo": old["bpm"]}, lambda old: {"tempo": old["tempo"] / 2}))


@pytest.mark.parametrize(
    "stored",
    [
        {"bpm": 120},
        {"format": 1.0, "bpm": 120},
        {"format": 2, "tempo": 120},
        SONG.stamped({"tempo": 60}),
    ],
)
def test_a_file_takes_each_step_from_its_own_format_on(stored):
    assert SONG.migrated(stored) == {"tempo": 60}


@pytest.mark.parametrize("stated", [4, 3.5, float("inf"), 10**400])
def test_a_later_format_is_refused(stated):
    with pytest.raises(MimtError, match=r"newer than this mimt reads \(3\); upgrade"):
        SONG.migrated({"format": stated})


@pytest.mark.parametrize("stated", [0, "1", True, None, [1], float("nan")])
def test_a_format_is_a_number(stated):
    with pytest.raises(MimtError, match="must be a number such as 3"):
        SONG.migrated({"format": stated})
