"""Each song's transcription and its earlier states, so that undo outlives a reload."""

import json
import sqlite3
import zlib
from collections.abc import Callable
from dataclasses import dataclass

from pydantic import TypeAdapter

from mimt.music.transcription import Transcription
from mimt.storage.transcription_file import parse_transcription
from mimt.storage.versions import TRANSCRIPTION
from mimt.web.library.database import Database
from mimt.web.library.songs import NO_SUCH_SONG
from mimt.web.refusals import Refusal

# A state of a three-minute song takes about 40 kB.
UNDO_STEPS = 200

_WRITER = TypeAdapter(Transcription)


@dataclass(frozen=True)
class Draft:
    """A transcription as corrected so far. `revision` grows with every edit, undo and redo."""

    revision: int
    can_undo: bool
    can_redo: bool
    transcription: Transcription


class History:
    def __init__(self, database: Database) -> None:
        self._database = database
        # Every sheet of a score asks for the same state, and unpacking it takes a while.
        self._latest: tuple[str, Draft] | None = None

    def begin(self, song_id: str, transcription: Transcription) -> None:
        """Record what a job heard, and with it that the job is done."""
        with self._database.transaction() as sql:
            _store(sql, song_id, 0, transcription)
            sql.execute("UPDATE songs SET state = 'done' WHERE id = ?", (song_id,))
            draft = _go_to(sql, song_id, 0, transcription)
        self._latest = song_id, draft

    def draft(self, song_id: str, revision: int | None = None) -> Draft:
        """Return the present state. With a `revision`, refuse if the song has moved on."""
        with self._database.transaction() as sql:
            step, revision = _position(sql, song_id, revision)
            latest = self._latest
            if latest and latest[0] == song_id and latest[1].revision == revision:
                return latest[1]
            draft = _draft(sql, song_id, step, revision, _load(sql, song_id, step))
        self._latest = song_id, draft
        return draft

    def edit(
        self,
        song_id: str,
        revision: int,
        change: Callable[[Transcription], Transcription],
        *,
        amends: bool = False,
    ) -> Draft:
        """A change that `amends` the last one is undone along with it."""
        before = self.draft(song_id, revision)
        changed = change(before.transcription)
        if changed == before.transcription:
            return before
        with self._database.transaction() as sql:
            step, _ = _position(sql, song_id, revision)  # again: another edit may have come first
            step -= amends
            sql.execute(
                "DELETE FROM history WHERE song = ? AND (step > ? OR step <= ?)",
                (song_id, step, step - UNDO_STEPS),
            )
            _store(sql, song_id, step + 1, changed)
            draft = _go_to(sql, song_id, step + 1, changed)
        self._latest = song_id, draft
        return draft

    def travel(self, song_id: str, revision: int, steps: int) -> Draft:
        """Undo with -1, and redo with 1."""
        with self._database.transaction() as sql:
            step = _position(sql, song_id, revision)[0] + steps
            if not _has_step(sql, song_id, step):
                raise Refusal(422, f"there is nothing to {'undo' if steps < 0 else 'redo'}")
            draft = _go_to(sql, song_id, step, _load(sql, song_id, step))
        self._latest = song_id, draft
        return draft


def _position(sql: sqlite3.Connection, song_id: str, revision: int | None) -> tuple[int, int]:
    song = sql.execute("SELECT * FROM songs WHERE id = ?", (song_id,)).fetchone()
    if song is None:
        raise Refusal(404, NO_SUCH_SONG)
    if song["state"] != "done":
        raise Refusal(409, f"the song has no transcription: its job is {song['state']}")
    if revision not in (None, song["revision"]):
        raise Refusal(409, "the song was changed in another tab or by another program")
    return song["step"], song["revision"]


def _go_to(sql: sqlite3.Connection, song_id: str, step: int, state: Transcription) -> Draft:
    sql.execute(
        "UPDATE songs SET step = ?, title = ?, revision = revision + 1 WHERE id = ?",
        (step, state.title, song_id),
    )
    return _draft(sql, song_id, *_position(sql, song_id, None), state)


def _draft(
    sql: sqlite3.Connection, song_id: str, step: int, revision: int, state: Transcription
) -> Draft:
    earlier, later = (_has_step(sql, song_id, step + way) for way in (-1, 1))
    return Draft(revision, earlier, later, state)


def _has_step(sql: sqlite3.Connection, song_id: str, step: int) -> bool:
    query = "SELECT 1 FROM history WHERE song = ? AND step = ?"
    return sql.execute(query, (song_id, step)).fetchone() is not None


def _store(sql: sqlite3.Connection, song_id: str, step: int, state: Transcription) -> None:
    content = b'{"format":%d,%b' % (TRANSCRIPTION.version, _WRITER.dump_json(state)[1:])
    sql.execute("INSERT INTO history VALUES (?, ?, ?)", (song_id, step, zlib.compress(content, 1)))


def _load(sql: sqlite3.Connection, song_id: str, step: int) -> Transcription:
    query = "SELECT transcription FROM history WHERE song = ? AND step = ?"
    (packed,) = sql.execute(query, (song_id, step)).fetchone()
    return parse_transcription(json.loads(zlib.decompress(packed)))
