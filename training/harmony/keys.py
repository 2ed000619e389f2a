"""Fit the key model."""

from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path

import numpy as np
from numpy.random import Generator
from scipy.optimize import minimize
from scipy.special import log_softmax

from mimt.harmony.chroma import beat_chroma
from mimt.harmony.tonality import FORMAT, KIND, key_cues
from mimt.harmony.triads import triad_chances
from mimt.music.signatures import Key
from training.export import write_card
from training.fitted import write_fitted
from training.harmony.composing import compose_song
from training.harmony.recipe import HarmonyRecipe
from training.harmony.songs import Song, pop909, sequenced, with_note_errors
from training.recipe import read_recipe

EXCERPT_SECONDS, EXCERPTS = 30, 5
# Chosen by three-fold cross-validation over the songs that are not held out.
SHRINKAGE = 5e-4
# Minor keys are scarce among the labelled songs; they are weighted up to this share.
MINOR_SHARE = 0.45


def excerpts(songs: Iterable[Song], count: int, rng: Generator) -> Iterator[tuple[np.ndarray, int]]:
    """Yield the cues and the key of passages, as played and with a detector's errors."""
    for song in songs:
        if not song.keys:
            continue
        start, end, key = max(song.keys, key=lambda span: span[1] - span[0])
        versions = (song.played, with_note_errors(song.played, rng))
        for chroma in filter(None, map(beat_chroma, versions)):
            triads = triad_chances(chroma, None)
            for time in rng.uniform(start, max(start, end - EXCERPT_SECONDS), count):
                beats = np.arange(
                    *np.searchsorted(chroma.edges[:-1], [time, time + EXCERPT_SECONDS])
                )
                if chroma.notes[beats].sum() > 5:
                    yield key_cues(chroma, triads, beats), _number(key)


def _number(key: Key) -> int:
    return key.tonic + 12 * (key.mode == "minor")


def fit(cues: np.ndarray, keys: np.ndarray) -> np.ndarray:
    """Return the weights of a logistic regression over the 24 keys."""
    inputs, truth = cues.reshape(len(keys), 12, -1), np.eye(24)[keys]
    minor = keys >= 12
    shares = np.where(minor, MINOR_SHARE / minor.sum(), (1 - MINOR_SHARE) / (~minor).sum())[:, None]

    def loss(flat: np.ndarray) -> tuple[float, np.ndarray]:
        odds = log_softmax((inputs @ flat.reshape(2, -1).T).swapaxes(1, 2).reshape(-1, 24), axis=1)
        errors = (shares * (np.exp(odds) - truth)).reshape(-1, 2, 12)
        gradient = np.tensordot(errors, inputs, ((0, 2), (0, 1))).ravel() + 2 * SHRINKAGE * flat
        return SHRINKAGE * flat @ flat - (shares * truth * odds).sum(), gradient

    best = minimize(loss, np.zeros(2 * inputs.shape[2]), jac=True, method="L-BFGS-B")
    return best.x.reshape(2, -1, 12)


def fit_keys(config: Path, data: Path, run: Path, model: Path) -> None:
    recipe, rng = read_recipe(config, HarmonyRecipe), np.random.default_rng(0)
    songs = chain(
        pop909(data / recipe.pop909.path, held_out=False, most=recipe.keys.pop_songs),
        sequenced(data / recipe.bands.path, held_out=False, most=recipe.keys.band_songs),
    )
    composed = (compose_song(EXCERPT_SECONDS, rng) for _ in range(recipe.keys.composed))
    cues, keys = zip(*excerpts(songs, EXCERPTS, rng), *excerpts(composed, 1, rng), strict=True)
    weights = fit(np.array(cues), np.array(keys)).round(2)
    write_fitted(model, KIND, FORMAT, {"weights": weights.tolist()})
    sections = {
        "What it is": (
            f"A linear model of {weights.size} weights that scores the 24 keys on a passage's "
            "notes, bass, top line and triads. See docs/harmony.md."
        ),
        "Fitting": (
            f"`python -m training keys`, on {len(keys):,} passages of {EXCERPT_SECONDS} s, as "
            "played and with a detector's errors added. POP909 has its own key labels, Lakh's "
            "are found by a rule from the last chords, and the other songs are composed by the "
            "program. Run it again after `chords`."
        ),
    }
    write_card(model, sections, [recipe.pop909, recipe.bands])
