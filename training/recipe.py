"""Read a TOML recipe into a typed model."""

from pathlib import Path
from typing import Literal, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from mimt.errors import MimtError
from mimt.storage.files import read_toml


class Section(BaseModel):
    """A table of a recipe. A misspelt key is an error, never a silent default."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Recipe(Section):
    format: Literal[1] = 1


class Source(Section):
    """A training set. A relative `path` starts at the data folder; the rest is for the card."""

    path: Path
    credit: str = "not stated"
    licence: str = "not stated"


RecipeT = TypeVar("RecipeT", bound=Recipe)


def read_recipe(path: Path, model: type[RecipeT]) -> RecipeT:
    try:
        return model.model_validate(read_toml(path))
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(str(key) for key in first["loc"])
        cause = "no such setting" if first["type"] == "extra_forbidden" else first["msg"]
        raise MimtError(f"{path}: {place}: {cause}") from error
