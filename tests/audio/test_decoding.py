import contextlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mimt import MimtError, Note
from mimt.audio import load_recording
from tests.synthesis import encode, render, tune, wave_bytes

SOUND = render(tune(), 4)
WAVE = wave_bytes(SOUND)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "the file is empty"),
        (b"Verse 1\r\nla la la\r\n", "it is a text file"),
        ("Strophe: schön\n".encode(), "it is a text file"),
        ("Verse 1\r\nla la la\r\n".encode("utf-16"), "it is a text file"),
        (b"#EXTM3U\nsong.mp3\n", "it is a playlist"),
        (b"%PDF-1.4\n" + bytes(range(32)) * 9, "not audio or video in a known format"),
        (WAVE[:30], "truncated"),
        (WAVE[:44], "truncated"),
        (wave_bytes(np.array([0.1, np.nan] * 99), subtype="FLOAT"), "NaN"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@pytest.mark.parametrize("name", ["song.wav", "song.mp3"])
def test_a_bad_file_is_refused_by_name_and_cause(name, content, cause, tmp_path):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(MimtError, match=f"{name}: .*{cause}"):
        load_recording(tmp_path / name)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(MimtError, match=r"gone\.wav: cannot read it: No such file"):
        load_recording(tmp_path / "gone.wav")


def test_a_video_without_sound_says_so(tmp_path):
    with pytest.raises(MimtError, match="the video has no sound track"):
        load_recording(encode(tmp_path / "mute.mp4", None, None, picture="video"))


@pytest.mark.parametrize(
    ("name", "codec"), [("a.wav", "pcm_s16le"), ("a.flac", "flac"), ("a.mp3", "libmp3lame")]
)
def test_half_a_file_is_read_with_a_warning(name, codec, tmp_path):
    path = encode(tmp_path / name, np.tile(SOUND, 2), codec)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    recording = load_recording(path)
    assert recording.seconds == pytest.approx(4, abs=1)  # the bit rate varies
    assert "truncated" in recording.warnings[0]


def test_an_mp4_that_lost_its_index_is_called_truncated(tmp_path):
    path = encode(tmp_path / "a.m4a", SOUND, "aac")
    path.write_bytes(path.read_bytes()[:5000])
    with pytest.raises(MimtError, match="truncated"):
        load_recording(path)


def test_a_wave_written_to_a_pipe_is_not_called_truncated(tmp_path):
    unknown = b"\xff" * 4
    (tmp_path / "a.wav").write_bytes(WAVE[:4] + unknown + WAVE[8:40] + unknown + WAVE[44:])
    recording = load_recording(tmp_path / "a.wav")
    assert (recording.seconds, recording.warnings) == (4, ())


def test_a_tag_in_an_old_encoding_does_no_harm(tmp_path):
    tag = b"LIST\x12\0\0\0INFOINAM\6\0\0\0" + "Café\0\0".encode("cp1252")
    (tmp_path / "a.wav").write_bytes(WAVE[:36] + tag + WAVE[36:])
    assert load_recording(tmp_path / "a.wav").seconds == 4


def test_two_mp3s_joined_into_one_file_are_both_read(tmp_path):
    half = encode(tmp_path / "a.mp3", render([Note(0, 2, 60)], 3), "libmp3lame").read_bytes()
    (tmp_path / "a.mp3").write_bytes(half * 2)
    assert load_recording(tmp_path / "a.mp3").seconds == pytest.approx(6, abs=0.3)


def test_an_unknown_codec_is_refused(tmp_path):
    (tmp_path / "a.wav").write_bytes(WAVE[:20] + b"\x09" + WAVE[21:4000])
    with pytest.raises(MimtError, match=r"a\.wav: .* no decoder"):
        load_recording(tmp_path / "a.wav")


@given(st.dictionaries(st.integers(0, 60), st.integers(0, 255), max_size=4))
def test_a_damaged_header_gives_sound_or_a_plain_error(tmp_path, damage):
    content = bytes(damage.get(place, byte) for place, byte in enumerate(WAVE[:4000]))
    (tmp_path / "a.wav").write_bytes(content)
    with contextlib.suppress(MimtError):
        assert np.isfinite(load_recording(tmp_path / "a.wav").samples).all()


@pytest.mark.parametrize(("name", "codec"), [("a.mkv", "flac"), ("a.mp4", "aac"), ("a.ts", "mp2")])
def test_a_sound_track_that_starts_late_keeps_the_videos_clock(tmp_path, name, codec):
    path = encode(tmp_path / name, render(tune(start=0.5), 2), codec, picture="video", start=1.5)
    recording = load_recording(path)
    onset = np.argmax(np.abs(recording.samples) > 0.1) / recording.sample_rate
    assert onset == pytest.approx(2, abs=0.03)
    assert recording.warnings == ()
