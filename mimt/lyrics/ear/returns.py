"""Let the returns of a chorus correct each other.

Where the same words stand before and after, what lies between is probably the same too. A doubtful
version then yields to one that sounds like it, and was heard more often or more surely.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from difflib import SequenceMatcher
from statistics import geometric_mean

from mimt.lyrics.setting.drafts import DraftWord, count_syllables
from mimt.lyrics.text.markup import plain

# Words that must agree before and after, and the most that may differ between them.
_CONTEXTS = ((2, 2, 4), (3, 1, 3), (1, 3, 3), (4, 0, 1), (0, 4, 1))
# A word that Whisper is this sure of is the singer's own variation.
SURE = 0.8
_LIKENESS = 0.45
_ROUNDS = 2


def corrected(words: Sequence[DraftWord], sure: float = SURE) -> list[DraftWord]:
    """A word that is put in must be timed again: it has only the first onset of the old ones."""
    result = list(words)
    for _ in range(_ROUNDS):
        for context in _CONTEXTS:
            result = _voted(result, *context, sure)
    return result


def _voted(
    words: list[DraftWord], before: int, after: int, longest: int, sure: float
) -> list[DraftWord]:
    bare = [plain(word.text) for word in words]
    versions: dict[tuple[str, ...], dict[str, list[slice]]] = defaultdict(lambda: defaultdict(list))
    for start in range(before, len(words)):
        for stop in range(start + 1, min(start + longest, len(words) - after) + 1):
            context = (*bare[start - before : start], *bare[stop : stop + after])
            versions[context][" ".join(bare[start:stop])].append(slice(start, stop))

    def confidence(span: slice) -> float:
        return geometric_mean(max(word.confidence, 1e-6) for word in words[span])

    changes: list[tuple[slice, slice]] = []
    for rivals in versions.values():
        if len(rivals) == 1:
            continue
        votes = {text: sum(map(confidence, spans)) for text, spans in rivals.items()}
        for text, spans in rivals.items():
            alike = [
                other for other in rivals if _are_rivals(words[spans[0]], words[rivals[other][0]])
            ]
            winner = max([text, *alike], key=lambda other: votes[other])
            if winner != text:
                best = max(rivals[winner], key=confidence)
                changes += [(span, best) for span in spans if confidence(span) < sure]
    result, limit = list(words), len(words)
    for span, best in sorted(changes, key=lambda change: -change[0].start):
        if span.stop <= limit:
            old = words[span.start]
            result[span] = [replace(w, line=old.line, onsets=old.onsets[:1]) for w in words[best]]
            limit = span.start
    return result


def _are_rivals(some: list[DraftWord], others: list[DraftWord]) -> bool:
    """Versions with an end in common are judged without it, in a narrower context."""
    if any(plain(some[end].text) == plain(others[end].text) for end in (0, -1)):
        return False
    letters, other_letters = ("".join(plain(w.text) for w in side) for side in (some, others))
    return (
        abs(count_syllables(some) - count_syllables(others)) <= 1
        and SequenceMatcher(None, letters, other_letters).ratio() >= _LIKENESS
    )
