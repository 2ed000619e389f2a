"""The recipe of a paper's model: single notes, and which instruments to take."""

from fnmatch import fnmatchcase
from pathlib import Path

from pydantic import NonNegativeInt, PositiveInt

from mimt.errors import MimtError
from training.data.sounds import Waveform
from training.detector.preparation import PREPARED, prepare_sounds
from training.detector.recipe import Sources
from training.recipe import Recipe, Section, Source


class Mixes(Section):
    """`sounds` is a detector's recipe, beside this one, whose mixes are played."""

    sounds: Path
    count: PositiveInt


class PaperRecipe(Recipe):
    """`classes` has, for each of the model's instruments, patterns of `FAMILY/INSTRUMENT`."""

    sources: Sources
    classes: dict[str, list[str]]
    mixes: Mixes | None = None  # for the envelope detector only
    seed: NonNegativeInt = 0

    @property
    def credits(self) -> list[Source]:
        return [source for _, sources in self.sources for source in sources]

    def notes(self, names: tuple[str, ...], data: Path, run: Path) -> dict[str, list[Waveform]]:
        """Return the notes of each class. A note belongs to the first that matches."""
        found: dict[str, list[Waveform]] = {name: [] for name in names}
        for sounds in prepare_sounds(self.sources, data, run / PREPARED).values():
            for sound in sounds:
                label = f"{sound.family}/{sound.instrument}"
                for name in names:
                    if any(fnmatchcase(label, pattern) for pattern in self.classes.get(name, [])):
                        found[name].append(sound)
                        break
        if empty := [name for name in names if not found[name]]:
            raise MimtError(f"{data}: no notes match classes.{empty[0]} of the recipe")
        return found
