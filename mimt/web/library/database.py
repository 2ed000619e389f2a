"""The SQLite file that holds the songs, their jobs and their corrections."""

import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from mimt.errors import MimtError

FILE_NAME = "library.sqlite"
# Entry n takes the file from version n to n + 1. Add to the list; never change an entry.
_MIGRATIONS = [
    """
    CREATE TABLE songs (
        id TEXT PRIMARY KEY,
        created TEXT NOT NULL,
        filename TEXT NOT NULL,
        title TEXT NOT NULL,
        options TEXT NOT NULL,
        state TEXT NOT NULL,
        error TEXT,
        revision INTEGER NOT NULL DEFAULT 0,
        step INTEGER NOT NULL DEFAULT 0
    );
    CREATE TABLE history (
        song TEXT NOT NULL REFERENCES songs ON DELETE CASCADE,
        step INTEGER NOT NULL,
        transcription BLOB NOT NULL,
        PRIMARY KEY (song, step)
    );
    """
]


class Database:
    """One connection, which locks the file against a second server for as long as it is open."""

    def __init__(self, folder: Path) -> None:
        path = folder / FILE_NAME
        self._lock = threading.RLock()
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._connection = sqlite3.connect(path, timeout=0, check_same_thread=False)
        except (OSError, sqlite3.Error) as error:
            reason = getattr(error, "strerror", error)
            raise MimtError(f"{folder}: cannot keep songs there: {reason}") from error
        try:
            self._prepare(path)
        except BaseException:
            self._connection.close()
            raise

    def _prepare(self, path: Path) -> None:
        self._connection.row_factory = sqlite3.Row
        try:
            self._connection.executescript(
                "PRAGMA locking_mode = EXCLUSIVE; PRAGMA foreign_keys = ON;"
                "PRAGMA secure_delete = ON; BEGIN EXCLUSIVE; COMMIT;"
            )
            (version,) = self._connection.execute("PRAGMA user_version").fetchone()
            if version > len(_MIGRATIONS):
                raise MimtError(f"{path}: a newer mimt wrote it; upgrade mimt")
            for number, script in enumerate(_MIGRATIONS[version:], start=version + 1):
                self._connection.executescript(
                    f"BEGIN; {script} PRAGMA user_version = {number}; COMMIT;"
                )
        except sqlite3.Error as error:
            if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
                raise MimtError(f"{path.parent}: another `mimt serve` is using it") from error
            raise MimtError(f"{path}: cannot open it: {error}") from error

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        with self._lock, self._connection:
            yield self._connection

    def close(self) -> None:
        with self._lock:
            self._connection.close()
