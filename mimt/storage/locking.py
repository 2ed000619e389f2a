"""One run at a time in a folder."""

import itertools
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from mimt.errors import MimtError

if sys.platform != "win32":
    import fcntl

_held: set[tuple[int, Path]] = set()  # each thread with its folders


@contextmanager
def locked(folder: Path, on_wait: Callable[[], None] = lambda: None) -> Iterator[None]:
    """Hold the folder, once other runs are done with it. If it is new and stays empty, it goes.

    The lock is on the folder itself, so a run that is killed leaves none behind. A thread may take
    it again. Where the file system has no locks, runs are not kept apart.
    """
    claim = threading.get_ident(), folder.resolve()
    if claim in _held:
        yield
        return
    made: list[Path] = []
    try:
        descriptor = _acquire(folder.absolute(), made, on_wait)
    except OSError as error:
        raise MimtError(f"{folder}: cannot write there: {error.strerror}") from error
    try:
        _held.add(claim)
        yield
    finally:
        _held.discard(claim)
        with suppress(OSError):
            for path in made:
                path.rmdir()
        if descriptor is not None:
            os.close(descriptor)


def _acquire(folder: Path, made: list[Path], on_wait: Callable[[], None]) -> int | None:
    for attempts_left in reversed(range(100)):
        made[:] = itertools.takewhile(lambda path: not path.exists(), (folder, *folder.parents))
        try:
            folder.mkdir(parents=True, exist_ok=True)
            return _lock(folder, on_wait)
        except FileNotFoundError:  # a run that failed has just removed its empty folder
            if not attempts_left:
                raise
    return None


def _lock(folder: Path, on_wait: Callable[[], None]) -> int | None:
    if sys.platform == "win32":
        return None
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            on_wait()
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        except OSError:  # some network drives
            pass
        if not os.path.samestat(os.fstat(descriptor), folder.stat()):
            raise FileNotFoundError(folder)
    except BaseException:
        os.close(descriptor)
        raise
    return descriptor
