"""Titles and part names, made fit for a page or a file name."""

import re
import unicodedata
from collections.abc import Iterable

# File systems allow 255 bytes; this leaves room for a number and a suffix.
MAX_NAME_BYTES = 120
_NOT_IN_FILE_NAMES = re.compile(r'[<>:"/\\|?*]')
_WINDOWS_DEVICES = re.compile(r"^(con|prn|aux|nul|com\d|lpt\d)(?=\.|$)", re.IGNORECASE)


def printable(text: str) -> str:
    """Return the text on one line, without the characters that XML and fonts cannot hold."""
    kept = (
        " " if unicodedata.category(c) in ("Cc", "Cs") or c in "\ufffe\uffff" else c for c in text
    )
    return " ".join("".join(kept).split())


def file_stems(names: Iterable[str], *, reserved: Iterable[str]) -> list[str]:
    """Return a file name for each name, unique even where case and accents' encodings are not."""
    taken, stems = set(reserved), []
    for name in names:
        base = _NOT_IN_FILE_NAMES.sub("-", unicodedata.normalize("NFC", printable(name)))
        base = base.encode()[:MAX_NAME_BYTES].decode(errors="ignore").strip(" .-") or "part"
        base = _WINDOWS_DEVICES.sub(r"\1-part", base)
        stem, number = base, 1
        while stem.casefold() in taken:
            number += 1
            stem = f"{base}-{number}"
        taken.add(stem.casefold())
        stems.append(stem)
    return stems
