"""Turn what people typed into typed values, or into one line that says what is wrong and where."""

import dataclasses
import difflib
import json
import reprlib
from collections.abc import Iterator, Sequence
from functools import reduce
from operator import getitem
from pathlib import Path
from typing import Any, Generic, TypeVar, get_args

from pydantic import ConfigDict, TypeAdapter, ValidationError

from mimt.errors import MimtError
from mimt.storage.files import read_text
from mimt.storage.limits import MAX_JSON_MB, MAX_NOTES

Model = TypeVar("Model")

# A note is six values, which leaves room for the beats and chords, or for a track of sung pitch.
_MAX_JSON_VALUES = 10 * MAX_NOTES
# A mistake that is made in every note shows in the first few, and pydantic would list them all.
_SAMPLE_LENGTH = 1000
_UNKNOWN_KEY = ("unexpected_keyword_argument", "extra_forbidden")
_EXPECTED = {"dataclass_type": "an object with keys", "tuple_type": "a list"}


def read_json_object(path: Path) -> dict[str, Any]:
    text = read_text(path, max_mb=MAX_JSON_MB)
    if sum(map(text.count, ",[{")) > _MAX_JSON_VALUES:  # parsed, they would take gigabytes
        raise MimtError(f"{path}: it holds far more than the limit of {MAX_NOTES:,} notes allows")
    if not text.strip():
        raise MimtError(f"{path}: the file is empty")
    try:
        content = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise MimtError(f"{path}: not valid JSON: {_explain_syntax(error)}") from error
    except (ValueError, RecursionError) as error:
        raise MimtError(f"{path}: not valid JSON: {error}") from error
    if not isinstance(content, dict):
        raise MimtError(f"{path}: expected a JSON object, in {{ and }}")
    return content


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Of a key that is given twice, JSON would silently ignore the first."""
    content: dict[str, Any] = {}
    for key, value in pairs:
        if key in content:
            raise ValueError(f"the key {key!r} is given twice")
        content[key] = value
    return content


def _explain_syntax(error: json.JSONDecodeError) -> str:
    before, after = error.doc[: error.pos].rstrip(), error.doc[error.pos :].strip()
    cause = error.msg[0].lower() + error.msg[1:]
    if not after:
        cause = "the file ends too early"
    elif before.endswith(",") and after.startswith(("]", "}")):
        cause = f"remove the comma before {after[0]}"
    elif after.startswith(("//", "/*", "#")):
        cause = "JSON has no comments"
    elif after.startswith(("'", "“", "”", "„", "‘")):
        cause = 'use straight double quotes (")'
    return f"line {error.lineno}, column {error.colno}: {cause}"


class Parser(Generic[Model]):
    """Builds a dataclass from nested dicts and lists."""

    def __init__(self, model: type[Model], *, ignore_unknown_keys: bool = False) -> None:
        config = ConfigDict(
            extra="ignore" if ignore_unknown_keys else "forbid", allow_inf_nan=False
        )
        # pydantic takes a config for plain dataclasses only when they stand inside another type.
        self._adapter = TypeAdapter(list[model], config=config)  # type: ignore[valid-type]
        self._fields = list(_fields(model))
        self._ignores_unknown_keys = ignore_unknown_keys

    def parse(self, content: dict[str, Any]) -> Model:
        try:
            self._validate(_sample(content))
            model = self._validate(content)
        except ValidationError as error:
            # A misspelt key is also a missing one; the misspelling is the cause.
            first = min(error.errors(), key=lambda problem: problem["type"] not in _UNKNOWN_KEY)
            raise MimtError(self._explain(first)) from None
        names = {field.name for field in self._fields if field.type is not Any}
        switches = {f.name for f in self._fields if bool in (f.type, *get_args(f.type))}
        for place in _booleans({key: value for key, value in content.items() if key in names}):
            keys = [step for step in place if isinstance(step, str)]
            is_ignored = self._ignores_unknown_keys and not names.issuperset(keys)
            if not is_ignored and keys[-1] not in switches:
                raise MimtError(f"{_spell(place)} cannot be true or false")
        return model

    def _validate(self, content: dict[str, Any]) -> Model:
        """A word from a fixed list, such as a family, may be typed in any case: "Bass "."""
        try:
            return self._adapter.validate_python([content])[0]
        except ValidationError as error:
            for problem in error.errors():
                if problem["type"] == "literal_error" and isinstance(problem["input"], str):
                    *path, key = problem["loc"][1:]
                    owner: Any = reduce(getitem, path, content)  # type: ignore[arg-type]
                    owner[key] = problem["input"].strip().lower()
        return self._adapter.validate_python([content])[0]

    def _explain(self, problem: Any) -> str:
        place = problem["loc"][1:]
        if problem["type"] in _UNKNOWN_KEY:
            names = [field.name for field in self._fields]
            close = difflib.get_close_matches(place[-1].strip().lower(), names, n=1)
            where = f" in {_spell(place[:-1])}" if place[:-1] else ""
            hint = f"; did you mean {close[0]!r}?" if close and close[0] != place[-1] else ""
            return f"unknown key {reprlib.repr(place[-1])}{where}{hint}"
        if problem["type"] == "missing":
            return f"{_spell(place)} is missing"
        wanted = _EXPECTED.get(problem["type"]) or problem["msg"].partition(", unable")[0]
        wanted = wanted.partition(", got")[0].removeprefix("Input should be ")
        return f"{_spell(place)} must be {wanted}, not {reprlib.repr(problem['input'])}"


def _sample(content: Any, depth: int = 4) -> Any:
    """Return a copy with only the beginning of each long list, down to a part's notes."""
    if depth and isinstance(content, dict):
        return {key: _sample(value, depth - 1) for key, value in content.items()}
    if depth and isinstance(content, list):
        return [_sample(item, depth - 1) for item in content[:_SAMPLE_LENGTH]]
    return content


def _fields(annotation: Any) -> Iterator[dataclasses.Field[Any]]:
    if dataclasses.is_dataclass(annotation):
        for field in dataclasses.fields(annotation):
            yield field
            yield from _fields(field.type)
    for argument in get_args(annotation):
        yield from _fields(argument)


def _booleans(content: Any, place: tuple[str | int, ...] = ()) -> Iterator[tuple[str | int, ...]]:
    """Find every true and false, which pydantic would take for the numbers 1 and 0."""
    for key, value in content.items() if isinstance(content, dict) else enumerate(content):
        if isinstance(value, bool):
            yield (*place, key)
        elif isinstance(value, dict | list):
            yield from _booleans(value, (*place, key))


def _spell(place: Sequence[str | int]) -> str:
    return "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in place)[1:]
