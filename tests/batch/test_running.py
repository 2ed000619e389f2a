from contextlib import contextmanager
from functools import partial
from pathlib import Path

import psutil
import pytest

from mimt.batch.running import running
from mimt.batch.tasks import Failure, Task
from tests.batch import chores
from tests.batch.chores import answering, outcomes
from tests.processes import has_ended, wait_for, workers_of


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_fault_or_a_crash_costs_only_its_own_input(jobs):
    works = {"faulty": chores.dividing_by_zero, "fatal": chores.crashing}
    done = outcomes(works | {str(n): answering(n) for n in range(3)}, jobs=jobs)
    assert done.pop("faulty").message.startswith("faulty: a fault in mimt (ZeroDivisionError")
    assert done.pop("fatal") == Failure("fatal: its worker died twice, perhaps for lack of memory")
    assert done == {"0": 0, "1": 1, "2": 2}


def test_a_worker_that_is_killed_once_costs_only_that_attempt(tmp_path):
    works = {"unlucky": partial(chores.crashing_once, tmp_path / "mark"), "other": answering(1)}
    assert outcomes(works, jobs=2) == {"unlucky": "survived", "other": 1}


def test_progress_comes_back_from_the_workers():
    steps = []

    @contextmanager
    def watch(source):
        yield lambda *step: steps.append((source.name, *step))

    outcomes({"a": answering(1), "b": answering(2)}, jobs=2, watch=watch)
    assert sorted(steps) == [("a", "answering", 0.5), ("b", "answering", 0.5)]


def test_workers_share_the_cores(monkeypatch):
    monkeypatch.setattr("mimt.batch.running.usable_cores", lambda: 14)
    assert outcomes(dict.fromkeys("ab", chores.counting_cores), jobs=5) == {"a": 7, "b": 7}


def test_leaving_early_ends_the_workers_and_their_programs(tmp_path):
    mark, others = tmp_path / "mark", workers_of(None)
    works = (partial(chores.stuck_once, mark), partial(chores.waiting_for, mark))
    with running([Task(Path("song"), work) for work in works], jobs=2) as ended:
        next(ended)
        program = psutil.Process(int(mark.read_text()))
    assert set(workers_of(None)) <= set(others)
    wait_for(lambda: has_ended(program))
