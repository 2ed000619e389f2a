"""Write sound as a file that any player plays."""

import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO

import numpy as np

from mimt.audio.decoding import BLOCK_LENGTH, Block

CODECS = {"wav": "pcm_s16le", "flac": "flac", "mp3": "libmp3lame"}
_MAX_FLAC_CHANNELS = 8
_MP3_RATES, _MP3_BITS_PER_SECOND = (44_100, 32_000, 48_000), 192_000
_FULL_SCALE = 32_767 / 32_768


def write_sound(blocks: Iterable[Block], sample_rate: int, path: Path) -> None:
    """Write the format that the path's suffix names. Sound that would clip is turned down.

    The peak is known only at the end, so the samples wait in a file beside it, not in memory.
    """
    with tempfile.TemporaryFile(dir=path.parent) as held:
        peak, channels = _FULL_SCALE, 1
        for block in blocks:
            peak, channels = max(peak, float(np.abs(block).max(initial=0))), block.shape[1]
            held.write(block.astype(np.float32).tobytes())
        held.seek(0)
        _encode(_read_back(held, channels, _FULL_SCALE / peak), sample_rate, channels, path)


def _read_back(held: IO[bytes], channels: int, gain: float) -> Iterator[Block]:
    while data := held.read(4 * channels * BLOCK_LENGTH):
        yield (np.frombuffer(data, np.float32) * np.float32(gain)).reshape(-1, channels)


def layout_of(channels: int) -> str:
    return {1: "mono", 2: "stereo"}.get(channels, f"{channels} channels")


def _encode(blocks: Iterator[Block], sample_rate: int, channels: int, path: Path) -> None:
    import av

    kind = path.suffix[1:].lower()
    most = {"mp3": 2, "flac": _MAX_FLAC_CHANNELS}.get(kind, channels)
    layout = layout_of(channels if channels <= most else 1)
    rate = _MP3_RATES[0] if kind == "mp3" and sample_rate not in _MP3_RATES else sample_rate
    settings = {"rf64": "auto"} if kind == "wav" else {}
    with path.open("wb") as file, av.open(file, "w", kind, settings) as container:
        track = container.add_stream(CODECS[kind], rate, layout=layout)
        assert isinstance(track, av.AudioStream)
        if kind == "mp3":
            track.bit_rate = _MP3_BITS_PER_SECOND
        for block in blocks:
            samples = block if channels <= most else block.mean(axis=1)
            frame = av.AudioFrame.from_ndarray(samples.reshape(1, -1), "flt", layout)
            frame.sample_rate = sample_rate
            container.mux(track.encode(frame))
        container.mux(track.encode(None))
