from itertools import pairwise

from hypothesis import given, settings
from hypothesis import strategies as st

from mimt.lyrics.ear.passages import passages
from mimt.music.transcription import Note


def phrase(start, end):
    return [Note(t, t + 1, 60) for t in range(start, end)]


def test_passages_part_at_rests_and_leave_out_instrumentals():
    found = passages([*phrase(10, 28), *phrase(30, 50), *phrase(80, 85)], 0, 86)
    assert [(passage.start, passage.end) for passage in found] == [(8, 29), (29, 52), (78, 86)]


@settings(max_examples=40)
@given(st.lists(st.tuples(st.floats(0, 4), st.floats(0.05, 4)), max_size=60))
def test_passages_fit_whispers_window_and_never_overlap(steps):
    tune, time = [], 0
    for rest, length in steps:
        tune.append(Note(time + rest, time := time + rest + length, 60))
    found = passages(tune, 0, time)
    assert all(0 < passage.end - passage.start <= 30 + 1e-9 for passage in found)
    assert all(a.end <= b.start + 1e-9 for a, b in pairwise(found))
