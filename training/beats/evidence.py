"""Fit the weights of the cross-check, on music that the BiLSTM was not trained on."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from scipy.optimize import minimize
from scipy.special import logsumexp, softmax

from mimt.audio import Recording, load_recording
from mimt.evaluation.labels import Labels
from mimt.rhythm.decoding.countings import Counting, countings
from mimt.rhythm.decoding.levels import beat_levels
from mimt.rhythm.features.sound_features import sound_features
from mimt.rhythm.methods import LEVELS_COUNTED
from mimt.rhythm.witnesses.evidence import FORMAT, KIND, Evidence, Supports, shipped_weights
from mimt.rhythm.witnesses.gathering import analyse_audio, gather_evidence
from training.beats.clips import Clip, played_clips
from training.beats.library import Library
from training.beats.note_errors import with_note_errors
from training.beats.recipe import BeatsRecipe
from training.beats.rendering import Renderer
from training.beats.validation import labels
from training.export import write_card
from training.fitted import write_fitted
from training.recipe import read_recipe

# A clip's readings: their supports, a column for each weight, and how nearly right each one is.
Case = tuple[np.ndarray, np.ndarray]

_RENDERED, _PLAYED, _SECONDS = 130, 500, 25
# The BiLSTM is at home in rendered music, so real recordings count for more.
_RECORDING_WEIGHT = 3
# How firmly each weight is held near its present value, by ratio.
_CAUTION = 1.5


def case(evidence: Evidence, truth: Labels, terms: Supports) -> Case:
    weights = evidence.weights()
    tracks = beat_levels(evidence)[:LEVELS_COUNTED]
    readings = [reading for track in tracks for reading in countings(track, evidence, weights)]
    supports = [[reading.supports.get(term, 0) for term in terms] for reading in readings]
    return np.array(supports), np.array([_rightness(reading, truth) for reading in readings])


def _rightness(reading: Counting, truth: Labels) -> float:
    beats = reading.track.beats
    right = _overlap(truth.beats, beats) ** 2
    if truth.downbeats:
        right *= _overlap(truth.downbeats, beats[reading.lines])
    if truth.meter:
        return right * (1 if str(reading.meter) == truth.meter else 0.4)
    return right


def _overlap(truth: Sequence[float], times: np.ndarray) -> float:
    hits = np.sum(np.abs(np.subtract.outer(truth, times)).min(axis=1) <= 0.07)
    return float(2 * hits / (len(truth) + len(times)))


def fit(cases: Sequence[Case], start: Supports, caution: float = _CAUTION) -> Supports:
    """Return the weights under which the most nearly right readings are likeliest."""
    usable = [
        (supports, (right / right.max()) ** 4) for supports, right in cases if right.max() > 0.2
    ]
    origin = np.log(list(start.values()))

    def loss(logs: np.ndarray) -> tuple[float, np.ndarray]:
        weights, total, slope = np.exp(logs), 0.0, np.zeros(len(logs))
        for supports, right in usable:
            scores = supports @ weights
            rewarded = scores + np.log(right + 1e-3)
            total += logsumexp(scores) - logsumexp(rewarded)
            slope += (softmax(scores) - softmax(rewarded)) @ supports
        moved = logs - origin
        return total + caution * moved @ moved, slope * weights + 2 * caution * moved

    logs = minimize(loss, origin, jac=True, method="L-BFGS-B").x
    return {term: round(float(weight), 2) for term, weight in zip(start, np.exp(logs), strict=True)}


def _rendered(library: Library) -> Iterator[tuple[Clip, Recording]]:
    renderer = Renderer([library.data / font.path for font in library.recipe.rendering.soundfonts])
    for index in range(_RENDERED):
        rng = np.random.default_rng([77, index])
        played, _ = library.repertoire.draw(_SECONDS, rng)
        recording = renderer.render(played, _SECONDS, rng)
        notes, sound = with_note_errors(played.notes, rng), sound_features(recording)
        yield Clip(notes, sound, played.beats, played.downbeats, played.meter), recording


def fit_evidence(config: Path, data: Path, run: Path, model: Path) -> None:
    recipe = read_recipe(config, BeatsRecipe)
    library = Library(recipe, data, run, held_out=True)
    with_audio, from_notes = shipped_weights("audio"), shipped_weights("notes")
    recorded = zip(library.recorded, map(load_recording, library.recordings), strict=True)
    cases = []
    for clips, weight in ((recorded, _RECORDING_WEIGHT), (_rendered(library), 1)):
        for clip, recording in clips:
            if len(clip.notes):
                evidence = gather_evidence(clip.notes, analyse_audio(recording))
                cases += [case(evidence, labels(clip), with_audio)] * weight
    fitted = {"audio": fit(cases, with_audio)}
    played = played_clips(library.repertoire, _PLAYED, _SECONDS)
    cases = [case(gather_evidence(clip.notes, None), labels(clip), from_notes) for clip in played]
    fitted["notes"] = fit(cases, from_notes)
    weights = {source: {": ".join(t): w for t, w in own.items()} for source, own in fitted.items()}
    write_fitted(model, KIND, FORMAT, {"weights": weights})
    purpose = "How much each witness's support counts in the cross-check of docs/rhythm.md."
    sources = [*recipe.music, *recipe.rendering.soundfonts, *recipe.recordings]
    write_card(model, {"What it is": purpose}, sources)
