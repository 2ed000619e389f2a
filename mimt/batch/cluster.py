"""Run tasks on a Dask cluster, each of whose threads drives a worker as a local thread would.

So an input that crashes its worker leaves Dask's own standing, with the other songs that it has.
"""

import logging
import secrets
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import mimt
from mimt.batch.tasks import Crew, Failure, Outcomes, Result, Task, Watch
from mimt.errors import MimtError
from mimt.runtime.progress import no_progress
from mimt.storage.media import is_folder


def on_cluster(tasks: Sequence[Task[Result]], address: str, watch: Watch) -> Outcomes[Result]:
    """Yield each task with its outcome as it finishes. Dask repeats those of a machine it loses."""
    with _connect(address) as client:
        from distributed import as_completed

        run, folder = secrets.token_hex(8), Path.cwd()
        shared = {"run": run, "folder": folder, "version": mimt.__version__}
        keys = [f"mimt-{run}-{number}" for number in range(len(tasks))]
        waiting = dict(zip(client.map(_attempt, tasks, key=keys, **shared), tasks, strict=True))
        try:
            if not client.nthreads():  # an adaptive cluster starts them once it has work
                with watch(Path("the cluster")) as progress:
                    progress("waiting for a worker", 0)
                    client.wait_for_workers(1)
            for future in as_completed(waiting, loop=client.loop):
                outcome = _outcome(future, waiting[future], address)
                future.release()
                yield waiting.pop(future), outcome
        finally:
            with suppress(Exception):  # the scheduler may be gone
                if client.status == "running":
                    client.cancel(list(waiting))
                    client.run(_dismiss, run, folder, on_error="ignore")


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise MimtError("--scheduler needs Dask: run pip install '.[cluster]' in mimt") from None
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # we say it in one line
    try:
        return Client(address, set_as_default=False)
    except (OSError, ValueError, RuntimeError, TypeError) as error:
        raise MimtError(f"{address}: no Dask scheduler answers there ({error})") from error


def _outcome(future: Any, task: Task[Result], address: str) -> Result | Failure:
    from distributed import KilledWorker

    if future.cancelled():
        raise MimtError(f"{address}: the scheduler is gone or has cancelled the work; run it again")
    try:
        return future.result()
    except KilledWorker:
        return task.failure("every Dask worker that took it was lost")
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        return task.failure(f"the cluster cannot run it ({cause}); it needs mimt on every machine")


@cache
def _crew(run: str, folder: Path) -> Crew:
    """A cluster has a thread for each core."""
    return Crew(cores=1, folder=folder)


def _attempt(task: Task[Result], *, run: str, folder: Path, version: str) -> Result | Failure:
    if version != mimt.__version__:
        return task.failure(f"its worker has mimt {mimt.__version__}, and this is {version}")
    if not is_folder(folder):
        return task.failure(f"its worker has no {folder}; run mimt in a folder that they share")
    return _crew(run, folder).attempt(task, no_progress)


def _dismiss(run: str, folder: Path) -> None:
    _crew(run, folder).dismiss()
