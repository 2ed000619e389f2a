"""Fit models/marks.json: one small network for each of legato, palm muting and flams."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.metrics import precision_recall_curve
from sklearn.neural_network import MLPClassifier

from mimt.audio import Recording
from mimt.expression.marking import in_playing_order
from mimt.expression.sound.classifiers import FORMAT, KIND, Question, log_odds
from mimt.expression.sound.cues import Cues, flam_cues, legato_cues, muting_cues
from mimt.expression.sound.line import Line
from mimt.expression.sound.partials import Partials
from training.export import write_card
from training.fitted import write_fitted
from training.marks.performing import RATE, Studio
from training.marks.pieces import compose
from training.marks.recipe import MarksRecipe
from training.recipe import read_recipe

SCENES = ("lead", "bass", "wind", "riff", "drums")
ANSWERS = {"legato": {"hammer-on", "pull-off", "slur"}, "muting": {"palm-mute"}, "flam": {"flam"}}
# Seeds below this are left to benchmarks/marks.py.
FIRST_SEED = 1000
# How late a detector's onsets are, and their scatter, in seconds.
LAG, SCATTER = 0.008, 0.007

Examples = tuple[np.ndarray, np.ndarray]


def fit_marks(config: Path, data: Path, run: Path, model: Path) -> None:
    recipe = read_recipe(config, MarksRecipe)
    studios = [Studio(data / source.path) for source in recipe.soundfonts]
    rows: dict[Question, list[Examples]] = defaultdict(list)
    for number in range(recipe.pieces + recipe.more_flam_pieces):
        is_for_all = number < recipe.pieces
        for name in SCENES if is_for_all else ("drums",):
            studio = studios[number // 2 % len(studios)]
            for question, features, answers in _examples(name, FIRST_SEED + number, studio):
                if is_for_all or question == "flam":
                    rows[question].append((features, answers))
    networks: dict[str, object] = {}
    report = ["| Question | Precision | Recall |", "| - | - | - |"]
    for question, pieces in rows.items():
        networks[question], precision, recall = fit(pieces, recipe)
        report.append(f"| {question} | {precision:.2f} | {recall:.2f} |")
    write_fitted(model, KIND, FORMAT, networks)
    sections = {
        "What it is": (
            "Three small networks that hear legato, palm muting and flams in the sound around a "
            "note. They are fitted to pieces that training/marks composes and renders, and have "
            "met no real player."
        ),
        "Validation": "On every fifth piece, which also sets the thresholds.\n\n"
        + "\n".join(report),
    }
    write_card(model, sections, recipe.soundfonts)


def _examples(
    name: str, seed: int, studio: Studio
) -> Iterator[tuple[Question, np.ndarray, np.ndarray]]:
    """Measure the true notes, timed as loosely as a detector would."""
    piece, rng = compose(name, seed), np.random.default_rng(seed)
    sound = Partials(Recording(studio.record(piece, seed), RATE), 440.0)
    asked = set.union(*ANSWERS.values())
    for part in piece.truth.parts:
        late = {note.onset: rng.normal(LAG, SCATTER) for note in part.notes}
        true = in_playing_order(replace(n, onset=n.onset + late[n.onset]) for n in part.notes)
        notes = [replace(n, marks=tuple(m for m in n.marks if m not in asked)) for n in true]
        found: dict[Question, Cues] = {}
        if part.family == "guitar":
            found["muting"] = muting_cues(Line.of(notes), piece.truth.downbeats, sound)
        if part.family == "drums":
            found["flam"] = flam_cues(notes, sound)
        if name in ("lead", "bass", "wind") and part is piece.truth.parts[0]:
            found["legato"] = legato_cues(Line.of(notes), sound, is_fretted=name != "wind")
        for question, cues in found.items():
            answers = [bool(ANSWERS[question] & set(true[group[0]].marks)) for group in cues.groups]
            if answers:
                yield question, cues.features, np.array(answers)


def fit(pieces: Sequence[Examples], recipe: MarksRecipe) -> tuple[dict[str, Any], float, float]:
    """Return a network with the lowest threshold that is precise enough on held-out pieces."""
    (x, y), (held_x, held_y) = (
        map(
            np.concatenate,
            zip(*(p for i, p in enumerate(pieces) if (i % 5 == 4) == held), strict=True),
        )
        for held in (False, True)
    )
    mean, spread = x.mean(axis=0), x.std(axis=0) + 1e-6
    fitted = MLPClassifier(
        (recipe.hidden,),
        solver="lbfgs",
        alpha=recipe.decay,
        max_iter=2000,
        tol=1e-3,
        random_state=0,
    )
    fitted.fit((x - mean) / spread, y)
    hidden = fitted.coefs_[0] / spread[:, None]
    network = {
        "hidden": hidden.round(5).tolist(),
        "hidden_bias": (fitted.intercepts_[0] - mean @ hidden).round(4).tolist(),
        "output": fitted.coefs_[1][:, 0].round(4).tolist(),
        "output_bias": round(float(fitted.intercepts_[1][0]), 4),
    }
    precision, recall, thresholds = precision_recall_curve(held_y, log_odds(network, held_x))
    fine = (precision[:-1] >= recipe.precision) & (thresholds >= recipe.least_log_odds)
    best = int(np.argmax(fine)) if fine.any() else len(thresholds) - 1
    return network | {"threshold": round(float(thresholds[best]), 3)}, precision[best], recall[best]
