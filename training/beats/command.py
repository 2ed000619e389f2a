"""Train the BiLSTM from a recipe, and write it as ONNX with its card."""

from pathlib import Path

import torch

from mimt.rhythm.features.frames import FRAME_RATE
from mimt.rhythm.witnesses.bilstm import FEATURES, FORMAT, KIND, STRIDE
from training.beats.examples import Sampler, losses
from training.beats.library import Library
from training.beats.network import BeatNetwork
from training.beats.recipe import BeatsRecipe
from training.beats.validation import validate
from training.export import export_onnx, load_weights, markdown_table, write_card
from training.loop import Trained, processes, train

_FIGURES = ("beats", "downbeats", "tempo", "bar", "meter")


def train_beats(
    recipe: BeatsRecipe,
    data: Path,
    run: Path,
    output: Path,
    init: Path | None = None,
    command: str = "python -m training beats",
) -> None:
    """Relative paths in the recipe start at `data`. `run` keeps checkpoints and prepared data."""
    library = Library(recipe, data, run)
    torch.set_flush_denormal(True)  # an LSTM's fading gradients are otherwise slow to multiply
    try:
        with processes() as rank:
            stages = _train_stages(library, init)
    finally:
        torch.set_flush_denormal(False)
    if rank == 0:
        export_network(stages[-1].network, output)
        account = _account(command, stages, library, init)
        _write_card(output, account, stages[-1], Library(recipe, data, run, held_out=True))


def _train_stages(library: Library, init: Path | None) -> list[Trained]:
    recipe, results = library.recipe, []
    torch.manual_seed(recipe.stages[0].schedule.seed)
    network: torch.nn.Module = BeatNetwork(**recipe.network.model_dump())
    if init:
        load_weights(network, init)
    for number, stage in enumerate(recipe.stages, 1):
        sampler = Sampler(
            library.repertoire,
            (library.rendered if stage.rendered_share else [], stage.rendered_share),
            [
                (library.recorded if stage.recorded_share else [], stage.recorded_share),
                (library.agreed if stage.agreed_share else [], stage.agreed_share),
            ],
            frames=STRIDE * round(stage.seconds * FRAME_RATE / STRIDE),
        )
        checkpoint = library.run / f"stage-{number}.pt"
        results.append(train(network, sampler, losses, stage.schedule, checkpoint))
        network.load_state_dict(results[-1].network.state_dict())
    return results


def export_network(network: torch.nn.Module, output: Path) -> None:
    outputs = ("pulses", "meters", "tempos")
    export_onnx(
        network,
        {"features": torch.zeros(1, 8 * STRIDE, FEATURES)},
        outputs,
        output,
        metadata={"kind": KIND, "format": FORMAT},
        dynamic_axes={name: {1: f"{name}_length"} for name in ("features", *outputs)},
    )


def _account(command: str, stages: list[Trained], library: Library, init: Path | None) -> str:
    account = (
        f"`{command}`: {sum(stage.steps for stage in stages):,} steps on "
        f"{sum(stage.examples for stage in stages):,} excerpts. Written music is played with "
        "drift, rubato and swing, and cut into the rare meters. Some of it is rendered, and "
        "its notes are spoilt as a detector would spoil them. Keyboard studies are generated."
    )
    if any(stage.agreed_share for stage in library.recipe.stages):
        with_bars = sum(clip.downbeats is not None for clip in library.agreed)
        account += (
            f" {len(library.agreed)} real mixes have model-labelled beats, and {with_bars} of them "
            "bars: those on which the BiLSTM and the band witness agreed."
        )
    if init:
        account += " The run started from an earlier model, whose data and licences also apply."
    return account


def _write_card(model: Path, account: str, trained: Trained, held_out: Library) -> None:
    recipe = held_out.recipe
    weights = sum(weight.numel() for weight in trained.network.parameters())
    rows = [
        (kind, count, *(f"{figures[name]:.2f}" if name in figures else "" for name in _FIGURES))
        for kind, (count, figures) in validate(model, held_out).items()
    ]
    sections = {
        "What it is": (
            f"A BiLSTM of {weights:,} weights, after Moraru (2022). From the notes and, "
            f"where there is audio, a mel spectrogram and chroma, it gives the chance of a beat "
            f"and of a downbeat {FRAME_RATE} times a second, and chances of meters and tempos. "
            "It is one of the witnesses in docs/rhythm.md."
        ),
        "Training": account,
        "Validation": (
            "The network alone, on pieces kept out of training. Beats and downbeats are F-measures "
            "at 70 ms; the rest are shares of clips.\n\n"
            + markdown_table(("Music", "Clips", *_FIGURES), rows)
        ),
        "Limits": (
            "It knows Western meters of two to seven equal beats. Its rubato is synthetic: it has "
            "met no human piano performance."
        ),
    }
    sets = (recipe.music, recipe.rendering.soundfonts, recipe.recordings, recipe.mixes)
    write_card(model, sections, [source for sources in sets for source in sources])
