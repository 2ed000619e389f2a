"""Render songs with known chords, and find their notes and their chroma as mimt would."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.random import Generator
from tqdm import tqdm

from mimt.audio import Recording
from mimt.harmony.audio_chroma import AudioChroma, audio_chroma
from mimt.music.transcription import Transcription
from mimt.notes import detect_parts
from mimt.rhythm.features.note_table import note_table
from training.beats.clips import detector_checksum
from training.beats.rendering import Renderer
from training.beats.store import pickled
from training.harmony.composing import compose_song
from training.harmony.recipe import HarmonyRecipe
from training.harmony.songs import Song, excerpt, pop909

# Piano, electric piano, steel and clean guitars, an organ and strings.
_POP_PROGRAMS = (0, 0, 4, 25, 27, 16, 48)
# One song in this many is from POP909.
_POP_EVERY = 4


@dataclass(frozen=True, eq=False)
class Rendered:
    """`detected` has the detector's notes on the song's true beats."""

    song: Song
    detected: Transcription
    sound: AudioChroma


def rendered_songs(recipe: HarmonyRecipe, data: Path, run: Path) -> list[Rendered]:
    """Return the recipe's songs, from the run's folder if they were made with this detector."""
    fonts = [data / font.path for font in recipe.rendering.soundfonts]
    count, seconds = recipe.rendering.songs, recipe.rendering.seconds

    def prepare() -> list[Rendered]:
        songs = some_songs(data / recipe.pop909.path, count, seconds, held_out=False)
        return [
            Rendered(
                song,
                replace(song.played, parts=detect_parts(recording, tuning=440.0)),
                audio_chroma(recording, 440.0, with_madmom=True),
            )
            for song, recording in tqdm(recordings(songs, fonts), "rendering", count)
        ]

    return pickled(run, (recipe.rendering, detector_checksum()), prepare)


def some_songs(pop: Path, count: int, seconds: float, *, held_out: bool) -> Iterator[Song]:
    """Yield composed songs and passages of POP909. The two sides share none."""
    rng = np.random.default_rng([5, held_out])
    pop_songs = pop909(pop, held_out=held_out, most=count // _POP_EVERY + 1)
    for index in range(count):
        for song in islice(pop_songs, index % _POP_EVERY == _POP_EVERY - 1):
            yield _passage(song, seconds, rng)
            break
        else:
            yield compose_song(seconds, rng)


def recordings(
    songs: Iterator[Song], soundfonts: Sequence[Path]
) -> Iterator[tuple[Song, Recording]]:
    renderer, rng = Renderer(list(soundfonts)), np.random.default_rng(0)
    for song in songs:
        notes = note_table(song.played.parts)
        yield song, renderer.play(notes, song.programs, song.played.beats[-1] + 1, rng)


def _passage(song: Song, seconds: float, rng: Generator) -> Song:
    start = rng.choice(song.played.downbeats[: max(len(song.played.downbeats) // 2, 1)]) - 0.1
    passage = excerpt(song, max(start, 0), seconds)
    return replace(passage, programs=tuple(rng.choice(_POP_PROGRAMS, len(song.played.parts))))
