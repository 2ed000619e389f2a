"""Do one stage's work on another core, while the caller does the next."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import TypeVar

from mimt.runtime.cores import usable_cores
from mimt.runtime.progress import Progress

Result = TypeVar("Result")

_POLL_SECONDS = 0.1


@contextmanager
def in_background(work: Callable[[Progress], Result]) -> Iterator[Callable[[Progress], Result]]:
    """Start the work, and give a function that waits for its result or raises its error.

    Progress is passed on only during that wait, and on the waiting thread. Work that nobody has
    waited for stops at its next report. With one core, the work starts when it is waited for.
    """
    if usable_cores() == 1:
        yield work
        return
    is_abandoned = threading.Event()
    latest: list[tuple[str, float]] = []

    def remember(stage: str, done: float) -> None:
        if is_abandoned.is_set():
            raise CancelledError
        latest[:] = [(stage, done)]

    def result(progress: Progress) -> Result:
        while wait([running], _POLL_SECONDS).not_done:
            if latest:
                progress(*latest[0])
        return running.result()

    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(work, remember)
        try:
            yield result
        finally:
            is_abandoned.set()
