"""Read text as people save it, and write files so that a failure loses nothing."""

import codecs
import os
import secrets
import shutil
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any

from mimt.errors import MimtError
from mimt.storage.limits import MAX_TOML_MB

_MB = 10**6
# UTF-32 goes first because its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, *, max_mb: int | None = None) -> bytes:
    """Refuse a file past `max_mb` unread, and a pipe or a device as soon as it passes it."""
    try:
        with path.open("rb") as file:
            if max_mb is None:
                return file.read()
            if os.fstat(file.fileno()).st_size <= max_mb * _MB:
                blocks: list[bytes] = []
                while len(blocks) <= max_mb and (block := file.read(_MB)):
                    blocks.append(block)
                if len(blocks) <= max_mb:
                    return b"".join(blocks)
    except OSError as error:
        raise MimtError(f"{path}: cannot read it: {error.strerror}") from error
    raise MimtError(f"{path}: larger than the limit of {max_mb} MB for such a file")


def read_text(path: Path, *, max_mb: int | None = None) -> str:
    """Return the file's text: UTF-8, or what its byte-order mark says."""
    data = read_bytes(path, max_mb=max_mb)
    encoding = next((e for mark, e in _BYTE_ORDER_MARKS if data.startswith(mark)), "utf-8-sig")
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = None
    if text is None or "\0" in text:
        raise MimtError(f"{path}: not UTF-8 text; save it as UTF-8")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(path, max_mb=MAX_TOML_MB))
    except (ValueError, RecursionError) as error:
        raise MimtError(f"{path}: not valid TOML: {error}") from error


def new_draft(folder: Path) -> Path:
    """Return a hidden name for a file or folder that is not yet complete."""
    return folder / f".{secrets.token_hex(8)}.part"


def remove_drafts(folder: Path, *, untouched_since: float) -> None:
    """Remove what a killed process left. Another run's drafts are still being written."""
    for draft in folder.glob(f".{'[0-9a-f]' * 16}.part"):
        with suppress(OSError):
            if draft.stat().st_mtime < untouched_since:
                shutil.rmtree(draft) if draft.is_dir() else draft.unlink()


def write_durably(path: Path, content: bytes | str) -> None:
    with path.open("wb") as file:
        file.write(content.encode() if isinstance(content, str) else content)
        file.flush()
        os.fsync(file.fileno())


def write_atomically(path: Path, content: bytes | str) -> None:
    """Replace the file in one step, so that a reader finds the old content or the new."""
    draft = new_draft(path.parent)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            write_durably(draft, content)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise MimtError(f"{path}: cannot write it: {error.strerror}") from error
