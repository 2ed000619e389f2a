"""`python -m training COMMAND --config configs/RECIPE.toml --data FOLDER`."""

import os
import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from mimt.errors import MimtError
from mimt.runtime.bundled import MODELS
from training.installation import what_to_install
from training.recipe import read_recipe

if TYPE_CHECKING:
    from training.detector.command import Job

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
Init = Annotated[Path | None, typer.Option(help="A model's ONNX file to start from.")]
Steps = Annotated[int | None, typer.Option(min=1, help="In place of the recipe's, as for a trial.")]


@app.command()
def prepare(config: Config, data: Data, run: Run = None) -> None:
    """Read a detector recipe's sources into note banks. Training does this too, where needed."""
    from training.detector.preparation import PREPARED, prepare_sounds
    from training.detector.recipe import DetectorRecipe

    sources = read_recipe(config, DetectorRecipe).sources
    for kind, sounds in prepare_sounds(sources, data, _run(config, run) / PREPARED).items():
        if sounds:
            print(
                f"{kind}: {len(sounds)} sounds of {len({s.instrument for s in sounds})} instruments"
            )


@app.command()
def detector(
    config: Config,
    data: Data,
    run: Run = None,
    output: Output = None,
    init: Init = None,
    steps: Steps = None,
) -> None:
    """Train a note detector, validate it and export it. Run it again to resume."""
    from training.detector.command import train_detector

    job = _job("detector", config, data, run, output, init, steps)
    train_detector(job)
    _announce(job.model)


@app.command()
def self_train(
    music: Annotated[Path, typer.Argument(help="A folder of recordings, without labels.")],
    config: Config,
    data: Data,
    run: Run = None,
    output: Output = None,
    init: Annotated[Path | None, typer.Option(help="The teacher. Default: mimt's own.")] = None,
    steps: Steps = None,
    instrumental: Annotated[bool, typer.Option("--instrumental", help="Nobody sings.")] = False,
    transcriber: Annotated[
        list[str] | None,
        typer.Option(
            metavar="COMMAND",
            help="Another transcriber, which reads {audio} and writes MIDI into {folder}.",
        ),
    ] = None,
) -> None:
    """Let a detector label your own music slowly, and learn from the notes that it is sure of."""
    from training.detector.command import train_detector
    from training.detector.recipe import Music
    from training.detector.transcribers import Transcriber

    others = tuple(map(Transcriber.of, transcriber or ()))
    name = "self-train MUSIC" + " --instrumental" * instrumental
    name += " --transcriber COMMAND" * len(others)
    job = _job(name, config, data, run, output, init or MODELS / "detector.onnx", steps)
    own = Music(
        path=music.resolve(),
        credit=f"{music.resolve().name}; notes model-labelled",
        is_instrumental=instrumental,
    )
    checks = "".join(f", checked by {other.name}" for other in others)
    checked = tuple(
        each.model_copy(update={"credit": each.credit + checks})
        for each in (*job.recipe.sources.music, own)
    )
    sources = job.recipe.sources.model_copy(update={"music": checked})
    recipe = job.recipe.model_copy(update={"sources": sources})
    train_detector(replace(job, recipe=recipe, transcribers=others))
    _announce(job.model)


@app.command()
def export(
    config: Config, data: Data, run: Run = None, output: Output = None, init: Init = None
) -> None:
    """Export and validate a detector's latest checkpoint, without training further."""
    from training.detector.command import export_detector

    job = _job("detector", config, data, run, output, init)
    export_detector(job)
    _announce(job.model)


@app.command()
def tune(
    config: Config,
    data: Data,
    run: Run = None,
    output: Output = None,
    model: Annotated[
        Path | None, typer.Option(help="The detector. Default: the run's own.")
    ] = None,
    pieces: Annotated[int, typer.Option(min=1, help="How many pieces to fit on.")] = 150,
) -> None:
    """Fit the decoder's constants to a detector on validation pieces, and store them with it."""
    from training.detector.judging.tuning import tune_detector

    job = _job(f"tune --pieces {pieces}", config, data, run, output)
    print(tune_detector(job, model or _run(config, run) / "detector.onnx", pieces))
    _announce(job.model)


@app.command()
def beats(
    config: Config, data: Data, run: Run = None, output: Output = None, init: Init = None
) -> None:
    """Train the BiLSTM for beats and bars, validate it and export it. Run it again to resume."""
    from training.beats.command import train_beats
    from training.beats.recipe import BeatsRecipe

    model = output or _run(config, run) / "beats.onnx"
    command = _command("beats", config, init, None)
    train_beats(read_recipe(config, BeatsRecipe), data, _run(config, run), model, init, command)
    _announce(model)


@app.command()
def envelope_mlp(config: Config, data: Data, run: Run = None, output: Output = None) -> None:
    """Train the thesis's MLPs, and compare eight classifiers as in its Table 4.2."""
    from training.papers.envelope_mlp import train_envelope_mlp

    model = output or _run(config, run) / "envelope-mlp.onnx"
    print(train_envelope_mlp(config, data, _run(config, run), model))
    _announce(model)


@app.command()
def timbre(config: Config, data: Data, run: Run = None, output: Output = None) -> None:
    """Train the instrument classifier of the zscore detector."""
    from training.papers.recipe import PaperRecipe
    from training.papers.timbre import train_timbre

    model = output or _run(config, run) / "timbre.onnx"
    train_timbre(read_recipe(config, PaperRecipe), data, _run(config, run), model)
    _announce(model)


