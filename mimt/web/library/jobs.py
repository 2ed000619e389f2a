"""The queue of transcriptions, and the threads that hand them to worker processes."""

import logging
import threading
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial

from mimt.batch.worker import Cancelled, Worker, WorkerDied
from mimt.web.library.history import History
from mimt.web.library.songs import Library
from mimt.web.library.transcribing import transcribe_upload
from mimt.web.refusals import Refusal

# Songs that may be on their way in or waiting, beyond one for each worker.
MAX_WAITING = 8
# A worker keeps its models in memory for this long after its last job.
_IDLE_SECONDS = 300
_INTERRUPTED = "mimt was stopped while it worked on this song"
_CRASHED = "the transcription stopped without warning; the computer may have run out of memory"


@dataclass
class _Running:
    stages: dict[str, float] = field(default_factory=dict)
    is_cancelled: bool = False

    def report(self, stage: str, done: float) -> None:
        self.stages = self.stages | {stage: float(done)}


class Jobs:
    def __init__(self, library: Library, history: History, *, workers: int) -> None:
        self._library, self._history = library, history
        self._changed = threading.Condition()
        self._waiting: deque[str] = deque()
        self._running: dict[str, _Running] = {}
        self._arriving, self._capacity, self._is_closing = 0, MAX_WAITING + workers, False
        self._threads = [threading.Thread(target=self._work, daemon=True) for _ in range(workers)]

    def start(self) -> None:
        """Take up the queue where the last server left it."""
        for song in reversed(self._library.songs()):
            if song.state == "running":  # it may be what brought the server down: do not repeat it
                self._library.set_state(song.id, "failed", _INTERRUPTED)
            elif song.state == "queued":
                self._waiting.append(song.id)
        for thread in self._threads:
            thread.start()

    def stop(self) -> None:
        with self._changed:
            self._is_closing = True
            self._changed.notify_all()
        for thread in self._threads:
            thread.join()

    @contextmanager
    def place_in_queue(self) -> Iterator[None]:
        """Hold a place while an upload arrives, so that a full queue refuses before it does."""
        with self._changed:
            self._check_room()
            self._arriving += 1
        try:
            yield
        finally:
            with self._changed:
                self._arriving -= 1

    def _check_room(self) -> None:
        if self._arriving + len(self._waiting) + len(self._running) >= self._capacity:
            raise Refusal(429, f"{MAX_WAITING} songs are waiting already; try again in a while")

    def submit(self, song_id: str) -> None:
        with self._changed:
            self._waiting.append(song_id)
            self._changed.notify_all()

    def retry(self, song_id: str) -> None:
        with self._changed:
            while (state := self._library.song(song_id).state) in ("failed", "cancelled"):
                if song_id not in self._running:
                    break
                self._changed.wait()  # its last job is just being cleared away
            else:
                raise Refusal(409, f"the song is {state}, so there is nothing to try again")
            self._check_room()
            self._library.set_state(song_id, "queued")
            self.submit(song_id)

    def cancel(self, song_id: str) -> None:
        """Return once nothing works on the song any more."""
        with self._changed:
            if song_id in self._waiting:
                self._waiting.remove(song_id)
                self._library.set_state(song_id, "cancelled")
            elif job := self._running.get(song_id):
                job.is_cancelled = True
                self._changed.wait_for(lambda: self._running.get(song_id) is not job)

    def stages_of(self, song_id: str) -> dict[str, float]:
        job = self._running.get(song_id)
        return job.stages if job else {}

    def _work(self) -> None:
        worker = Worker()
        while song_id := self._take(worker):
            try:
                self._run(song_id, worker)
            except Exception as error:  # a full disk, say: the next song may fare better
                logging.getLogger(__name__).exception("A job could not be run or recorded")
                with suppress(Exception):
                    self._library.set_state(song_id, "failed", f"the job broke down: {error}")
            with self._changed:
                del self._running[song_id]
                self._changed.notify_all()
        worker.stop()

    def _take(self, worker: Worker) -> str | None:
        with self._changed:
            while not self._changed.wait_for(
                lambda: self._waiting or self._is_closing, _IDLE_SECONDS
            ):
                worker.stop()
            if self._is_closing:
                return None
            song_id = self._waiting.popleft()
            self._running[song_id] = _Running()
            return song_id

    def _run(self, song_id: str, worker: Worker) -> None:
        job, library = self._running[song_id], self._library
        library.set_state(song_id, "running")
        work = partial(transcribe_upload, library.song(song_id), library.folder_of(song_id))
        try:
            heard = worker.run(work, job.report, lambda: job.is_cancelled or self._is_closing)
        except WorkerDied:
            heard = _CRASHED
        except Cancelled:
            if job.is_cancelled:
                return library.set_state(song_id, "cancelled")
            heard = _INTERRUPTED
        if isinstance(heard, str):
            return library.set_state(song_id, "failed", heard)
        return self._history.begin(song_id, heard)
