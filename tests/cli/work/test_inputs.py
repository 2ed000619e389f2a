from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mimt.cli.work.inputs import find_songs, folder_names


@pytest.mark.parametrize(
    ("songs", "names"),
    [
        (["曲 é.mp3", "Song .mp3", "Op. 9.flac"], ["曲 é", "Song", "Op. 9"]),
        (["live/song.mp3", "studio/Song.mp3"], ["song (live)", "Song (studio)"]),
        (["song.mp3", "song.mid"], ["song (mp3)", "song (mid)"]),
        (["a/cd/1.wav", "b/cd/1.wav"], ["1", "1 (2)"]),
        (["...mp3"], ["song"]),
    ],
)
def test_folders_are_named_after_their_songs(songs, names):
    assert folder_names([Path(song) for song in songs]) == names


@given(st.lists(st.text("aA. /(2)", min_size=1, max_size=6), max_size=6))
def test_every_song_gets_a_folder_of_its_own_inside_the_output(songs):
    names = folder_names([Path(song) for song in songs])
    assert len({name.casefold() for name in names}) == len(songs)
    assert all(Path("out", name).parent == Path("out") and name != ".." for name in names)


def test_a_folder_gives_its_media_once_without_hidden_files(tmp_path):
    for name in ("b.MP3", "a.mid", "._b.MP3", "cover.jpg"):
        (tmp_path / name).touch()
    (tmp_path / "empty").mkdir()
    songs, problems = find_songs([tmp_path, tmp_path / "a.mid", tmp_path / "empty"])
    assert [song.name for song in songs] == ["a.mid", "b.MP3"]
    assert len(problems) == 1 and "empty: no audio, video or MIDI files" in problems[0]
