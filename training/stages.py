"""The runs that made a model. Its file lists them, so that a later run's card can too."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Self

from mimt.errors import MimtError
from training.export import markdown_table
from training.loop import Trained
from training.recipe import Source

_EFFORT = ("steps", "examples", "cpu_seconds")
_UNRECORDED = "Runs that recorded no commands. Their data and licences also apply."


@dataclass(frozen=True)
class Stage:
    """`command` is empty for a model that did not record its own. `credits` have licences."""

    command: str
    steps: int
    examples: int
    cpu_seconds: int
    credits: Sequence[Sequence[str]] = ()

    @classmethod
    def of(cls, command: str, trained: Trained, sources: Iterable[Source]) -> Self:
        credits = list(dict.fromkeys((source.credit, source.licence) for source in sources))
        return cls(command, trained.steps, trained.examples, round(trained.cpu_seconds), credits)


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


def sources_of(stages: Sequence[Stage]) -> list[Source]:
    return [
        Source(path=Path(), credit=credit, licence=licence)
        for stage in stages
        for credit, licence in stage.credits
    ]


def described(stages: Sequence[Stage], weights: int, example_seconds: float) -> str:
    """Return a card's account of the training."""
    rows = [
        (
            f"`{stage.command}`" if stage.command else _UNRECORDED,
            f"{stage.steps:,}",
            f"{stage.examples * example_seconds / 3600:.1f}",
            f"{stage.cpu_seconds / 3600:.2f}",
        )
        for stage in stages
    ]
    return (
        f"{weights:,} weights, trained for {sum(stage.steps for stage in stages):,} steps."
        + " Each run started from the model that the one above it made." * (len(stages) > 1)
        + "\n\n"
        + markdown_table(("Command", "Steps", "Hours of mixes", "CPU hours"), rows)
    )
