"""A real Dask cluster on loopback: a scheduler, and two workers in processes of their own."""

import os
import socket
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import dask
import psutil
import pytest
from distributed import Client, LocalCluster

import mimt
from mimt.batch.running import running
from mimt.batch.tasks import Failure, Task
from tests.batch import chores
from tests.batch.chores import answering, outcomes
from tests.processes import has_ended, wait_for, workers_of
from tests.synthesis import write_duet


def local_cluster(workers):
    ports = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    return LocalCluster(n_workers=workers, threads_per_worker=1, **ports)


@pytest.fixture(scope="module")
def address():
    with local_cluster(2) as cluster:
        yield cluster.scheduler_address


def dask_workers(address):
    with Client(address, set_as_default=False) as client:
        client.wait_for_workers(2)
        return set(client.run(os.getpid).values())


def test_a_cluster_writes_what_one_machine_does_and_a_rerun_skips_it(cli, address):
    songs = [write_duet(Path(f"take {number}.mid")) for number in range(3)]
    Path("empty.wav").touch()
    command = ("transcribe", *songs, "empty.wav", "--formats", "musicxml")
    run = cli(*command, "--scheduler", address)
    assert run.returncode == 1
    assert run.stdout.endswith("3 of 4 done; 1 failed:\n  empty.wav: the file is empty\n")
    cli("transcribe", songs[2], "--formats", "musicxml", "-o", "here")
    for name in ("transcription.json", "score.musicxml"):
        assert Path("out/take 2", name).read_text() == Path("here/take 2", name).read_text()
    assert "3 of 4 done (3 skipped as unchanged)" in cli(*command).stdout


def test_a_killed_dask_worker_costs_only_its_attempt(address, tmp_path):
    mark, pids = tmp_path / "mark", dask_workers(address)
    works = {"unlucky": partial(chores.stuck_once, mark)} | {c: answering(c) for c in "abcd"}
    with ThreadPoolExecutor() as background:
        run = background.submit(outcomes, works, scheduler=address)
        wait_for(mark.exists)
        program = psutil.Process(int(mark.read_text()))
        (victim,) = (parent for parent in program.parents() if parent.pid in pids)
        victim.kill()
        assert run.result() == {"unlucky": "unstuck"} | {c: c for c in "abcd"}
    wait_for(lambda: has_ended(program))


def test_an_input_that_crashes_leaves_the_dask_workers_standing(address):
    pids = dask_workers(address)
    done = outcomes({"fatal": chores.crashing, "good": answering(1)}, scheduler=address)
    assert "died twice" in done["fatal"].message and done["good"] == 1
    assert dask_workers(address) == pids


def test_leaving_early_stops_the_work_on_the_cluster(address, tmp_path):
    mark, pids = tmp_path / "mark", dask_workers(address)
    works = (partial(chores.stuck_once, mark), partial(chores.waiting_for, mark))
    with running([Task(Path("song"), work) for work in works], scheduler=address) as ended:
        next(ended)
        program = psutil.Process(int(mark.read_text()))
    wait_for(lambda: has_ended(program) and not any(map(workers_of, pids)))


def test_another_version_on_the_cluster_is_named(address, monkeypatch):
    theirs = mimt.__version__
    monkeypatch.setattr(mimt, "__version__", "99")
    failure = Failure(f"a: its worker has mimt {theirs}, and this is 99")
    assert outcomes({"a": answering(1)}, scheduler=address) == {"a": failure}


def test_a_scheduler_that_does_not_answer_gets_one_line(cli):
    with socket.socket() as deaf, dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}):
        deaf.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{deaf.getsockname()[1]}"
        run = cli("transcribe", write_duet(Path("a.mid")), "--scheduler", address)
    assert (run.returncode, run.stderr.count("\n")) == (1, 1)
    assert f"{address}: no Dask scheduler answers" in run.stderr


def test_without_dask_the_extra_is_named(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    run = cli("transcribe", write_duet(Path("a.mid")), "--scheduler", "127.0.0.1:8786")
    assert run.returncode == 1 and "[cluster]" in run.stderr
