"""The work behind `mimt listen`."""

import os
import stat
import sys
import time
from collections.abc import Iterable
from itertools import count
from pathlib import Path

import numpy as np

from mimt.audio.decoding import SAMPLE_RATES
from mimt.cli.display import show_error
from mimt.cli.work.inputs import check_writable
from mimt.cli.work.songs import transcribe_all
from mimt.errors import MimtError
from mimt.export.note_names import pitch_name
from mimt.live.recorder import Block, recording
from mimt.live.sources import microphone, pipe
from mimt.live.stream import NoteStream
from mimt.music.transcription import Part
from mimt.notes.network.heads import DRUMS
from mimt.options import Options
from mimt.storage.checks import check_range

_PIPE_RATE = 44_100
_METER_CELLS, _METER_RANGE_DB = 30, 60
_DRUM_NAMES = {key: name for name, keys in DRUMS.items() for key in keys}
_CLEAR_LINE = "\r\x1b[K"


def listen(
    output: Path, device: str | None, rate: int | None, channels: int, options: Options, quiet: bool
) -> bool:
    """Record until Ctrl-C or the end of the input, and return whether all went well."""
    check_writable(output)
    check_range("the rate", rate or _PIPE_RATE, SAMPLE_RATES.start, SAMPLE_RATES.stop - 1)
    is_piped = device == "-" or (device is None and _has_piped_input())
    opened = (
        pipe(0, rate or _PIPE_RATE, channels) if is_piped else microphone(device, rate, channels)
    )
    take, is_whole = _unused_take(output), True
    with opened as source:
        stream = NoteStream(source.sample_rate, tuning=options.tuning or 440.0)
        with recording(source, take) as blocks:
            try:
                print(f"Recording to {take}. Press Ctrl-C to stop.", file=sys.stderr, flush=True)
                _follow(blocks, None if quiet else stream)
            except KeyboardInterrupt:
                print(file=sys.stderr)
            except MimtError as error:  # what was recorded still gets its scores
                show_error(str(error))
                is_whole = False
    return transcribe_all([take], output, options, quiet=quiet) and is_whole


def _has_piped_input() -> bool:
    mode = os.fstat(0).st_mode
    return stat.S_ISFIFO(mode) or stat.S_ISREG(mode)


def _unused_take(output: Path) -> Path:
    name = time.strftime("take-%Y%m%d-%H%M%S")
    paths = (output / f"{name}{f'-{number}' * (number > 1)}.wav" for number in count(1))
    return next(path for path in paths if not path.exists())


def _follow(blocks: Iterable[Block], stream: NoteStream | None) -> None:
    for block in blocks:
        if stream:
            _show(stream.feed(block))
            if sys.stderr.isatty():
                print(_CLEAR_LINE + level_meter(block), end="", file=sys.stderr, flush=True)
    if stream:
        _show(stream.close())


def level_meter(block: Block) -> str:
    peak = max(1, int(np.abs(block.astype(int)).max()))
    decibels = 20 * np.log10(peak / 32_768)
    cells = max(0, round(_METER_CELLS * (1 + decibels / _METER_RANGE_DB)))
    return f"[{'#' * cells:{_METER_CELLS}}] {decibels:3.0f} dB{'  too loud' * (peak >= 32_767)}"


def _show(parts: tuple[Part, ...]) -> None:
    rows = sorted((note.onset, note.pitch, part.name) for part in parts for note in part.notes)
    if rows and sys.stderr.isatty():
        print(_CLEAR_LINE, end="", file=sys.stderr, flush=True)
    for onset, pitch, name in rows:
        sound = _DRUM_NAMES[pitch] if name == "drums" else pitch_name(pitch)
        print(f"{onset:8.2f} s  {name:8}{sound}", flush=True)
