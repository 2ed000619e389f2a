"""Turn a recipe's sources into material for training, or into what is kept out of it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PurePosixPath

import numpy as np
from tqdm import tqdm

from mimt.errors import MimtError, blaming
from training.beats.agreed import agreed_clips
from training.beats.clips import Clip, detector_checksum, recorded_clip, rendered_clips
from training.beats.music.figuration import compose_study
from training.beats.music.passages import Passage, midi_passages
from training.beats.music.repertoire import Collection, Repertoire, is_held_out
from training.beats.music.scores import SCORE_SUFFIXES, score_passages
from training.beats.recipe import BeatsRecipe, Mixes
from training.beats.store import Item, stored
from training.data.archives import AUDIO_SUFFIXES, MIDI_SUFFIXES, read_files

_POP909_BEATS = "beat_midi.txt"


@dataclass(frozen=True)
class Library:
    """One side of the split. Relative paths start at `data`; what is prepared stays in `run`."""

    recipe: BeatsRecipe
    data: Path
    run: Path
    held_out: bool = False

    @cached_property
    def repertoire(self) -> Repertoire:
        collections = [
            Collection(self._passages(self.data / music.path), music.weight, music.piano)
            for music in self.recipe.music
        ]
        studies = self.recipe.studies
        count = (
            min(studies.count, self.recipe.validation_pieces) if self.held_out else studies.count
        )
        rng = np.random.default_rng(self.held_out)
        composed = self._stored(count, Passage, lambda: [compose_study(rng) for _ in range(count)])
        return Repertoire([*collections, Collection(composed, studies.weight, piano=1)])

    @cached_property
    def rendered(self) -> list[Clip]:
        rendering = self.recipe.rendering
        count = (
            min(rendering.clips, self.recipe.validation_pieces)
            if self.held_out
            else rendering.clips
        )
        fonts = [self.data / font.path for font in rendering.soundfonts]
        if not (fonts and count):
            return []
        return self._stored(
            (fonts, count, rendering.seconds, [music.path for music in self.recipe.music]),
            Clip,
            lambda: rendered_clips(self.repertoire, fonts, count, rendering.seconds, self.held_out),
        )

    @cached_property
    def recordings(self) -> list[Path]:
        paths = []
        for folder in (self.data / source.path for source in self.recipe.recordings):
            found = sorted(p for p in folder.rglob("[!.]*") if p.suffix.lower() in AUDIO_SUFFIXES)
            if not found:
                raise MimtError(f"{folder}: no recordings there")
            share = self.recipe.held_out_recordings
            paths += [path for path in found if is_held_out(path.name, share) == self.held_out]
        return paths

    @cached_property
    def recorded(self) -> list[Clip]:
        paths = self.recordings
        return self._stored(
            (paths, detector_checksum()),
            Clip,
            lambda: [recorded_clip(p) for p in tqdm(paths, "detecting notes")],
        )

    @cached_property
    def agreed(self) -> list[Clip]:
        """The mixes on which the shipped witnesses agree. None is kept out: its labels are ours."""
        return [clip for mixes in self.recipe.mixes for clip in self._agreed(mixes)]

    def _agreed(self, mixes: Mixes) -> list[Clip]:
        source = self.data / mixes.path
        return self._stored(
            (source, mixes.seconds, detector_checksum()),
            Clip,
            lambda: list(agreed_clips(source, mixes.seconds)),
        )

    def _stored(
        self, settings: object, kind: type[Item], prepare: Callable[[], list[Item]]
    ) -> list[Item]:
        return stored(
            self.run, (settings, self.held_out, self.recipe.held_out_music), kind, prepare
        )

    def _passages(self, source: Path) -> list[Passage]:
        return self._stored(source, Passage, lambda: self._read(source))

    def _read(self, source: Path) -> list[Passage]:
        def is_wanted(name: PurePosixPath) -> bool:
            if name.suffix.lower() not in MIDI_SUFFIXES + SCORE_SUFFIXES:
                return name.name == _POP909_BEATS
            return is_held_out(str(name), self.recipe.held_out_music) == self.held_out

        files = dict(read_files(source, is_wanted))
        passages = []
        for name, content in tqdm(files.items(), source.name):
            with blaming(f"{source}: {name}"):
                if name.suffix.lower() in MIDI_SUFFIXES:
                    passages += midi_passages(content, files.get(name.with_name(_POP909_BEATS)))
                elif name.suffix.lower() in SCORE_SUFFIXES:
                    passages += score_passages(name.suffix, content)
        return passages
