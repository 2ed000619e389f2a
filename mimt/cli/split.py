"""`mimt split` and its flags."""

from pathlib import Path
from typing import Annotated

import typer

from mimt.cli import flags
from mimt.options import Options


@flags.with_options(flags.EVERY_STEP)
def split(
    options: Options,
    inputs: Annotated[
        list[Path],
        typer.Argument(metavar="INPUT...", help="Rehearsals or gigs, or folders.", readable=False),
    ],
    output: flags.Output = Path("out"),
    only_list: Annotated[
        bool, typer.Option("--list", help="Only list the songs' times; transcribe nothing.")
    ] = False,
    force: flags.Force = False,
    quiet: flags.Quiet = False,
) -> None:
    """Find the songs in a rehearsal or a gig, and write the scores of each."""
    from mimt.cli.work.rehearsals import split_all

    if not split_all(inputs, output, options, only_list=only_list, force=force, quiet=quiet):
        raise typer.Exit(1)
