"""The settings for fitting the models of marks."""

from pydantic import NonNegativeFloat, NonNegativeInt, PositiveInt

from training.recipe import Recipe, Source


class MarksRecipe(Recipe):
    soundfonts: tuple[Source, ...]
    pieces: PositiveInt
    more_flam_pieces: NonNegativeInt = 0
    hidden: PositiveInt
    decay: NonNegativeFloat
    precision: NonNegativeFloat
    least_log_odds: float
