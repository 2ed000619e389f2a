"""What a pasted lyric sheet holds besides its words: headings, counts, times and chords."""

import re
import unicodedata
from collections.abc import Sequence

# A section that is sung again to the same words, though a sheet may give them once.
_REFRAINS = (
    "chorus|refrain|hook|estribillo|coro|ritornello|refr[aã]o|refrein|refren|припев|副歌|サビ"
)
_SECTIONS = (
    rf"(?:(?:pre|post|pré|last|final)[- ]?)?(?:{_REFRAINS})|verse|bridge|intro|outro|coda|ending"
    "|middle (?:8|eight)|(?:guitar |piano |sax )?solo|instrumental|interlude|breakdown"
    "|couplet|pont|strophe|vers|brücke|estrofa|verso|puente|strofa|ponte|куплет"
)
_NAME = rf"(?:\d+(?:st|nd|rd|th|\.)? ?)?(?:{_SECTIONS})(?: ?#?\d+[a-z]?| [ivx]+| one| two| three)?"
_AGAIN = r"(?:repeat(?: the)?|back to)"
_HEADINGS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"\[ ?(?:{_AGAIN} )?(?P<name>(?=[^\]]?\w)[^\[\]:]{{1,80}})(?::[^\]]*)?\]:?(?P<rest>)",
        rf"[-(<{{#*=_ ]*(?:{_AGAIN} )?(?P<name>{_NAME})[-)>}}#*=_:. ]*(?P<rest>)",
        rf"\[?(?P<name>{_NAME})(?:\]:?|:) ?(?P<rest>.+)",
        r"\{(?:start_of_|(?=soc\}))(?P<name>[a-z]+)[^}]*\}(?P<rest>)",
    )
]
_COUNT = re.compile(
    r"(?:^|(?<=[\s(\[])|(?=[(\[]))[(\[]? ?(?:repeat )?"
    r"(?:[x×] ?(?P<after>\d{1,2})|(?P<before>\d{1,2}) ?[x×]|(?<=[(\[])(?:bis|repeat|twice)"
    r"|(?:(?<=[(\[])|(?<=repeat ))(?P<times>\d{1,2}) times)"
    r"(?P<closing> ?[)\]])?(?=[\])]?:?$)",
    re.IGNORECASE,
)
_CLOCK = r"(\d{1,3}):(\d{1,2})(?:[.:,](\d{1,3}))?"
_STAMP, _WORD_STAMP = re.compile(rf" ?\[{_CLOCK}\]"), re.compile(rf"<{_CLOCK}>|\[{_CLOCK}\]")
_TAG = re.compile(
    r"\[(?:ar|al|ti|au|by|re|ve|la|id|lr|tool|length|offset|#) ?:.*\]|\{[a-z_]+(?::.*)?\}"
    r"|(?:capo|tuning|tempo|title|artist) ?:.*|key ?: ?[A-G][#b]? ?(?:m|minor|major)?|capo \d+",
    re.IGNORECASE,
)
_OFFSET = re.compile(r"^\s*\[offset: ?([+-]?\d{1,6})\]", re.IGNORECASE | re.MULTILINE)
_CHORD = r"[A-G][#b♯♭]?(?:maj|min|dim|aug|sus|add|m|M|[+°]|[#b]?\d)*(?:/[A-G][#b♯♭]?)?|N\.C\."
_INLINE_CHORD = re.compile(rf"\[(?:{_CHORD})\]")
_CHORD_LINE = re.compile(rf"[| ]*(?:\(?(?>{_CHORD})\)?(?:[-|/ ]+|$))+")
# Chinese and Japanese are written without spaces, and sung a character to a note.
_UNSPACED = "\u3041-\u30fa\u3400-\u9fff\uf900-\ufaff"
_STOPS = "\u3001-\u3004\u3008-\u301f！（），？"
_SMALL_KANA = "ぁぃぅぇぉゃゅょっァィゥェォャュョッー"
# Notes, emoji and dashes that stand between words.
_ORNAMENT = re.compile("[-–—\\u2600-\\u27bf\\U0001f000-\\U0001faff]")
_CHARACTER = re.compile(rf"[{_UNSPACED}][{_SMALL_KANA}]*|[^{_UNSPACED}{_STOPS}]+|.")


