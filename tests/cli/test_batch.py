import os
from functools import partial
from pathlib import Path

from mimt.cli.batch import Failure, Task, run_tasks


def outcomes(works, jobs):
    tasks = [Task(Path(name), work) for name, work in works.items()]
    return {task.source.name: outcome for task, outcome in run_tasks(tasks, jobs=jobs)}


def test_a_fault_costs_only_its_own_input():
    done = outcomes({"bad": partial(divmod, 1, 0), "good": partial(abs, -1)}, jobs=1)
    assert done["bad"].message.startswith("bad: a fault in mimt (ZeroDivisionError")
    assert done["good"] == 1


def test_a_worker_that_dies_costs_only_its_own_input():
    works = {"dies": partial(os._exit, 9), **{str(n): partial(abs, -n) for n in range(3)}}
    done = outcomes(works, jobs=2)
    assert done.pop("dies") == Failure("dies: its worker died, perhaps for lack of memory")
    assert done == {"0": 0, "1": 1, "2": 2}
