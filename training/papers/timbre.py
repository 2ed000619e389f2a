"""Train Miyaesi's instrument classifier: six features of a note, and a small network."""

from pathlib import Path

import numpy as np
from sklearn import metrics, model_selection
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from mimt.notes.papers import zscore
from mimt.notes.papers.steps import RATE
from training.export import markdown_table, write_card
from training.mixes.material import pick
from training.papers.perceptron import export_perceptrons
from training.papers.recipe import PaperRecipe

_NOTES_PER_CLASS = 500
_PURPOSE = """\
Names the part that `--detector zscore` finds: piano, violin, guitar or flute, from the six \
features of Abeykoon et al.'s Miyaesi. It has one hidden layer of 16."""


def train_timbre(recipe: PaperRecipe, data: Path, run: Path, model: Path) -> None:
    rng, rows = np.random.default_rng(recipe.seed), []
    for label, sounds in enumerate(recipe.notes(zscore.TIMBRES, data, run).values()):
        for sound in (pick(sounds, rng) for _ in range(_NOTES_PER_CLASS)):
            # In a melody, the next note cuts this one short.
            note = sound.audio[: int(rng.uniform(0.2, 1) * RATE)].astype(np.float32)
            rows.append((zscore.timbre_features(note), label, sound.instrument))
    features, labels, instruments = (np.array(column) for column in zip(*rows, strict=True))
    mlp = MLPClassifier((16,), learning_rate_init=0.01, max_iter=1000, random_state=recipe.seed)
    classifier = make_pipeline(StandardScaler(), mlp)
    folds = model_selection.StratifiedGroupKFold(4)
    named = model_selection.cross_val_predict(
        classifier, features, labels, groups=instruments, cv=folds
    )
    heads = {"timbre": classifier.fit(features, labels)}
    export_perceptrons(heads, model, zscore.MODEL_KIND, zscore.MODEL_FORMAT)
    shares = (100 * metrics.confusion_matrix(labels, named, normalize="true")).round().astype(int)
    rows_by_class = [[name, *row] for name, row in zip(zscore.TIMBRES, shares, strict=True)]
    validation = (
        f"In four folds split by instrument, {(named == labels).mean():.0%} of single notes are"
        " named rightly. What each was taken for, in percent:\n\n"
        + markdown_table(("Played", *zscore.TIMBRES), rows_by_class)
    )
    write_card(model, {"Purpose": _PURPOSE, "Validation": validation}, recipe.credits)
