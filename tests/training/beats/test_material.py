"""The labels of generated examples must be right, or the network learns the wrong beat."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mimt import MimtError
from mimt.music.signatures import Meter
from mimt.rhythm.features.frames import FRAME_RATE
from mimt.rhythm.features.note_table import DRUMS, NOTE
from mimt.rhythm.features.sound_features import (
    LOWEST_MEL_HZ,
    MEL_BANDS,
    MEL_RATE,
    WINDOW,
    mel_filters,
)
from tests.synthesis import write_midi
from training.beats.clips import Clip
from training.beats.examples import example
from training.beats.music.figuration import compose_study
from training.beats.music.passages import Passage, midi_passages, recut
from training.beats.music.performance import perform
from training.beats.music.scores import score_passages
from training.beats.store import stored

SEEDS = st.integers(0, 2**32).map(np.random.default_rng)


def marked_bars(bars=64):
    """A drum passage in 4/4: a kick on each bar line, and a hi-hat on every beat."""
    rows = [(beat, beat + 0.1, 42, 80, 0, DRUMS) for beat in range(4 * bars)]
    rows += [(4 * bar, 4 * bar + 0.1, 36, 80, 0, DRUMS) for bar in range(bars)]
    return Passage(np.array(sorted(rows), NOTE), (0,), Meter(4, 4), bars, 110.0)


def test_a_midi_file_is_split_where_its_meter_changes(tmp_path):
    lines = [*range(0, 40, 4), *range(40, 70, 3)]
    notes = [(at, 2, 40) for at in lines] + [(at / 2, 0.2, 70) for at in range(140)]
    path = write_midi(tmp_path / "a.mid", {0: notes}, meters=[(0, 4, 4), (40, 6, 8)])
    found = [(str(p.meter), p.bars, round(p.tempo)) for p in midi_passages(path.read_bytes())]
    assert found == [("4/4", 10, 120), ("6/8", 10, 80)]


def test_a_waltz_filed_as_four_four_is_left_out(tmp_path):
    notes = [(at, 0.3 if at % 3 else 2.5, 60 + at % 3) for at in range(96)]
    assert midi_passages(write_midi(tmp_path / "a.mid", {0: notes}).read_bytes()) == []


def test_a_score_is_read_from_its_first_whole_bar():
    note = "<note><pitch><step>C</step><octave>4</octave></pitch><duration>1</duration></note>"
    opening = "<divisions>1</divisions><time><beats>3</beats><beat-type>4</beat-type></time>"
    bars = [f"<attributes>{opening}</attributes>{note}", *[3 * note] * 8]
    xml = (
        '<score-partwise><part-list><score-part id="a"/></part-list><part id="a">'
        + "".join(f'<measure number="{n}">{bar}</measure>' for n, bar in enumerate(bars))
        + "</part></score-partwise>"
    )
    (passage,) = score_passages(".musicxml", xml.encode())
    assert (passage.meter, passage.notes["onset"].tolist()) == (Meter(3, 4), list(range(24)))


@pytest.mark.parametrize("read", [midi_passages, lambda content: score_passages(".mxl", content)])
def test_a_file_that_is_not_music_is_refused(read):
    with pytest.raises(MimtError, match="not"):
        read(b"shopping list")


def test_a_recut_bar_keeps_its_first_beat():
    notes = recut(marked_bars(4), "xxxxxxx.", Meter(7, 8)).notes
    assert notes["onset"][notes["pitch"] == 36].tolist() == [0, 7, 14, 21]


@given(SEEDS)
def test_every_labelled_downbeat_is_played(rng):
    played = perform(marked_bars(), 12, rng, at_the_piano=False)
    kicks = played.notes["onset"][played.notes["pitch"] == 36]
    downbeats = played.downbeats[(played.downbeats > 0.05) & (played.downbeats < 11.9)]
    assert np.abs(np.subtract.outer(downbeats, kicks)).min(axis=1).max() < 0.08
    assert set(np.diff(np.searchsorted(played.beats, downbeats))) <= {played.meter.beats_per_bar}


@settings(max_examples=10)
@given(SEEDS)
def test_a_study_stays_inside_its_bars_and_on_the_keyboard(rng):
    study = compose_study(rng)
    assert study.notes["offset"].max() <= study.bars * study.meter.beats_per_bar
    assert np.all(study.notes["offset"] > study.notes["onset"])
    assert 12 <= study.notes["pitch"].min() <= study.notes["pitch"].max() <= 115


def test_an_example_has_its_labels_on_the_beats_and_none_where_they_are_unknown():
    clip = Clip(marked_bars().notes, None, np.arange(9.0), None, None)
    arrays = example(clip, 8 * FRAME_RATE)
    assert np.flatnonzero(arrays["pulses"][:, 0] > 0.9).tolist() == list(range(0, 400, 50))
    assert not arrays["weights"][:, 1].any() and not arrays["meters"].any()


def test_what_is_stored_comes_back_without_being_prepared_again(tmp_path):
    stored(tmp_path, "settings", Passage, lambda: [marked_bars(2)])
    (again,) = stored(tmp_path, "settings", Passage, list)
    assert (again.meter, again.bars, again.programs) == (Meter(4, 4), 2, (0,))
    assert np.array_equal(again.notes, marked_bars(2).notes)
    assert stored(tmp_path, "other settings", Passage, list) == []


def test_the_mel_filters_peak_at_even_steps_of_the_htk_scale():
    lowest, highest = 2595 * np.log10(1 + np.array([LOWEST_MEL_HZ, MEL_RATE / 2]) / 700)
    centres = 700 * (10 ** (np.linspace(lowest, highest, MEL_BANDS + 2)[1:-1] / 2595) - 1)
    bin_hz = MEL_RATE / WINDOW
    assert mel_filters().argmax(axis=0) * bin_hz == pytest.approx(centres, abs=0.6 * bin_hz)
    assert mel_filters()[round(centres[0] / bin_hz) + 1 : int(centres[-1] / bin_hz)].sum(
        axis=1
    ) == pytest.approx(1, abs=1e-5)