def tidied(row: str) -> str:
    """Return the row in composed form, with single spaces and nothing invisible."""
    kept = (
        " " if character.isspace() else character
        for character in unicodedata.normalize("NFC", row)
        if character.isspace()
        or character in "\u200c\u200d"  # these spell, in Persian and the Indic scripts
        or unicodedata.category(character) not in ("Cc", "Cf", "Cs")
    )
    return " ".join("".join(kept).split())


def is_aside(row: str) -> bool:
    """Say whether the row is a tag or a row of chords, which nobody sings."""
    if re.fullmatch(r"\{(?:start_of_.*|soc|chorus)\}", row):
        return False
    return bool(_TAG.fullmatch(row) or _CHORD_LINE.fullmatch(row))


def is_refrain(heading: str | None) -> bool:
    return bool(
        heading and re.match(rf"(?:last |final )?(?:{_REFRAINS})\b", heading, re.IGNORECASE)
    )


def split_heading(row: str) -> tuple[str | None, str]:
    """Return the section that the row names, if it does, and what is left to sing."""
    for pattern in _HEADINGS:
        if match := pattern.fullmatch(row):
            name = match["name"].strip().replace("soc", "chorus", match["name"] == "soc")
            return name.capitalize() if name.isupper() or name.islower() else name, match["rest"]
    return None, row


def split_count(row: str) -> tuple[int | None, str]:
    """Return the count of an "x2" at the end of the row, and the row without it."""
    if not (match := _COUNT.search(row)):
        return None, row
    count = int(match["after"] or match["before"] or match["times"] or 2)
    # In "[Chorus x2]" the bracket is the heading's.
    closing = "" if match[0][0] in "([" else (match["closing"] or "").strip()
    return max(count, 1), row[: match.start()].rstrip() + closing + row[match.end() :]


def split_times(row: str) -> tuple[list[float], str]:
    """Return the seconds of an LRC row's stamps, and the row without any."""
    times = []
    while match := _STAMP.match(row):
        minutes, seconds, fraction = match.groups()
        times.append(60 * int(minutes) + float(f"{seconds}.{fraction or 0}"))
        row = row[match.end() :]
    return times, _WORD_STAMP.sub("", row).strip()


def advance_seconds(text: str) -> float:
    """Return by how much an LRC file asks for its lines to come sooner."""
    match = _OFFSET.search(text)
    return int(match[1]) / 1000 if match else 0.0


def without_chords(row: str) -> str:
    return _INLINE_CHORD.sub("", row).strip()


def split_words(row: str) -> list[str]:
    """Return the row's words. Punctuation that stands alone joins its neighbour."""
    words: list[str] = []
    opening = ""
    for spaced in re.sub(r"(?<=\w)(—|–|…|\.\.\.|--)(?=\w)", r"\1 ", row).split():
        for piece in _CHARACTER.findall(spaced):
            if any(character.isalnum() for character in piece) or (piece == "&" and words):
                words.append(opening + piece)
                opening = ""
            elif _ORNAMENT.match(piece):
                continue
            elif unicodedata.category(piece[0]) in ("Ps", "Pi") or piece in "¿¡":
                opening += piece
            elif words:
                words[-1] += piece
    return words


def spaced(words: Sequence[str]) -> list[str]:
    """Return each word with the space before it, if its script has spaces."""
    return [word if re.match(f"[{_UNSPACED}]", word) else f" {word}" for word in words]


def plain(word: str) -> str:
    """Return the word's letters and digits, in lower case and without accents."""
    return "".join(c for c in unicodedata.normalize("NFKD", word).casefold() if c.isalnum())
