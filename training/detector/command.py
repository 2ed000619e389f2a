"""Train a detector from a recipe, and export it with its card."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import torch
from tqdm import tqdm

from mimt.errors import MimtError
from mimt.notes.network import heads
from mimt.notes.network.blocks import inputs_of
from mimt.notes.network.constants import METADATA_KEY
from mimt.notes.network.envelopes import samples_needed
from mimt.separation.choosing import BUNDLED_MODEL
from training.detector.card import write_detector_card
from training.detector.examples import draw_example
from training.detector.judging.validation import Report, validate, validation_pieces
from training.detector.losses import detector_losses, drum_losses
from training.detector.network.cells import Detector, DrumLearner, inputs_heard
from training.detector.preparation import PREPARED, prepare_material
from training.detector.recipe import DetectorRecipe, Shape
from training.detector.teacher import labelled_music
from training.detector.transcribers import Transcriber
from training.export import export_onnx, load_weights, read_onnx, weights_of
from training.loop import (
    Trained,
    first_process_first,
    load_trained,
    processes,
    saved_weights,
    train,
)
from training.mixes.material import Material
from training.stages import Stage, as_metadata, stages_in

_CHECKPOINT = "checkpoint.pt"


@dataclass(frozen=True)
class Job:
    """`run` is the work folder, and `command` is how the card says that the model was made."""

    recipe: DetectorRecipe
    data: Path
    run: Path
    model: Path
    init: Path | None = None
    command: str = ""
    transcribers: tuple[Transcriber, ...] = ()

    def material(self) -> tuple[Material, Material]:
        return prepare_material(self.recipe, self.data, self.run / PREPARED)

    def shape(self) -> Shape:
        """Unless the recipe says what the network hears, it keeps the inputs that it has had."""
        shape, checkpoint = self.recipe.network, self.run / _CHECKPOINT
        if "hears" in shape.model_fields_set:
            return shape
        if checkpoint.exists():
            weights = saved_weights(checkpoint)
        else:
            weights = weights_of(read_onnx(self.init)) if self.init else {}
        return shape.model_copy(update={"hears": inputs_heard(weights)})


def train_detector(job: Job) -> None:
    """Go on from the run's checkpoint if there is one; else start from `init` or from scratch."""
    recipe, shape = job.recipe, job.shape()
    torch.manual_seed(recipe.schedule.seed)
    is_for_drums = recipe.trains == "drums"
    if is_for_drums and not job.init:
        raise MimtError('trains = "drums" needs a detector for the rest; give one with --init')
    network = DrumLearner(shape) if is_for_drums else Detector(shape)
    losses = drum_losses if is_for_drums else detector_losses
    if job.init:
        load_weights(network, job.init)
    with processes() as rank:
        with first_process_first():
            material, held_out = job.material()
            cache = job.run / PREPARED
            material.music += labelled_music(
                recipe.sources.music, job.data, cache, job.init, job.transcribers
            )
        separator = BUNDLED_MODEL if "stems" in shape.hears and not recipe.blank_stems else None
        draw = partial(draw_example, material, separator)
        train(network, draw, losses, recipe.schedule, job.run / _CHECKPOINT)
    if rank == 0:
        _publish(load_trained(Detector(shape), job.run / _CHECKPOINT), job, held_out)


def export_detector(job: Job) -> None:
    """Export and validate the run as it stands, which may still be training."""
    trained = load_trained(Detector(job.shape()), job.run / _CHECKPOINT)
    _publish(trained, job, job.material()[1])


def _publish(trained: Trained, job: Job, held_out: Material) -> None:
    recipe, stages, metadata = job.recipe, [], {}
    if job.init:
        earlier = load_weights(Detector(recipe.network), job.init)
        stages = stages_in(earlier, job.init)
        # Until it is tuned, the nearest weights' constants are the best guess.
        metadata = {key: text for key, text in earlier.items() if key == METADATA_KEY}
    stages.append(Stage.of(job.command, trained, (s for _, own in recipe.sources for s in own)))
    version = 2 if job.shape().hears else 1
    silence = inputs_of(np.zeros(samples_needed(heads.BLOCK_FRAMES), np.float32))
    export_onnx(
        trained.network,
        {name: torch.tensor(values[None]) for name, values in silence.items()},
        heads.OUTPUTS,
        job.model,
        metadata={"kind": heads.MODEL_KIND, "format": version, **as_metadata(stages), **metadata},
    )
    report: Report | None = None
    if held_out.can_be_mixed:
        count = recipe.validation.pieces
        report = validate(job.model, tqdm(validation_pieces(held_out, count), "validating", count))
    write_detector_card(job.model, recipe, report)
