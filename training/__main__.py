"""`python -m training COMMAND --config configs/RECIPE.toml --data FOLDER`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from mimt.errors import MimtError
from training.beats.command import train_beats
from training.beats.recipe import BeatsRecipe
from training.detector.command import export_detector, train_detector
from training.detector.preparation import PREPARED, prepare_sounds
from training.detector.recipe import DetectorRecipe
from training.papers.recipe import PaperRecipe
from training.recipe import read_recipe
from training.separator.command import train_separator

app = typer.Typer(help="Train mimt's models.", add_completion=False, pretty_exceptions_enable=False)

Config = Annotated[Path, typer.Option(help="The recipe, a TOML file.")]
Data = Annotated[Path, typer.Option(help="Where the recipe's relative paths start.")]
# Not --run, which torchrun would take for its own --run-path.
Run = Annotated[
    Path | None,
    typer.Option("--work", help="For prepared data and checkpoints. Default: runs/RECIPE."),
]
Output = Annotated[
    Path | None, typer.Option("--output", "-o", help="The ONNX file. Default: in the run's folder.")
]
Init = Annotated[Path | None, typer.Option(help="A detector's ONNX file to start from.")]


@app.command()
def prepare(config: Config, data: Data, run: Run = None) -> None:
    """Read a detector recipe's sources into note banks. Training does this too, where needed."""
    sources = read_recipe(config, DetectorRecipe).sources
    for kind, sounds in prepare_sounds(sources, data, _run(config, run) / PREPARED).items():
        if sounds:
            print(
                f"{kind}: {len(sounds)} sounds of {len({s.instrument for s in sounds})} instruments"
            )


@app.command()
def detector(
    config: Config, data: Data, run: Run = None, output: Output = None, init: Init = None
) -> None:
    """Train a note detector, validate it and export it. Run it again to resume."""
    model = output or _run(config, run) / "detector.onnx"
    train_detector(read_recipe(config, DetectorRecipe), data, _run(config, run), model, init)
    _announce(model)


@app.command()
def export(
    config: Config, data: Data, run: Run = None, output: Output = None, init: Init = None
) -> None:
    """Export and validate a detector's latest checkpoint, without training further."""
    model = output or _run(config, run) / "detector.onnx"
    export_detector(read_recipe(config, DetectorRecipe), data, _run(config, run), model, init)
    _announce(model)


@app.command()
def beats(config: Config, data: Data, run: Run = None, output: Output = None) -> None:
    """Train the BiLSTM for beats and bars, validate it and export it. Run it again to resume."""
    model = output or _run(config, run) / "beats.onnx"
    train_beats(read_recipe(config, BeatsRecipe), data, _run(config, run), model)
    _announce(model)


@app.command()
def envelope_mlp(config: Config, data: Data, run: Run = None, output: Output = None) -> None:
    """Train the thesis's MLPs, and compare eight classifiers as in its Table 4.2."""
    from training.papers.envelope_mlp import train_envelope_mlp

    model = output or _run(config, run) / "envelope-mlp.onnx"
    print(train_envelope_mlp(read_recipe(config, PaperRecipe), data, _run(config, run), model))
    _announce(model)


@app.command()
def timbre(config: Config, data: Data, run: Run = None, output: Output = None) -> None:
    """Train the instrument classifier of the zscore detector."""
    from training.papers.timbre import train_timbre

    model = output or _run(config, run) / "timbre.onnx"
    train_timbre(read_recipe(config, PaperRecipe), data, _run(config, run), model)
    _announce(model)


@app.command()
def dictionary(config: Config, data: Data, run: Run = None, output: Output = None) -> None:
    """Make the dictionary detector's default calibration from sampled pianos."""
    from training.papers.dictionary import make_dictionary

    model = output or _run(config, run) / "dictionary.json"
    make_dictionary(read_recipe(config, PaperRecipe), data, _run(config, run), model)
    _announce(model)


@app.command()
def separator(config: Config, data: Data, run: Run = None, output: Output = None, init: Init = None) -> None:
    """Train the U-Net for stems, validate it and export it. Run it again to resume."""
    model = output or _run(config, run) / "separator.onnx"
    train_separator(config, data, _run(config, run), model, init)
    _announce(model)


def _run(config: Path, run: Path | None) -> Path:
    return run or Path("runs") / config.stem


def _announce(model: Path) -> None:
    print(f"The model is {model}, and its card {model.with_suffix('.md')}")


if __name__ == "__main__":
    try:
        app(prog_name="python -m training")
    except MimtError as error:
        sys.exit(f"training: {error}")
