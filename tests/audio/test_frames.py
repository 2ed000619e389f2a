"""Sound keeps its time through dropouts, uneven timestamps and joined files."""

import contextlib
from fractions import Fraction

import av
import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from mimt import MimtError
from mimt.audio import load_recording

RATE = 48_000
KINDS = [("webm", "libopus"), ("mp4", "aac"), ("mkv", "flac"), ("ts", "mp2"), ("flv", "aac")]


def beeps(times, seconds, rate=RATE):
    time = np.arange(round(seconds * rate)) / rate
    is_on = sum((at <= time) & (time < at + 0.2) for at in times)
    return (0.5 * is_on * np.sin(2 * np.pi * 700 * time)).astype(np.float32)


def onsets(recording):
    loud = np.flatnonzero(np.abs(recording.samples) > 0.25) / recording.sample_rate
    return list(loud[np.diff(loud, prepend=-1) > 0.1])


def record(path, codec, retime):
    """Write beeps at 1, 4 and 7 s. `retime` moves a packet's seconds, or drops it with None."""
    with av.open(str(path), "w") as file:
        track = file.add_stream(codec, RATE, layout="mono")
        frame = av.AudioFrame.from_ndarray(beeps((1, 4, 7), 8)[None], "flt", "mono")
        frame.sample_rate, frame.pts, frame.time_base = RATE, 0, Fraction(1, RATE)
        for packet in [*track.encode(frame), *track.encode(None)]:
            if (seconds := retime(float(packet.pts * packet.time_base))) is not None:
                packet.pts = packet.dts = round(seconds / packet.time_base)
                file.mux(packet)
    return path


@pytest.mark.parametrize(("suffix", "codec"), KINDS)
def test_what_follows_a_dropout_keeps_its_time(tmp_path, suffix, codec):
    path = record(tmp_path / f"a.{suffix}", codec, lambda at: None if 4.5 < at < 6.5 else at)
    recording = load_recording(path)
    assert onsets(recording) == pytest.approx([1, 4, 7], abs=0.03)
    (warning,) = recording.warnings
    assert "drops out at 4." in warning and ("; 2.0" in warning or "; 1.9" in warning)
    passage = load_recording(path, start=6, end=7.5)
    assert onsets(passage) == pytest.approx([1], abs=0.03) and passage.warnings == (warning,)


def test_many_lost_packets_add_up(tmp_path):
    path = record(tmp_path / "a.webm", "libopus", lambda at: None if 0.5 < at % 1 < 0.52 else at)
    recording = load_recording(path)
    assert onsets(recording) == pytest.approx([1, 4, 7], abs=0.035)
    assert "and later" in recording.warnings[0]


def test_timestamps_that_are_late_and_catch_up_are_no_gap(tmp_path):
    path = record(
        tmp_path / "a.webm", "libopus", lambda at: at + 0.2 * (1 - at % 0.5 / 0.5) * (at > 0.5)
    )
    recording = load_recording(path)
    assert onsets(recording) == pytest.approx([1, 4, 7], abs=0.01) and not recording.warnings


def test_a_clock_that_leaps_by_hours_is_not_followed(tmp_path):
    recording = load_recording(record(tmp_path / "a.mkv", "flac", lambda at: at + 9e3 * (at > 3)))
    assert onsets(recording) == pytest.approx([1, 4, 7], abs=0.01)
    assert "clock jumps" in recording.warnings[0]


def test_joined_broadcasts_each_keep_their_gaps(tmp_path):
    path = record(tmp_path / "a.ts", "mp2", lambda at: None if 2 < at < 3 else at)
    path.write_bytes(2 * path.read_bytes())
    assert onsets(load_recording(path)) == pytest.approx([1, 4, 7, 9, 12, 15], abs=0.06)


def link(folder, rate, channels, codec="VORBIS"):
    sound = np.tile(beeps([0.5], 2, rate)[:, None], channels)
    soundfile.write(folder / "link.ogg", sound, rate, codec)
    return (folder / "link.ogg").read_bytes()


@pytest.mark.parametrize(
    "links",
    [
        [(44_100, 2), (44_100, 2), (44_100, 2)],
        [(8_000, 1), (44_100, 2), (22_050, 1)],
        [(48_000, 2, "OPUS"), (44_100, 2), (48_000, 1, "OPUS")],
    ],
    ids=["alike", "rates and channels", "codecs"],
)
def test_every_link_of_a_chained_ogg_is_read(tmp_path, links):
    (tmp_path / "a.ogg").write_bytes(b"".join(link(tmp_path, *each) for each in links))
    recording = load_recording(tmp_path / "a.ogg")
    assert onsets(recording) == pytest.approx([0.5, 2.5, 4.5], abs=0.02)
    assert (recording.sample_rate, recording.warnings) == (44_100, ())


def test_a_broken_link_is_named_and_costs_only_itself(tmp_path):
    whole = link(tmp_path, 8_000, 1)
    (tmp_path / "a.ogg").write_bytes(whole + whole[:200] + whole)
    recording = load_recording(tmp_path / "a.ogg")
    assert len(onsets(recording)) == 2 and "number 2 is unreadable" in recording.warnings[0]


@pytest.fixture(scope="module")
def chain(tmp_path_factory):
    folder = tmp_path_factory.mktemp("chain")
    return link(folder, 8_000, 1) + link(folder, 11_025, 2)


@given(st.lists(st.tuples(st.integers(0, 9000), st.integers(0, 9000)), min_size=1, max_size=3))
def test_any_splice_of_a_chain_gives_sound_or_a_plain_error(tmp_path, chain, cuts):
    (tmp_path / "a.ogg").write_bytes(b"".join(chain[:a] + chain[b:] for a, b in cuts))
    with contextlib.suppress(MimtError):
        assert 0 < load_recording(tmp_path / "a.ogg").seconds < 30
