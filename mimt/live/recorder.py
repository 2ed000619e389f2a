"""Write live sound to disk as it arrives, however far behind its listener falls."""

import queue
import threading
import wave
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from mimt.errors import MimtError
from mimt.live.sources import Source
from mimt.storage.limits import MAX_SECONDS

Block = NDArray[np.int16]

_MAX_WAVE_BYTES = 2**32 - 2**20
_POLL_SECONDS = 0.2  # on Windows, an endless wait would not notice Ctrl-C


@contextmanager
def recording(source: Source, path: Path) -> Iterator[Iterator[Block]]:
    """Give the blocks as (frames, channels). After each of them, `path` is a whole WAV file."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        file = path.open("xb", buffering=0)
    except OSError as error:
        raise MimtError(f"{path}: cannot write it: {error.strerror}") from error
    writer = wave.Wave_write(file)
    writer.setparams((source.channels, 2, source.sample_rate, 0, "NONE", ""))
    arrived: queue.SimpleQueue[Block | MimtError | None] = queue.SimpleQueue()
    writing, stopped = threading.Lock(), threading.Event()

    def record() -> None:
        try:
            for frames in _whole_frames(source):
                with writing:
                    if stopped.is_set():
                        return
                    writer.writeframes(frames)  # which also brings the header up to date
                arrived.put(np.frombuffer(frames, "<i2").reshape(-1, source.channels))
        except MimtError as error:
            arrived.put(error)
        except OSError as error:
            arrived.put(MimtError(f"{path}: the recording stopped: {error.strerror}"))
        finally:
            arrived.put(None)

    thread = threading.Thread(target=record, daemon=True)
    thread.start()
    try:
        yield _blocks(arrived)
    finally:
        with writing, suppress(OSError), file:
            stopped.set()
            writer.close()
        thread.join(2 * _POLL_SECONDS)  # a sound card must not be closed in mid-read


def _whole_frames(source: Source) -> Iterator[bytes]:
    """A pipe may break its bytes anywhere, even within a sample."""
    size, rest = 2 * source.channels, b""
    room = min(MAX_SECONDS * source.sample_rate, _MAX_WAVE_BYTES // size) * size
    while room and (data := source.read()):
        rest += data
        count = min(room, len(rest) // size * size)
        frames, rest, room = rest[:count], rest[count:], room - count
        if frames:
            yield frames


def _blocks(arrived: "queue.SimpleQueue[Block | MimtError | None]") -> Iterator[Block]:
    while True:
        try:
            item = arrived.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            continue
        if isinstance(item, MimtError):
            raise item
        if item is None:
            return
        yield item
