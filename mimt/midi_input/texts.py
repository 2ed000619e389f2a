"""MIDI's text, which states neither its encoding nor what it is for."""

import codecs
import re
from collections.abc import Sequence

from mimt.storage.encodings import encoding_of

_CREDIT = re.compile(
    r"©|\(c\)|copyright|rights? reserved|https?:|www\.|\w@\w|\bmidi|\bkaraoke\b|xgedit"
    r"|\b(seq\w*|arr\w*|transcri\w+|edited|written|composed|recorded|music|words|lyrics)\.? by\b",
    re.IGNORECASE,
)
_CHORD_NAME = re.compile(
    r"[A-G][#b]?\s*(maj|min|m|dim|aug|sus|add|th|[\d\s_+#b()°-])*(/[A-G][#b]?)?", re.IGNORECASE
)
_STATED_ENCODINGS = {b"{@JP}": "cp932", b"{@LATIN}": "cp1252"}


def decoded(texts: Sequence[bytes]) -> list[str]:
    """Decode the texts together: one syllable is too little to guess from, or half a character."""
    whole = b"".join(texts)
    stated = (name for code, name in _STATED_ENCODINGS.items() if code in whole.upper())
    encoding = next(stated, None) or encoding_of(whole)
    decoder = codecs.getincrementaldecoder(encoding)(errors="replace")
    return [decoder.decode(text).replace("\ufeff", "") for text in texts]


def is_credit(text: str) -> bool:
    return bool(_CREDIT.search(text))


def is_chord_name(text: str) -> bool:
    return bool(_CHORD_NAME.fullmatch(text.strip()[:40])) and text.strip()[0].isupper()
