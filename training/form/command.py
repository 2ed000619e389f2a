"""Fit the form stage's two models from a recipe, and write each with its card."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from itertools import islice
from pathlib import Path
from statistics import fmean

import numpy as np
from tqdm import tqdm

from mimt.errors import MimtError
from mimt.form.model import MODEL_FORMAT, REPEATS, SECTIONS, Layers, RepeatModel, read_repeat_model
from mimt.form.repeats.evidence import TEXTURES
from mimt.form.repeats.grouping import odds_of
from training.data.songs import read_songs
from training.detector.preparation import PREPARED, prepare_sounds
from training.detector.recipe import DetectorRecipe
from training.export import markdown_table, write_card
from training.fitted import write_fitted
from training.form.arrangements import read_arrangements
from training.form.figures import figures_of
from training.form.mishearing import misheard
from training.form.pairs import bar_examples, beat_examples, compared_parts, fit_layers
from training.form.recipe import FormRecipe
from training.form.sections import SungSong, fit_sections
from training.form.takes import Take, takes_of
from training.form.thresholds import JudgedPart, choose_thresholds, total
from training.mixes.material import split_material
from training.recipe import Source, read_recipe

_SONGS_READ = 200  # of each source; those with words are taken first
_SHOWN = ("onset F1", "clean bars", "written alike", "differences kept")
_MEASURED_ON = (
    "{count} songs that were kept out of fitting, played on instruments that were kept out of the"
    " detector's training, with the true beats and 10 ms of error on each. Real music differs."
)


def fit_form(
    config: Path, data: Path, run: Path, folder: Path, judges: Path | None = None
) -> list[Path]:
    """Return the models' files. Takes are kept in `run`, so a second fit renders nothing."""
    recipe = read_recipe(config, FormRecipe)
    earlier = read_repeat_model(judges) if judges else None
    sounds = read_recipe(config.parent / recipe.sounds, DetectorRecipe)
    fitted, measured = (list(_takes(recipe, sounds, data, run, held)) for held in (False, True))
    if not fitted or not measured:
        raise MimtError(f"{config}: too few songs in 4/4 with drums, a bass and a guitar")
    played_on = [
        s for kind, own in sounds.sources if kind not in ("midi", "recordings") for s in own
    ]
    sources = [*recipe.songs, *recipe.grooves, *played_on]
    models = [folder / f"{name}.json" for name in (REPEATS, SECTIONS)]
    _fit_repeats(fitted, measured, recipe, models[0], sources, earlier)
    _fit_sections(fitted, measured, recipe, models[1], sources)
    return models


def _takes(
    recipe: FormRecipe, sounds: DetectorRecipe, data: Path, run: Path, held_out: bool
) -> Iterator[Take]:
    prepared = prepare_sounds(sounds.sources, data, run / PREPARED)
    material = split_material(prepared, [], sounds.validation.held_out)[held_out]
    grooves = [groove for source in recipe.grooves for groove in read_songs(data / source.path)]
    for source in recipe.songs:
        songs = islice(
            read_arrangements(data / source.path, grooves, held_out=held_out), _SONGS_READ
        )
        count = source.measured if held_out else source.fitted
        chosen = sorted(songs, key=lambda song: not song.syllables)[:count]
        yield from takes_of(tqdm(chosen, f"playing {source.path.name}"), material, run / "takes")


def _fit_repeats(
    fitted: Sequence[Take],
    measured: Sequence[Take],
    recipe: FormRecipe,
    path: Path,
    sources: Sequence[Source],
    earlier: RepeatModel | None,
) -> None:
    rng = np.random.default_rng(0)
    takes = [*fitted, *(misheard(take, rng) for take in fitted)]
    parts = [part for take in tqdm(takes, "comparing") for part in compared_parts(take)]
    model = earlier or RepeatModel(
        fit_layers(bar_examples(part, rng) for part in parts),
        fit_layers(beat_examples(part, rng) for part in parts),
        {},
    )
    # Every other song as it was misheard, since real bands are heard worse than sampled ones.
    tuning = {takes[index + len(fitted) * (index % 2)] for index in range(len(fitted))}
    tuned_on = [JudgedPart(p, odds_of(p.features, model)) for p in parts if p.take in tuning]
    held_out = [
        JudgedPart(p, odds_of(p.features, model)) for t in measured for p in compared_parts(t)
    ]
    thresholds, rows, kept = {}, [], []
    for texture in tqdm(TEXTURES, "choosing thresholds"):
        own, others = ([p for p in side if p.texture == texture] for side in (tuned_on, held_out))
        thresholds[texture] = chosen = choose_thresholds(texture, own, recipe.min_differences_kept)
        kept.append(total(part.counts(chosen) for part in others))
        before, after = figures_of(total(p.counts(None) for p in others)), figures_of(kept[-1])
        cells = [f"{before[n]:.2f} → {after[n]:.2f}" if n in after else "" for n in _SHOWN]
        rows += [[texture, *cells]] if after else []
    content = {
        "thresholds": {texture: asdict(own) for texture, own in thresholds.items()},
        "any_bars": _rounded(model.any_bars),
        "alike_bars": _rounded(model.alike_bars),
    }
    write_fitted(path, REPEATS, MODEL_FORMAT, content)
    counts = total(kept)
    made = "Two MLPs and their thresholds, fitted by `python -m training form`"
    if earlier:
        made = "The MLPs of an earlier fit, with thresholds by `python -m training form --judges`"
    sections = {
        "Purpose": "Judges whether two bars of a part, and each of their beats, were played alike.",
        "Training": f"{made} on {len(fitted)} rendered songs, each as the detector heard it and"
        " with errors added.",
        "Validation": f"{_MEASURED_ON.format(count=len(measured))} Each cell has `--literal`, then"
        f" the voting. Notes match within 50 ms.\n\n{markdown_table(('Part', *_SHOWN), rows)}\n\n"
        f"Of the {counts['planted']} planted fills, endings, changed notes and stops that"
        f" `--literal` hears, {counts['survived']} survive the voting.",
    }
    write_card(path, sections, sources)


def _rounded(layers: Layers) -> list[list[object]]:
    return [[np.round(values.astype(float), 4).tolist() for values in layer] for layer in layers]


def _fit_sections(
    fitted: Sequence[Take],
    measured: Sequence[Take],
    recipe: FormRecipe,
    path: Path,
    sources: Sequence[Source],
) -> None:
    sung, held_out = (list(filter(None, map(SungSong.of, takes))) for takes in (fitted, measured))
    model = fit_sections(sung, recipe.section_trials)
    write_fitted(path, SECTIONS, MODEL_FORMAT, {"model": asdict(model)})
    validation = "None: no held-out song has words that return."
    if held_out:
        figure = fmean(song.figures(model)[0] for song in held_out)
        validation = (
            f"{_MEASURED_ON.format(count=len(held_out))} The `form` figure is {figure:.2f}."
        )
    sections = {
        "Purpose": "Weighs the cues that cut a piece into sections and label their returns.",
        "Training": f"Fitted by `python -m training form` on {len(sung)} rendered karaoke files,"
        " whose returning lines mark the choruses.",
        "Validation": validation,
    }
    write_card(path, sections, sources)
