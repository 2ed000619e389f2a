"""`mimt split`."""

from pathlib import Path

import pytest
import soundfile

import mimt
from tests.setlist.gigs import SONGS, applause, gig
from tests.synthesis import RATE

LIST = Path("out/gig/songs.txt")


@pytest.fixture
def split(cli):
    soundfile.write("gig.wav", gig(), RATE)
    return lambda *flags: cli("split", "gig.wav", "--formats", "json", *flags)


def test_each_song_is_listed_and_gets_its_own_tempo_and_key(split):
    run = split("--beats", "bilstm", "--meter-method", "bilstm")
    assert run.returncode == 0 and "gig.wav, song 2" in run.stdout and "split" not in run.stderr
    right = (("G major", 108), ("Eb major", 150))
    for number, (key, tempo), (start, end) in zip((1, 2), right, SONGS, strict=True):
        song = mimt.load(f"out/gig/song-0{number}/transcription.json")
        assert (song.title, song.key) == (f"gig, song {number}", key)
        assert song.tempo == pytest.approx(tempo, rel=0.04)
        assert all(start - 3 < note.onset < end + 3 for part in song.parts for note in part.notes)


def test_a_corrected_list_is_followed_and_left_alone(split):
    assert "Song 2  0:4" in split("--list").stdout
    assert list(LIST.parent.iterdir()) == [LIST]
    Path("out/gig/song-02").mkdir()
    LIST.write_text("0:44 0:48 Our waltz\n")
    run = split("--detector", "hinkley")
    assert "left from a longer list of songs: song-02" in run.stderr
    assert mimt.load("out/gig/song-01/transcription.json").title == "Our waltz"
    assert LIST.read_text() == "0:44 0:48 Our waltz\n"
    assert "Skipped" in split("--detector", "hinkley").stdout
    LIST.write_text("9:00 9:30")
    assert "gig.wav, song 1: it ends at 63.2 s" in split().stderr


def test_a_passage_is_listed_on_the_recordings_clock(split):
    listed = split("--list", "--start", "0:30").stdout
    assert "Song 1  0:4" in listed and "Song 2" not in listed


def test_a_recording_without_songs_gets_one_line_and_the_others_their_lists(split):
    soundfile.write("crowd.wav", applause(), RATE)
    run = split("crowd.wav", "--list", "--quiet")
    assert (run.returncode, run.stderr.count("\n")) == (1, 1) and "crowd.wav: no song" in run.stderr
    assert LIST.exists() and not Path("out/crowd").exists()


def test_transcribe_suggests_it(split, cli):
    run = cli("transcribe", "gig.wav", "--formats", "json", "--detector", "hinkley", "--quiet")
    assert run.returncode == 0 and "seems to hold 2 songs" in run.stderr
