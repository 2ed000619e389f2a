"""Train the envelope detector of Kuzmovych's thesis, and repeat its choice of a classifier."""

import warnings
from pathlib import Path

import numpy as np
from sklearn import ensemble, linear_model, model_selection, naive_bayes, neighbors, tree
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import StandardScaler
from tqdm import tqdm

from mimt.notes.papers import envelope_mlp as method
from mimt.notes.papers.steps import KEYS, RATE
from training.data.sounds import Waveform
from training.export import markdown_table, write_card
from training.papers.perceptron import export_perceptrons
from training.papers.recipe import PaperRecipe

_FOLDS = 4
_LEAD_FRAMES = 16  # of silence before each note
_HARMONICS = (-12, -1, 1, 12, 19, 24, 28)  # the other pitches that are easiest to mistake
_THESIS_ACCURACY = {
    "MLP": 65.0, "Random forest": 64.6, "Gradient boosting": 64.3, "AdaBoost": 63.3,
    "Decision tree": 59.4, "Logistic regression": 58.0, "Naive Bayes": 57.0,
    "k-nearest neighbours": 51.2,
}  # fmt: skip
_MAX_COMPARED = 8000  # examples; more would only make the table slow
_PURPOSE = """\
The envelope detector of Kuzmovych (2020), for `--detector envelope-mlp`: for each of vocals, \
piano, bass and other, an MLP (64, 32) says whether a note starts in half a second of one \
pitch's volume."""
_METHOD = """\
Accuracy in percent over four folds, on {count:,} windows of which half are onsets. The others are \
other pitches and shifted windows. "Random folds" are the thesis's: one instrument's notes are on \
both sides. The thesis's boosting is XGBoost, and ours scikit-learn's."""


def train_envelope_mlp(recipe: PaperRecipe, data: Path, run: Path, model: Path) -> str:
    """Write the model and its card, and return the table of classifiers."""
    rng = np.random.default_rng(recipe.seed)
    sets = {stem: _examples(s, rng) for stem, s in recipe.notes(method.STEMS, data, run).items()}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        heads = {stem: _mlp(recipe.seed).fit(x, y) for stem, (x, y, _) in sets.items()}
        export_perceptrons(heads, model, method.MODEL_KIND, method.MODEL_FORMAT)
        pooled = [np.concatenate(column) for column in zip(*sets.values(), strict=True)]
        chosen = rng.permutation(len(pooled[0]))[:_MAX_COMPARED]
        table = _comparison(*(column[chosen] for column in pooled), seed=recipe.seed)
    results = f"{_METHOD.format(count=len(chosen))}\n\n{table}"
    write_card(model, {"Purpose": _PURPOSE, "Classifiers compared": results}, recipe.credits)
    return table


def _examples(sounds: list[Waveform], rng: np.random.Generator) -> tuple[np.ndarray, ...]:
    """Return windows, whether each is an onset, and the instrument that it came from."""
    rows = []
    for sound in tqdm([sound for sound in sounds if round(sound.pitch) in KEYS], "windows"):
        audio = np.pad(sound.audio[: 2 * RATE], _LEAD_FRAMES * method.CHUNK).astype(np.float32)
        # In a piece, most notes are quieter than the loudest.
        windows = method.envelope_windows(method.pitch_volumes(audio) * rng.uniform(0.1, 1))
        key = round(sound.pitch) - KEYS.start
        other = key + rng.choice(_HARMONICS) if rng.random() < 0.7 else rng.integers(len(KEYS))
        if rng.random() < 0.5 and other != key and 0 <= other < len(KEYS):
            wrong = windows[other, _LEAD_FRAMES]
        else:
            shift = rng.choice([*range(-10, -1), *range(2, 12), *range(2, 60, 3)])
            wrong = windows[key, min(_LEAD_FRAMES + shift, windows.shape[1] - 1)]
        rows += [(windows[key, _LEAD_FRAMES].copy(), True, sound.instrument)]
        rows += [(wrong.copy(), False, sound.instrument)]
    return tuple(np.array(column) for column in zip(*rows, strict=True))


def _mlp(seed: int) -> Pipeline:
    mlp = MLPClassifier((64, 32), alpha=0.001, solver="adam", max_iter=100, random_state=seed)
    return make_pipeline(StandardScaler(), mlp)


def _comparison(*examples: np.ndarray, seed: int) -> str:
    windows, labels, instruments = examples
    classifiers = (
        _mlp(seed),
        ensemble.RandomForestClassifier(random_state=seed),
        ensemble.HistGradientBoostingClassifier(random_state=seed),
        ensemble.AdaBoostClassifier(random_state=seed),
        tree.DecisionTreeClassifier(random_state=seed),
        linear_model.LogisticRegression(),
        naive_bayes.GaussianNB(),
        neighbors.KNeighborsClassifier(),
    )
    splits = (
        list(model_selection.KFold(_FOLDS, shuffle=True, random_state=seed).split(windows)),
        list(model_selection.GroupKFold(_FOLDS).split(windows, groups=instruments)),
    )
    rows, figures = [], ("accuracy", "precision", "recall")
    for (name, thesis), classifier in zip(_THESIS_ACCURACY.items(), classifiers, strict=True):
        mixed, apart = (
            model_selection.cross_validate(classifier, windows, labels, cv=folds, scoring=figures)
            for folds in splits
        )
        scores = [*(mixed[f"test_{figure}"] for figure in figures), apart["test_accuracy"]]
        rows.append([name, thesis, *(f"{100 * score.mean():.1f}" for score in scores)])
    header = "Classifier", "Thesis", "Random folds", "Precision", "Recall", "Folds by instrument"
    return markdown_table(header, rows)
