"""Work for worker processes, which must be able to import it."""

import os
import signal
import subprocess
from functools import partial
from pathlib import Path

from mimt.batch.running import running
from mimt.batch.tasks import Task
from mimt.runtime.cores import usable_cores
from tests.processes import wait_for


def outcomes(works, **settings):
    tasks = [Task(Path(name), work) for name, work in works.items()]
    with running(tasks, **settings) as ended:
        return {task.source.name: outcome for task, outcome in ended}


def answering(value):
    return partial(_answer, value)


def _answer(value, progress):
    print("a library's chatter")
    progress("answering", 0.5)
    return value


def dividing_by_zero(progress):
    return 1 / 0


def counting_cores(progress):
    return usable_cores()


def crashing(progress):
    os.kill(os.getpid(), signal.SIGKILL)


def crashing_once(mark, progress):
    if not mark.exists():
        mark.touch()
        crashing(progress)
    return "survived"


def stuck_once(mark, progress):
    """The first time, wait for a program of its own, having written that one's id into `mark`."""
    if mark.exists():
        return "unstuck"
    with subprocess.Popen(["sleep", "600"]) as program:
        mark.with_suffix(".new").write_text(str(program.pid))
        mark.with_suffix(".new").replace(mark)
    return "stuck for ten minutes"


def waiting_for(mark, progress):
    return wait_for(mark.exists)
