"""Decode a sound track so that each sample stays at its time, through damage and dropouts."""

import itertools
import math
from collections import deque
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from av import AudioFrame, AudioLayout
    from av.container import InputContainer

# A frame, its position by the count of samples, and its lag: how much later its timestamp is.
_Timed = tuple["AudioFrame", float, float | None]

# A sound track that starts later than its video by no more than this only shows its codec's delay.
_CODEC_DELAY_SECONDS = 0.15
# Timestamps are rounded, and a browser's are late by a packet or two. Less moves no note audibly.
_MIN_GAP_SECONDS = 0.03
# After a gap, every timestamp is late. After a mere delay, they catch up within this.
_CATCH_UP_SECONDS = 1.0
# A longer gap between two timestamps is more likely a wrong timestamp.
_MAX_SILENCE_SECONDS = 600.0
# Joined recordings set their clock back by more than this; a drifting clock does not.
_RESET_SECONDS = 0.5
# The first and the last frames are trimmed, so their times alone prove nothing.
_EDGE_FRAMES = 3


def frames_of(
    container: "InputContainer", track: Any, warnings: list[str]
) -> Iterator["AudioFrame"]:
    """Yield the track's frames, with silence wherever sound is missing."""
    frames = _with_gaps_filled(_decode(container, track, warnings), warnings)
    if (first := next(frames, None)) is None:
        return
    # Players count from the start of a video, which may run for a while before its sound.
    if container.streams.video and first.time is not None and container.start_time is not None:
        lead = first.time - container.start_time / 1e6
        if _CODEC_DELAY_SECONDS < lead <= _MAX_SILENCE_SECONDS:
            yield from _silence(lead, first)
    yield first
    yield from frames


def _decode(container: "InputContainer", track: Any, warnings: list[str]) -> Iterator["AudioFrame"]:
    """Decode what can be decoded. Silence stands in for damage, so later notes keep their times."""
    import av

    last, lost_seconds = None, 0.0
    try:
        for packet in container.demux(track):
            try:
                frames = track.decode(packet)
            except av.FFmpegError:
                lost_seconds += float((packet.duration or 0) * track.time_base)
                continue
            # Damage counts only once sound follows: tags at a file's end do not decode either.
            if frames and lost_seconds and last:
                _warn(warnings, "the file is damaged: parts of it were replaced by silence")
                yield from _silence(min(lost_seconds, _MAX_SILENCE_SECONDS), last)
            for last in frames:
                lost_seconds = 0.0
                yield last
    except av.FFmpegError:
        _warn(warnings, "the file is truncated or damaged: its end cannot be read")


def _warn(warnings: list[str], warning: str) -> None:
    if warning not in warnings:
        warnings.append(warning)


def _with_gaps_filled(
    frames: Iterator["AudioFrame"], warnings: list[str]
) -> Iterator["AudioFrame"]:
    timed, ahead = _with_lags(frames), deque[_Timed]()
    usual_lag, filled, told = math.nan, 0.0, None
    while now := ahead.popleft() if ahead else next(timed, None):
        frame, position, lag = now
        if lag is None or -_RESET_SECONDS < lag - usual_lag < _MIN_GAP_SECONDS:
            yield frame
            continue
        while len(ahead) < _EDGE_FRAMES or ahead[-1][1] - position < _CATCH_UP_SECONDS:
            if not (later := next(timed, None)):
                break
            ahead.append(later)
        lags = [lag, *(later for _, _, later in ahead if later is not None)]
        usual_lag, gap = _settled(lags, usual_lag)
        if gap > _MAX_SILENCE_SECONDS:
            _warn(warnings, "its clock jumps far ahead; that time is left out")
        elif gap:
            # Said at once, since a reader of a passage never gets to the end.
            filled, (index, first) = filled + gap, told or (len(warnings), position)
            where = f"its sound drops out at {first:.1f} s{' and later' * bool(told)}"
            warnings[index : index + 1] = [f"{where}; {filled:.2f} s of silence stand in for it"]
            told = index, first
            yield from _silence(gap, frame)
        yield frame


def _with_lags(frames: Iterator["AudioFrame"]) -> Iterator[_Timed]:
    position = 0.0
    for frame in frames:
        time = frame.time
        yield frame, position, None if time is None else time - position
        position += frame.samples / (frame.sample_rate or 1)


def _settled(lags: list[float], usual: float) -> tuple[float, float]:
    """Given the lags from a frame on, return their usual one, and the seconds missing before it."""
    if math.isnan(usual) or max(lags) < usual - _RESET_SECONDS:
        return max(lags[:_EDGE_FRAMES]), 0
    if min(lags) - usual < _MIN_GAP_SECONDS or len(lags) <= _EDGE_FRAMES:
        return usual, 0
    return min(lags), min(lags) - usual


def _silence(seconds: float, like: "AudioFrame") -> Iterator["AudioFrame"]:
    import av

    length = round(seconds * like.sample_rate)
    for start in range(0, length, like.sample_rate or 1):
        frame = av.AudioFrame("flt", like.layout, min(like.sample_rate, length - start))
        frame.sample_rate = like.sample_rate
        frame.planes[0].update(bytes(frame.planes[0].buffer_size))
        yield frame


def as_floats(
    frames: Iterator["AudioFrame"], layout: "AudioLayout", rate: int
) -> Iterator[NDArray[np.float32]]:
    """Bring every frame to one rate and layout: joined files may vary."""
    import av

    for _, run in itertools.groupby(
        frames, lambda frame: (frame.format.name, frame.layout.name, frame.sample_rate)
    ):
        resampler = av.AudioResampler("flt", layout, rate)
        for frame in itertools.chain(run, [None]):
            for converted in resampler.resample(frame):
                count = converted.samples * layout.nb_channels
                floats = np.frombuffer(memoryview(converted.planes[0]), np.float32, count)
                yield floats.reshape(-1, layout.nb_channels)
