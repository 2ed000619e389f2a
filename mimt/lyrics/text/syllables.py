"""Cut a word into the syllables that are sung.

Hyphenation alone will not do: it never leaves one letter on a line ("a-way"), and skips doubtful
breaks. So the vowels say how many syllables there are, and hyphenation says where they part.
"""

import re
import unicodedata
from functools import cache
from itertools import pairwise
from typing import Any

_VOWELS = "aeiouyæøœıаеиоуыэюяєіαεηιουω"
# Two vowels that are sung apart. Each pattern matches at the second.
_HIATUS = {
    "en": r"(?<=[aeiouy])ing|(?<=[^cgstx]i)a|(?<=^gi)a|(?<=[^cghlnstvx]i)o|(?<=^li)o|(?<=i)um"
    r"|(?<=[^gq]u)(?:a|el|i[dn]$|in(?=[eis]))|(?<=^cre)at(?!u)|(?<=^ide)a|(?<=^are)a|(?<=^re)al[i]"
    r"|(?<=(?:qui|sci))e|(?<=^(?:po|di))e[mt]|(?<=...i)e(?:r|st)$|(?<=[dlrt]e)o$|(?<=^cha)o"
    r"|(?<=[aeo]y)[aeiou]|(?<=(?:[nd]y|ry))[ao]|(?<=ri)enc",
    "es": r"(?<=[aeoáéó])[aeoáéóíú]|(?<=[íú])[aeo]|(?<=[aeiou])y[aeiouáéó]",
    "pt": r"(?<=[aeoáéóê])[aáéóíú]|(?<=[^gq][iu])[ao]s?$|(?<=[íú])[aeo]",
    "it": r"(?<=[aeo])[aeoàèòì]|(?<=^[dmstz][iu])[aeo]$|(?<=^i)o$",
    "fr": r"[ïü]|(?<=é)[aeiouè](?!s?$|nt$)|(?<=[ao])[éèë]|(?<=[bcdfgptv][lr]i)[aeoé](?!s?$|nt$)"
    r"|(?<=[aou])y[aeiouéè]",
    "de": r"(?<=(?:au|eu|äu|ei))[aeiou]|(?<=e)[ao]|(?<=[iu])a",
    "nl": r"[ëï]",
}
# In these, nearly every vowel is a syllable.
_EVERY_VOWEL = ("ru", "uk", "be", "bg", "mk", "sr", "hr", "bs", "sl", "tr", "hu", "ja", "sw", "tl")
# An "e" that is written and not sung.
_SILENT = {
    "en": r"(?<![bcdfgkpstxz]l)(?<![bcgt]r)(?<!^mayb)(?<!^recip)(?<!^karaok)e(?:$|(?<![dt]e)d$"
    r"|(?<![cgsxz]e)(?<![cs]he)s$)|(?<=[gq])ues?$|(?<=^ev)e(?=ry)"
    r"|(?<=[aeiouy][^aeiouy])e(?=(?:ly|ful|less|ness|ments?)$)"
    r"|(?:(?<=^(?:som|hom|lif|tim|lov|sid|fir|lon|gam))|(?<=^(?:ther|wher))"
    r"|(?<=^els))e(?=[^adnrs]|da|so)",
    "fr": r"(?<![aeiouéè])e(?:s)?$|(?<=[gq])ues?$",
}
_ENGLISH_EXCEPTIONS = {
    "naked": "na-ked", "wicked": "wick-ed", "sacred": "sa-cred", "crooked": "crook-ed",
    "rhythm": "rhy-thm", "beyond": "be-yond", "any": "an-y", "many": "man-y",
    "wherever": "wher-ev-er", "every": "ev-ery",
    "everything": "ev-ery-thing", "everybody": "ev-ery-bod-y", "someone": "some-one",
    "anyone": "an-y-one", "everyone": "ev-ery-one",
    "business": "busi-ness", "evening": "eve-ning", "people": "peo-ple", "isle": "isle",
    "aisle": "aisle", "eye": "eye", "eyes": "eyes", "eyed": "eyed", "didn't": "did-n't",
    "isn't": "is-n't", "wasn't": "was-n't", "doesn't": "does-n't", "couldn't": "could-n't",
    "wouldn't": "would-n't", "shouldn't": "should-n't", "haven't": "have-n't",
    "hasn't": "has-n't", "hadn't": "had-n't", "aren't": "aren't", "weren't": "weren't",
}  # fmt: skip
# Consonants that open a syllable together.
_ONSET = re.compile("(?:[bcfgkp][lr]|[dtv]r|[cpstw]h|sch|qu|gu|[бвгдкптф][лр]|[^ьъ'’])$")
_SPANISH_ONSET = re.compile("(?:ll|rr)$")
# Scripts in which a letter with its marks is a syllable.
_SYLLABIC = ("HANGUL", "CJK", "HIRAGANA", "KATAKANA", "ETHIOPIC", "DEVANAGARI", "BENGALI",
             "GURMUKHI", "GUJARATI", "TAMIL", "TELUGU", "KANNADA", "MALAYALAM")  # fmt: skip
