import pytest

from mimt.lyrics.ear.returns import corrected
from mimt.lyrics.setting.drafts import DraftWord


def voted(*returns):
    """Each return is the words in the middle of one line, and the confidence in them."""
    words = [
        DraftWord(text, line, (text,), confidence=confidence if text in middle else 0.9)
        for line, (middle, confidence) in enumerate(returns)
        for text in f"all my {middle} fly south".split()
    ]
    result = corrected(words)
    lines = ([word.text for word in result if word.line == line] for line in range(len(returns)))
    return [" ".join(line[2:-2]) for line in lines]


def test_two_doubtful_returns_outvote_one():
    assert voted(("cranes", 0.4), ("cray nes", 0.5), ("cranes", 0.3)) == ["cranes"] * 3


@pytest.mark.parametrize("variation", [("trains", 0.95), ("doubt", 0.2)])
def test_a_sure_or_unlike_word_is_the_singers_own(variation):
    assert voted(("cranes", 0.9), variation, ("cranes", 0.9)) == ["cranes", variation[0], "cranes"]
