"""Each channel's settings over time. They hold for all its notes, whichever track sets them."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from dataclasses import dataclass, field
from functools import partial

from mimt.midi_input.events import (
    CHANNELS_PER_PORT,
    CONTROL,
    DRUM_CHANNEL,
    NOTE_ON,
    PITCH_WHEEL,
    PROGRAM,
    SYSTEM_EXCLUSIVE,
    Controller,
    MidiEvent,
    MidiFile,
)

# Registered parameters, as (MSB, LSB).
_BEND_RANGE, _COARSE_TUNING, _NO_PARAMETER = (0, 0), (0, 2), (127, 127)
_GM2_DRUM_BANK, _GM2_MELODY_BANK, _XG_DRUM_BANKS = 120, 121, (126, 127)
_CENTRE = 64
# What Reset All Controllers sets. It leaves the volume, the program and the tuning alone.
_AT_REST = {
    Controller.MODULATION: 0, Controller.EXPRESSION: 127,
    Controller.SUSTAIN: 0, Controller.SOSTENUTO: 0, Controller.LEGATO: 0,
}  # fmt: skip


@dataclass
class Setting:
    """A value that is `initial` until the first of `ticks`."""

    initial: float = 0
    ticks: list[int] = field(default_factory=list)
    values: list[float] = field(default_factory=list)

    def set(self, tick: int, value: float) -> None:
        if value != (self.values[-1] if self.values else self.initial):
            self.ticks.append(tick)
            self.values.append(value)

    def at(self, tick: int) -> float:
        place = bisect_right(self.ticks, tick)
        return self.values[place - 1] if place else self.initial

    def during(self, start: int, end: int) -> tuple[list[int], list[float]]:
        """Return the ticks and values from `start`, which is the first, to just before `end`."""
        moves = slice(bisect_right(self.ticks, start), bisect_left(self.ticks, end))
        return [start, *self.ticks[moves]], [self.at(start), *self.values[moves]]


class Channel:
    """`wheel` and `transposition` are in semitones."""

    def __init__(self, number: int) -> None:
        self.is_kit = Setting(number % CHANNELS_PER_PORT == DRUM_CHANNEL)
        self.wheel, self.transposition = Setting(), Setting()
        self.controllers = {n: Setting(v) for n, v in (_AT_REST | {Controller.VOLUME: 100}).items()}
        self._program = Setting()
        self._own_programs: dict[int, Setting] = defaultdict(partial(Setting, -1))
        self._is_kit_by_default = bool(self.is_kit.initial)
        self._bank: int | None = None
        self._parameter = _NO_PARAMETER
        self._bend_range, self._wheel_share = 2.0, 0.0
        self._shifts: dict[str, int] = {}

    def program(self, track: int, tick: int) -> int:
        own = self._own_programs[track].at(tick)
        return int(own if own >= 0 else self._program.at(tick))

    def choose_program(self, event: MidiEvent, *, is_shared: bool, is_roland: bool) -> None:
        """Where several tracks each bring notes and a program, each keeps its own.

        Workstations give every track channel 1, as each has a synthesiser to itself.
        """
        self._program.set(event.tick, event.data[0])
        if is_shared:
            self._own_programs[event.track].set(event.tick, event.data[0])
        else:
            for own in self._own_programs.values():
                own.set(event.tick, -1)
        # Roland keeps its older instruments in the banks where Yamaha has drums.
        if self._bank == _GM2_DRUM_BANK or (self._bank in _XG_DRUM_BANKS and not is_roland):
            self.is_kit.set(event.tick, True)
        elif self._bank is not None:
            self.is_kit.set(event.tick, self._is_kit_by_default and self._bank != _GM2_MELODY_BANK)

    def set_part_mode(self, tick: int, *, is_kit: bool) -> None:
        self._is_kit_by_default = is_kit
        self.is_kit.set(tick, is_kit)

    def transpose(self, tick: int, cause: str, value: int) -> None:
        self._shifts[cause] = value - _CENTRE
        self.transposition.set(tick, sum(self._shifts.values()))

    def turn_wheel(self, tick: int, share: float) -> None:
        self._wheel_share = share
        self.wheel.set(tick, share * self._bend_range)

    def control(self, tick: int, number: int, value: int) -> None:
        match number, self._parameter:
            case Controller.BANK, _:
                self._bank = value
            case Controller.PARAMETER_MSB, (_, low):
                self._parameter = (value, low)
            case Controller.PARAMETER_LSB, (high, _):
                self._parameter = (high, value)
            case Controller.MAKERS_PARAMETER_MSB | Controller.MAKERS_PARAMETER_LSB, _:
                self._parameter = _NO_PARAMETER
            case Controller.DATA, parameter if parameter == _COARSE_TUNING:
                self.transpose(tick, "coarse tuning", value)
            case Controller.DATA | Controller.DATA_LSB, parameter if parameter == _BEND_RANGE:
                is_cents = number == Controller.DATA_LSB
                self._bend_range = int(self._bend_range) + value / 100 if is_cents else value
                self.turn_wheel(tick, self._wheel_share)
            case Controller.RESET_ALL, _:
                self._parameter = _NO_PARAMETER
                self.turn_wheel(tick, 0)
                for controller, at_rest in _AT_REST.items():
                    self.controllers[controller].set(tick, at_rest)
            case _ if number in self.controllers:
                self.controllers[Controller(number)].set(tick, value)


def read_channels(file: MidiFile) -> dict[int, Channel]:
    """Return the channels that have notes."""
    playing = {(event.channel, event.track) for event in file.of_kind(NOTE_ON)}
    channels = {number: Channel(number) for number, _ in playing}
    choosers = defaultdict[int, set[int]](set)
    for event in file.of_kind(PROGRAM):
        if (event.channel, event.track) in playing:
            choosers[event.channel].add(event.track)
    makers = {event.data[0] for event in file.of_kind(SYSTEM_EXCLUSIVE, min_length=1)}
    is_roland = 0x41 in makers and 0x43 not in makers
    for event in file.events:
        if event.kind == SYSTEM_EXCLUSIVE:
            _obey(event, channels)
        elif not (channel := channels.get(event.channel)):
            continue
        elif event.kind == CONTROL:
            channel.control(event.tick, event.data[0], event.data[1])
        elif event.kind == PITCH_WHEEL:
            channel.turn_wheel(event.tick, (event.data[0] + 128 * event.data[1]) / 8192 - 1)
        elif event.kind == PROGRAM:
            rivals = choosers[event.channel]
            is_shared = len(rivals) > 1 and event.track in rivals
            channel.choose_program(event, is_shared=is_shared, is_roland=is_roland)
    return channels


def _obey(event: MidiEvent, channels: dict[int, Channel]) -> None:
    """Follow the messages of Roland's GS, Yamaha's XG and General MIDI 2 that change notes."""
    match list(event.data):
        case [0x41, _, 0x42, 0x12, 0x40, block, (0x15 | 0x16) as what, value, *_] if (
            block >> 4 == 1
        ):
            # GS counts its parts from the drums: 0 is channel 10, and 1 is channel 1.
            part = block & 15
            number, is_mode = DRUM_CHANNEL if part == 0 else part - (part <= 9), what == 0x15
        case [0x43, _, 0x4C, 0x08, number, (0x07 | 0x08) as what, value, *_]:
            is_mode = what == 0x07
        case (
            [0x7F, _, 0x04, 0x04, _, value, *_]
            | [0x41, _, 0x42, 0x12, 0x40, 0x00, 0x05, value, *_]
            | [0x43, _, 0x4C, 0x00, 0x00, 0x06, value, *_]
        ):
            for channel in channels.values():
                channel.transpose(event.tick, "master tuning", value)
            return
        case _:
            return
    if addressed := channels.get(event.channel + number):
        if is_mode:
            addressed.set_part_mode(event.tick, is_kit=value > 0)
        else:
            addressed.transpose(event.tick, "key shift", value)
