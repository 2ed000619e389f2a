"""Train a detector from a recipe, and export it with its card."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import torch
from tqdm import tqdm

from mimt.notes.network import heads
from mimt.notes.network.envelopes import ROWS_PER_VIEW, VIEWS
from training.detector.card import write_detector_card
from training.detector.losses import detector_losses
from training.detector.network import Detector
from training.detector.preparation import PREPARED, prepare_material
from training.detector.recipe import DetectorRecipe
from training.detector.targets import draw_example
from training.detector.validation import Report, validate, validation_pieces
from training.export import export_onnx, load_weights
from training.loop import Trained, first_process_first, load_trained, processes, train
from training.mixes.material import Material

_CHECKPOINT = "checkpoint.pt"
_EFFORT = ("steps", "examples", "cpu_seconds")


def train_detector(
    recipe: DetectorRecipe, data: Path, run: Path, model: Path, init: Path | None = None
) -> None:
    """Go on from the run's checkpoint if there is one; else start from `init` or from scratch."""
    torch.manual_seed(recipe.schedule.seed)
    network = Detector(recipe.network)
    if init:
        load_weights(network, init)
    with processes() as rank:
        with first_process_first():
            material, held_out = prepare_material(recipe, data, run / PREPARED)
        draw = partial(draw_example, material)
        trained = train(network, draw, detector_losses, recipe.schedule, run / _CHECKPOINT)
    if rank == 0:
        _publish(trained, recipe, held_out, model, init)


def export_detector(
    recipe: DetectorRecipe, data: Path, run: Path, model: Path, init: Path | None = None
) -> None:
    """Export and validate the run as it stands, which may still be training."""
    trained = load_trained(Detector(recipe.network), run / _CHECKPOINT)
    _publish(trained, recipe, prepare_material(recipe, data, run / PREPARED)[1], model, init)


def _publish(
    trained: Trained, recipe: DetectorRecipe, held_out: Material, model: Path, init: Path | None
) -> None:
    block = torch.zeros(1, len(VIEWS), ROWS_PER_VIEW, heads.BLOCK_FRAMES)
    # The effort adds up from run to run, so a model that was trained in stages tells its whole.
    earlier = load_weights(Detector(recipe.network), init) if init else {}
    effort = {name: round(getattr(trained, name) + float(earlier.get(name, 0))) for name in _EFFORT}
    metadata = {"kind": heads.MODEL_KIND, "format": heads.MODEL_FORMAT, **effort}
    export_onnx(trained.network, {"volumes": block}, heads.OUTPUTS, model, metadata=metadata)
    report: Report | None = None
    if held_out.banks or held_out.voices or held_out.recordings:
        count = recipe.validation.pieces
        report = validate(model, tqdm(validation_pieces(held_out, count), "validating", count))
    write_detector_card(model, recipe, replace(trained, **effort), report, init)
