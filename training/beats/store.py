"""Keep what is slow to prepare in the run's folder, so that a resumed run starts at once."""

import io
import pickle
import zipfile
import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from mimt.music.signatures import Meter
from mimt.storage.files import write_atomically
from training.beats.clips import Clip
from training.beats.music.passages import Passage

Item = TypeVar("Item", Clip, Passage)
Prepared = TypeVar("Prepared")
_FORMAT = 1


def stored(
    folder: Path, settings: object, kind: type[Item], prepare: Callable[[], list[Item]]
) -> list[Item]:
    """Return what `prepare` returns, calling it only if these settings have not been stored."""
    path = folder / f"{kind.__name__.lower()}s-{zlib.crc32(repr((_FORMAT, settings)).encode())}.npz"
    names = [field.name for field in fields(kind)]
    try:
        with np.load(path) as arrays:
            return [
                kind(*(_restored(name, arrays.get(f"{index}.{name}")) for name in names))
                for index in range(arrays["count"])
            ]
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
        items = prepare()
    values: dict[str, Any] = {
        f"{index}.{name}": str(value) if name == "meter" else value
        for index, item in enumerate(items)
        for name in names
        if (value := getattr(item, name)) is not None
    }
    buffer = io.BytesIO()
    np.savez(buffer, count=len(items), **values)
    write_atomically(path, buffer.getvalue())
    return items


def pickled(folder: Path, settings: object, prepare: Callable[[], Prepared]) -> Prepared:
    """The same for any value. Only the run's own files are read."""
    path = folder / f"prepared-{zlib.crc32(repr((_FORMAT, settings)).encode())}.pickle"
    with suppress(OSError, EOFError, AttributeError, ImportError, pickle.UnpicklingError):
        return pickle.loads(path.read_bytes())
    prepared = prepare()
    write_atomically(path, pickle.dumps(prepared))
    return prepared


def _restored(name: str, array: np.ndarray | None) -> Any:
    if array is None:
        return None
    if name == "meter":
        return Meter.parse(str(array))
    if name == "programs":
        return tuple(array.tolist())
    return array if array.ndim else array.item()
