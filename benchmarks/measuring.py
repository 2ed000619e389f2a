"""Run a command, and measure it together with the processes that it starts."""

import contextlib
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass

import psutil

_SAMPLE_SECONDS = 0.1
_BYTES_PER_MAXRSS = 1 if sys.platform == "darwin" else 1024


@dataclass(frozen=True)
class Cost:
    """`peak_bytes` is the most that all its processes held at one time."""

    seconds: float
    cpu_seconds: float
    peak_bytes: int
    printed: str = ""

    def __str__(self) -> str:
        times = f"{self.seconds:6.1f} s {self.cpu_seconds:6.1f} CPU s"
        return f"{times} {self.peak_bytes / 1e9:5.2f} GB"


def measure(command: Sequence[object]) -> Cost:
    """Exit, showing what the command wrote, if it fails."""
    has_ended, held = threading.Event(), [0]
    with tempfile.TemporaryFile("w+") as printed, tempfile.TemporaryFile("w+") as log:
        began = time.monotonic()
        words = list(map(str, command))
        process = subprocess.Popen(words, stdin=subprocess.DEVNULL, stdout=printed, stderr=log)

        def watch() -> None:
            while not has_ended.wait(_SAMPLE_SECONDS):
                with contextlib.suppress(psutil.Error):  # one of them has just ended
                    parent = psutil.Process(process.pid)
                    family = {parent, *parent.children(recursive=True)}
                    held.append(sum(member.memory_info().rss for member in family))

        threading.Thread(target=watch, daemon=True).start()
        _, process.returncode, usage = os.wait4(process.pid, 0)
        seconds = time.monotonic() - began
        has_ended.set()
        printed.seek(0)
        log.seek(0)
        if process.returncode:
            sys.exit(f"{log.read()}{' '.join(words)}: it failed")
        peak = max(*held, usage.ru_maxrss * _BYTES_PER_MAXRSS)
        return Cost(seconds, usage.ru_utime + usage.ru_stime, peak, printed.read())
