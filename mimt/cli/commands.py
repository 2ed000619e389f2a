"""The commands and their flags. Each imports its work only when it runs, to keep --help quick."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from mimt import __version__
from mimt.cli import flags, models, separate, serve, split
from mimt.cli.display import show_error
from mimt.errors import MimtError
from mimt.options import Options

app = typer.Typer(
    help="Turn a band recording into one engraved score per instrument.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.add_typer(models.app, name="models")


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # A title in a script that the terminal's encoding lacks must not end the run.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="mimt")
    except MimtError as error:
        show_error(str(error))
        sys.exit(1)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"mimt {__version__}")
        raise typer.Exit


@app.callback()
def _global_flags(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    """Holds --version, which its callback serves."""


@app.command()
@flags.with_options(flags.EVERY_STEP)
def transcribe(
    options: Options,
    inputs: Annotated[
        list[Path],
        typer.Argument(
            metavar="INPUT...", help="Audio, video or MIDI files, or folders.", readable=False
        ),
    ],
    output: flags.Output = Path("out"),
    force: flags.Force = False,
    quiet: flags.Quiet = False,
) -> None:
    """Write a score for each instrument that plays."""
    from mimt.cli.work.songs import transcribe_all

    if not transcribe_all(inputs, output, options, force=force, quiet=quiet):
        raise typer.Exit(1)


@app.command()
@flags.with_options(("revise", "write"))
def engrave(
    options: Options,
    transcription: Annotated[
        Path,
        typer.Argument(metavar="FILE", help="A transcription.json, or its folder.", readable=False),
    ],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="DIR", help="Write here, not beside the file."),
    ] = None,
    quiet: flags.Quiet = False,
) -> None:
    """Write the scores again from a transcription.json, without the audio."""
    from mimt.cli.work.songs import engrave_one

    if not engrave_one(transcription, output, options, quiet=quiet):
        raise typer.Exit(1)


@app.command()
@flags.with_options()
def evaluate(
    options: Options,
    sets: Annotated[
        list[Path],
        typer.Argument(metavar="SET_DIR...", help="Folders of labelled clips.", readable=False),
    ],
    estimates: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Score the results in this folder; transcribe nothing."),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="DIR",
            help="Keep the results, each with a picture of the notes found, missed and false.",
        ),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, not tables.")] = False,
    quiet: flags.Quiet = False,
) -> None:
    """Measure accuracy on recordings whose notes, beats, scores or stems are known."""
    from mimt.cli.work.reports import evaluate_all

    if not evaluate_all(sets, estimates, output, options, as_json=as_json, quiet=quiet):
        raise typer.Exit(1)


@app.command()
@flags.with_options()
def listen(
    options: Options,
    output: Annotated[
        Path,
        typer.Option("--output", "-o", metavar="DIR", help="For the recording and its scores."),
    ] = Path("out"),
    device: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="An input's number or name; - for raw 16-bit PCM."),
    ] = None,
    rate: Annotated[
        int | None, typer.Option(metavar="HZ", help="Default: the input's own; 44100 for PCM.")
    ] = None,
    channels: Annotated[int, typer.Option(metavar="N", min=1, max=8, help="How many.")] = 1,
    quiet: flags.Quiet = False,
) -> None:
    """Show the notes as they are played; on Ctrl-C, write the recording's scores."""
    from mimt.cli.work import listen as live

    if not live.listen(output, device, rate, channels, options, quiet):
        raise typer.Exit(1)


@app.command()
def calibrate(
    recording: Annotated[
        Path,
        typer.Argument(metavar="FILE", help="Each key in turn, from low to high.", readable=False),
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="The calibration to write.")
    ],
) -> None:
    """Learn the sound of your piano's keys, for use with --detector FILE."""
    from mimt.cli.work.calibrate import calibrate_piano

    calibrate_piano(recording, output)


app.command()(separate.separate)
app.command()(split.split)
app.command()(serve.serve)
