"""Read text as people save it, and write files so that a failure loses nothing."""

import codecs
import os
import secrets
import tomllib
from pathlib import Path
from typing import Any

from mimt.errors import MimtError

# UTF-32 goes first because its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise MimtError(f"{path}: cannot read it: {error.strerror}") from error


def read_text(path: Path) -> str:
    """Return the file's text: UTF-8, or what its byte-order mark says."""
    data = read_bytes(path)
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
        return tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise MimtError(f"{path}: not valid TOML: {error}") from error


def write_atomically(path: Path, content: bytes | str) -> None:
    """Replace the file in one step, so that a reader finds the old content or the new."""
    draft = path.with_name(f".{secrets.token_hex(8)}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("wb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise MimtError(f"{path}: cannot write it: {error.strerror}") from error
