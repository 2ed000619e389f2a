"""A real server on a free loopback port, and a client for it."""

import os
import signal
import threading
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from xml.etree.ElementTree import fromstring

import httpx
import pytest

from mimt.storage.checks import checked
from mimt.web.access import Access
from mimt.web.library.songs import RECORDING, UPLOAD
from mimt.web.server import create_server, listen
from mimt.web.sound.playback_copy import write_playback_copy
from mimt.web.studio import Studio
from tests.processes import PATIENCE_SECONDS, wait_for, workers_of

UPLOAD_MB = 2


class Client(httpx.Client):
    def __init__(self, address, folder, studio=None):
        super().__init__(base_url=f"{address}/api/v1", timeout=PATIENCE_SECONDS, trust_env=False)
        self.address, self.folder, self.studio = address, folder, studio

    def upload(self, content, **query):
        return self.post("/songs", content=content, params=query)

    def status(self, song):
        return self.get(f"/songs/{song}").json()

    def wait_until(self, song, *states):
        return wait_for(lambda: (now := self.status(song))["state"] in states and now)

    def transcribed(self, content, **query):
        return self.wait_until(self.upload(content, **query).json()["id"], "done", "failed")

    def holding(self, transcription, sound=None):
        """Put a song into the library without a job, and return its id."""
        library = self.studio.library
        song = library.reserve()
        if sound:
            (library.folder_of(song) / UPLOAD).write_bytes(sound)
            write_playback_copy(*(library.folder_of(song) / name for name in (UPLOAD, RECORDING)))
        library.add(song, "Song.wav", {})
        self.studio.history.begin(song, checked(replace(transcription, title="Song")))
        return song

    def draft(self, song):
        return self.get(f"/songs/{song}/transcription").json()

    def edit(self, song, kind, **fields):
        body = {"kind": kind, "revision": self.draft(song)["revision"], **fields}
        return self.post(f"/songs/{song}/edits", json=body)

    def notes(self, song, part):
        parts = self.draft(song)["transcription"]["parts"]
        return next(each["notes"] for each in parts if each["name"] == part)


@contextmanager
def serving(folder, access=None):
    with (
        listen("127.0.0.1", 0) as listener,
        closing(Studio(folder, workers=1, max_upload_mb=UPLOAD_MB)) as studio,
        Client(f"http://127.0.0.1:{listener.getsockname()[1]}", folder, studio) as client,
    ):
        server = create_server(studio, access or Access())
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        try:
            wait_for(lambda: server.started)
            yield client
        finally:
            server.should_exit = True
            thread.join()


@contextmanager
def frozen_worker():
    """Hold this process's idle worker still, so that its next job stays in progress."""
    if not hasattr(signal, "SIGSTOP"):
        pytest.skip("this system cannot freeze a process")
    (worker,) = workers_of(os.getpid())
    os.kill(worker.pid, signal.SIGSTOP)
    try:
        yield worker
    finally:
        with suppress(ProcessLookupError):
            os.kill(worker.pid, signal.SIGCONT)


def written_pitches(musicxml, part="P1"):
    """Return the part's notes, as in "C4" or "F#4"."""
    return [
        pitch.findtext("step") + "#" * int(pitch.findtext("alter", "0")) + pitch.findtext("octave")
        for pitch in fromstring(musicxml).findall(f"part[@id='{part}']//pitch")
    ]
