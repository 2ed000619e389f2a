"""Train the chord network, and choose the settings of its decoding on songs kept out of that."""

from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass
from functools import partial
from itertools import chain, product
from pathlib import Path

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor, nn
from torch.nn import functional

from mimt.harmony.audio_chroma import AudioChroma
from mimt.harmony.chords import triad_path
from mimt.harmony.chroma import Chroma, beat_chroma
from mimt.harmony.triads import (
    CUES,
    FORMAT,
    KIND,
    LINES,
    SOUND_LINES,
    TriadSettings,
    triad_chances,
    triad_features,
    with_deep_chroma,
)
from mimt.music.transcription import Transcription
from training.drawing import Example
from training.export import export_onnx, markdown_table, write_card
from training.harmony.composing import compose_song
from training.harmony.network import TriadNetwork
from training.harmony.recipe import HarmonyRecipe
from training.harmony.recordings import Rendered, rendered_songs
from training.harmony.songs import UNKNOWN, Song, excerpt, pop909, with_note_errors
from training.loop import Batch, train
from training.recipe import read_recipe

_BEATS, _COMPOSED_SECONDS, _POP_SECONDS = 24, 30, 90
_RENDERED_SHARE = 0.45
# Real mixes are harder on the detector than rendered ones, so its notes are spoilt further.
_SPOILINGS = 3
_DEEP_CHROMA_WEIGHTS, _CHANGE_COSTS = (0.0, 0.15, 0.3, 0.5, 0.8), (0.5, 1.0, 2.0, 3.0)


@dataclass(frozen=True, eq=False)
class Labelled:
    chroma: Chroma
    sound: AudioChroma | None
    triads: np.ndarray


def train_chords(config: Path, data: Path, run: Path, model: Path) -> None:
    recipe, rng = read_recipe(config, HarmonyRecipe), np.random.default_rng(0)
    settings, rendered = recipe.chords, rendered_songs(recipe, data, run)
    songs = chain(
        (compose_song(_COMPOSED_SECONDS, rng) for _ in range(settings.composed)),
        (
            excerpt(song, 0, _POP_SECONDS)
            for song in pop909(data / recipe.pop909.path, held_out=False, most=settings.pop_songs)
        ),
    )
    written = [one for song in songs for one in _variants(song, song.played, None, 1, rng)]
    trained_on = [one for index, one in enumerate(rendered) if index % 3]
    pools = [
        [(*triad_features(one.chroma, one.sound), one.triads) for one in pool]
        for pool in (written, _detected(trained_on, rng))
    ]
    torch.manual_seed(settings.schedule.seed)
    network = TriadNetwork(settings.width)
    trained = train(
        network, partial(_draw, pools[0], pools[1]), _losses, settings.schedule, run / "chords.pt"
    )
    # Once for the tuning to run, and again with what it chose.
    _export(trained.network, model, TriadSettings(0, 0, 0, 0))
    chosen, share = _tuned(_detected(rendered[::3], rng), model)
    _export(trained.network, model, chosen)
    weights = sum(weight.numel() for weight in trained.network.parameters())
    sections = {
        "What it is": (
            f"A network of {weights:,} weights that gives each beat's chances of every major, "
            "minor and diminished triad, and of no chord. It reads the pitch classes of the chord "
            "instruments, the tune, the bass and, if there is any, the sound."
        ),
        "Training": (
            f"`python -m training chords`: {trained.steps:,} steps on songs that the program "
            "composes, and on POP909. Some are rendered and have the detector's notes; the rest "
            "have a detector's errors added. It has learnt from no real recording, and from none "
            "of madmom's output."
        ),
        "Tuning": (
            f"Chosen on {len(rendered[::3])} other rendered songs, with and without further errors "
            f"in the notes. There, {share:.2f} of the beats get the right triad.\n\n"
            + markdown_table(("Setting", "Value"), list(vars(chosen).items()))
        ),
    }
    write_card(model, sections, [recipe.pop909, *recipe.rendering.soundfonts])


def _variants(
    song: Song, played: Transcription, sound: AudioChroma | None, spoilt: int, rng: Generator
) -> Iterator[Labelled]:
    for notes in (played, *(with_note_errors(played, rng) for _ in range(spoilt))):
        if chroma := beat_chroma(notes):
            triads = song.triads_at((chroma.edges[1:] + chroma.edges[:-1]) / 2)
            # Only a riff is an example of no chord; a silence or a last ringing note is not.
            is_scored = (chroma.edges[:-1] <= song.played.beats[-1]) & chroma.notes.any(axis=1)
            yield Labelled(chroma, sound, np.where(is_scored, triads, UNKNOWN))


def _detected(rendered: Sequence[Rendered], rng: Generator) -> list[Labelled]:
    return [v for r in rendered for v in _variants(r.song, r.detected, r.sound, _SPOILINGS, rng)]


def _draw(
    written: Sequence[tuple[np.ndarray, ...]],
    detected: Sequence[tuple[np.ndarray, ...]],
    rng: Generator,
) -> Example:
    pool = detected if rng.random() < _RENDERED_SHARE else written
    arrays = pool[int(rng.integers(len(pool)))]
    start = rng.integers(max(len(arrays[0]) - _BEATS, 0) + 1)
    rows = np.minimum(start + np.arange(_BEATS), len(arrays[0]) - 1)
    lines, cues, triads = (array[rows] for array in arrays)
    if pool is detected:
        noise = rng.uniform(0, 0.5) * rng.random((_BEATS, 12, 2))
        lines[..., SOUND_LINES] = (lines[..., SOUND_LINES] + noise) / (1 + noise.mean())
        lines[..., SOUND_LINES] *= rng.random() > 0.15
    return {"lines": lines, "cues": cues, "triads": triads}


def _losses(network: nn.Module, batch: Batch) -> dict[str, Tensor]:
    logits = network(batch["lines"], batch["cues"]).transpose(1, 2)
    return {"triads": functional.cross_entropy(logits, batch["triads"], ignore_index=UNKNOWN)}


def _tuned(songs: Sequence[Labelled], model: Path) -> tuple[TriadSettings, float]:
    chances = [triad_chances(one.chroma, one.sound, model) for one in songs]

    def share_right(settings: TriadSettings) -> float:
        right = []
        for one, own in zip(songs, chances, strict=True):
            joint = with_deep_chroma(own, one.chroma, one.sound, settings.deep_chroma)
            is_right = triad_path(one.chroma, joint, settings) == one.triads
            right.append(is_right[one.triads != UNKNOWN])
        return float(np.concatenate(right).mean())

    choices = [
        TriadSettings(weight, cost, 2 * cost, 4 * cost)
        for weight, cost in product(_DEEP_CHROMA_WEIGHTS, _CHANGE_COSTS)
    ]
    return max(((choice, share_right(choice)) for choice in choices), key=lambda pair: pair[1])


def _export(network: nn.Module, model: Path, settings: TriadSettings) -> None:
    export_onnx(
        network,
        {"lines": torch.zeros(1, _BEATS, 12, LINES), "cues": torch.zeros(1, _BEATS, CUES)},
        ("logits",),
        model,
        metadata={
            "kind": KIND,
            "format": FORMAT,
            "settings": " ".join(map(str, astuple(settings))),
        },
        dynamic_axes={name: {1: "beats"} for name in ("lines", "cues", "logits")},
    )
