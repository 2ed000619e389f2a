"""What mixes are made from, split so that validation shares no player or song with training."""

import zlib
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from typing import TypeVar

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from training.data.songs import Song
from training.data.sounds import Waveform

Item = TypeVar("Item")

# How often each kind of source is played. Recorded samples are nearest to real players.
_SHARES = {"samples": 0.55, "nsynth": 0.15, "soundfonts": 0.3, "hydrogen": 0.8}
_HELD_OUT_ONE_IN = 10


def pick(items: Sequence[Item], rng: Generator, weights: Sequence[float] | None = None) -> Item:
    if weights is None:
        return items[int(rng.integers(len(items)))]
    totals = np.cumsum(weights)
    return items[int(np.searchsorted(totals, rng.random() * totals[-1], "right"))]


@dataclass(frozen=True, eq=False)
class Bank:
    """The single notes of one instrument, or the hits of one kit."""

    kind: str
    sounds: list[Waveform]
    pitches: NDArray[np.float64]
    forces: NDArray[np.float64]


@dataclass
class Material:
    banks: dict[str, list[Bank]] = field(default_factory=dict)
    voices: list[Waveform] = field(default_factory=list)
    recordings: list[Waveform] = field(default_factory=list)
    music: list[Waveform] = field(default_factory=list)
    cabinets: list[Waveform] = field(default_factory=list)
    rooms: list[Waveform] = field(default_factory=list)
    songs: list[Song] = field(default_factory=list)
    grooves: list[Song] = field(default_factory=list)
    styles: dict[str, float] = field(default_factory=dict)

    @property
    def can_be_mixed(self) -> bool:
        return bool(self.banks or self.voices or self.recordings)

    def bank(self, family: str, rng: Generator) -> Bank:
        kinds = sorted({bank.kind for bank in self.banks[family]})
        kind = pick(kinds, rng, [_SHARES[kind] for kind in kinds])
        return pick([bank for bank in self.banks[family] if bank.kind == kind], rng)


def split_material(
    sounds: Mapping[str, list[Waveform]], songs: Sequence[Song], held_out: Sequence[str]
) -> tuple[Material, Material]:
    """Return the material for training, and that for validation."""
    names = _held_out_names(sounds, held_out)
    sides = Material(), Material()
    for kind in _SHARES:
        instruments = defaultdict(list)
        for sound in sounds[kind]:
            instruments[sound.family, sound.instrument].append(sound)
        for (family, name), notes in instruments.items():
            pitches, forces = np.array([(note.pitch, note.force) for note in notes]).T
            bank = Bank(kind, notes, pitches, forces)
            sides[name in names].banks.setdefault(family, []).append(bank)
    for voice in (*sounds["singing"], *sounds.get("speakers", ())):
        sides[voice.instrument in names].voices.append(voice)
    for recording in sounds["recordings"]:
        sides[recording.instrument in names].recordings.append(recording)
    for song in songs:
        side = sides[is_held_out(song)]
        is_groove = all(track.family == "drums" for track in song.tracks)
        (side.grooves if is_groove else side.songs).append(song)
    for side in sides:
        side.cabinets = [sound for sound in sounds["impulses"] if sound.family == "cabinet"]
        side.rooms = [sound for sound in sounds["impulses"] if sound.family == "room"]
    return sides


def is_held_out(song: Song) -> bool:
    return zlib.crc32(song.name.encode()) % _HELD_OUT_ONE_IN == 0


def _held_out_names(sounds: Mapping[str, list[Waveform]], patterns: Sequence[str]) -> set[str]:
    by_family = defaultdict(set)
    for kind in (*_SHARES, "singing", "speakers", "recordings"):
        for sound in sounds.get(kind, ()):
            by_family[sound.family].add(sound.instrument)
    if patterns:
        every = set().union(*by_family.values())
        return {name for name in every if any(fnmatchcase(name, glob) for glob in patterns)}
    # From the second, so that a family with one instrument is still trained.
    return {name for names in by_family.values() for name in sorted(names)[1::_HELD_OUT_ONE_IN]}
