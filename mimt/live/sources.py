"""Where live sound comes from. Each source gives 16-bit little-endian frames."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from mimt.errors import MimtError

_BLOCK_SECONDS = 0.05
_NO_PORTAUDIO = (
    "the microphone needs the PortAudio library: `apt install libportaudio2` on Debian or Ubuntu,"
    " `dnf install portaudio` on Fedora. Or pipe raw sound into `mimt listen --device -`"
)


@dataclass(frozen=True)
class Source:
    """`read` waits for more bytes, and returns none at the end."""

    sample_rate: int
    channels: int
    read: Callable[[], bytes]


@contextmanager
def pipe(descriptor: int, sample_rate: int, channels: int) -> Iterator[Source]:
    size = 2 * channels * round(_BLOCK_SECONDS * sample_rate)
    yield Source(sample_rate, channels, lambda: os.read(descriptor, size))


@contextmanager
def microphone(device: str | None, sample_rate: int | None, channels: int) -> Iterator[Source]:
    """Open the input with this number, or this in its name, or else the system's own choice."""
    try:
        import sounddevice
    except OSError as error:
        raise MimtError(_NO_PORTAUDIO) from error
    inputs = [
        f"{index} {found['name']}"
        for index, found in enumerate(sounddevice.query_devices())
        if found["max_input_channels"]
    ]
    if not inputs:
        raise MimtError(
            "no microphone was found; connect one, or pipe raw sound into `mimt listen --device -`"
        )
    chosen = int(device) if device and device.isdecimal() else device
    try:
        rate = sample_rate or round(
            sounddevice.query_devices(chosen, "input")["default_samplerate"]
        )
        stream = sounddevice.RawInputStream(rate, device=chosen, channels=channels, dtype="int16")
        stream.start()
    except (ValueError, sounddevice.PortAudioError) as error:
        cause = str(error).partition("\n")[0]
        raise MimtError(f"cannot record: {cause}. The inputs are: {'; '.join(inputs)}") from error

    def read() -> bytes:
        try:
            return bytes(stream.read(round(_BLOCK_SECONDS * rate))[0])
        except sounddevice.PortAudioError as error:
            raise MimtError(f"the microphone stopped: {error}") from error

    try:
        yield Source(rate, channels, read)
    finally:
        stream.close()
