import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mimt import MimtError
from mimt.setlist import Song
from mimt.setlist.song_list import corrected_song_list, save_song_list

TENTHS = st.lists(st.integers(0, 6 * 36_000), min_size=2, max_size=2, unique=True).map(sorted)


@given(st.lists(TENTHS, min_size=1, max_size=3))
def test_a_list_counts_as_the_users_once_it_is_changed(tmp_path, spans):
    songs, path = [Song(start / 10, end / 10) for start, end in spans], tmp_path / "songs.txt"
    save_song_list(songs, path)
    path.write_text(path.read_text().replace("\n", "\r\n"), "utf-16")
    assert corrected_song_list(path) is None
    path.write_text(path.read_text("utf-16") + "1 2")
    read = [time for song in corrected_song_list(path) for time in (song.start, song.end)]
    assert read == pytest.approx([*(tenths / 10 for span in spans for tenths in span), 1, 2])


@pytest.mark.parametrize(
    "line",
    [
        "1:02 4:10.5 Zoë's #1 song",
        " 0:01:02 - 4:10,5  Zoë's #1 song ",
        "1:02–4:10.5, Zoë's #1 song",
        "1:02 to 250.5 Zoë's #1 song",
        "62.000000\t250.500000\tZoë's #1 song",
    ],
)
def test_a_line_is_read_as_people_type_it(tmp_path, line):
    (tmp_path / "a").write_text(line, "utf-8-sig")
    assert corrected_song_list(tmp_path / "a") == [Song(62, 250.5, "Zoë's #1 song")]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0 9\n\n4:10 1:02", "line 3 needs a start and a later end"),
        ("1:02 Opener", "line 1 needs"),
        ("1:99 4:10", "line 1 needs"),
        ("# none", "it lists no songs"),
        ("0 9\n# format 2", "format 2 is newer"),
    ],
)
def test_a_bad_list_is_named_with_its_line(tmp_path, text, cause):
    (tmp_path / "a").write_text(text)
    with pytest.raises(MimtError, match=f"a: {cause}"):
        corrected_song_list(tmp_path / "a")


@given(st.text("019:.,- \tto#\n²٣é", max_size=20))
def test_any_text_gives_songs_or_a_plain_error(tmp_path, text):
    (tmp_path / "a").write_text(text, "utf-8")
    with contextlib.suppress(MimtError):
        assert all(0 <= song.start < song.end for song in corrected_song_list(tmp_path / "a"))
