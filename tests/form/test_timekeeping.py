"""A hi-hat line with holes, as a guitar leaves them."""

from dataclasses import replace

import pytest

from mimt import Part
from mimt.form import with_voting
from mimt.form.model import Thresholds, repeat_model
from mimt.notes.network.blocks import HIT
from mimt.notes.network.heads import DRUM_STEPS_PER_FRAME, DRUMS
from tests.form.riffs import FRAME, heard_as, in_eighths

BARS, _ = 8, None
GROOVE = (36, _, 38, _, 36, _, 38, _)


def written(metals, groove=GROOVE, trace=0.35):
    """Return the voted metals of one bar, where each hole in `metals` has a hi-hat's `trace`."""
    others = in_eighths([groove] * BARS)
    draft, activations, spectrogram = heard_as(others, others, BARS)
    for hole in in_eighths([[None if key else 42 for key in metals]] * BARS):
        step = round(hole.onset / FRAME * DRUM_STEPS_PER_FRAME)
        activations.drums[step, list(DRUMS).index("hi-hat"), HIT] = trace
    notes = sorted([*others, *in_eighths([metals] * BARS)], key=lambda note: note.onset)
    heard = replace(draft, parts=(Part("drums", "drums", tuple(notes)),))
    model = replace(repeat_model(), thresholds={"drums": Thresholds(0, 0, 0.4, 0.5, steady=1)})
    (part,) = with_voting(heard, activations, spectrogram, model).parts
    keys = {round(note.onset, 2): note.pitch for note in part.notes if note.pitch in (42, 51)}
    return tuple(keys.get(slot.onset) for slot in in_eighths([(1,) * 8] * BARS)[32:40])


@pytest.mark.parametrize("key", [42, 51])
def test_a_faint_stroke_that_every_bar_lacks_is_written_on_the_metal_in_use(key):
    assert written((key, _, *[key] * 6)) == (key,) * 8


def test_a_hole_with_no_trace_of_a_stroke_stays():
    assert written(line := (42, _, *[42] * 6), trace=0) == line


@pytest.mark.parametrize(
    "line", [(42, _) * 4, (42, _, 42, 42) * 2, (42, 42, 42, 42, 42, _, _, _)], ids=str
)
def test_quarters_a_figure_and_a_stop_are_not_filled_in(line):
    assert written(line) == line


@pytest.mark.parametrize("drum", [38, 43])
def test_a_hand_that_plays_a_fill_keeps_no_time(drum):
    assert written(line := (*[42] * 7, _), groove=(*GROOVE[:7], drum)) == line
