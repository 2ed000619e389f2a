"""Train the band witness from the BiLSTM's recipe, and write it as ONNX with its card."""

from functools import partial
from pathlib import Path

import numpy as np
import torch
from tqdm import trange

from mimt.rhythm.features.band_features import BAND_FEATURES
from mimt.rhythm.witnesses.band import FORMAT, KIND
from training.bars.examples import BEATS, Counted, countings, draw, losses, performed
from training.bars.network import BarNetwork
from training.beats.library import Library
from training.beats.recipe import BeatsRecipe
from training.export import export_onnx, markdown_table, write_card
from training.loop import train
from training.recipe import read_recipe


def train_bars(config: Path, data: Path, run: Path, model: Path) -> None:
    recipe = read_recipe(config, BeatsRecipe)
    settings = recipe.bars
    material = _material(Library(recipe, data, run), settings.performances, settings.recording_uses)
    torch.manual_seed(settings.schedule.seed)
    torch.set_flush_denormal(True)  # an LSTM's fading gradients are otherwise slow to multiply
    try:
        network = BarNetwork(settings.width)
        trained = train(
            network, partial(draw, material), losses, settings.schedule, run / "bars.pt"
        )
    finally:
        torch.set_flush_denormal(False)
    export_onnx(
        trained.network,
        {"features": torch.zeros(1, BEATS, BAND_FEATURES)},
        ("logits",),
        model,
        metadata={"kind": KIND, "format": FORMAT},
        dynamic_axes={"features": {1: "beats"}, "logits": {1: "beats"}},
    )
    held_out = _material(Library(recipe, data, run, held_out=True), 5 * recipe.validation_pieces, 1)
    weights = sum(weight.numel() for weight in trained.network.parameters())
    sections = {
        "What it is": (
            f"A BiLSTM of {weights:,} weights that takes one step a beat. Given a row of beats and "
            "the notes, it reads the kit, the chord changes and where riffs and sections start. It "
            "gives each beat's chance of starting a bar, the chance that these are the counted "
            "beats, and the meter. It is the band witness of docs/rhythm.md."
        ),
        "Training": (
            f"`python -m training bars`: {trained.steps:,} steps on {len(material):,} rows of "
            "beats, half of them at a wrong level or on the off-beat. Most are performances of "
            "written music, with a detector's errors added; the rest are recordings with the "
            "detector's own notes."
        ),
        "Validation": (
            "On pieces kept out of training. Bar lines and meter are on the true beats.\n\n"
            + _validation(trained.network, held_out)
        ),
        "Limits": "It reads only notes, so it is as good as the detector is on the recording.",
    }
    write_card(model, sections, [*recipe.music, *recipe.recordings])


def _material(library: Library, performances: int, recording_uses: int) -> list[Counted]:
    rng, material = np.random.default_rng(library.held_out), list[Counted]()
    for _ in trange(performances, desc="performing"):
        material += countings(performed(library.repertoire, rng), rng)
    for clip in library.recorded * recording_uses:
        material += countings(clip, rng)
    return material


def _validation(network: torch.nn.Module, material: list[Counted]) -> str:
    levels, lines, meters = [], [], []
    for one in material:
        with torch.no_grad():
            logits = network.eval()(torch.from_numpy(one.features).float()[None])[0].numpy()
        downbeats, is_right, meter = one.labels[:, 0] == 1, *one.labels[0, 1:]
        levels.append((logits[:, 1].mean() > 0) == is_right)
        if is_right and downbeats.any():
            found = logits[:, 0] > 0
            lines.append(2 * np.sum(found & downbeats) / (found.sum() + downbeats.sum()))
        if meter >= 0:
            meters.append(logits[:, 2:].mean(axis=0).argmax() == meter)
    figures = {"Right level or wrong": levels, "Bar lines, F-measure": lines, "Meter": meters}
    rows = [(name, len(own), f"{np.mean(own):.2f}") for name, own in figures.items() if own]
    return markdown_table(("Task", "Rows of beats", "Score"), rows)
