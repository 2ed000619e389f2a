import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import symusic

from mimt import Part
from mimt.form.bars import Bars
from mimt.form.model import RepeatModel, Thresholds
from mimt.form.repeats.grouping import Odds, odds_of
from mimt.runtime.bundled import CONFIGS, MODELS
from tests.form.riffs import OTHER_RIFF, RIFF, heard_as, in_eighths, on_beats
from training.form import command
from training.form.arrangements import read_arrangements
from training.form.figures import figures_of
from training.form.pairs import bar_examples, compared_parts, differing_notes, fit_layers
from training.form.takes import Take
from training.form.thresholds import JudgedPart, choose_thresholds

SONG = [RIFF, OTHER_RIFF] * 6


def test_only_the_beat_that_changes_differs():
    notes = in_eighths([RIFF, (*RIFF[:7], 50), RIFF])
    bars = Bars.of(on_beats([Part("bass", "bass", tuple(notes))], 3))
    differing = differing_notes(notes, bars, np.arange(3))
    assert (differing[:, 0, 1].tolist(), differing[:, 0, 2].sum()) == ([0, 0, 0, 2], 0)


@pytest.mark.filterwarnings("ignore:Stochastic Optimizer")
def test_a_fitted_judge_tells_two_riffs_apart():
    played = in_eighths(SONG)
    draft, activations, spectrogram = heard_as(played, played, len(SONG))
    (part,) = compared_parts(Take("riffs", draft, [], [], draft, activations, spectrogram))
    layers = fit_layers([bar_examples(part, np.random.default_rng(0))])
    odds = odds_of(part.features, RepeatModel(layers, layers, {}))
    assert odds.bars[0, 2] > 0 > odds.bars[0, 1]
    merged = JudgedPart(part, odds).counts(Thresholds(-9, -9, 0.3, 0))
    assert figures_of(merged)["clean bars"] < 0.6


@pytest.mark.parametrize(("texture", "are_joined"), [("bass", True), ("tune", False)])
def test_only_a_tune_is_held_to_even_odds(texture, are_joined):
    played = in_eighths([RIFF] * 8)
    misheard = played.copy()
    misheard[20] = replace(played[20], pitch=played[20].pitch + 2, confidence=0.5)
    draft, activations, spectrogram = heard_as(played, misheard, 8)
    truth = on_beats([replace(draft.parts[0], notes=tuple(played))], 8)
    (part,) = compared_parts(Take("riff", truth, [], [], draft, activations, spectrogram))
    # Voting would mend the note, were the bars not a little too unlike.
    short_of = {"bass": -0.75, "tune": -0.25}[texture]
    offset = Thresholds(0, 0, 0, 0).for_part(part.evidence.part).bar
    bars = np.full(part.features.shape[1:3], offset + short_of)
    judged = JudgedPart(part, Odds(bars, bars, np.full(part.features.shape[:3], 4.0)))
    assert (choose_thresholds(texture, [judged], 0.9).bar < short_of) == are_joined


def test_each_planted_difference_changes_its_stretch_of_a_repeated_bar(tmp_path):
    score = symusic.Score(480)
    for program, is_drum, pitches in (
        (33, False, RIFF),
        (29, False, RIFF),
        (0, True, (36, 42) * 4),
    ):
        track = symusic.Track("", program, is_drum)
        for index, pitch in enumerate(pitches * 48):
            track.notes.append(symusic.Note(240 * index, 200, pitch, 90))
        score.tracks.append(track)
    score.dump_midi(Path(tmp_path, "riff.mid"))
    (song,) = [s for held in (False, True) for s in read_arrangements(tmp_path, held_out=held)]
    assert {planted.kind for planted in song.planted} == {"fill", "ending", "note", "stop"}
    for planted in song.planted:
        onsets, _, pitches, _ = song.tracks[planted.family].T
        stretches = [
            tuple(
                pitches[((onsets - shift) >= planted.onset) & ((onsets - shift) < planted.offset)]
            )
            for shift in 2 * np.arange(-48, 48)
        ]
        usual = max(filter(None, set(stretches)), key=stretches.count)
        assert stretches[48] != usual


def test_a_fit_can_keep_earlier_judges_under_new_thresholds(tmp_path, monkeypatch):
    played = in_eighths(SONG)
    draft, activations, spectrogram = heard_as(played, played, len(SONG))
    take = Take("riffs", draft, [], [], draft, activations, spectrogram)
    monkeypatch.setattr(command, "_takes", lambda *_: [take])
    earlier = MODELS / "repeats.json"
    repeats, _ = command.fit_form(CONFIGS / "form.toml", tmp_path, tmp_path, tmp_path, earlier)
    old, new = (json.loads(path.read_text()) for path in (earlier, repeats))
    assert (new["any_bars"], new["alike_bars"]) == (old["any_bars"], old["alike_bars"])
    assert new["thresholds"] != old["thresholds"]
    assert "--judges" in repeats.with_suffix(".md").read_text()
