from pathlib import Path

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from mimt import Note
from mimt.export.note_names import note_labels
from tests.synthesis import write_midi


@given(st.lists(st.sampled_from([1, 2, 4, 8, 16]), max_size=30), st.floats(1.5, 5))
def test_values_are_found_at_any_tempo_despite_uneven_playing(values, whole):
    values = [1, *values, 4]
    wobble = 1 + 0.05 * np.sin(np.arange(len(values)))
    times = np.cumsum([0, *(whole / np.array(values) * wobble)])
    notes = [Note(times[i], times[i + 1], 61) for i in range(len(values))]
    assert note_labels(notes) == [f"C#{value}" for value in values]


def test_the_text_format_agrees_with_the_score(cli):
    write_midi(Path("a.mid"), {73: [(0, 2, 64), (2, 0.5, 66), (2.5, 0.5, 67), (3, 1, 72)]})
    assert cli("transcribe", "a.mid", "--formats", "txt").returncode == 0
    assert Path("out/a/flute.txt").read_text() == "scores: 4\nE2 F#8 G8 C4\n"
