"""The settings for fitting the models of marks."""

from pydantic import NonNegativeFloat, PositiveInt

from training.recipe import Recipe, Source


class MarksRecipe(Recipe):
    soundfonts: tuple[Source, ...]
    pieces: PositiveInt
    hidden: PositiveInt
    decay: NonNegativeFloat
    precision: NonNegativeFloat
    least_log_odds: float
