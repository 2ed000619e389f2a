"""An entry of the table of options."""

import os
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import Any, Literal

from mimt.errors import MimtError
from mimt.storage.typed_values import as_list, as_seconds, one_of, spelt

Kind = Literal["text", "number", "integer", "switch", "time", "list"]
# When an option acts: on the sound, on a transcription, on the page, or on a command's run.
Step = Literal["detect", "revise", "write", "run"]


@dataclass(frozen=True)
class Option:
    """One thing that a user can choose, under one name in flags, keywords and config files.

    `label` names it in messages and forms. `parse` turns what was typed into what its stage takes.
    `choices` has its allowed names, or says as "module:TABLE" where they are, so that --help loads
    no stage. With `is_path`, a value that is none of those is a path. `also_in` has the commands
    that take it beyond those that its `step` implies.
    """

    name: str
    kind: Kind
    metavar: str
    help: str
    group: str
    step: Step
    label: str = ""
    parse: Callable[[Any], Any] | None = None
    choices: str | Collection[str] = ()
    is_path: bool = False
    also_in: tuple[str, ...] = ()

    @property
    def names(self) -> Collection[str]:
        return resolve_name(self.choices) if isinstance(self.choices, str) else self.choices

    def is_a_path(self, typed: object) -> bool:
        return self.is_path and isinstance(typed, str) and spelt(typed) not in ("", *self.names)

    def as_typed(self, value: Any) -> Any:
        """Return the value in the plain type of its kind, however it was written."""
        if isinstance(value, os.PathLike):
            return os.fspath(value)
        if self.kind == "list" and isinstance(value, Mapping):
            return [f"{key}={item}" for key, item in value.items()]
        if self.kind == "list":
            return as_list(value)
        return as_seconds(value) if self.kind == "time" else value

    def checked(self, value: Any) -> Any:
        """Return what the stage takes, given a value of the plain type."""
        if self.kind == "time" and value < 0:
            raise MimtError(f"{self.name} must be at 0 s or later, not {value:g}")
        if self.parse:
            return self.parse(value)
        if self.choices and self.kind == "list":
            return tuple(dict.fromkeys(one_of(self.names, item, self.label) for item in value))
        if self.choices:
            return one_of(self.names, value, self.label, or_file=self.is_path)
        return value
