"""Hand tasks out: to this process, to workers on this machine, or to a cluster."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import AbstractContextManager, closing, nullcontext

from mimt.batch.tasks import Crew, Failure, Outcomes, Result, Task, Watch
from mimt.runtime.cores import usable_cores
from mimt.runtime.progress import no_progress


def running(
    tasks: Sequence[Task[Result]],
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    watch: Watch = lambda source: nullcontext(no_progress),
) -> AbstractContextManager[Outcomes[Result]]:
    """Give each task with its outcome as it finishes. Leaving the block stops the rest."""
    if scheduler and tasks:
        from mimt.batch.cluster import on_cluster

        return closing(on_cluster(tasks, scheduler, watch))
    return closing(_in_workers(tasks, jobs, watch) if len(tasks) > 1 else _here(tasks, watch))


def _here(tasks: Sequence[Task[Result]], watch: Watch) -> Outcomes[Result]:
    """A lone task can harm no other, so it is spared a worker's start."""
    for task in tasks:
        with watch(task.source) as progress:
            outcome = task.attempt(progress)
        yield task, outcome


def _in_workers(tasks: Sequence[Task[Result]], jobs: int, watch: Watch) -> Outcomes[Result]:
    jobs = min(jobs, len(tasks))
    crew = Crew(cores=max(1, usable_cores() // jobs) if jobs > 1 else None)

    def attempt(task: Task[Result]) -> tuple[Task[Result], Result | Failure]:
        with watch(task.source) as progress:
            return task, crew.attempt(task, progress)

    threads = ThreadPoolExecutor(jobs)
    try:
        if jobs == 1:  # in step with the caller, whose lines then never cross a progress bar
            yield from map(attempt, tasks)
        else:
            futures = [threads.submit(attempt, task) for task in tasks]
            yield from (future.result() for future in as_completed(futures))
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        crew.dismiss()
        threads.shutdown()
