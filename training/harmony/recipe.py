"""The settings for fitting the models of keys and chords."""

from pydantic import Field, NonNegativeInt, PositiveInt

from training.loop import Schedule
from training.recipe import Recipe, Section, Source


class Rendering(Section):
    """Every third of these songs is kept out of training, for tuning and validation."""

    songs: int = Field(ge=3)
    seconds: float = Field(default=25, ge=4)
    soundfonts: tuple[Source, ...]


class Chords(Section):
    """`composed` and `pop_songs` count the songs that are given as notes, with errors added."""

    schedule: Schedule
    width: PositiveInt = 32
    composed: PositiveInt = 500
    pop_songs: NonNegativeInt = 100


class Keys(Section):
    composed: PositiveInt = 200
    pop_songs: NonNegativeInt = 150
    band_songs: NonNegativeInt = 860


class HarmonyRecipe(Recipe):
    pop909: Source
    bands: Source
    rendering: Rendering
    chords: Chords
    keys: Keys = Keys()
