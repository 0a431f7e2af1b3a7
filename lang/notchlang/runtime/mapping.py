"""Where a statement's rows are worked out: here, on other processes, or on a cluster."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

from notchlang.runtime.threads import limit_to_one_thread

if TYPE_CHECKING:
    from notchlang.runtime.parallel.pool import Pool
    from notchlang.runtime.run import Run

# Workers take about a second to start, so they are called in only for several times that much work.
_WORTH_SECONDS = 4.0
_TRIAL_SECONDS = 0.3


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Workers:
    """`jobs` is a number of processes, or None to decide by how long the first rows take."""

    def __init__(self, jobs: int | None = 1, scheduler: str | None = None) -> None:
        self.jobs = jobs
        self.scheduler = scheduler
        self.pool: Pool | None = None
        self._lift_limit: Callable[[], None] | None = None

    def use_one_thread(self) -> None:
        """Until `close`."""
        self._lift_limit = self._lift_limit or limit_to_one_thread()

    def map(self, work: Callable[[Run, Any], Any], tasks: Sequence[Any], run: Run) -> Iterator[Any]:
        done, started = 0, 0.0
        while done < len(tasks) and not self._pays(done, len(tasks), time.perf_counter() - started):
            run.steps = 0
            yield work(run, tasks[done])
            done += 1
            # The first row loads the solver, and says nothing about the others.
            started = started or time.perf_counter()
        if done < len(tasks):
            yield from self._farm_out(work, tasks, done, run)

    def _pays(self, done: int, total: int, seconds: float) -> bool:
        if self.scheduler or self.jobs is not None:
            return bool(self.scheduler) or (self.jobs != 1 and total > 1)
        return (
            done > 1
            and seconds > _TRIAL_SECONDS
            and seconds / (done - 1) * (total - done) > _WORTH_SECONDS
            and cores() > 1
        )

    def _farm_out(self, work: Callable[[Run, Any], Any], tasks: Sequence[Any], first: int, run: Run) -> Iterator[Any]:
        from notchlang.runtime.parallel.cluster import Cluster
        from notchlang.runtime.parallel.jobs import Job
        from notchlang.runtime.parallel.processes import Processes

        self.pool = self.pool or (Cluster(self.scheduler) if self.scheduler else Processes(self.jobs or cores()))
        for batch in self.pool.batches(Job(run, work, tasks), first, len(tasks)):
            run.memo.solves += batch.solves
            yield from batch.answers
            if batch.error:
                raise batch.error

    def close(self) -> None:
        if self._lift_limit:
            self._lift_limit()
            self._lift_limit = None
        if self.pool:
            self.pool.close()
