"""Stems for the detector to read: separated, or loaded from the user's own tracks."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from mimt.audio.loading import load_unscaled
from mimt.audio.recording import Recording, resampled_pieces
from mimt.runtime.networks import CPU
from mimt.runtime.progress import Progress
from mimt.separation.choosing import (
    BUNDLED,
    BUNDLED_MODEL,
    Choice,
    SeparationOptions,
    choose_separator,
)
from mimt.separation.saving import save_stems, stem_path
from mimt.separation.spectra import Samples
from mimt.separation.stem_files import find_stem_files, folder_for_song
from mimt.separation.streams import Passage, separating

if TYPE_CHECKING:
    from mimt.separation.trained import TrainedSeparator

OWN_STEMS = "own stems"
_OWN_WEIGHT = 0.9
# The detectors listen no higher, and an hour of each stem takes 230 MB even so.
_SAMPLE_RATE = 16_000
_LENGTH_SLACK_SECONDS = 1.0


@dataclass(frozen=True, eq=False)
class Stems(Mapping[str, Recording]):
    """Each stem as long as the mix, and all together as loud. `weights` are as in `Choice`.

    A `separator` stands in for the recordings where the detector reads its masks as it goes.
    """

    name: str
    weights: Mapping[str, float]
    recordings: Mapping[str, Recording] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    separator: "TrainedSeparator | None" = None

    def __getitem__(self, stem: str) -> Recording:
        return self.recordings[stem]

    def __iter__(self) -> Iterator[str]:
        return iter(self.recordings)

    def __len__(self) -> int:
        return len(self.recordings)


def stems_of(
    passage: Passage,
    mix: Recording,
    options: SeparationOptions,
    progress: Progress,
    save_in: Path | None = None,
    *,
    are_read: Callable[[Mapping[str, float]], bool] = bool,
    as_masks: bool = False,
) -> Stems | None:
    """Return the stems of a passage, whose sound is `mix`. Write them too, given a folder.

    `are_read` says whether stems of some weights will be read. If not, none is held in memory.
    Nor is one with `as_masks`, if the separator is one of our own kind.
    """
    if options.stems:
        song = None if isinstance(passage.source, tuple) else Path(passage.source)
        files = find_stem_files(folder_for_song(options.stems, song), song)
        own = Stems(OWN_STEMS, dict.fromkeys(files, _OWN_WEIGHT))
        return (
            _holding(own, _loaded(files, passage, progress), mix) if are_read(own.weights) else None
        )
    if not (choice := choose_separator(options)):
        return None
    warnings = save_stems(passage, choice.load(), save_in, progress) if save_in else ()
    stems = Stems(choice.name, choice.weights, warnings=warnings)
    if as_masks and choice.load_trained:
        return replace(stems, weights={}, separator=choice.load_trained())
    if not are_read(choice.weights):
        return stems if save_in else None
    if save_in and choice.hears_stereo:
        files = {stem: [stem_path(save_in, stem)] for stem in choice.weights}
        return _holding(
            stems, _loaded(files, replace(passage, start=None, end=None), progress), mix
        )
    # The mix is decoded already, and is half the work of stereo.
    heard = passage if choice.hears_stereo else Passage((mix.samples[None], mix.sample_rate))
    return _holding(stems, _separated(heard, choice, progress), mix)


def bundled_masks(device: str = CPU) -> Stems:
    from mimt.separation.trained import TrainedSeparator

    return Stems(BUNDLED, {}, separator=TrainedSeparator(BUNDLED_MODEL, device))


def _holding(stems: Stems, made: dict[str, Recording], mix: Recording) -> Stems:
    length, warnings = round(mix.seconds * _SAMPLE_RATE), list(stems.warnings)
    longest = max(stem.seconds for stem in made.values())
    if abs(longest - mix.seconds) > _LENGTH_SLACK_SECONDS:
        lengths = f"the stems last {longest:.0f} s, and the mix {mix.seconds:.0f} s"
        warnings.append(f"{lengths}: do they belong together?")
    whole = np.zeros(length, np.float32)
    for name, stem in made.items():
        warnings += stem.warnings
        made[name] = Recording(_added([stem.samples], length), _SAMPLE_RATE)
        whole += made[name].samples
    gain = _level(mix.samples) / _level(whole)
    for stem in made.values():
        np.multiply(stem.samples, gain, out=stem.samples)
    return replace(stems, recordings=made, warnings=tuple(warnings))


def _separated(passage: Passage, choice: Choice, progress: Progress) -> dict[str, Recording]:
    with separating(passage, choice.load(), progress) as stems:
        # A bytearray grows in place, where joining a list of blocks would hold everything twice.
        grown = {name: bytearray() for name in stems.names}
        mono = (block.mean(axis=1) for block in stems.blocks)
        for rows in resampled_pieces(mono, stems.sample_rate, _SAMPLE_RATE):
            for samples, row in zip(grown.values(), rows, strict=True):
                samples += row.tobytes()
    return {
        name: Recording(np.frombuffer(s, np.float32), _SAMPLE_RATE) for name, s in grown.items()
    }


def _loaded(
    files: dict[str, list[Path]], passage: Passage, progress: Progress
) -> dict[str, Recording]:
    stems: dict[str, Recording] = {}
    for stem, paths in files.items():
        progress("stems", len(stems) / len(files))
        samples, warnings = np.zeros(0, np.float32), []
        for path in paths:
            track = load_unscaled(path, start=passage.start, end=passage.end)
            both = [samples, track.resampled(_SAMPLE_RATE)]
            samples = _added(both, max(map(len, both)))
            warnings += [f"{path.name}: {warning}" for warning in track.warnings]
        stems[stem] = Recording(samples, _SAMPLE_RATE, tuple(warnings))
    progress("stems", 1)
    return stems


def _added(tracks: list[Samples], length: int) -> Samples:
    total = np.zeros(length, np.float32)
    for track in tracks:
        total[: len(track)] += track[:length]
    return total


def _level(samples: Samples) -> float:
    return float(np.sqrt(np.dot(samples, samples) / max(1, len(samples)))) + 1e-9
