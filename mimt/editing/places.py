"""Places in the music: seconds, beats and bars, counted as the notation counts them."""

import math
from bisect import bisect_right

from mimt.music.transcription import Note, Transcription
from mimt.notation.rhythm.grid import TICKS, build_grid
from mimt.notation.rhythm.quantise import SWING_PHASE

# Times are kept to a tenth of a millisecond, so one that is this near to a slot was meant for it.
_EXACT_SECONDS = 2e-4
_FINEST_DIVISIONS = (24, 5)
# A time that lies between the slots must be this much nearer to a triplet to be taken for one.
_TRIPLET_HANDICAP_BEATS = 0.06
# Less than any note's length, and more than any error of rounding.
_SLACK_BEATS = 0.005


class Places:
    """Beats count from a spare bar before the music, and go on evenly beyond both of its ends."""

    def __init__(self, transcription: Transcription) -> None:
        grid = build_grid(transcription)
        self.seconds: list[float] = grid.seconds.tolist()
        self.shapes = [bar.shape for bar in grid.bars]
        self.lines = [bar.start // TICKS for bar in grid.bars] + [grid.bars[-1].end // TICKS]
        self._swing = transcription.swing

    def beat_at(self, seconds: float) -> float:
        beat = self._within(bisect_right(self.seconds, seconds) - 1)
        start, end = self.seconds[beat], self.seconds[beat + 1]
        return beat + (seconds - start) / (end - start)

    def seconds_at(self, beat: float) -> float:
        whole = self._within(math.floor(beat))
        start, end = self.seconds[whole], self.seconds[whole + 1]
        return start + (end - start) * (beat - whole)

    def _within(self, beat: int) -> int:
        return min(max(beat, 0), len(self.seconds) - 2)

    def bar_at(self, beat: float) -> int:
        return min(max(bisect_right(self.lines, beat + _SLACK_BEATS), 1), len(self.shapes)) - 1

    def line_near(self, seconds: float) -> int:
        """Return the index of the bar that starts nearest to the time."""
        beat = self.beat_at(seconds)
        return min(range(len(self.shapes)), key=lambda bar: abs(self.lines[bar] - beat))

    def start_of(self, bar: int) -> float:
        """Return when the bar starts, in seconds."""
        return round(self.seconds[self.lines[bar]], 4)

    def beat_of(self, note: Note) -> float:
        return self.beat_at(note.onset if note.written_onset is None else note.written_onset)

    def bars_of(self, note: Note) -> range:
        """Return the bars in which a pinned note has a head."""
        start = self.beat_of(note)
        end = start + max((note.written_beats or 0) - 2 * _SLACK_BEATS, 0)
        return range(self.bar_at(start), self.bar_at(end) + 1)

    def step_at(self, beat: float) -> float:
        """Return a sixteenth note, in beats."""
        return min(1 / float(16 * self.shapes[self.bar_at(beat)].beat_length), 1 / 2)

    def slot_near(self, seconds: float) -> float:
        """Return the beat of the slot that a time is exactly on, or else of a near, plain one."""
        beat = self.beat_at(seconds)
        for division in _FINEST_DIVISIONS:
            slot = round(beat * division) / division
            if abs(self.seconds_at(slot) - seconds) <= _EXACT_SECONDS:
                return slot
        is_simple = not self.shapes[self.bar_at(beat)].is_compound
        if self._swing and is_simple and abs(beat % 1 - SWING_PHASE) < 0.1:
            return math.floor(beat) + 1 / 2
        step = self.step_at(beat)
        plain, triplet = round(beat / step) * step, round(beat * 3) / 3
        is_triplet = abs(triplet - beat) + _TRIPLET_HANDICAP_BEATS < abs(plain - beat)
        return triplet if is_triplet else plain
