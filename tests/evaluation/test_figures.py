"""Each figure, on cases small enough to work out on paper."""

import numpy as np
import pytest

from mimt.evaluation.figures.notes import note_figures
from mimt.evaluation.figures.rhythm import rhythm_figures
from mimt.evaluation.labels import LabelledNote, Labels
from mimt.evaluation.picture import note_rolls


def labels(*notes, **known):
    families = tuple({note[3] for note in notes})
    known = {"annotated": families, "present": families} | known
    return Labels(notes=tuple(LabelledNote(*note) for note in notes), **known)


TRUTH = labels((0, 1, 60, "piano"), (1, 2, 62, "piano"), (0, 1, 40, "bass"), (1, 2, 43, "bass"))
ESTIMATE = labels(
    (0.04, 1.1, 60, "piano"),  # right
    (1.06, 2, 62, "piano"),  # too late
    (0, 0.5, 40, "bass"),  # too short
    (1, 2, 43, "guitar"),  # in the wrong part
)


def test_note_figures():
    assert note_figures(TRUTH, ESTIMATE) == pytest.approx(
        {"onset": 3 / 4, "offset": 2 / 4, "part": 2 / 4, "piano": 1 / 2, "bass": 2 / 3}
        | {"lineup": 4 / 5}
    )


def test_the_picture_sorts_the_same_notes_into_found_missed_and_false():
    (roll,) = note_rolls(TRUTH, ESTIMATE)
    assert (roll.marks["missed"], roll.marks["false"]) == ([(1, 2, 62)], [(1.06, 2, 62)])
    assert len(roll.marks["found"]) == 3


def test_an_empty_estimate_scores_zero():
    assert set(note_figures(TRUTH, Labels()).values()) == {0}


def test_a_doubled_note_is_found_only_once():
    note = (0, 1, 60, "piano")
    assert note_figures(labels(note), labels(note, note))["onset"] == pytest.approx(2 / 3)


def test_parts_without_labels_are_not_judged():
    truth = labels((0, 1, 40, "bass"), present=("bass", "vocals"))
    estimate = labels((0, 1, 40, "bass"), (0, 1, 70, "vocals"))
    assert note_figures(truth, estimate) == {"part": 1, "lineup": 1}


def test_drums_count_in_five_classes():
    truth = labels((0, 0.1, 35, "drums"), (1, 1.1, 42, "drums"), (2, 2.1, 54, "drums"))
    estimate = labels((0, 0.1, 36, "drums"), (1, 1.1, 49, "drums"))
    assert note_figures(truth, estimate)["drums"] == 0.5


def test_the_melody_counts_frames_within_a_semitone():
    truth = Labels(vocal_f0=tuple((frame / 100, 445) for frame in range(100)))
    estimate = labels((0, 0.5, 69, "vocals"), (0.5, 1, 71, "vocals"))
    assert note_figures(truth, estimate) == {"melody": pytest.approx(0.5)}


def test_rhythm_figures_of_a_waltz_counted_at_half_its_tempo():
    beats = tuple(np.arange(5, 17, 0.5))
    truth = Labels(beats=beats, downbeats=beats[::3], tempo=120, beats_per_bar=3, meter="3/4")
    estimate = Labels(beats=beats[::2], downbeats=beats[::6], tempo=60, meter="3/4")
    assert rhythm_figures(truth, estimate) == pytest.approx(
        {"beats": 2 / 3, "downbeats": 2 / 3, "tempo": 0, "bar": 1, "bar3": 1, "meter": 1}
    )


@pytest.mark.parametrize(
    ("key", "score"),
    [("Cb major", 1), ("F# major", 0.5), ("G# minor", 0.3), ("B minor", 0.2), (None, 0)],
)
def test_the_key_gets_mirexs_score(key, score):
    assert rhythm_figures(Labels(key="B major"), Labels(key=key)) == {"key": score}
