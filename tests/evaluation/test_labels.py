import contextlib
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mimt import MimtError
from mimt.evaluation.figures.notes import note_figures
from mimt.evaluation.figures.rhythm import rhythm_figures
from mimt.evaluation.labels import Labels, read_labels

NUMBERS = st.sampled_from([0, -1, 0.5, 6, 60, 1e9]) | st.floats()
VALUES = st.recursive(NUMBERS | st.sampled_from([None, "bass", "4/4"]), st.lists, max_leaves=6)
ROWS = st.lists(st.tuples(NUMBERS, NUMBERS, NUMBERS, st.just("bass")) | st.tuples(NUMBERS, NUMBERS))


@pytest.fixture
def read(tmp_path):
    def read(content, encoding="utf-8"):
        (tmp_path / "a.json").write_text(json.dumps(content), encoding=encoding)
        return read_labels(tmp_path / "a.json")

    return read


def test_labels_are_read_as_people_type_and_save_them(read):
    typed = {"notes": [[0, 1, 40, "Bass "]], "key": "bbm", "beats": [2, 1], "by": "me"}
    assert read(typed, "utf-16") == Labels(
        notes=((0, 1, 40, "bass"),), annotated=("bass",), key="Bb minor", beats=(1, 2)
    )


def test_times_in_samples_are_refused(read):
    with pytest.raises(MimtError, match=r"a\.json: .* must be seconds"):
        read({"beats": [22_050, 44_100, 441_000]})


@given(st.sampled_from(sorted(vars(Labels()))), VALUES | ROWS | st.lists(NUMBERS))
def test_any_value_can_be_scored_or_is_refused_plainly(read, name, value):
    with contextlib.suppress(MimtError):
        labels = read({"notes": [[0, 1, 60, "vocals"]], name: value})
        figures = note_figures(labels, labels) | rhythm_figures(labels, labels)
        assert all(0 <= figure <= 1 for figure in figures.values())
