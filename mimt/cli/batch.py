"""Work through many inputs, so that one that fails or kills its worker costs only itself."""

import multiprocessing
import os
import signal
import sys
import traceback
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

from mimt.errors import MimtError

Result = TypeVar("Result")


@dataclass(frozen=True)
class Task(Generic[Result]):
    """`work` must be picklable; `source` names it in messages."""

    source: Path
    work: Callable[[], Result]


@dataclass(frozen=True)
class Failure:
    message: str


def run_tasks(
    tasks: Sequence[Task[Result]], *, jobs: int
) -> Iterator[tuple[Task[Result], Result | Failure]]:
    """Yield each task with its outcome as it finishes."""
    if jobs == 1 or len(tasks) < 2:
        for task in tasks:
            yield task, _attempt(task)
    else:
        yield from _in_parallel(tasks, jobs)


def _attempt(task: Task[Result]) -> Result | Failure:
    try:
        return task.work()
    except MimtError as error:
        return Failure(str(error))
    except OSError as error:
        return Failure(f"{error.filename or task.source}: {error.strerror or error}")
    except MemoryError:
        return Failure(f"{task.source}: out of memory; choose a part with --start and --end")
    except Exception as error:
        if os.environ.get("MIMT_TRACEBACK"):
            traceback.print_exc(file=sys.stderr)
        cause = f"{type(error).__name__}: {error}"
        return Failure(f"{task.source}: a fault in mimt ({cause}); MIMT_TRACEBACK=1 shows where")


def _in_parallel(
    tasks: Sequence[Task[Result]], jobs: int
) -> Iterator[tuple[Task[Result], Result | Failure]]:
    """Each worker is a pool of its own: a shared pool fails every task when one worker dies."""
    waiting = deque(tasks)
    idle = [_new_worker() for _ in range(min(jobs, len(tasks)))]
    running: dict[Future[Result | Failure], tuple[Task[Result], ProcessPoolExecutor]] = {}
    try:
        while waiting or running:
            while waiting and idle:
                task, worker = waiting.popleft(), idle.pop()
                try:
                    future = worker.submit(_attempt_in_worker, task)
                except BrokenProcessPool:  # it died between two tasks, so neither is to blame
                    worker = _new_worker()
                    future = worker.submit(_attempt_in_worker, task)
                running[future] = task, worker
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                task, worker = running.pop(future)
                try:
                    outcome = future.result()
                except BrokenProcessPool:
                    outcome = Failure(f"{task.source}: its worker died, perhaps for lack of memory")
                    worker = _new_worker()
                idle.append(worker)
                yield task, outcome
    finally:
        for worker in (*idle, *(worker for _, worker in running.values())):
            worker.shutdown()


def _attempt_in_worker(task: Task[Result]) -> Result | Failure:
    """Ctrl-C reaches every worker: it stops a task, but an idle worker would print a traceback."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        return _attempt(task)
    finally:
        signal.signal(signal.SIGINT, signal.SIG_IGN)


def _new_worker() -> ProcessPoolExecutor:
    # Forking would copy the locks of ONNX Runtime's and FFmpeg's threads.
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))
