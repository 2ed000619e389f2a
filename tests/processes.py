"""Find and wait for the processes that a test has started."""

import signal
import subprocess
import time
from contextlib import contextmanager, suppress

import psutil

# Reached only by a test that fails.
PATIENCE_SECONDS = 240


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.1)
    return result


def workers_of(pid):
    workers = []
    for child in psutil.Process(pid).children():
        with suppress(psutil.NoSuchProcess):
            workers += [child] * ("mimt.batch.worker" in child.cmdline()[-1])
    return workers


def has_ended(process):
    """Where nothing collects orphans, one that has ended stays a zombie."""
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@contextmanager
def in_a_terminal(*command, **settings):
    """Start a command in a process group of its own, as a shell does, so it can get Ctrl-C."""
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        # A shell's background jobs inherit a deaf ear for Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        **settings,
    ) as process:
        try:
            yield process
        finally:
            process.kill()
