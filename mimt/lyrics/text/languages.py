"""Whisper's languages, and a guess at a sheet's."""

import re
from collections.abc import Iterable

from mimt.errors import MimtError

_CODES = (
    "af am ar as az ba be bg bn bo br bs ca cs cy da de el en es et eu fa fi fo fr gl gu ha haw "
    "he hi hr ht hu hy id is it ja jw ka kk km kn ko la lb ln lo lt lv mg mi mk ml mn mr ms mt my "
    "ne nl nn no oc pa pl ps pt ro ru sa sd si sk sl sn so sq sr su sv sw ta te tg th tk tl tr tt "
    "uk ur uz vi yi yo yue zh "
)
# Only languages whose syllables follow rules of their own need telling apart.
_COMMON_WORDS = {
    "en": "the and you i to of it my that is we your with on be all what don't i'm when",
    "fr": "le les je et des une pas est dans pour qui moi mon c'est sur ne du au j'ai ça",
    "es": "el y los que en por con mi una yo es las del para sin más pero como tu qué",
    "de": "der die und ich du nicht das ist ein wir mich dich mit auf zu den mir dir wie es",
    "it": "il che di non per sono io è più ma ti gli della ho nel sei cosa anche questo",
    "pt": "não eu você um uma do meu em com os é minha pra ao mais seu quando tudo",
    "nl": "het een ik van niet dat op zijn met voor maar mij jij wat naar ook nog",
}


def language_code(name: str) -> str:
    """Return Whisper's code for "fr", "FR" or "pt-BR"."""
    code = re.split("[-_]", name.strip().lower())[0]
    code = {"nb": "no", "jv": "jw"}.get(code, code)
    if code not in _CODES.split():
        raise MimtError(f"unknown language {name!r}: give a code such as en, fr, es, de or ja")
    return code


def guess_language(words: Iterable[str]) -> str | None:
    """Return the language whose common words are most in use, if they are in use at all."""
    bare = [word.lower().replace("’", "'").strip('.,;:!?"()') for word in words]
    counts = {
        language: sum(word in common.split() for word in bare)
        for language, common in _COMMON_WORDS.items()
    }
    best = max(counts, key=lambda language: counts[language])
    # They make up a third of a song in their own language, and turn up by chance in others.
    if counts[best] > 0.1 * len(bare):
        return best
    return "en" if all(word.isascii() for word in bare) and counts["en"] == counts[best] else None
