"""Slow work on a song that is already transcribed: making its stems, hearing its words."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

from mimt.batch.worker import Cancelled, Worker, WorkerDied
from mimt.errors import MimtError
from mimt.runtime.progress import Progress

_CRASHED = "the work stopped without warning; the computer may have run out of memory"


@dataclass(frozen=True)
class Chore:
    """`done` is the share of the present stage."""

    state: Literal["running", "done", "failed"] = "running"
    done: float = 0.0
    error: str | None = None
    result: Any = None


@dataclass(frozen=True)
class _Guarded:
    """A worker must return its errors."""

    work: Callable[[Progress], Any]

    def __call__(self, progress: Progress) -> Any:
        try:
            return self.work(progress)
        except MimtError as error:
            return MimtError(str(error))


class Chores:
    """One at a time, each in a process of its own, so that its models' memory is given back."""

    def __init__(self) -> None:
        self._turn, self._lock = threading.Lock(), threading.Lock()
        self._chores: dict[tuple[str, str], Chore] = {}
        self._threads: dict[tuple[str, str], threading.Thread] = {}

    def start(self, song_id: str, name: str, work: Callable[[Progress], Any]) -> Chore:
        """Begin the work, unless it is under way."""
        key = song_id, name
        with self._lock:
            if key not in self._chores or self._chores[key].state != "running":
                self._chores[key] = Chore()
                self._threads[key] = threading.Thread(target=self._do, args=(key, work))
                self._threads[key].start()
            return self._chores[key]

    def state(self, song_id: str, name: str) -> Chore:
        return self._chores.get((song_id, name), Chore("failed", error="it was broken off"))

    def wait(self, song_id: str, name: str) -> Chore:
        if thread := self._threads.get((song_id, name)):
            thread.join()
        return self.state(song_id, name)

    def cancel(self, song_id: str | None = None) -> None:
        """Return once nothing works on the song any more; with None, on any song."""
        with self._lock:
            keys = [key for key in self._chores if song_id in (None, key[0])]
            threads = [self._threads.pop(key) for key in keys]
            for key in keys:
                del self._chores[key]
        for thread in threads:
            thread.join()

    def _do(self, key: tuple[str, str], work: Callable[[Progress], Any]) -> None:
        def note(**changes: Any) -> None:
            with self._lock:
                if key in self._chores:
                    self._chores[key] = replace(self._chores[key], **changes)

        while not self._turn.acquire(timeout=0.1):
            if key not in self._chores:
                return
        worker = Worker()
        try:
            result = worker.run(
                _Guarded(work), lambda _, done: note(done=done), lambda: key not in self._chores
            )
            if isinstance(result, MimtError):
                raise result
            note(state="done", done=1.0, result=result)
        except Cancelled:
            pass
        except (MimtError, WorkerDied, OSError) as error:
            note(state="failed", error=str(error) or _CRASHED)
        finally:
            worker.stop()
            self._turn.release()
