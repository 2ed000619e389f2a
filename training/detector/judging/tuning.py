"""Fit the decoder's constants to a detector's weights, and store them in its file."""

import json
from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
import onnx
from tqdm import tqdm

from mimt.errors import MimtError
from mimt.notes.decoding.parts import drum_parts, pitched_parts
from mimt.notes.network.activations import Activations
from mimt.notes.network.blocks import Network
from mimt.notes.network.constants import FOR_DRUMS, METADATA_KEY, RANGES, DecoderConstants
from mimt.notes.network.inference import activations_of
from mimt.runtime.progress import no_progress
from mimt.separation.stems import bundled_masks
from mimt.storage.files import write_atomically
from training.detector.card import write_detector_card
from training.detector.command import Job
from training.detector.judging.scores import drum_score, pitched_score
from training.detector.judging.validation import Report, add_piece, validation_pieces
from training.export import markdown_table, metadata_of, read_onnx
from training.mixes.mixing import Mix

Scores = Callable[[DecoderConstants], np.ndarray]  # one for each piece

_STEPS_IN_RANGE = 8
# A step must gain this many standard errors, so that the constants do not follow the pieces' luck.
_SIGNIFICANCE = 1.0
# These defaults suit only the first detector, so they start from even odds.
_NEUTRAL = {"hi_hat_odds": 1.0, "min_open": 0.5}


def tune_detector(job: Job, detector: Path, pieces: int) -> str:
    """Write `detector` with fitted constants to the job's model, and return what changed."""
    network, held_out = Network(detector), job.material()[1]
    if not held_out.can_be_mixed:
        raise MimtError("the recipe holds nothing out of training, so there is nothing to tune on")
    masks, checked = bundled_masks(), job.recipe.validation.pieces
    heard = [
        (
            replace(mix, stems=dict),
            activations_of(mix.recording(), network, 440, no_progress, masks),
        )
        for mix in tqdm(
            validation_pieces(held_out, checked + pieces), "detecting", checked + pieces
        )
    ]
    # The card's figures are of other pieces than those that the constants are fitted on.
    kept = network.constants if job.recipe.trains == "drums" else None
    constants, report = _fitted(heard[checked:], kept), Report()
    for mix, activations in heard[:checked]:
        activations = replace(activations, constants=constants)
        add_piece(report, mix, (*pitched_parts(activations), *drum_parts(activations)))
    model = read_onnx(detector)
    stated = {METADATA_KEY: json.dumps(asdict(constants))}
    onnx.helper.set_model_props(model, metadata_of(model) | stated)
    write_atomically(job.model, model.SerializeToString())
    account = f"`{job.command}` fitted its constants on other pieces than those below."
    if kept:
        account += " Those of the pitched notes are the earlier stage's."
    account += f" {_changes(constants)}"
    write_detector_card(job.model, job.recipe, report, account)
    return account


def _fitted(
    heard: Sequence[tuple[Mix, Activations]], kept: DecoderConstants | None
) -> DecoderConstants:
    """Of `kept`, only the drums' constants are fitted anew."""

    def pitched(constants: DecoderConstants) -> np.ndarray:
        return np.array(
            [
                pitched_score(mix, pitched_parts(replace(each, constants=constants)))
                for mix, each in heard
            ]
        )

    def drums(constants: DecoderConstants) -> np.ndarray:
        return np.array(
            [drum_score(mix, drum_parts(replace(each, constants=constants))) for mix, each in heard]
        )

    constants = replace(DecoderConstants(), **_NEUTRAL)
    constants = climbed(constants, FOR_DRUMS, drums)
    if kept:
        return replace(kept, **{name: getattr(constants, name) for name in FOR_DRUMS})
    return climbed(constants, [name for name in RANGES if name not in FOR_DRUMS], pitched)


def climbed(constants: DecoderConstants, names: Sequence[str], scores: Scores) -> DecoderConstants:
    """Move each constant in turn, a step at a time, for as long as the scores clearly rise."""
    best = scores(constants)
    for name in tqdm(names, "tuning"):
        lowest, highest = RANGES[name]
        start = getattr(constants, name)
        for step in np.array([1, -1]) * (highest - lowest) / _STEPS_IN_RANGE:
            while lowest <= (value := round(float(getattr(constants, name) + step), 4)) <= highest:
                tried = scores(moved := replace(constants, **{name: value}))
                gains = tried - best
                if gains.mean() <= _SIGNIFICANCE * gains.std() / np.sqrt(len(gains)):
                    break
                constants, best = moved, tried
            if getattr(constants, name) != start:
                break
    return constants


def _changes(constants: DecoderConstants) -> str:
    defaults = asdict(DecoderConstants())
    rows = [
        (f"`{name}`", defaults[name], value)
        for name, value in asdict(constants).items()
        if value != defaults[name]
    ]
    if not rows:
        return "All kept their defaults."
    return "These differ from the defaults:\n\n" + markdown_table(
        ("Constant", "Default", "Fitted"), rows
    )
