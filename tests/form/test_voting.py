from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mimt import Note, Part
from mimt.form import with_voting
from mimt.form.bars import Bars
from mimt.form.model import Thresholds, repeat_model
from mimt.form.repeats.evidence import evidence_for
from mimt.form.repeats.grouping import Repeat
from mimt.form.voting.decoding import voted_part
from mimt.form.voting.placing import PartGrid
from tests.form.riffs import SONG, heard_as, in_eighths


def voted(played, heard=None):
    (part,) = with_voting(*heard_as(played, heard or played, len(SONG))).parts
    return part.notes


def assert_same(notes, played, within=0.02):
    assert [note.pitch for note in notes] == [note.pitch for note in played]
    assert [n.onset for n in notes] == pytest.approx([n.onset for n in played], abs=within)


def test_repeats_mend_a_lost_note_an_octave_and_a_stray():
    played = in_eighths(SONG)
    heard = list(played)
    heard[10] = replace(played[10], confidence=0.15)
    heard[27] = replace(played[27], pitch=played[27].pitch + 12, confidence=0.6)
    heard.append(Note(played[45].onset + 0.12, played[45].onset + 0.2, 52, 60, 0.45))
    assert_same(voted(played, heard), played)


@pytest.mark.parametrize(
    "odd_bar",
    [(40, 40, 43, 45, 40, 40, 50, 52), (40, 40, 46, 45, 40, 40, 47, 45), (40, 40, *[None] * 6)],
    ids=["ending", "one note", "stop"],
)
def test_what_really_differs_stays(odd_bar):
    played = in_eighths([*SONG[:5], odd_bar, *SONG[6:]])
    assert_same(voted(played), played)


def test_a_sure_note_keeps_its_own_time():
    shifts = np.random.default_rng(0).uniform(-0.01, 0.01, 8 * len(SONG)).tolist()
    played = [replace(n, onset=n.onset + s) for n, s in zip(in_eighths(SONG), shifts, strict=True)]
    assert_same(voted(played), played, within=0.002)


@pytest.mark.parametrize(("sure", "stays"), [(0.9, True), (1.2, False)])
def test_a_sure_note_that_no_repeat_has_stays_unless_the_threshold_doubts_it(sure, stays):
    played = in_eighths(SONG)
    ghost = Note(played[45].onset + 0.125, played[45].onset + 0.2, 54, 60, 0.97)
    model = repeat_model()
    eager = replace(model, thresholds={"bass": Thresholds(-2, -9, 0.4, 0.5, sure)})
    (part,) = with_voting(*heard_as(played, [*played, ghost], len(SONG)), eager).parts
    assert (54 in [note.pitch for note in part.notes if note.onset < played[60].onset]) == stays


@pytest.mark.parametrize("has_drummer", [False, True])
def test_loosely_heard_strokes_are_drawn_to_the_grid_only_beside_a_drummer(has_drummer):
    # Two notes early and two late, by 27 ms: a fit of 0.21 to sixteenths.
    slips = np.resize([-0.027, -0.027, 0.027, 0.027], 8 * len(SONG)).tolist()
    loose = [replace(n, onset=n.onset + s) for n, s in zip(in_eighths(SONG), slips, strict=True)]
    draft, activations, _ = heard_as(loose, loose, len(SONG))
    band = [*draft.parts, *[Part("drums", "drums", tuple(in_eighths([(36,) * 8])))] * has_drummer]
    grid = PartGrid.of(evidence_for(draft.parts[0], band, activations), Bars.of(draft))
    (place,) = grid.placed(np.array([0.55]), np.ones(1))
    assert place == pytest.approx(0.5 if has_drummer else 0.55, abs=1e-3)


def test_repeats_agree_on_a_length():
    played = in_eighths(SONG)
    heard = [*played[:20], replace(played[20], offset=played[20].onset + 0.08), *played[21:]]
    assert voted(played, heard)[20].offset == pytest.approx(played[20].offset, abs=0.01)


