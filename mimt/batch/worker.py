"""A process that does one piece of work after another, and can be stopped at any moment.

It is started with `subprocess`: a fork would copy the locks of ONNX Runtime's and FFmpeg's threads,
and Dask's workers may have no children from `multiprocessing`.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, TypeVar

from mimt.runtime.cores import CORES_VARIABLE
from mimt.runtime.progress import Progress

Result = TypeVar("Result")

_POLL_SECONDS = 0.1
# How long interrupted work has to remove its unfinished files.
_GRACE_SECONDS = 2.0
_THREAD_LIMITS = (CORES_VARIABLE, "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS")
_PROGRESS, _RESULT, _GONE = range(3)


class WorkerDied(Exception):
    """The process crashed, or was killed by someone else."""


class Cancelled(Exception):
    """The caller no longer wanted the result."""


class Worker:
    """The caller's end. The process starts with the first work and stays warm for the next."""

    def __init__(self, cores: int | None = None) -> None:
        self._limits = dict.fromkeys(_THREAD_LIMITS, str(cores)) if cores else {}
        self._child: _Child | None = None

    def run(
        self,
        work: Callable[[Progress], Result],
        progress: Progress,
        is_cancelled: Callable[[], bool],
        *,
        folder: Path | None = None,
    ) -> Result:
        """Do `work` in `folder`. It must be picklable, and must return its errors as values."""
        if self._child is None or self._child.process.poll() is not None:
            self.stop()
            self._child = _Child(self._limits)
        try:
            self._child.send((folder, pickle.dumps(work)))
            while not is_cancelled():
                with suppress(queue.Empty):
                    kind, content = self._child.messages.get(timeout=_POLL_SECONDS)
                    if kind == _RESULT:
                        return content
                    if kind == _GONE:
                        raise WorkerDied
                    progress(*content)
            raise Cancelled
        except BaseException:
            self.stop()
            raise

    def stop(self) -> None:
        child, self._child = self._child, None
        if child:
            child.end()


class _Child:
    def __init__(self, limits: dict[str, str]) -> None:
        self.process: Any = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | limits | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            start_new_session=True,  # Ctrl-C is for the caller, which then stops it in good order
        )
        self.messages: queue.SimpleQueue[tuple[int, Any]] = queue.SimpleQueue()
        threading.Thread(target=self._receive, daemon=True).start()

    def _receive(self) -> None:
        try:
            for message in _read_all(self.process.stdout):
                self.messages.put(message)
        finally:
            self.messages.put((_GONE, None))

    def send(self, request: object) -> None:
        with suppress(OSError):  # if it has just died, `_receive` will say so
            pickle.dump(request, self.process.stdin)
            self.process.stdin.flush()

    def end(self) -> None:
        try:
            with suppress(OSError, subprocess.TimeoutExpired):
                self.process.stdin.close()
                self.process.wait(_GRACE_SECONDS)
        finally:
            _signal_with_children(self.process.pid, getattr(signal, "SIGKILL", signal.SIGTERM))
            self.process.wait()


def _read_all(pipe: IO[bytes]) -> Iterator[Any]:
    with pipe, suppress(EOFError, pickle.UnpicklingError):  # a dying writer leaves half a message
        while True:
            yield pickle.load(pipe)


def _signal_with_children(worker: int, number: int) -> None:
    """LilyPond must not outlive the worker that started it."""
    with suppress(OSError):
        getattr(os, "killpg", os.kill)(worker, number)


def serve() -> None:
    """The process's end. It lasts until its input closes, as when the caller ends or is killed."""
    inward, outward = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # whatever a library prints must stay out of the pipe
    requests: queue.SimpleQueue[tuple[Path | None, bytes]] = queue.SimpleQueue()
    sending = threading.Lock()

    def send(kind: int, content: object) -> None:
        with sending, suppress(OSError):
            pickle.dump((kind, content), outward)
            outward.flush()

    def receive() -> None:
        for request in _read_all(inward):
            requests.put(request)
        _signal_with_children(os.getpid(), signal.SIGINT)
        time.sleep(_GRACE_SECONDS)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.default_int_handler)  # background jobs inherit none
    try:
        threading.Thread(target=receive, daemon=True).start()
        while True:
            folder, work = requests.get()
            os.chdir(folder or ".")
            send(_RESULT, pickle.loads(work)(lambda *step: send(_PROGRESS, step)))
    except KeyboardInterrupt:
        os._exit(0)
