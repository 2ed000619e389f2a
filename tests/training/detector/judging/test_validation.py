"""The card's figures, on pieces whose answers can be worked out by hand."""

import numpy as np
import pytest

from mimt import Note, Part
from training.detector.judging.validation import Report, add_piece
from training.mixes.mixing import Mix

RANKS = "velocity rank correlation"


def played(pitch, decibels):
    return np.array([(i, i + 0.5, pitch, 10 ** (db / 20)) for i, db in enumerate(decibels)])


def heard(family, pitch, velocities):
    return Part(family, family, tuple(Note(i, i + 0.5, pitch, v) for i, v in enumerate(velocities)))


def report_of(truth, parts):
    report = Report()
    add_piece(report, Mix(np.zeros(1, np.float32), truth), parts)
    return report


def test_a_note_in_the_wrong_part_is_found_but_confused():
    truth = [("bass", played(36, [0] * 4)), ("flute", played(80, [0] * 4))]
    report = report_of(truth, [heard("bass", 36, [80] * 2), heard("guitar", 80, [80] * 4)])
    assert report.means() == pytest.approx(
        {
            "line-up F1": 1 / 2,
            "onset F1": 6 / 7,
            "onset and offset F1": 6 / 7,
            "onset F1, bass": 2 / 3,
            "onset F1, other": 0,
        }
    )
    assert report.confusions == {("bass", "bass"): 2, ("flute", "guitar"): 4}


def test_velocities_are_ranked_in_every_part_and_again_in_the_lively_ones():
    truth = [("bass", played(36, np.arange(12) / 10)), ("piano", played(60, np.arange(12)))]
    parts = [heard("bass", 36, range(72, 60, -1)), heard("piano", 60, range(60, 72))]
    figures = report_of(truth, parts).figures
    assert sorted(figures[RANKS]) == pytest.approx([-1, 1])
    assert figures[f"{RANKS}, in parts that vary by 3 dB or more"] == pytest.approx([1])


def test_two_families_are_ranked_apart_as_each_has_its_own_mezzo_forte():
    truth = [("flute", played(80, np.arange(12) - 30)), ("brass", played(50, np.arange(12)))]
    parts = [heard("flute", 80, range(75, 87)), heard("brass", 50, range(74, 86))]
    assert report_of(truth, parts).figures[RANKS] == pytest.approx([1, 1])


def test_a_tambourine_is_no_missed_drum():
    truth = [("drums", np.concatenate([played(36, [0] * 4), played(54, [0] * 4)]))]
    assert report_of(truth, [heard("drums", 36, [80] * 4)]).means()["onset F1, drums"] == 1
