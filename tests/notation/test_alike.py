from dataclasses import replace

import numpy as np

from mimt import Part
from mimt.notation import notate
from tests.form.riffs import RIFF, in_eighths, on_beats


def bars_of(notes, *, voted):
    played = replace(on_beats([Part("bass", "bass", tuple(notes))], 8), voted=voted)
    measures = notate(played).parts[0].staves[0].measures
    return [
        tuple((e.onset, e.duration, bool(e.heads)) for e in m.voices[0].events) for m in measures
    ]


def test_a_length_on_the_edge_of_two_values_is_written_one_way():
    sparse = in_eighths([(40, None, 43, None, None, None, 45, None)] * 8)
    for held in np.arange(0.3, 0.9, 0.05):
        notes = [
            replace(note, offset=note.onset + held + 0.025 * (-1) ** (index // 3))
            if index % 3 == 1
            else note
            for index, note in enumerate(sparse)
        ]
        if len(set(bars_of(notes, voted=False)[:-1])) > 1:
            assert len(set(bars_of(notes, voted=True)[:-1])) == 1
            return
    raise AssertionError("no length was on an edge")


def test_the_same_pitches_in_another_rhythm_keep_it():
    notes = in_eighths([RIFF] * 8)
    notes[25] = replace(notes[25], onset=notes[25].onset + 0.125)
    bars = bars_of(notes, voted=True)
    assert bars[3] != bars[2] == bars[4]
