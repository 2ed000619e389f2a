"""Write stems as WAV files."""

import os
from contextlib import ExitStack, suppress
from pathlib import Path

import numpy as np

from mimt.errors import MimtError
from mimt.runtime.progress import Progress, no_progress
from mimt.separation.bands import STEMS
from mimt.separation.separator import Separator
from mimt.separation.spectra import Samples
from mimt.separation.stem_files import ACCOMPANIMENT
from mimt.separation.streams import Passage, StemStream, separating
from mimt.storage.files import new_draft


def stem_path(folder: Path, stem: str) -> Path:
    return folder / f"{stem}.wav"


def save_stems(
    passage: Passage, separator: Separator, folder: Path, progress: Progress = no_progress
) -> tuple[str, ...]:
    """Write a file for each stem, and return warnings. None is replaced until all are complete."""
    paths = [stem_path(folder, stem) for stem in separator.stems]
    source = passage.source
    is_file = isinstance(source, str | os.PathLike) and os.path.exists(source)  # noqa: PTH110
    if is_file and any(path.exists() and path.samefile(str(source)) for path in paths):
        raise MimtError(f"one of its stems would replace it; choose a folder other than {folder}")
    drafts = [new_draft(folder) for _ in paths]
    is_new = not folder.exists()
    try:
        with separating(passage, separator, progress) as stems:
            _write(stems, drafts)
        for draft, path in zip(drafts, paths, strict=True):
            try:
                draft.replace(path)
            except OSError as error:
                raise MimtError(f"{path}: cannot write it: {error.strerror}") from error
    finally:
        with suppress(OSError):
            for draft in drafts:
                draft.unlink(missing_ok=True)
            if is_new:
                folder.rmdir()  # only if a failure has left it empty
    strays = (stem_path(folder, s) for s in (*STEMS, ACCOMPANIMENT) if s not in separator.stems)
    if left := ", ".join(path.name for path in strays if path.exists()):
        stems.warnings.append(f"left from another separator: {left}")
    return tuple(stems.warnings)


def _write(stems: StemStream, paths: list[Path]) -> None:
    import av

    folder = paths[0].parent
    files: list[_WaveFile] = []
    try:
        with ExitStack() as stack:
            for block in stems.blocks:
                if not files:
                    folder.mkdir(parents=True, exist_ok=True)
                    files = [_WaveFile(p, stems.sample_rate, block.shape[1], stack) for p in paths]
                for file, samples in zip(files, block, strict=True):
                    file.write(samples)
    except (OSError, av.FFmpegError) as error:
        raise MimtError(f"{folder}: cannot write the stems: {error.strerror}") from error


class _WaveFile:
    """Floats, because a stem may be louder than its mix; RF64 past the 4 GB that WAV can hold."""

    def __init__(self, path: Path, sample_rate: int, channels: int, stack: ExitStack) -> None:
        import av

        file = stack.enter_context(path.open("wb"))
        self._container = stack.enter_context(av.open(file, "w", "wav", {"rf64": "auto"}))
        layout = {1: "mono", 2: "stereo"}.get(channels, f"{channels} channels")
        self._track = self._container.add_stream("pcm_f32le", sample_rate, layout=layout)

    def write(self, samples: Samples) -> None:
        import av

        if samples.size:
            packet = av.Packet(np.ascontiguousarray(samples.T, "<f4").tobytes())
            packet.stream = self._track
            self._container.mux(packet)
