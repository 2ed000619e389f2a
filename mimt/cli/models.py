"""`mimt models` and its flags."""

from typing import Annotated

import typer

from mimt.cli import flags

app = typer.Typer()


@app.callback(invoke_without_command=True)
def models(context: typer.Context, spleeter_models: flags.SpleeterModels = None) -> None:
    """List the separators' models, or download one of Spleeter's."""
    context.obj = spleeter_models
    if context.invoked_subcommand is None:
        show(context)


@app.command("list")
def show(context: typer.Context, spleeter_models: flags.SpleeterModels = None) -> None:
    """Show which models are installed and whole."""
    from mimt.cli.work.stems import list_models

    list_models(spleeter_models or context.obj)


@app.command()
def download(
    context: typer.Context,
    name: Annotated[str, typer.Argument(metavar="NAME", help="spleeter:5stems (or 4, 2).")],
    spleeter_models: flags.SpleeterModels = None,
    mirror: Annotated[
        str | None, typer.Option(metavar="URL", help="A copy of the release, to use instead.")
    ] = None,
    quiet: flags.Quiet = False,
) -> None:
    """Fetch an official model from Deezer's release, check it and install it."""
    from mimt.cli.work.stems import download_model

    download_model(name, spleeter_models or context.obj, mirror, quiet=quiet)
