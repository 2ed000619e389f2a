"""The stretches of singing that Whisper hears, one at a time."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from mimt.lyrics.setting.drafts import DraftWord
from mimt.lyrics.whisper.spectrogram import WINDOW_SECONDS
from mimt.music.transcription import Note

# Sound kept around a passage's notes: the detector misses soft openings and endings.
_LEAST_MARGIN_SECONDS, _MARGIN_SECONDS = 0.5, 2.0
# A rest this long is an instrumental, which Whisper would fill with words of its own.
_INSTRUMENTAL_SECONDS = 8.0
# A cut in a rest this short may well halve a word; it costs as much as one more passage.
_BREATH_SECONDS = 0.25
_FEWEST_NOTES = 3


@dataclass(frozen=True)
class Passage:
    start: float
    end: float
    notes: tuple[Note, ...]

    def holding(self, words: Sequence[DraftWord]) -> list[DraftWord]:
        """Return the words that lie wholly within it."""
        return [w for w in words if self.start <= w.onsets[0] and w.onsets[-1] < self.end]


def passages(tune: Sequence[Note], start: float, end: float) -> list[Passage]:
    """Divide the singing into few passages that Whisper can take whole, cut at long rests."""
    rests = [b.onset - a.offset for a, b in pairwise(tune)]
    rests = [2 * (tune[0].onset - start), *rests, 2 * (end - tune[-1].offset)] if tune else [0]
    longest = WINDOW_SECONDS - 2 * _LEAST_MARGIN_SECONDS
    costs, firsts = [0.0], [0]
    for stop in range(1, len(tune) + 1):
        first = stop - 1
        while (
            first
            and rests[first] < _INSTRUMENTAL_SECONDS
            and tune[stop - 1].offset - tune[first - 1].onset <= longest
        ):
            first -= 1
        best = min(range(first, stop), key=lambda index: costs[index])
        costs.append(costs[best] + 1 + _BREATH_SECONDS / max(rests[stop], 0.05))
        firsts.append(best)
    found, stop = [], len(tune)
    while stop:
        notes = tuple(tune[firsts[stop] : stop])
        room = (WINDOW_SECONDS - (notes[-1].offset - notes[0].onset)) / 2
        before, after = (min(rests[i] / 2, _MARGIN_SECONDS, room) for i in (firsts[stop], stop))
        if len(notes) >= _FEWEST_NOTES and room > 0:
            found.append(Passage(notes[0].onset - before, notes[-1].offset + after, notes))
        stop = firsts[stop]
    return found[::-1]
