import os

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mimt.errors import MimtError
from mimt.storage.files import read_text, read_toml, write_atomically

LINES = st.lists(st.text(st.characters(categories=["L", "N", "P", "S"])), min_size=1)


@given(
    LINES,
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_text_reads_the_same_however_it_was_saved(tmp_path, lines, encoding, newline):
    (tmp_path / "a").write_bytes(newline.join(lines).encode(encoding))
    assert read_text(tmp_path / "a") == "\n".join(lines)


@pytest.mark.parametrize(
    ("content", "cause"), [(b"\xff\x00\x80", "not UTF-8"), (b"a = ", "not valid TOML")]
)
def test_a_bad_file_is_named_with_its_cause(tmp_path, content, cause):
    (tmp_path / "mine.toml").write_bytes(content)
    with pytest.raises(MimtError, match=f"mine.toml: {cause}"):
        read_toml(tmp_path / "mine.toml")


def test_a_failed_write_keeps_the_old_file_and_leaves_no_draft(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    write_atomically(tmp_path / "a", "old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(MimtError, match="a: cannot write it: No space"):
        write_atomically(tmp_path / "a", "new")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "old"}
