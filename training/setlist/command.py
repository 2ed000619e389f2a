"""Fit the network on rendered rehearsals, and choose the rules on others."""

import warnings
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
from pydantic import Field, NonNegativeInt, PositiveInt
from tqdm import trange

from mimt.setlist.features import SAMPLE_RATE, STEP_SECONDS, Analysis, Array, analyse
from mimt.setlist.finding import FORMAT, KIND, Finder, Rules, songs_in
from training.export import markdown_table, write_card
from training.fitted import write_fitted
from training.recipe import Recipe, Source
from training.setlist.material import Material, gather
from training.setlist.rehearsals import TOLERANCE_SECONDS, Rehearsal, figures, rehearse

_HELD_OUT_EVERY = 4
# The values that are tried for each rule, of which the first is where the search begins.
_CANDIDATES = {
    "bias": (0, -2, -1, 1),
    "switch_cost": (4, 1, 2, 3, 6, 9),
    "stop_seconds": (2, 0.5, 1, 3),
    "break_seconds": (5, 3, 4, 7),
    "interlude_seconds": (10, 7, 15),
    "same_pulse": (0.7, 0.4, 0.5, 0.6, 0.8, 0.9),
    "same_chroma": (0.8, 0.5, 0.6, 0.7, 0.9),
}
_PURPOSE = """\
Finds the songs for `mimt split`. A perceptron says of every half second whether a song is being \
played, from its level, tone, steadiness, pulse and variety of pitches, and those of the six \
seconds on each side. Rules then join stretches of music into songs."""


class SetlistRecipe(Recipe):
    """`rendered` counts the MIDI songs that are played; `recordings` are songs as they are."""

    soundfonts: tuple[Source, ...] = Field(min_length=1)
    midi: tuple[Source, ...] = ()
    recordings: tuple[Source, ...] = ()
    speech: tuple[Source, ...] = ()
    rendered: int = Field(120, ge=8)
    rehearsals: int = Field(200, ge=4)
    hidden: tuple[PositiveInt, ...] = (48, 16)
    seed: NonNegativeInt = 0


Example = tuple[Analysis, Rehearsal, float]


def fit_setlist(recipe: SetlistRecipe, data: Path, model: Path) -> None:
    rng = np.random.default_rng(recipe.seed)
    kinds = {kind: getattr(recipe, kind) for kind in ("soundfonts", "midi", "recordings", "speech")}
    paths = {kind: [data / source.path for source in own] for kind, own in kinds.items()}
    material, held_out = gather(**paths, rendered=recipe.rendered, rng=rng).split(_HELD_OUT_EVERY)
    training = examples(material, recipe.rehearsals, rng)
    validation = examples(held_out, recipe.rehearsals // 3, rng)
    finder, scores = choose_rules(fit_layers(training, recipe), validation)
    layers = [[array.astype(float).round(4).tolist() for array in layer] for layer in finder.layers]
    write_fitted(model, KIND, FORMAT, {"rules": asdict(finder.rules), "layers": layers})
    hours = sum(seconds for *_, seconds in training) / 3600
    sections = {
        "Purpose": _PURPOSE,
        "Training": (
            f"`python -m training setlist`: {len(training)} rehearsals ({hours:.1f} hours) put"
            f" together from {len(material.songs)} excerpts of songs, with rendered tuning,"
            " applause and stray drum strokes, and talk by espeak-ng and recorded speakers, in"
            " made-up rooms. It has heard no real rehearsal."
        ),
        "Validation": (
            f"On {len(validation)} rehearsals of other excerpts, on which the rules were chosen. A"
            f" song is found if both its ends are, within {TOLERANCE_SECONDS:g} s.\n\n"
            + markdown_table(list(scores), [[f"{score:.2f}" for score in scores.values()]])
        ),
    }
    write_card(model, sections, [source for own in kinds.values() for source in own])


def examples(material: Material, count: int, rng: np.random.Generator) -> list[Example]:
    """Some have a single song, and some none."""
    made = []
    for _ in trange(count, desc="rehearsing"):
        rehearsal = rehearse(material, int(rng.choice((0, 1, 1, 3, 3, 3, 4, 4, 4, 4))), rng)
        sound = rehearsal.samples
        made.append(
            (analyse(sound), replace(rehearsal, samples=sound[:0].copy()), len(sound) / SAMPLE_RATE)
        )
    return made


def fit_layers(training: list[Example], recipe: SetlistRecipe) -> list[tuple[Array, Array]]:
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.neural_network import MLPClassifier

    rows, labels = [], []
    for analysis, rehearsal, _ in training:
        times = STEP_SECONDS * (np.arange(len(analysis.features)) + 0.5)
        # A stop sounds like the silence between two songs, so the rules must tell them apart.
        is_sure = ~_within(times, rehearsal.stops)
        rows.append(analysis.features[is_sure])
        labels.append(_within(times, [(s.start, s.end) for s in rehearsal.songs])[is_sure])
    features = np.concatenate(rows)
    mean, spread = features.mean(axis=0), features.std(axis=0) + 1e-6
    network = MLPClassifier(recipe.hidden, alpha=0.03, max_iter=20, random_state=recipe.seed)
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        network.fit((features - mean) / spread, np.concatenate(labels))
    layers = list(zip(network.coefs_, network.intercepts_, strict=True))
    weights = layers[0][0] / spread[:, None]
    return [(weights, layers[0][1] - mean @ weights), *layers[1:]]


def _within(times: np.ndarray, spans: list[tuple[float, float]]) -> np.ndarray:
    return np.searchsorted(np.ravel(spans), times) % 2 == 1


def choose_rules(
    layers: list[tuple[Array, Array]], validation: list[Example]
) -> tuple[Finder, dict[str, float]]:
    """Take each rule's best value in turn, twice over."""
    rules = Rules(**{name: values[0] for name, values in _CANDIDATES.items()})
    odds = [Finder(layers, rules).log_odds(analysis.features) for analysis, *_ in validation]

    def score(rules: Rules) -> dict[str, float]:
        return figures(
            (rehearsal.songs, songs_in(analysis, own, rules, seconds))
            for (analysis, rehearsal, seconds), own in zip(validation, odds, strict=True)
        )

    for name, values in 2 * list(_CANDIDATES.items()):
        trials = (replace(rules, **{name: value}) for value in values)
        rules = max(trials, key=lambda trial: sum(score(trial).values()))
    return Finder(layers, rules), score(rules)
