"""Give each part a channel of its own."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from mimt.midi_input.events import CHANNELS_PER_PORT, DRUM_CHANNEL
from mimt.music.instruments import Instrument

PITCHED_CHANNELS = [number for number in range(CHANNELS_PER_PORT) if number != DRUM_CHANNEL]


@dataclass(frozen=True)
class Route:
    """Counted from 0. On the `spare` channel, a note can bend while the others stay."""

    port: int
    channel: int
    spare: int | None = None


def routes(instruments: Sequence[Instrument]) -> list[Route]:
    """Parts that find no room go to further ports.

    Many players ignore ports, so there a part takes the channel of the most similar program.
    """
    programs = {i: each.program for i, each in enumerate(instruments) if each.family != "drums"}
    firsts = {program: i for i, program in reversed(programs.items())}
    by_claim = sorted(programs, key=lambda i: firsts[programs[i]] != i)
    seated = dict(zip(sorted(by_claim[: len(PITCHED_CHANNELS)]), PITCHED_CHANNELS, strict=False))
    spares = iter(PITCHED_CHANNELS[len(seated) :])
    ports = Counter(seated.values())
    found = []
    for index, instrument in enumerate(instruments):
        if index in seated:
            spare = next(spares, None) if instrument.strings else None
            found.append(Route(0, seated[index], spare))
            continue
        channel = DRUM_CHANNEL
        if index in programs:
            channel = seated[min(seated, key=lambda i: abs(programs[i] - instrument.program))]
            ports[channel] += 1
        found.append(Route(max(ports[channel] - 1, 0), channel))
    return found
