"""Prepared sounds, kept on disk and mapped into memory, so that a large set costs no RAM."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from mimt.notes.network.envelopes import SAMPLE_RATE
from mimt.notes.network.treble import WIDE_RATE
from mimt.storage.files import write_atomically

_FULL_SCALE = 32_767
_MAX_NOTE_SECONDS = 4
_ATTACK_SECONDS = 0.2  # a note is heard as loud as its loudest fifth of a second

# Onset and offset in seconds, MIDI pitch, family.
Label = tuple[float, float, int, str]
# In place of a family: a teacher could not tell whether this was played.
DOUBTFUL_NOTE, DOUBTFUL_HIT = "doubtful note", "doubtful hit"
MUSIC = "music"  # the family of a real piece that a teacher has labelled; it keeps its treble


@dataclass(frozen=True, eq=False)
class Waveform:
    """A single note, a drum hit, an impulse response, or a performance with `labels`.

    `instrument` names what made it: training and validation never share one. `pitch` may lie
    between semitones. `force` is how hard it was played, from 0 to 1. `level` is the RMS that
    stands for its loudness.
    """

    instrument: str
    family: str
    audio: NDArray[np.float32] | NDArray[np.int16]
    pitch: float = 0.0
    force: float = 0.7
    level: float = 1.0
    labels: list[Label] = field(default_factory=list)


def rate_of(family: str) -> int:
    """Drums keep their treble, in which the cymbals differ."""
    return WIDE_RATE if family == "drums" else SAMPLE_RATE


def single_note(
    instrument: str, family: str, audio: NDArray[np.float32], pitch: float, force: float
) -> list[Waveform]:
    """Return the note, at `rate_of` its family, from its attack on; or nothing if it is silent."""
    size, rate = np.abs(audio), rate_of(family)
    attack = round(_ATTACK_SECONDS * rate)
    if len(audio) < rate // 50 or size.max() < 1e-4:
        return []
    start = int(np.argmax(size > 0.04 * size[: rate // 2].max()))
    end = len(audio) - int(np.argmax(size[::-1] > 3e-4 * size.max()))
    audio = audio[max(0, start - 8) : end][: _MAX_NOTE_SECONDS * rate]
    energy = np.cumsum(np.pad(audio[:rate].astype(float) ** 2, (attack, 0)))
    loudest = (energy[attack:] - energy[:-attack]).max() / attack
    return [Waveform(instrument, family, audio, pitch, force, float(np.sqrt(loudest)))]


def store_sounds(sounds: Iterable[Waveform], folder: Path) -> None:
    """Write the sounds to `folder`. The index goes last: a folder without one is unfinished."""
    folder.mkdir(parents=True, exist_ok=True)
    index = []
    with (folder / "audio.pcm").open("wb") as file:
        for sound in sounds:
            gain = _FULL_SCALE / max(float(np.abs(sound.audio).max()), 1e-9)
            file.write((sound.audio * gain).round().astype("<i2").tobytes())
            index.append(vars(sound) | {"audio": len(sound.audio), "level": sound.level * gain})
    write_atomically(folder / "index.json", json.dumps(index))


def are_stored(folder: Path) -> bool:
    return (folder / "index.json").exists()


def load_sounds(folder: Path) -> list[Waveform]:
    index = json.loads((folder / "index.json").read_text())
    if not index:
        return []
    audio = np.asarray(np.memmap(folder / "audio.pcm", "<i2", "r"))
    pieces = np.split(audio, np.cumsum([entry["audio"] for entry in index])[:-1])
    return [
        Waveform(**entry | {"audio": piece}) for entry, piece in zip(index, pieces, strict=True)
    ]
