"""Give a command its flags, from the table of options."""

import inspect
from collections.abc import Callable, Collection
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from mimt.options import OPTIONS, options_for, resolve_options
from mimt.runtime.option import Option, Step

Command = Callable[..., None]

EVERY_STEP: tuple[Step, ...] = ("detect", "revise", "write", "run")
_RUN = "The run"
# Times and lists are read by mimt, which takes more ways of writing them than Typer does.
_TYPES: dict[str, Any] = {"number": float, "integer": int, "switch": bool, "list": list[str]}


def _flag(panel: str, value: str, text: str) -> Any:
    return typer.Option(help=text, metavar=value or None, rich_help_panel=panel, show_default=False)


def _annotation(option: Option, kind: Any = None) -> Any:
    kind = kind or _TYPES.get(option.kind, str)
    return Annotated[kind | None, _flag(option.group, option.metavar, option.help)]


SpleeterModels: Any = _annotation(OPTIONS["spleeter_models"], Path)
Output = Annotated[
    Path, typer.Option("--output", "-o", metavar="DIR", help="Each input gets a folder in here.")
]
Force = Annotated[
    bool, typer.Option("--force", help="Redo what is finished and unchanged.", rich_help_panel=_RUN)
]
Quiet = Annotated[
    bool, typer.Option("--quiet", "-q", help="Show no progress or summary.", rich_help_panel=_RUN)
]
_Config = Annotated[Path | None, _flag(_RUN, "FILE", "Take these flags from a TOML file.")]


def with_options(steps: Collection[Step] = ()) -> Callable[[Command], Command]:
    """Add --config, and a flag for each option of `steps` or that names the command.

    The command gets them resolved, as its parameter `options`.
    """

    def decorate(command: Command) -> Command:
        flags = {o.name: _annotation(o) for o in options_for(steps, command=command.__name__)}

        @wraps(command)
        def run(config: Path | None, **values: Any) -> None:
            given = {name: values.pop(name) for name in flags}
            command(options=resolve_options(given, config), **values)

        keyword = inspect.Parameter.KEYWORD_ONLY
        own = inspect.signature(command).parameters.values()
        parameters = [p.replace(kind=keyword) for p in own if p.name != "options"]
        for name, annotation in (flags | {"config": _Config}).items():
            parameters.append(inspect.Parameter(name, keyword, default=None, annotation=annotation))
        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return run

    return decorate
