"""`mimt separate` and its flags."""

from pathlib import Path
from typing import Annotated

import typer

from mimt.cli import flags
from mimt.errors import MimtError
from mimt.options import Options


@flags.with_options()
def separate(
    options: Options,
    inputs: Annotated[
        list[Path],
        typer.Argument(metavar="INPUT...", help="Audio or video, or folders.", readable=False),
    ],
    output: flags.Output = Path("out"),
    without: Annotated[
        list[str] | None,
        typer.Option(metavar="NAMES", help="Write one backing track without these: bass,vocals."),
    ] = None,
    kind: Annotated[
        str | None,
        typer.Option("--format", metavar="NAME", help="The backing track's: wav, flac or mp3."),
    ] = None,
    force: flags.Force = False,
    quiet: flags.Quiet = False,
) -> None:
    """Split a recording into stems, such as vocals, drums and bass; or make a backing track."""
    from mimt.cli.work.backing import make_backing_tracks
    from mimt.cli.work.stems import separate_all

    if without:
        is_done = make_backing_tracks(inputs, output, options, without, kind, force, quiet)
    elif kind:
        raise MimtError("stems are always WAV; --format is for a backing track, with --without")
    else:
        is_done = separate_all(inputs, output, options, force=force, quiet=quiet)
    if not is_done:
        raise typer.Exit(1)
