"""Train the envelope detector of Kuzmovych's thesis, and repeat its choice of a classifier."""

import copy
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
from training.detector.preparation import PREPARED, prepare_material
from training.detector.recipe import DetectorRecipe
from training.export import markdown_table, write_card
from training.papers.perceptron import export_perceptrons
from training.papers.recipe import PaperRecipe
from training.papers.stem_windows import stem_examples
from training.recipe import read_recipe

_FOLDS = 4
_EPOCHS = 15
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
_ON_NOTES = "on single notes, as in the thesis."
_ON_MIXES = """\
on the bundled separator's stems of {count} synthetic mixes. It also glimpses seven related \
pitches. The table below is the thesis's experiment, on single notes and one pitch."""
_METHOD = """\
Accuracy in percent over four folds, on {count:,} windows of which half are onsets. The others are \
other pitches and shifted windows. "Random folds" are the thesis's: one instrument's notes are on \
both sides. The thesis's boosting is XGBoost, and ours scikit-learn's."""


def train_envelope_mlp(config: Path, data: Path, run: Path, model: Path) -> str:
    """Write the model and its card, and return the table of classifiers."""
    recipe = read_recipe(config, PaperRecipe)
    rng, credits, training = np.random.default_rng(recipe.seed), recipe.credits, _ON_NOTES
    sets = {stem: _examples(s, rng) for stem, s in recipe.notes(method.STEMS, data, run).items()}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        if recipe.mixes:
            sounds = read_recipe(config.parent / recipe.mixes.sounds, DetectorRecipe)
            material = prepare_material(sounds, data, run / PREPARED)[0]
            heads = _fitted_to_stems(
                stem_examples(material, recipe.mixes.count, recipe.seed), recipe.seed
            )
            credits += [source for _, sources in sounds.sources for source in sources]
            training = _ON_MIXES.format(count=recipe.mixes.count)
        else:
            heads = {stem: _mlp(recipe.seed).fit(x, y) for stem, (x, y, _) in sets.items()}
        export_perceptrons(heads, model, method.MODEL_KIND, 2 if recipe.mixes else 1)
        pooled = [np.concatenate(column) for column in zip(*sets.values(), strict=True)]
        chosen = rng.permutation(len(pooled[0]))[:_MAX_COMPARED]
        table = _comparison(*(column[chosen] for column in pooled), seed=recipe.seed)
    results = f"{_METHOD.format(count=len(chosen))}\n\n{table}"
    command = f"`python -m training envelope-mlp --config {config.name} --data DATA`"
    sections = {"Purpose": _PURPOSE, "Training": f"{command} trained it {training}"}
    write_card(model, sections | {"Classifiers compared": results}, credits)
    return table


def _fitted_to_stems(examples: dict[str, tuple[np.ndarray, ...]], seed: int) -> dict[str, Pipeline]:
    """A stem's MLP starts from one for all stems, as some stems have few notes."""
    windows, labels = map(np.concatenate, zip(*examples.values(), strict=True))
    shared = _mlp(seed).set_params(mlpclassifier__max_iter=_EPOCHS, mlpclassifier__batch_size=400)
    shared.fit(windows, labels)
    heads = {stem: copy.deepcopy(shared) for stem in method.STEMS}
    for stem, (scaler, mlp) in heads.items():
        if stem in examples and len(examples[stem][1]):
            mlp.partial_fit(scaler.transform(examples[stem][0]), examples[stem][1])
    return heads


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
