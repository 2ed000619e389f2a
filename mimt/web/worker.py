"""A process that transcribes one upload after another, and can be killed at any moment."""

import multiprocessing
import os
import signal
import threading
import traceback
from collections.abc import Callable
from multiprocessing.connection import Connection, wait
from pathlib import Path
from typing import Any

from mimt import api
from mimt.errors import MimtError
from mimt.midi_input import is_midi
from mimt.progress import Progress
from mimt.transcription import Transcription
from mimt.web.library import RECORDING, UPLOAD, Song
from mimt.web.listening_copy import check_length, write_listening_copy

_POLL_SECONDS = 0.1
_CRASHED = "the transcription stopped without warning; the computer may have run out of memory"


class Worker:
    """The server's end. The process starts with the first job and stays warm for the next."""

    def __init__(self) -> None:
        self._child: tuple[multiprocessing.process.BaseProcess, Any] | None = None

    def transcribe(
        self, song: Song, folder: Path, progress: Progress, is_cancelled: Callable[[], bool]
    ) -> Transcription | None:
        """Return None if the job was cancelled. Raises MimtError if it failed."""
        pipe = self._pipe()
        try:
            pipe.send((song, folder))
            while not is_cancelled():
                if not pipe.poll(_POLL_SECONDS):
                    continue
                message = pipe.recv()
                if isinstance(message, MimtError):
                    raise message
                if isinstance(message, Transcription):
                    return message
                progress(*message)
        except (EOFError, OSError) as error:
            self.stop()
            raise MimtError(_CRASHED) from error
        self.stop()
        return None

    def stop(self) -> None:
        if self._child:
            (process, pipe), self._child = self._child, None
            process.kill()
            process.join()
            pipe.close()

    def _pipe(self) -> Any:
        if self._child is None or not self._child[0].is_alive():
            self.stop()
            context = multiprocessing.get_context("spawn")  # a fork would copy the server's locks
            ours, theirs = context.Pipe()
            process = context.Process(target=_serve_jobs, args=(theirs,), name="mimt-worker")
            process.start()
            theirs.close()
            self._child = process, ours
        return self._child[1]


def _serve_jobs(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the server, which then ends us
    threading.Thread(target=_exit_with_the_server, daemon=True).start()
    while True:
        try:
            song, folder = pipe.recv()
        except EOFError:
            return
        try:
            pipe.send(_transcribe(song, folder, lambda *step: pipe.send(step)))
        except MimtError as error:
            pipe.send(MimtError(str(error).replace(f"{folder / UPLOAD}: ", "")))
        except Exception as error:
            traceback.print_exc()
            name = type(error).__name__
            pipe.send(MimtError(f"mimt ran into a fault of its own ({name}); see its terminal"))


def _exit_with_the_server() -> None:
    if server := multiprocessing.parent_process():
        wait([server.sentinel])
        os._exit(1)


def _transcribe(song: Song, folder: Path, progress: Progress) -> Transcription:
    upload = folder / UPLOAD
    progress("reading", 0)
    if not is_midi(upload):
        write_listening_copy(upload, folder / RECORDING)
    heard = api.transcribe(upload, title=song.title, progress=progress, **song.options)
    check_length(max(note.onset for part in heard.parts for note in part.notes))
    return heard