@app.command()
def dictionary(config: Config, data: Data, run: Run = None, output: Output = None) -> None:
    """Make the dictionary detector's default calibration from sampled pianos."""
    from training.papers.dictionary import make_dictionary
    from training.papers.recipe import PaperRecipe

    model = output or _run(config, run) / "dictionary.json"
    make_dictionary(read_recipe(config, PaperRecipe), data, _run(config, run), model)
    _announce(model)


@app.command()
def separator(
    config: Config,
    data: Data,
    run: Run = None,
    output: Output = None,
    init: Init = None,
    steps: Steps = None,
) -> None:
    """Train the U-Net for stems, validate it and export it. Run it again to resume."""
    from training.separator.command import train_separator

    model = output or _run(config, run) / "separator.onnx"
    command = _command("separator", config, init, steps)
    train_separator(config, data, _run(config, run), model, init, steps, command)
    _announce(model)


@app.command()
def bars(config: Config, data: Data, run: Run = None, output: Output = None) -> None:
    """Train the band witness of the rhythm's cross-check. Run it again to resume."""
    from training.bars.command import train_bars

    model = output or _run(config, run) / "bars.onnx"
    train_bars(config, data, _run(config, run), model)
    _announce(model)


@app.command()
def evidence(config: Config, data: Data, run: Run = None, output: Output = None) -> None:
    """Fit the rhythm's cross-check. Run it again after a new detector, BiLSTM or band witness."""
    from training.bars.evidence import fit_evidence

    model = output or _run(config, run) / "evidence.json"
    fit_evidence(config, data, _run(config, run), model)
    _announce(model)


@app.command()
def form(
    config: Config,
    data: Data,
    run: Run = None,
    output: Output = None,
    judges: Annotated[
        Path | None, typer.Option(help="A repeats.json whose MLPs are kept, under new thresholds.")
    ] = None,
) -> None:
    """Fit the models that find repeats and sections. --output is their folder."""
    from training.form.command import fit_form

    for model in fit_form(config, data, _run(config, run), output or _run(config, run), judges):
        _announce(model)


@app.command()
def chords(config: Config, data: Data, run: Run = None, output: Output = None) -> None:
    """Train the chord network, and tune its decoding. Run it again to resume."""
    from training.harmony.chords import train_chords

    model = output or _run(config, run) / "chords.onnx"
    train_chords(config, data, _run(config, run), model)
    _announce(model)


@app.command()
def keys(config: Config, data: Data, run: Run = None, output: Output = None) -> None:
    """Fit the key model. Run it again after a new chord network."""
    from training.harmony.keys import fit_keys

    model = output or _run(config, run) / "keys.json"
    fit_keys(config, data, _run(config, run), model)
    _announce(model)


@app.command()
def setlist(config: Config, data: Data, run: Run = None, output: Output = None) -> None:
    """Fit the model that finds the songs in a rehearsal."""
    from training.setlist.command import SetlistRecipe, fit_setlist

    model = output or _run(config, run) / "setlist.json"
    fit_setlist(read_recipe(config, SetlistRecipe), data, model)
    _announce(model)


@app.command()
def lyrics(
    soundfont: Annotated[Path, typer.Option(help="A General MIDI soundfont, for the band.")],
    model: Annotated[str, typer.Option(help="As for --lyrics-model.")] = "small",
) -> None:
    """Report the best settings for lyrics, on songs that it renders."""
    from training.lyrics.tuning import tune_lyrics

    for line in tune_lyrics(soundfont, model):
        print(line, flush=True)


@app.command()
def marks(config: Config, data: Data, run: Run = None, output: Output = None) -> None:
    """Fit the networks that hear legato, palm muting and flams."""
    from training.marks.fitting import fit_marks

    model = output or _run(config, run) / "marks.json"
    fit_marks(config, data, _run(config, run), model)
    _announce(model)


def _job(
    name: str,
    config: Path,
    data: Path,
    run: Path | None,
    output: Path | None,
    init: Path | None = None,
    steps: int | None = None,
) -> "Job":
    from training.detector.command import Job
    from training.detector.recipe import DetectorRecipe

    command = _command(name, config, init, steps)
    recipe, run = read_recipe(config, DetectorRecipe).with_steps(steps), _run(config, run)
    return Job(recipe, data, run, output or run / "detector.onnx", init, command)


def _command(name: str, config: Path, init: Path | None, steps: int | None) -> str:
    """For the card, which is passed on with the model: without the paths of this machine."""
    count = int(os.environ.get("WORLD_SIZE", 1))  # each process adds its examples to a step
    launcher = f"torchrun --standalone --nproc-per-node={count}" if count > 1 else "python"
    command = f"{launcher} -m training {name} --config {config.name} --data DATA"
    return command + " --init EARLIER" * bool(init) + f" --steps {steps}" * bool(steps)


def _run(config: Path, run: Path | None) -> Path:
    return run or Path("runs") / config.stem


def _announce(model: Path) -> None:
    print(f"The model is {model}, and its card {model.with_suffix('.md')}")


if __name__ == "__main__":
    try:
        app(prog_name="python -m training")
    except MimtError as error:
        sys.exit(f"training: {error}")
    except ImportError as error:
        sys.exit(f"training: {what_to_install(error)}")
