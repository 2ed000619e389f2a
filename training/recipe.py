"""Read a TOML recipe into a typed model."""

from pathlib import Path
from typing import Any, Self, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from mimt.errors import MimtError, blaming
from mimt.storage.files import read_toml
from mimt.storage.versions import RECIPE


class Section(BaseModel):
    """A table of a recipe. A misspelt key is an error, never a silent default."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Recipe(Section):
    """A whole file's settings."""

    def with_steps(self, steps: int | None) -> Self:
        """Return a recipe that has a schedule, cut short or made longer."""
        if steps is None:
            return self
        schedule = dict(self)["schedule"].model_copy(update={"steps": steps})
        return self.model_copy(update={"schedule": schedule})


class Source(Section):
    """A training set. A relative `path` starts at the data folder; the rest is for the card."""

    path: Path
    credit: str = "not stated"
    licence: str = "not stated"


RecipeT = TypeVar("RecipeT", bound=Recipe)


def read_recipe(path: Path, model: type[RecipeT]) -> RecipeT:
    try:
        return model.model_validate(_settings(path, ()))
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(str(key) for key in first["loc"])
        cause = "no such setting" if first["type"] == "extra_forbidden" else first["msg"]
        raise MimtError(f"{path}: {place}: {cause}") from error


def _settings(path: Path, extended_by: tuple[Path, ...]) -> dict[str, Any]:
    """A recipe that `extends` another keeps every key of its tables that it does not set."""
    if path.resolve() in extended_by:
        raise MimtError(f"{path}: extends itself")
    with blaming(path):
        own = RECIPE.migrated(read_toml(path))
    if (name := own.pop("extends", None)) is None:
        return own
    if not isinstance(name, str):
        raise MimtError(f"{path}: extends: give the name of a recipe")
    settings = _settings(path.parent / name, (*extended_by, path.resolve()))
    for key, value in own.items():
        are_tables = isinstance(value, dict) and isinstance(settings.get(key), dict)
        settings[key] = settings[key] | value if are_tables else value
    return settings
