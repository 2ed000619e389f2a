"""Ask other transcribers what they hear in a piece's stems.

Each is a command of the user's own, so that it can live in an environment of its own.
"""

import shlex
import shutil
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import Self

import numpy as np
import soundfile

from mimt.audio import Recording
from mimt.errors import MimtError
from mimt.runtime.progress import no_progress
from mimt.separation.choosing import BUNDLED, SeparationOptions
from mimt.separation.stems import stems_of
from mimt.separation.streams import Passage
from training.data.archives import MIDI_SUFFIXES
from training.data.songs import Notes, parse_song

_AUDIO, _FOLDER = "{audio}", "{folder}"
# The separator cannot tell a piano from the other chords, so they are heard together.
_HEARD_TOGETHER = (("vocals",), ("bass",), ("piano", "other"))
_SILENT_SHARE = 0.03  # of the mix's level: a transcriber would turn such leakage up, and write it


@dataclass(frozen=True)
class Transcriber:
    """A program that reads the WAV file `{audio}`, and leaves a MIDI file in `{folder}`."""

    words: tuple[str, ...]

    @classmethod
    def of(cls, command: str) -> Self:
        try:
            words = tuple(shlex.split(command))
        except ValueError as error:
            raise MimtError(f"--transcriber {command!r}: {error}") from error
        if not all(any(blank in word for word in words[1:]) for blank in (_AUDIO, _FOLDER)):
            raise MimtError(f"--transcriber {command!r}: must hold {_AUDIO} and {_FOLDER}")
        if not shutil.which(words[0]):
            raise MimtError(f"--transcriber {command!r}: {words[0]} is not an installed program")
        return cls(words)

    @property
    def name(self) -> str:
        return Path(self.words[0]).name

    def notes_in(self, sound: Recording) -> Notes:
        with TemporaryDirectory() as folder:
            audio = Path(folder, "stem.wav")
            soundfile.write(audio, sound.samples / np.abs(sound.samples).max(), sound.sample_rate)
            self._run([w.replace(_AUDIO, str(audio)).replace(_FOLDER, folder) for w in self.words])
            written = [p for p in Path(folder).rglob("*") if p.suffix.lower() in MIDI_SUFFIXES]
            if not written:
                raise MimtError(f"{self.name}: left no MIDI file in {_FOLDER}")
            songs = [parse_song(PurePosixPath(self.name, p.name), p.read_bytes()) for p in written]
        return _joined([t.notes for song in songs for t in song.tracks if t.family != "drums"])

    def _run(self, words: list[str]) -> None:
        try:
            run = subprocess.run(words, stdin=subprocess.DEVNULL, capture_output=True, check=False)
        except OSError as error:
            raise MimtError(f"{self.name}: cannot be started: {error.strerror}") from error
        if run.returncode:
            said = (run.stderr or run.stdout).decode(errors="replace").strip().splitlines()
            raise MimtError(
                ": ".join([self.name, f"ended with exit code {run.returncode}", *said[-1:]])
            )


def notes_by_others(mix: Recording, transcribers: Sequence[Transcriber]) -> Notes:
    """Return every pitched note that any of them hears in any stem."""
    passage = Passage((mix.samples[None], mix.sample_rate))
    stems = stems_of(passage, mix, SeparationOptions(separator=BUNDLED), no_progress)
    assert stems is not None
    found = []
    for names in _HEARD_TOGETHER:
        samples = np.sum([stems[name].samples for name in names], axis=0)
        if samples.std() > _SILENT_SHARE * mix.samples.std():
            sound = Recording(samples, stems[names[0]].sample_rate)
            found += [transcriber.notes_in(sound) for transcriber in transcribers]
    return _joined(found)


def _joined(tables: list[Notes]) -> Notes:
    return np.concatenate([np.empty((0, 4)), *tables])
