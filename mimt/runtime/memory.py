"""Hand freed memory back to the system."""

import contextlib
import ctypes
import sys


def release_freed_memory() -> None:
    """glibc keeps what a stage's many arrays took, although the next stage cannot use it."""
    if sys.platform == "linux":
        with contextlib.suppress(AttributeError):  # musl has no such call, and needs none
            ctypes.CDLL(None).malloc_trim(0)
