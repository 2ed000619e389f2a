"""The settings of the form stage's recipe."""

from pathlib import Path

from pydantic import Field, PositiveInt

from training.recipe import Recipe, Source


class Songs(Source):
    """So many songs of a MIDI source are fitted on, and so many held-out ones measured."""

    fitted: PositiveInt
    measured: PositiveInt


class FormRecipe(Recipe):
    """`sounds` is a detector's recipe, whose instruments play the songs."""

    sounds: Path
    songs: tuple[Songs, ...] = Field(min_length=1)
    grooves: tuple[Source, ...] = ()
    min_differences_kept: float = Field(0.92, gt=0, le=1)
    section_trials: PositiveInt = 120
