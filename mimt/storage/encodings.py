"""Guess the encoding of text whose file does not state one."""

import codecs
import re
from contextlib import suppress

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig", codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16",
}  # fmt: skip
# Windows' for Western, Central European and Turkish text, then those of DOS and the Macintosh.
_LATIN = ("cp1252", "cp1250", "cp1254", "iso8859-2", "cp437", "cp850", "mac-roman")
_OTHERS = (
    "utf-8", "cp1251", "koi8-r", "cp1253", "cp1255", "cp1256", "cp1257", "cp874",
    "cp932", "euc-jp", "gb18030", "big5", "cp949",
)  # fmt: skip
_KANA = re.compile("[\u3041-\u30ff]")
# Far more than a guess needs.
_SAMPLE_BYTES = 20_000


def encoding_of(data: bytes) -> str:
    """Return a codec's name. Decode with `errors="replace"`, as it may not fit every byte."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    with suppress(UnicodeDecodeError):
        data.decode()
        return "utf-8"
    sample = data[:_SAMPLE_BYTES]
    foreign = len(re.findall(rb"[\x80-\xff]", sample))
    # A few lines are too little for chardet, so the plain cases are settled here.
    if 3 * len(_KANA.findall(sample.decode("cp932", errors="ignore"))) > foreign / 2:
        return "cp932"
    import chardet

    found = chardet.detect(sample, include_encodings=_LATIN + _OTHERS)["encoding"]
    guess = codecs.lookup(found or _LATIN[0]).name
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{3,}", sample)))
    is_latin = 5 * in_runs < foreign < len(re.findall(rb"[A-Za-z]", sample))
    return _LATIN[0] if is_latin and guess not in _LATIN and not guess.startswith("utf") else guess
