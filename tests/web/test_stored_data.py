"""A data folder of the first release opens in every later one. Never change what is in here."""

import sqlite3
import zlib
from contextlib import closing

from mimt import Note
from mimt.web.studio import Studio

VERSION_1 = """
CREATE TABLE songs (
    id TEXT PRIMARY KEY, created TEXT NOT NULL, filename TEXT NOT NULL, title TEXT NOT NULL,
    options TEXT NOT NULL, state TEXT NOT NULL, error TEXT,
    revision INTEGER NOT NULL DEFAULT 0, step INTEGER NOT NULL DEFAULT 0
);
CREATE TABLE history (
    song TEXT NOT NULL REFERENCES songs ON DELETE CASCADE, step INTEGER NOT NULL,
    transcription BLOB NOT NULL, PRIMARY KEY (song, step)
);
INSERT INTO songs VALUES
    ('0123456789abcdef', '2026-12-21T12:00:00.000+00:00', 'a.wav', 'a', '{}', 'done', NULL, 2, 1);
PRAGMA user_version = 1;
"""
STATE = b"""{"format": 1, "title": "a", "parts": [
    {"name": "bass", "family": "bass", "notes": [{"onset": 0, "offset": 1, "pitch": %d}]}]}"""


def test_a_song_and_its_undo_open_from_version_1(tmp_path):
    with closing(sqlite3.connect(tmp_path / "library.sqlite")) as old, old:
        old.executescript(VERSION_1)
        states = [(step, zlib.compress(STATE % pitch)) for step, pitch in enumerate((40, 43))]
        old.executemany("INSERT INTO history VALUES ('0123456789abcdef', ?, ?)", states)
    with closing(Studio(tmp_path, workers=1, max_upload_mb=1)) as studio:
        (song,) = studio.library.songs()
        assert studio.history.draft(song.id).transcription.parts[0].notes == (Note(0, 1, 43),)
        assert studio.history.travel(song.id, 2, -1).transcription.parts[0].notes[0].pitch == 40
