"""What the pedals and the volume controllers say of how a part is played."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

from mimt.midi_input.clock import Clock
from mimt.midi_input.events import Controller
from mimt.midi_input.parts.channels import Channel, Setting
from mimt.midi_input.parts.keystrokes import Keystroke
from mimt.music.transcription import Direction, DirectionKind, Note

_PEDAL_DOWN = 64
# A shorter swell only shapes a note. A synthesiser's level goes with the square of the value, so
# this ratio is 6 dB: about one step of dynamics.
_HAIRPIN_SECONDS, _HAIRPIN_RATIO, _HAIRPIN_MOVES, _PAUSE_SECONDS = 1.5, 1.4, 5, 0.7


def pedal_moves(pedal: Setting, last_tick: int) -> list[int]:
    """Return the ticks at which the pedal goes down, up, down, up."""
    moves: list[int] = []
    for tick, value in zip(pedal.ticks, pedal.values, strict=True):
        if (value >= _PEDAL_DOWN) != len(moves) % 2:
            moves.append(tick)
    return [*moves, max(moves[-1], last_tick)] if len(moves) % 2 else moves


def damped_at(stroke: Keystroke, sustain: Sequence[int], sostenuto: Sequence[int]) -> int:
    """Return when a note stops sounding: a key lifted under a pedal rings until that lifts."""
    end = stroke.end
    # The middle pedal holds only the keys that were down when it was pressed.
    if (place := bisect_left(sostenuto, end)) % 2 and sostenuto[place - 1] >= stroke.start:
        end = sostenuto[place]
    # A pedal pressed on the very tick at which a key lifts does not catch it.
    return sustain[place] if (place := bisect_left(sustain, end)) % 2 else end


def pedal_marks(moves: Sequence[int], clock: Clock) -> list[Direction]:
    seconds = clock.seconds(moves)
    spans = zip(seconds[::2], seconds[1::2], strict=True)
    return [Direction(down, up, "pedal") for down, up in spans if up > down]


def hairpins(channel: Channel, clock: Clock) -> Iterator[Direction]:
    for controller in (Controller.EXPRESSION, Controller.VOLUME):
        level = channel.controllers[controller]
        moves = pairwise(zip(clock.seconds(level.ticks), level.values, strict=True))
        for kind, run in groupby(moves, _way):
            steps = list(run)
            (onset, first), (offset, last) = steps[0][0], steps[-1][1]
            is_plain = max(first, last) >= _HAIRPIN_RATIO * min(first, last)
            is_long = len(steps) >= _HAIRPIN_MOVES and offset - onset >= _HAIRPIN_SECONDS
            if kind and is_plain and is_long:
                yield Direction(onset, offset, kind)


def _way(move: tuple[tuple[float, float], tuple[float, float]]) -> DirectionKind | None:
    (start, before), (stop, after) = move
    if stop - start > _PAUSE_SECONDS or start == stop:
        return None
    return "crescendo" if after > before else "diminuendo"


def over_notes(directions: Sequence[Direction], notes: Sequence[Note]) -> tuple[Direction, ...]:
    """Keep the directions under which something sounds; of two that overlap, the first."""
    onsets, offsets = sorted(n.onset for n in notes), sorted(n.offset for n in notes)
    kept, ends = [], {True: 0.0, False: 0.0}
    for each in sorted(directions, key=lambda direction: direction.onset):
        sounding = bisect_left(onsets, each.offset) - bisect_right(offsets, each.onset)
        if sounding > 0 and each.onset >= ends[is_pedal := each.kind == "pedal"]:
            kept.append(each)
            ends[is_pedal] = each.offset
    return tuple(kept)
