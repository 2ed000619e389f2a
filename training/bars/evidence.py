"""Fit the cross-check: how much each support counts, and how sure it may be of its choice."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, softmax

from mimt.evaluation.labels import Labels
from mimt.rhythm.decoding.countings import Counting, countings
from mimt.rhythm.decoding.cross_check import best, confidence_cues
from mimt.rhythm.decoding.levels import beat_levels
from mimt.rhythm.features.attacks import distances
from mimt.rhythm.methods import LEVELS_COUNTED
from mimt.rhythm.witnesses.evidence import AR, BAND, BILSTM, FORMAT, KIND, MADMOM, PRIOR, Supports
from training.bars.trials import Trial, trials
from training.beats.library import Library
from training.beats.recipe import BeatsRecipe
from training.export import markdown_table, write_card
from training.fitted import write_fitted
from training.recipe import read_recipe

# Every fit starts from these round numbers, and is held near them, by ratio, this firmly.
_START: Supports = {
    (MADMOM, "beats"): 3, (MADMOM, "bars"): 4,
    (BILSTM, "beats"): 4, (BILSTM, "tempo"): 1, (BILSTM, "bars"): 4, (BILSTM, "meter"): 0.5,
    (BAND, "level"): 1, (BAND, "bars"): 4, (BAND, "meter"): 0.5,
    (AR, "meter"): 3, (AR, "grouping"): 3, (AR, "division"): 3, (AR, "bars"): 1,
    (PRIOR, "tempo"): 0.5, (PRIOR, "meter"): 0.5, (PRIOR, "short bars"): 0.5,
    (PRIOR, "backbeat"): 3, (PRIOR, "odd bars"): 1,
}  # fmt: skip
_CAUTION = 1.5
# A reading is right if the F-measures of its beats and of its bar lines both reach this.
_RIGHT = 0.75
_SAME_SECONDS, _SURE, _FOLDS = 0.07, 0.9, 5


@dataclass(frozen=True, eq=False)
class Case:
    """A piece's readings, with the F-measures of each one's beats and bar lines."""

    readings: list[Counting]
    fits: np.ndarray
    is_in_meter: np.ndarray
    weight: float

    @property
    def merit(self) -> np.ndarray:
        return self.fits[:, 0] ** 2 * self.fits[:, 1] * np.where(self.is_in_meter, 1, 0.4)

    def is_right(self, reading: Counting) -> bool:
        return bool(self.fits[self.readings.index(reading)].min() >= _RIGHT)


def fit_evidence(config: Path, data: Path, run: Path, model: Path) -> None:
    recipe, cases = read_recipe(config, BeatsRecipe), defaultdict(list)
    for trial in trials(Library(recipe, data, run, held_out=True)):
        cases[trial.evidence.source].append(case(trial))
    weights, calibration, rows = {}, {}, []
    for source, own in cases.items():
        fitted = fit(own)
        weights[source] = {": ".join(term): weight for term, weight in fitted.items()}
        cues, is_right = _outcomes(own)
        calibration[source] = _calibrated(cues, is_right, np.array([one.weight for one in own]))
        is_sure = expit(cues @ calibration[source]) > _SURE
        shares = (
            f"{np.mean(x):.2f}" if len(x) else "" for x in (is_right, is_sure, is_right[is_sure])
        )
        rows.append((source, len(own), *shares))
    write_fitted(model, KIND, FORMAT, {"weights": weights, "calibration": calibration})
    sections = {
        "What it is": (
            "How much each witness's support counts in the cross-check of docs/rhythm.md, and a "
            "logistic regression that gives the chosen reading's chance of being right."
        ),
        "Fitting": (
            "`python -m training evidence`, on recordings, rendered music and MIDI performances "
            "that no network was trained on. Audio has the shipped detector's own notes. Run it "
            "again after replacing the detector, the BiLSTM or the band witness."
        ),
        "Validation": (
            f"A reading is right if its beats and its bar lines reach an F-measure of {_RIGHT}. "
            f"The weights are cross-validated in {_FOLDS} folds; the calibration is not.\n\n"
            + markdown_table(("Input", "Pieces", "Right", f"Above {_SURE}", "Right of those"), rows)
        ),
    }
    write_card(model, sections, [*recipe.music, *recipe.rendering.soundfonts, *recipe.recordings])


def case(trial: Trial) -> Case:
    evidence, truth, weights = trial.evidence, trial.truth, trial.evidence.weights()
    tracks = beat_levels(evidence)[:LEVELS_COUNTED]
    readings = [reading for track in tracks for reading in countings(track, evidence, weights)]
    is_in_meter = [truth.meter in (None, str(reading.meter)) for reading in readings]
    fits = np.array([_fits(reading, truth) for reading in readings])
    return Case(readings, fits, np.array(is_in_meter), trial.weight)


def _fits(reading: Counting, truth: Labels) -> list[float]:
    beats = reading.track.beats
    return [
        2 * np.sum(distances(np.array(true), found) <= _SAME_SECONDS) / (len(true) + len(found))
        if true
        else 1.0
        for true, found in ((truth.beats, beats), (truth.downbeats, beats[reading.lines]))
    ]


def fit(cases: Sequence[Case]) -> Supports:
    """Return the weights under which the most nearly right readings are likeliest."""
    terms = [term for term in _START if term[0] != MADMOM or term in cases[0].readings[0].supports]
    usable = [
        (
            np.array([[reading.supports.get(t, 0) for t in terms] for reading in one.readings]),
            np.log((one.merit / one.merit.max()) ** 4 + 1e-3),
            one.weight,
        )
        for one in cases
        if one.merit.max() > 0.2
    ]
    origin = np.log([_START[term] for term in terms])

    def loss(logs: np.ndarray) -> tuple[float, np.ndarray]:
        weights, total, slope = np.exp(logs), 0.0, np.zeros(len(logs))
        for supports, reward, share in usable:
            scores = supports @ weights
            total += share * (np.logaddexp.reduce(scores) - np.logaddexp.reduce(scores + reward))
            slope += share * (softmax(scores) - softmax(scores + reward)) @ supports
        moved = logs - origin
        return total + _CAUTION * moved @ moved, slope * weights + 2 * _CAUTION * moved

    logs = minimize(loss, origin, jac=True, method="L-BFGS-B").x
    return {term: round(float(weight), 2) for term, weight in zip(terms, np.exp(logs), strict=True)}


def _outcomes(cases: Sequence[Case]) -> tuple[np.ndarray, np.ndarray]:
    """Return each piece's cues and whether it is right, under weights fitted on other pieces."""
    folds = [
        fit([one for index, one in enumerate(cases) if index % _FOLDS != fold] or cases)
        for fold in range(_FOLDS)
    ]
    cues, is_right = [], []
    for index, one in enumerate(cases):
        weights = folds[index % _FOLDS]
        chosen = best(one.readings, weights)
        cues.append(confidence_cues(chosen, one.readings, weights))
        is_right.append(one.is_right(chosen))
    return np.array(cues), np.array(is_right)


def _calibrated(cues: np.ndarray, is_right: np.ndarray, shares: np.ndarray) -> list[float]:
    def loss(weights: np.ndarray) -> float:
        odds = np.where(is_right, 1, -1) * (cues @ weights)
        return shares @ np.logaddexp(0, -odds) + 0.02 * weights[1:] @ weights[1:]

    return minimize(loss, np.zeros(cues.shape[1])).x.round(2).tolist()
