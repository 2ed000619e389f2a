"""The settings for fitting the models of keys and chords."""

from training.recipe import Recipe, Source


class HarmonyRecipe(Recipe):
    pop909: Source
    bands: Source
