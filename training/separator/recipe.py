"""The settings of a separator's recipe."""

from pathlib import Path

from pydantic import Field, PositiveInt

from mimt.separation.bands import BANDS, FEATURES, FRAME_MULTIPLE, TREBLE_BANDS, WIDE_FEATURES
from training.detector.recipe import Music
from training.loop import Schedule
from training.recipe import Recipe, Section, Source


class Bands(Section):
    """Synthetic takes. `sounds` is a detector's recipe, whose sources they are played on."""

    sounds: Path
    takes: PositiveInt
    validation_takes: PositiveInt = 60


class Shape(Section):
    """The channels at each of the U-Net's four levels, and the frames that it trains on.

    A `wide` network also hears stereo, and the treble up to 16 kHz.
    """

    widths: tuple[PositiveInt, PositiveInt, PositiveInt, PositiveInt] = (16, 24, 48, 64)
    frames: int = Field(default=128, gt=0, le=160, multiple_of=FRAME_MULTIPLE)
    wide: bool = False

    @property
    def features(self) -> int:
        return WIDE_FEATURES if self.wide else FEATURES

    @property
    def bands(self) -> int:
        return BANDS + TREBLE_BANDS * self.wide


class SeparatorRecipe(Recipe):
    bands: Bands | None = None
    multitracks: tuple[Source, ...] = ()
    music: tuple[Music, ...] = ()
    rough_voices: float = Field(default=0, ge=0, le=1)  # the share that is given a rasp
    schedule: Schedule
    network: Shape = Shape()
