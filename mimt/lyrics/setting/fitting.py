"""Give each syllable a slot, by the cheapest path through all of them in order.

The tune alone says much: syllables begin on notes, lines begin after breaths, and no word spans a
rest. Expected times and Whisper's attention are added to that, where there are any.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from mimt.lyrics.setting.drafts import DraftWord, count_syllables
from mimt.lyrics.setting.slots import Slots, Times


@dataclass(frozen=True)
class Costs:
    """What a setting pays for. `python -m training lyrics` chose all but `lateness`."""

    within_note: float = 1.5  # a syllable that begins partway through a note
    in_rest: float = 1.5  # one that begins where no note sounds
    note: float = 1.0  # earned by one that begins a note, in full if the note is long
    breath: float = 2.0  # earned by a line that begins after a rest, in full if that is long
    melisma: float = 0.24  # each further note of a syllable within a line
    rest_in_word: float = 2.4  # a second
    rest_in_line: float = 2.0  # a second
    lateness: float = 3.0  # a second away from the expected time


@dataclass(frozen=True)
class Gains:
    """Syllables by slots: what the sound says for beginning in each, and for sounding in it."""

    beginning: NDArray[np.float64]
    sounding: NDArray[np.float64]


COSTS = Costs()
_LONG_NOTE_SECONDS, _LONG_BREATH_SECONDS = 0.25, 0.5
# Beyond this, an expected time is simply wrong, and pulls only gently.
_NEAR_SECONDS, _FAR_PULL = 1.5, 0.1


def fitted(
    words: Sequence[DraftWord],
    slots: Slots,
    gains: Gains | None = None,
    costs: Costs = COSTS,
) -> tuple[list[DraftWord], float]:
    """Return the words with their onsets, and the cost. Those that find no room are left off."""
    room = np.cumsum([len(word.syllables) for word in words]) <= len(slots)
    words = words[: room.sum()]
    # `ending[k]` is the least that the syllables so far cost, if they end before slot k.
    ending, improved = np.zeros(len(slots) + 1), []
    for index, (entering, holding) in enumerate(_costs(words, slots, costs)):
        if gains:
            entering -= gains.beginning[index] + gains.sounding[index]
            holding -= gains.sounding[index]
        held = np.cumsum(holding)
        begun = ending[:-1] + entering - held
        best = np.minimum.accumulate(begun)
        improved.append(np.packbits(begun == best))
        ending = np.append(np.inf, best + held)
    stop, onsets = len(slots), []
    for flags in reversed(improved):
        stop = int(np.flatnonzero(np.unpackbits(flags, count=stop))[-1])
        onsets.append(float(slots.times[stop]))
    timed = [replace(w, onsets=tuple(onsets.pop() for _ in w.syllables)) for w in words]
    return timed, float(ending[-1]) if count_syllables(words) else 0.0


def _costs(words: Sequence[DraftWord], slots: Slots, costs: Costs) -> Iterator[tuple[Times, Times]]:
    """Yield what it costs each syllable to begin in each slot, and to last through it."""
    is_note = slots.lengths > 0
    is_silent = slots.silences > 0.5 * (slots.ends - slots.times)
    weight = np.minimum(slots.lengths / _LONG_NOTE_SECONDS, 1)
    spare = np.where(is_silent, costs.in_rest, costs.within_note)
    on_slot = np.where(is_note, -costs.note * weight, spare)
    breath = costs.breath * np.minimum(slots.breaths / _LONG_BREATH_SECONDS, 1)
    for index, word in enumerate(words):
        opens = not index or words[index - 1].line != word.line
        closes = index + 1 == len(words) or words[index + 1].line != word.line
        for place in range(len(word.syllables)):
            is_last = place + 1 == len(word.syllables)
            rate = (0 if closes else costs.rest_in_line) if is_last else costs.rest_in_word
            entering = on_slot + rate * slots.silences
            if not place and opens:
                entering -= breath
            if not place and word.expected is not None:
                away = np.abs(slots.times - word.expected)
                entering += costs.lateness * np.minimum(away, _NEAR_SECONDS + _FAR_PULL * away)
            melisma = 0 if is_last and closes else costs.melisma
            yield entering, rate * slots.silences + melisma * weight
