"""Read a TensorFlow checkpoint: an index in LevelDB's table format, and a file of raw tensors."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import google_crc32c
import numpy as np
from numpy.typing import NDArray

from mimt.errors import MimtError
from mimt.separation.spleeter.models import DATA_FILE, INDEX_FILE
from mimt.storage.files import read_bytes

_MAGIC = 0xDB4775248B80FB57.to_bytes(8, "little")
_FOOTER_BYTES = 48
# The fields of TensorFlow's BundleEntryProto, and its number for 32-bit floats.
_TYPE, _SHAPE, _OFFSET, _SIZE, _CHECKSUM = 1, 2, 4, 5, 6
_FLOAT = 1


@dataclass(frozen=True)
class Entry:
    is_float: bool
    shape: tuple[int, ...]
    offset: int
    size: int
    checksum: int


class Checkpoint:
    """Opening it checks the index and the data's length; reading checks each tensor."""

    def __init__(self, folder: Path) -> None:
        self._data = folder / DATA_FILE
        for path in (folder / INDEX_FILE, self._data):
            if not path.is_file():
                raise MimtError(f"{path.name} is missing")
            if not path.stat().st_size:
                raise MimtError(f"{path.name} is empty")
        self.index = read_bytes(folder / INDEX_FILE)
        self.entries = read_index(self.index)
        needed = max((entry.offset + entry.size for entry in self.entries.values()), default=0)
        if (size := self._data.stat().st_size) < needed:
            raise MimtError(f"{DATA_FILE} is truncated: it has {size:,} bytes of {needed:,}")

    def tensor(self, name: str, *shape: int) -> NDArray[np.float32]:
        entry = self.entries.get(name)
        expected = (True, shape, 4 * math.prod(shape))
        if not entry or (entry.is_float, entry.shape, entry.size) != expected:
            raise MimtError(f"it is another network's checkpoint ({name} differs)")
        return np.frombuffer(self._bytes(entry), "<f4").reshape(shape)

    def verify(self) -> None:
        for entry in self.entries.values():
            self._bytes(entry)

    def _bytes(self, entry: Entry) -> bytes:
        try:
            with self._data.open("rb") as file:
                file.seek(entry.offset)
                content = file.read(entry.size)
        except OSError as error:
            raise MimtError(f"cannot read {DATA_FILE}: {error.strerror}") from error
        if _checksum(content) != entry.checksum:
            raise MimtError(f"{DATA_FILE} is damaged")
        return content


def read_index(index: bytes) -> dict[str, Entry]:
    """Return where each tensor lies in the data file, by name."""
    try:
        if not index.endswith(_MAGIC):
            raise ValueError("no footer")
        footer = _Reader(index[-_FOOTER_BYTES:])
        footer.varint(), footer.varint()  # where a block lies that TensorFlow leaves empty
        blocks = (_Reader(place) for _, place in _rows(index, footer))
        rows = (row for place in blocks for row in _rows(index, place))
        return {name.decode(): _entry(value) for name, value in rows if name}  # "" is a header
    except ValueError as error:
        raise MimtError(f"{INDEX_FILE} is truncated or damaged") from error


class _Reader:
    def __init__(self, content: bytes) -> None:
        self.rest = content

    def take(self, count: int) -> bytes:
        if count > len(self.rest):
            raise ValueError("past the end")
        taken, self.rest = self.rest[:count], self.rest[count:]
        return taken

    def uint32(self) -> int:
        return int.from_bytes(self.take(4), "little")

    def varint(self) -> int:
        value = 0
        for shift in range(0, 64, 7):
            (byte,) = self.take(1)
            value |= (byte & 0x7F) << shift
            if byte < 0x80:
                return value
        raise ValueError("endless number")


def _checksum(content: bytes) -> int:
    """CRC-32C, turned and offset as LevelDB stores it."""
    crc = google_crc32c.value(content)
    return ((crc >> 15 | crc << 17) + 0xA282EAD8) & 0xFFFF_FFFF


def _rows(index: bytes, place: _Reader) -> Iterator[tuple[bytes, bytes]]:
    """Yield the keys and values of one block. A key repeats the start of the one before."""
    offset, size = place.varint(), place.varint()
    stored = _Reader(index[offset:])
    block, compression, checksum = stored.take(size), stored.take(1), stored.uint32()
    if compression != b"\0" or _checksum(block + compression) != checksum:
        raise ValueError("unreadable block")
    restarts = _Reader(block[-4:]).uint32()
    rows, key = _Reader(block[: -4 * (restarts + 1)]), b""
    while rows.rest:
        repeated, new, value_size = rows.varint(), rows.varint(), rows.varint()
        key = key[:repeated] + rows.take(new)
        yield key, rows.take(value_size)


def _fields(message: bytes) -> tuple[dict[int, int], list[tuple[int, bytes]]]:
    """Return a protocol buffer's numbers and its nested messages, each with its field."""
    reader, numbers, nested = _Reader(message), {}, []
    while reader.rest:
        field, wire_type = divmod(reader.varint(), 8)
        if wire_type == 0:
            numbers[field] = reader.varint()
        elif wire_type == 5:
            numbers[field] = reader.uint32()
        elif wire_type == 2:
            nested.append((field, reader.take(reader.varint())))
        else:
            raise ValueError("unknown field")
    return numbers, nested


def _entry(message: bytes) -> Entry:
    numbers, nested = _fields(message)
    axes = _fields(dict(nested).get(_SHAPE, b""))[1]
    shape = tuple(_fields(axis)[0].get(1, 0) for _, axis in axes)
    offset, size, checksum = (numbers.get(field, 0) for field in (_OFFSET, _SIZE, _CHECKSUM))
    return Entry(numbers.get(_TYPE) == _FLOAT, shape, offset, size, checksum)