_VIRAMA = 9


def split_syllables(word: str, language: str | None = None) -> tuple[str, ...]:
    """Return the word's syllables, which joined are the word again, with its punctuation."""
    cuts = []
    for run in re.finditer(r"[^\s\-‐–—/_.,;:!?\"“”«»()\[\]\\]+", word):
        if any(character.isalnum() for character in run[0]):
            # The writer's own hyphens hold.
            cuts += [run.start(), *(run.start() + cut for cut in _cuts(run[0], language))]
    return tuple(word[a:b] for a, b in pairwise([0, *cuts[1:], len(word)]))


def _cuts(run: str, language: str | None) -> list[int]:
    if unicodedata.name(run[0], "").startswith(_SYLLABIC):
        return [
            index
            for index in range(1, len(run))
            if unicodedata.category(run[index]) == "Lo"
            and unicodedata.combining(run[index - 1]) != _VIRAMA
            and unicodedata.combining(run[index + 1 : index + 2] or " ") != _VIRAMA
            and "SMALL" not in unicodedata.name(run[index], "")
        ]
    if language == "en" and re.fullmatch("OK|DNA|USA|FBI|[B-DF-HJ-NP-TV-XZ]{2,3}", run):
        return list(range(1, len(run)))
    # Letter by letter, as some grow longer in lower case.
    word = "".join(character.lower()[0] for character in run).replace("’", "'")
    if language == "en":
        if word in _ENGLISH_EXCEPTIONS:
            spelt = _ENGLISH_EXCEPTIONS[word]
            return [m.start() - count for count, m in enumerate(re.finditer("-", spelt))]
        word = re.sub(r"'(?:s|d|ll|re|ve)$", "", word).replace("in'", "ing")
    hyphenator = _hyphenator(language)
    breaks = set(hyphenator.positions(word)) if hyphenator else set()
    return [
        _cut(word, end, start, breaks, language)
        for (_, end), (start, _) in pairwise(_nuclei(word, language))
    ]


def _nuclei(word: str, language: str | None) -> list[tuple[int, int]]:
    """Return where each syllable's vowels begin and end."""
    is_vowel = [unicodedata.normalize("NFD", c)[0] in _VOWELS and c != "й" for c in word]
    for glide in re.finditer(r"^y(?=[aeiou])|(?<=q)u(?=['aeioyéè])", word):
        is_vowel[glide.start()] = False
    for silent in re.finditer(_SILENT.get(language or "", "(?!)"), word):
        if any(is_vowel[: silent.start()]):
            is_vowel[silent.start() : silent.end()] = [False] * len(silent[0])
    is_slavic = re.search("[а-я]", word)
    hiatus = "." if is_slavic or language in _EVERY_VOWEL else _HIATUS.get(language or "", "(?!)")
    apart = {match.start() for match in re.finditer(f"(?={hiatus})", word)}
    nuclei: list[tuple[int, int]] = []
    for index in (index for index, vowel in enumerate(is_vowel) if vowel):
        if nuclei and nuclei[-1][1] == index and index not in apart:
            nuclei[-1] = (nuclei[-1][0], index + 1)
        else:
            nuclei.append((index, index + 1))
    return nuclei


def _cut(word: str, end: int, start: int, breaks: set[int], language: str | None) -> int:
    """Choose the cut among the consonants between two vowels."""
    if language == "en":
        between = word[end:start]
        if between[1:2] == "e" or between[:1] == "e":  # a silent one closes its syllable
            return end + between.index("e") + 1
        if re.fullmatch("e[sd]?", word[start:]) and re.search("[^l]l$", between):
            return start - 2 + between.endswith("ckl")
    if known := [cut for cut in range(end, start + 1) if cut in breaks]:
        return known[-1]
    if language == "en" and word[end:start] in ("ck", "x", "w", "gh", "ng", "v"):
        return end if word[:end] in ("a", "e", "o", "be", "re", "de") else start
    onset = language == "es" and _SPANISH_ONSET.search(word[end:start])
    onset = onset or _ONSET.search(word[end:start])
    return start - len(onset[0]) if onset else start


@cache
def _hyphenator(language: str | None) -> Any:
    import pyphen

    name = {"en": "en_US", "no": "nb"}.get(language or "", language)
    return pyphen.Pyphen(lang=name) if name and pyphen.language_fallback(name) else None