def test_a_drummer_stays_on_one_metal_and_keeps_a_crash():
    groove = in_eighths([(36, None, 38, None) * 2] * len(SONG))
    metals = [replace(note, confidence=0.5) for note in in_eighths([(42,) * 8] * len(SONG))]
    played = [*metals[:64], replace(metals[64], pitch=49, confidence=0.8), *metals[65:]]
    heard = [replace(n, pitch=51) if i % 8 == 3 or i % 7 == 2 else n for i, n in enumerate(played)]
    draft, activations, spectrogram = heard_as(groove, groove, len(SONG))
    kit = Part("drums", "drums", tuple(sorted([*groove, *heard], key=lambda note: note.onset)))
    (part,) = with_voting(replace(draft, parts=(kit,)), activations, spectrogram).parts
    assert_same([note for note in part.notes if note.pitch > 40], played)


def sung_together(verses):
    """Let bars of a singer vote, in every beat."""
    draft, activations, _ = heard_as(verses, verses, 4)
    singer = Part("vocals", "vocals", tuple(verses))
    members = np.unique(Bars.of(draft).bar_at(np.array([note.onset for note in verses])))
    repeat = Repeat(members, np.zeros((len(members), 4), int))
    evidence = evidence_for(singer, [singer], activations)
    return voted_part(evidence, Bars.of(draft), [repeat], Thresholds(0, 0, 0.35, 0.5, 1.2)).notes


def test_a_singers_repeats_mend_a_pitch_and_leave_a_held_note_whole():
    verses = in_eighths([(60, 62, 64, 65, 67, 67, 64, 60)] * 4)
    verses[12:14] = [replace(verses[12], onset=verses[12].onset + 0.03, offset=verses[13].offset)]
    heard = [*verses[:2], replace(verses[2], pitch=63, confidence=0.6), *verses[3:]]
    assert [(n.onset, n.offset, n.pitch) for n in sung_together(heard)] == [
        (n.onset, n.offset, n.pitch) for n in verses
    ]


def test_two_singings_do_not_outvote_each_other():
    verses = in_eighths([(60, 62, 64, 65, 67, 67, 64, 60)] * 2)
    verses[2] = replace(verses[2], pitch=63, confidence=0.6)
    assert list(sung_together(verses)) == verses


def test_an_unaccompanied_singer_is_written_as_heard():
    played = in_eighths(SONG)
    draft, activations, spectrogram = heard_as(played, played[:10] + played[11:], len(SONG))
    alone = replace(draft, parts=(Part("vocals", "vocals", draft.parts[0].notes),))
    assert with_voting(alone, activations, spectrogram) == alone


def test_without_bars_nothing_changes():
    draft, activations, spectrogram = heard_as(in_eighths(SONG), in_eighths(SONG), len(SONG))
    unbarred = replace(draft, beats=(), downbeats=())
    assert with_voting(unbarred, activations, spectrogram) == unbarred


@settings(max_examples=25, deadline=None)
@given(
    st.lists(
        st.tuples(st.floats(0, 9), st.floats(0.05, 0.9), st.integers(36, 41), st.floats(0.05, 1)),
        max_size=40,
    )
)
def test_whatever_was_heard_the_result_is_a_valid_part(rows):
    heard = [Note(1, 1.2, 50), *(Note(t, t + held, p, 80, sure) for t, held, p, sure in rows)]
    draft, activations, spectrogram = heard_as([Note(1, 2, 50)], heard, 4)
    (part,) = with_voting(draft, activations, spectrogram).parts
    assert part.notes and all(
        0 <= n.onset < n.offset and 0 <= n.confidence <= 1 for n in part.notes
    )
    assert all(a.onset <= b.onset for a, b in pairwise(part.notes))
    assert {note.pitch for note in part.notes} <= {note.pitch for note in heard}
