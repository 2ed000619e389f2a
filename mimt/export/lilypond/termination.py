"""Clean up before a signal ends the process."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_ENDING_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


@contextmanager
def termination_deferred() -> Iterator[Callable[[], bool]]:
    """Hold back a signal that would end the process on the spot, until the block has been left.

    Yields a function that says whether one has come. A program that handles these signals itself
    is left to do so.
    """
    received: list[int] = []
    is_main = threading.current_thread() is threading.main_thread()
    held = [
        number
        for number in _ENDING_SIGNALS
        if is_main and signal.getsignal(number) == signal.SIG_DFL
    ]
    for number in held:
        signal.signal(number, lambda number, frame: received.append(number))
    try:
        yield lambda: bool(received)
    finally:
        for number in held:
            signal.signal(number, signal.SIG_DFL)
        if received:
            signal.raise_signal(received[0])
