"""The queue, and what survives a crash."""

import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

import pytest

from mimt import MimtError
from mimt.web.library.database import FILE_NAME, Database
from mimt.web.library.jobs import MAX_WAITING
from mimt.web.library.songs import Library
from tests.processes import PATIENCE_SECONDS
from tests.synthesis import render, tune, wave_bytes, write_midi
from tests.web.serving import Client, frozen_worker, serving


def test_of_twenty_uploads_at_once_each_is_done_or_cleanly_refused(server, midi, song):
    def upload(number):
        return server.upload(midi.read_bytes(), filename=f"{number}.mid")

    with frozen_worker(), ThreadPoolExecutor(20) as pool:
        answers = list(pool.map(upload, range(20)))
    taken = {n: answer.json()["id"] for n, answer in enumerate(answers) if answer.is_success}
    # The last job's place may be freed a moment after its song is done.
    assert len(taken) in (MAX_WAITING, MAX_WAITING + 1)
    for answer in (answer for answer in answers if not answer.is_success):
        assert (answer.status_code, answer.headers["retry-after"]) == (429, "10")
        assert "try again" in answer.json()["error"]
    for number, each in taken.items():
        assert server.wait_until(each, "done", "failed")["state"] == "done"
        assert server.draft(each)["transcription"]["title"] == str(number)
    folders = {folder.name for folder in (server.folder / "songs").iterdir()}
    assert folders == {each["id"] for each in server.get("/songs").json()}


def test_a_killed_worker_fails_its_own_job_only(server, midi, song):
    with frozen_worker() as worker:
        doomed, waiting, unwanted = (server.upload(midi.read_bytes()).json()["id"] for _ in "abc")
        server.wait_until(doomed, "running")
        assert server.post(f"/songs/{unwanted}/cancel").json()["state"] == "cancelled"
        assert server.get(f"/songs/{doomed}/transcription").status_code == 409
        worker.kill()
    assert "stopped without warning" in server.wait_until(doomed, "done", "failed")["error"]
    assert server.wait_until(waiting, "done", "failed")["state"] == "done"
    assert server.status(unwanted)["state"] == "cancelled"
    assert len(server.notes(song, "vocals")) == 16
    assert server.post(f"/songs/{song}/retry").status_code == 409
    server.post(f"/songs/{doomed}/retry")
    assert server.wait_until(doomed, "done", "failed")["error"] is None


def test_deleting_a_song_leaves_nothing_of_it(server, song):
    assert server.delete(f"/songs/{song}").status_code == 204
    assert server.get(f"/songs/{song}/transcription").status_code == 404
    assert not (server.folder / "songs" / song).exists()


def test_a_song_that_is_too_long_for_the_page_is_refused(server, tmp_path):
    long = write_midi(tmp_path / "long.mid", {0: [(4 * bar, 1, 60) for bar in range(0, 920, 4)]})
    assert "limit of 30 minutes" in server.transcribed(long.read_bytes())["error"]


@contextmanager
def command(folder):
    arguments = [sys.executable, "-m", "mimt", "serve", "--port", "0", "--data", folder]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, text=True) as process:
        try:
            address = process.stdout.readline().split()[-1].rstrip("/")
            assert address.startswith("http://127.0.0.1:")
            with Client(address, folder) as client:
                yield process, client
        finally:
            process.kill()


def test_a_killed_server_keeps_its_songs_corrections_and_queue(tmp_path, midi):
    with command(tmp_path) as (process, first):
        kept = first.transcribed(midi.read_bytes())["id"]
        first.edit(kept, "set", key="E minor")
        with pytest.raises(MimtError, match="another `mimt serve` is using it"):
            Database(tmp_path)
        # Far more work than the two requests that follow.
        doomed = first.upload(wave_bytes(render(tune() * 3, 40))).json()["id"]
        waiting = first.upload(midi.read_bytes()).json()["id"]
        first.wait_until(doomed, "running")
        process.kill()
        process.communicate(
            timeout=PATIENCE_SECONDS
        )  # the pipe closes when the worker has gone too
    with serving(tmp_path) as second:
        assert "was stopped" in second.status(doomed)["error"]
        assert second.wait_until(waiting, "done", "failed")["state"] == "done"
        assert second.draft(kept)["transcription"]["key"] == "E minor"
        assert second.edit(kept, "undo").json()["transcription"]["key"] == "C major"


def test_only_unfinished_uploads_are_swept_away(tmp_path):
    with closing(Database(tmp_path)) as database:
        library = Library(database, tmp_path)
        unfinished, finished = library.reserve(), library.reserve()
        library.add(finished, "a.wav", {})
    (tmp_path / FILE_NAME).unlink()  # even a lost database costs no recording
    with closing(Database(tmp_path)) as database:
        Library(database, tmp_path)
    assert not library.folder_of(unfinished).exists()
    assert library.folder_of(finished).exists()


def test_a_newer_or_damaged_database_is_left_alone(tmp_path):
    path = tmp_path / FILE_NAME
    with closing(sqlite3.connect(path)) as newer:
        newer.execute("PRAGMA user_version = 99")
    for content, words in ((path.read_bytes(), "upgrade mimt"), (b"?" * 999, "cannot open it")):
        path.write_bytes(content)
        with pytest.raises(MimtError, match=words):
            Database(tmp_path)
        assert path.read_bytes() == content


def test_a_port_in_use_gets_one_line(cli, server, tmp_path):
    port = server.address.rpartition(":")[2]
    run = cli("serve", "--port", port, "--data", tmp_path)
    assert run.returncode == 1
    assert run.stderr == f"mimt: port {port} is in use; choose another with --port\n"
