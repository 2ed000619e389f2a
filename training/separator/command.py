"""Train a separator from a recipe, and export it with its card."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from statistics import fmean

import torch
from tqdm import tqdm

from mimt.errors import MimtError
from mimt.separation import bands, spectra
from training.detector.preparation import PREPARED
from training.detector.recipe import DetectorRecipe
from training.export import export_onnx, markdown_table, write_card
from training.loop import first_process_first, processes, train
from training.recipe import Source, read_recipe
from training.separator.examples import draw_example
from training.separator.losses import separator_losses
from training.separator.music import music_takes
from training.separator.network import Separator
from training.separator.recipe import SeparatorRecipe, Shape
from training.separator.takes import Takes, band_takes, multitrack_takes
from training.separator.validation import validate
from training.separator.widening import load_widened, shape_after
from training.stages import Stage, as_metadata, described, sources_of, stages_in

_PURPOSE = """\
Splits a mix into vocals, piano, drums, bass and other. Use it with \
`mimt separate --separator PATH`. It knows only the sounds listed below."""


def train_separator(
    config: Path,
    data: Path,
    run: Path,
    model: Path,
    init: Path | None = None,
    steps: int | None = None,
    command: str = "",
) -> None:
    """Go on from the run's checkpoint if there is one. `command` is for the card."""
    recipe = read_recipe(config, SeparatorRecipe).with_steps(steps)
    shape = shape_after(init, recipe.network) if init else recipe.network
    torch.manual_seed(recipe.schedule.seed)
    network = Separator(shape)
    stages = stages_in(load_widened(network, shape, init), init) if init else []
    with processes() as rank:
        with first_process_first():
            sets, sources = _prepare(recipe, config, data, run / PREPARED)
            music = [
                t for own in recipe.music for t in music_takes(own, data, run / PREPARED, init)
            ]
        draw = partial(
            draw_example,
            [own.training for own in sets],
            music,
            shape,
            rough_voices=recipe.rough_voices,
        )
        trained = train(network, draw, separator_losses, recipe.schedule, run / "checkpoint.pt")
    if rank == 0:
        stages.append(Stage.of(command, trained, (*sources, *recipe.music)))
        _export(trained.network, shape, model, stages)
        held_out = [take for takes in sets for take in takes.validation]
        weights = sum(weight.numel() for weight in trained.network.parameters())
        example_seconds = shape.frames * spectra.HOP / spectra.SAMPLE_RATE
        sections = {
            "Purpose": _PURPOSE,
            "Training": described(stages, weights, example_seconds),
            "Validation": _validation(validate(model, tqdm(held_out, "validating"))),
        }
        write_card(model, sections, sources_of(stages))


def _export(network: torch.nn.Module, shape: Shape, model: Path, stages: Sequence[Stage]) -> None:
    version = 2 if shape.wide else 1
    export_onnx(
        network,
        {"features": torch.zeros(1, shape.features, 2 * bands.FRAME_MULTIPLE, shape.bands)},
        ["logits"],
        model,
        metadata={"kind": bands.MODEL_KIND, "format": version, **as_metadata(stages)},
        dynamic_axes={"features": {2: "frames"}, "logits": {2: "frames"}},
    )


def _prepare(
    recipe: SeparatorRecipe, config: Path, data: Path, folder: Path
) -> tuple[list[Takes], list[Source]]:
    sources = list(recipe.multitracks)
    sets = [multitrack_takes(data / source.path.expanduser(), folder) for source in sources]
    if recipe.bands:
        sounds = read_recipe(config.parent / recipe.bands.sounds, DetectorRecipe)
        sets.append(band_takes(recipe.bands, sounds, data, folder))
        # Whole recordings are the detector's alone: they have no stems.
        sources += [
            s for kind, own in sounds.sources if kind not in ("recordings", "music") for s in own
        ]
    if not sets or not all(takes.training for takes in sets):
        raise MimtError(
            f"{config}: nothing to train on; give [bands] or [[multitracks]] with sound"
        )
    return sets, sources


def _validation(figures: dict[str, list[float]]) -> str:
    if not figures:
        return "None: nothing was held out of training."
    rows = [(stem, f"{fmean(values):.1f}", len(values)) for stem, values in figures.items()]
    method = (
        "Whole-clip SDR in mono, on takes kept out of training, with their instruments and"
        " singers. Real music differs from synthetic takes."
    )
    return f"{method}\n\n{markdown_table(('Stem', 'Mean SDR (dB)', 'Takes'), rows)}"
