"""Change a folder's files all together, or not at all."""

import itertools
import os
import shutil
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from mimt.errors import MimtError
from mimt.storage.files import new_draft, read_bytes, write_durably
from mimt.storage.locking import locked

_ENDING_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP")
_open: dict[tuple[int, Path], "Publication"] = {}  # by thread and folder


class Publication:
    """What is to change in `folder`. Whatever lies in `drafts` at the end is moved there."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._scratch = new_draft(folder)
        self.drafts = self._scratch / "new"  # made by whoever first writes there
        self._removed: list[str] = []

    def write(self, name: str, content: bytes | str) -> None:
        with _writing(self.folder / name):
            self.drafts.mkdir(parents=True, exist_ok=True)
            write_durably(self.drafts / name, content)

    def remove(self, name: str) -> None:
        self._removed.append(name)

    def keep_aside(self, name: str, holds_it: Callable[[Path], bool] = lambda _: False) -> str:
        """Copy a file that the user has changed, unless an earlier copy `holds_it`. Say where."""
        path = self.folder / name
        marks = itertools.chain([""], (f"-{number}" for number in itertools.count(2)))
        copies = (path.with_suffix(f".corrected{mark}{path.suffix}") for mark in marks)
        copy = next(copy for copy in copies if not os.path.lexists(copy) or holds_it(copy))
        if not copy.exists():
            self.write(copy.name, read_bytes(path))
        return copy.name

    def _commit(self) -> None:
        drafted = sorted(path.name for path in self.drafts.glob("*"))
        # Removals go first: where names ignore case, "Bass.pdf" may be the new "bass.pdf".
        steps = [(name, None) for name in self._removed] + [(n, self.drafts / n) for n in drafted]
        undo: list[tuple[Path, Path | None]] = []
        with _uninterrupted():
            try:
                for number, (name, draft) in enumerate(steps):
                    with _writing(path := self.folder / name):
                        earlier = self._spare(path, number)
                        draft.replace(path) if draft else path.unlink(missing_ok=True)
                    undo.append((path, earlier))
            except MimtError:
                for path, earlier in reversed(undo):
                    with suppress(OSError):
                        earlier.replace(path) if earlier else path.unlink()
                raise
            finally:
                self._discard()

    def _spare(self, path: Path, number: int) -> Path | None:
        """Keep the old file within reach, without taking it from its readers."""
        if not path.is_file():
            return None
        self._scratch.mkdir(exist_ok=True)
        spare = self._scratch / str(number)
        try:
            spare.hardlink_to(path)
        except OSError:  # a memory stick has no links
            shutil.copy2(path, spare)
        return spare

    def _discard(self) -> None:
        shutil.rmtree(self._scratch, ignore_errors=True)


@contextmanager
def publishing(folder: Path) -> Iterator[Publication]:
    """Lock the folder, and change it if the block ends well. A block within joins this one."""
    claim = threading.get_ident(), folder.resolve()
    if claim in _open:
        yield _open[claim]
        return
    with locked(folder):
        _open[claim] = publication = Publication(folder)
        try:
            yield publication
            publication._commit()
        finally:
            del _open[claim]
            publication._discard()


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise MimtError(f"{path}: cannot write it: {error.strerror}") from error


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Put off Ctrl-C and a polite kill until the block is done."""
    if threading.current_thread() is not threading.main_thread():  # no other is interrupted
        yield
        return
    arrived: list[int] = []
    numbers = (getattr(signal, name) for name in _ENDING_SIGNALS if hasattr(signal, name))
    # A handler of None was not set from Python, and could not be put back.
    handlers = {n: handler for n in numbers if (handler := signal.getsignal(n)) is not None}
    try:
        for number in handlers:
            signal.signal(number, lambda number, _: arrived.append(number))
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        for number in arrived:
            signal.raise_signal(number)
