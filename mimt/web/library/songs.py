"""The songs: a row for each in the database, and a folder for its upload and its sound."""

import json
import re
import secrets
import shutil
import sqlite3
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path, PurePosixPath
from typing import Any, Literal

from mimt.storage.checks import printable
from mimt.web.library.database import Database
from mimt.web.refusals import Refusal

State = Literal["queued", "running", "done", "failed", "cancelled"]
UPLOAD, RECORDING = "upload", "recording.wav"
NO_SUCH_SONG = "there is no such song; it may have been deleted"
_ID_BYTES = 8
# A folder keeps this mark until its song is recorded, and gets it again before the song goes.
_UNCLAIMED = ".unclaimed"


@dataclass(frozen=True)
class Song:
    id: str
    created: str
    filename: str
    title: str
    options: dict[str, Any]
    state: State
    error: str | None


class Library:
    def __init__(self, database: Database, folder: Path) -> None:
        self._database, self._folders = database, folder / "songs"
        self._sweep()

    def _sweep(self) -> None:
        """Remove what a kill left behind in the middle of an upload or a deletion."""
        known = {song.id for song in self.songs()}
        for mark in self._folders.glob(f"*/{_UNCLAIMED}"):
            if mark.parent.name in known:
                mark.unlink()
            else:
                self.discard(mark.parent.name)

    def folder_of(self, song_id: str) -> Path:
        if not re.fullmatch(f"[0-9a-f]{{{2 * _ID_BYTES}}}", song_id):
            raise Refusal(404, NO_SUCH_SONG)
        return self._folders / song_id

    def reserve(self) -> str:
        """Return a new id, whose folder is ready for the upload."""
        song_id = secrets.token_hex(_ID_BYTES)
        self.folder_of(song_id).mkdir(parents=True)
        (self.folder_of(song_id) / _UNCLAIMED).touch()
        return song_id

    def discard(self, song_id: str) -> None:
        shutil.rmtree(self.folder_of(song_id), ignore_errors=True)

    def add(self, song_id: str, filename: str, options: dict[str, Any]) -> None:
        filename = printable(filename)
        title = PurePosixPath(filename.replace("\\", "/")).stem or "Untitled"
        created = datetime.now(UTC).isoformat(timespec="milliseconds")
        with self._database.transaction() as sql:
            sql.execute(
                "INSERT INTO songs (id, created, filename, title, options, state)"
                " VALUES (?, ?, ?, ?, ?, 'queued')",
                (song_id, created, filename, title, json.dumps(options)),
            )
        (self.folder_of(song_id) / _UNCLAIMED).unlink(missing_ok=True)

    def songs(self) -> list[Song]:
        """Return every song, the newest first."""
        with self._database.transaction() as sql:
            return [_song(row) for row in sql.execute("SELECT * FROM songs ORDER BY rowid DESC")]

    def song(self, song_id: str) -> Song:
        with self._database.transaction() as sql:
            row = sql.execute("SELECT * FROM songs WHERE id = ?", (song_id,)).fetchone()
        if row is None:
            raise Refusal(404, NO_SUCH_SONG)
        return _song(row)

    def set_state(self, song_id: str, state: State, error: str | None = None) -> None:
        with self._database.transaction() as sql:
            sql.execute(
                "UPDATE songs SET state = ?, error = ? WHERE id = ?", (state, error, song_id)
            )

    def delete(self, song_id: str) -> None:
        if (folder := self.folder_of(song_id)).is_dir():
            (folder / _UNCLAIMED).touch()
        with self._database.transaction() as sql:
            sql.execute("DELETE FROM songs WHERE id = ?", (song_id,))
        self.discard(song_id)


def _song(row: sqlite3.Row) -> Song:
    fields = {name: row[name] for name in Song.__dataclass_fields__}
    return Song(**fields | {"options": json.loads(row["options"])})
