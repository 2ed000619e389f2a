"""The runs that made a detector. Its file lists them, so that a later run's card can too."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

from mimt.errors import MimtError

_EFFORT = ("steps", "examples", "cpu_seconds")


@dataclass(frozen=True)
class Stage:
    """`command` is empty for a detector that did not record its own. `credits` have licences."""

    command: str
    steps: int
    examples: int
    cpu_seconds: int
    credits: Sequence[Sequence[str]] = ()


def stages_in(metadata: Mapping[str, str], model: Path) -> list[Stage]:
    try:
        if "stages" in metadata:
            return [Stage(**stage) for stage in json.loads(metadata["stages"])]
        steps, examples, seconds = (round(float(metadata.get(name, 0))) for name in _EFFORT)
    except (ValueError, TypeError) as error:
        raise MimtError(f"{model}: the record of its training is damaged") from error
    return [Stage("", steps, examples, seconds)]


def as_metadata(stages: Sequence[Stage]) -> dict[str, object]:
    totals = {name: sum(getattr(stage, name) for stage in stages) for name in _EFFORT}
    return {**totals, "stages": json.dumps([asdict(stage) for stage in stages])}
