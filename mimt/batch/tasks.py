"""One input's work, and the worker processes that attempt it."""

import os
import threading
import traceback
from collections.abc import Callable, Generator, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

from mimt.batch.worker import Worker, WorkerDied
from mimt.errors import MimtError
from mimt.runtime.progress import Progress

Result = TypeVar("Result")

# A worker that is killed once may have had greedy neighbours; twice, and the input is to blame.
_ATTEMPTS = 2


@dataclass(frozen=True)
class Failure:
    message: str


@dataclass(frozen=True)
class Task(Generic[Result]):
    """`work` must be picklable; `source` names it in messages."""

    source: Path
    work: Callable[[Progress], Result]

    def attempt(self, progress: Progress) -> Result | Failure:
        try:
            return self.work(progress)
        except MimtError as error:
            return Failure(str(error))
        except OSError as error:
            return Failure(f"{error.filename or self.source}: {error.strerror or error}")
        except MemoryError:
            return self.failure("out of memory; choose a part with --start and --end")
        except Exception as error:
            if os.environ.get("MIMT_TRACEBACK"):
                traceback.print_exc()
            cause = f"{type(error).__name__}: {error}"
            return self.failure(f"a fault in mimt ({cause}); MIMT_TRACEBACK=1 shows where")

    def failure(self, cause: str) -> Failure:
        return Failure(f"{self.source}: {cause}")


Outcomes = Generator[tuple[Task[Result], Result | Failure], None, None]
# Gives a source the callback for its progress.
Watch = Callable[[Path], AbstractContextManager[Progress]]


class Crew:
    """Gives each thread that brings a task a worker, which uses `cores` and works in `folder`."""

    def __init__(self, *, cores: int | None, folder: Path | None = None) -> None:
        self._cores, self._folder = cores, folder
        self._idle: list[Worker] = []
        self._lock, self._is_dismissed = threading.Lock(), False

    def attempt(self, task: Task[Result], progress: Progress) -> Result | Failure:
        """Raises Cancelled once the crew is dismissed."""
        with self._worker() as worker:
            for _ in range(_ATTEMPTS):
                with suppress(WorkerDied):
                    return worker.run(
                        task.attempt, progress, lambda: self._is_dismissed, folder=self._folder
                    )
        return task.failure("its worker died twice, perhaps for lack of memory")

    def dismiss(self) -> None:
        """End the idle workers. Each busy one is ended by its own thread, in a moment."""
        with self._lock:
            self._is_dismissed, idle, self._idle = True, self._idle, []
        for worker in idle:
            worker.stop()

    @contextmanager
    def _worker(self) -> Iterator[Worker]:
        with self._lock:
            worker = self._idle.pop() if self._idle else Worker(self._cores)
        try:
            yield worker
        finally:
            with self._lock:
                self._idle.append(worker)
            if self._is_dismissed:
                self.dismiss()
