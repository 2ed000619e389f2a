"""Write stems as WAV files, or some of them together as a backing track."""

import os
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np

from mimt.audio.encoding import layout_of, write_sound
from mimt.errors import MimtError
from mimt.runtime.progress import Progress, no_progress
from mimt.separation.bands import STEMS
from mimt.separation.separator import Separator
from mimt.separation.spectra import Samples
from mimt.separation.stem_files import ACCOMPANIMENT
from mimt.separation.streams import Passage, StemStream, separating
from mimt.storage.publishing import publishing


def stem_path(folder: Path, stem: str) -> Path:
    return folder / f"{stem}.wav"


def save_stems(
    passage: Passage, separator: Separator, folder: Path, progress: Progress = no_progress
) -> tuple[str, ...]:
    """Write a file for each stem, and return warnings. None is replaced until all are complete."""
    warnings = check_room_for_stems(passage.source, folder, separator.stems)
    with _drafting(passage, separator, folder, progress) as (stems, drafts):
        _write(stems, [stem_path(drafts, stem) for stem in stems.names])
    return (*stems.warnings, *warnings)


def check_room_for_stems(source: object, folder: Path, stems: Collection[str]) -> tuple[str, ...]:
    """Refuse to replace the source, and warn of earlier stems that will stay among the new."""
    if any(_is_same_file(source, stem_path(folder, stem)) for stem in stems):
        raise MimtError(f"one of its stems would replace it; choose a folder other than {folder}")
    strays = (stem_path(folder, stem) for stem in (*STEMS, ACCOMPANIMENT) if stem not in stems)
    left = ", ".join(path.name for path in strays if path.exists())
    return (f"left from another separator: {left}",) if left else ()


def save_backing_track(
    passage: Passage,
    separator: Separator,
    without: Collection[str],
    path: Path,
    progress: Progress = no_progress,
) -> tuple[str, ...]:
    """Write the other stems together, in the format of the path's suffix. Return warnings."""
    if _is_same_file(passage.source, path):
        raise MimtError("its backing track would replace it; choose another name")
    kept = [stem not in without for stem in separator.stems]
    with _drafting(passage, separator, path.parent, progress) as (stems, drafts):
        blocks = (block[kept].sum(axis=0).T for block in stems.blocks)
        write_sound(blocks, stems.sample_rate, drafts / path.name)
    return tuple(stems.warnings)


def _is_same_file(source: object, path: Path) -> bool:
    is_file = isinstance(source, str | os.PathLike) and os.path.exists(source)  # noqa: PTH110
    return is_file and path.exists() and path.samefile(str(source))


@contextmanager
def _drafting(
    passage: Passage, separator: Separator, folder: Path, progress: Progress
) -> Iterator[tuple[StemStream, Path]]:
    """Give the stems, and a folder whose files reach `folder` once all are complete."""
    import av

    with publishing(folder) as publication, separating(passage, separator, progress) as stems:
        try:
            publication.drafts.mkdir(parents=True, exist_ok=True)
            yield stems, publication.drafts
        except (OSError, av.FFmpegError) as error:
            raise MimtError(f"{folder}: cannot write the sound: {error.strerror}") from error


def _write(stems: StemStream, paths: list[Path]) -> None:
    files: list[_WaveFile] = []
    with ExitStack() as stack:
        for block in stems.blocks:
            files = files or [_WaveFile(p, stems.sample_rate, block.shape[1], stack) for p in paths]
            for file, samples in zip(files, block, strict=True):
                file.write(samples)


class _WaveFile:
    """Floats, because a stem may be louder than its mix; RF64 past the 4 GB that WAV can hold."""

    def __init__(self, path: Path, sample_rate: int, channels: int, stack: ExitStack) -> None:
        import av

        file = stack.enter_context(path.open("wb"))
        self._container = stack.enter_context(av.open(file, "w", "wav", {"rf64": "auto"}))
        layout = layout_of(channels)
        self._track = self._container.add_stream("pcm_f32le", sample_rate, layout=layout)

    def write(self, samples: Samples) -> None:
        import av

        if samples.size:
            packet = av.Packet(np.ascontiguousarray(samples.T, "<f4").tobytes())
            packet.stream = self._track
            self._container.mux(packet)
