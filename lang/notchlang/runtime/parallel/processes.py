"""Workers on this machine. They are spawned, which is safe beside threads and the same on every system."""

from __future__ import annotations

import gc
import multiprocessing
import os
import signal
import threading
from collections import deque
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress

from notchlang.diagnostics import NotchError
from notchlang.runtime.parallel.jobs import Job, run_rows
from notchlang.runtime.parallel.pool import Pool, UnderWay

_ATTEMPTS = 3
# Windows cannot wait on more.
_MOST = 61


def _start_worker() -> None:
    """Ctrl-C is the parent's to handle, and a worker does not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # As the command does: loading the solver makes many objects and little garbage.
    gc.set_threshold(20_000, 2, 2)
    parent = multiprocessing.parent_process()

    def follow() -> None:
        if parent:
            parent.join()
            os._exit(1)

    threading.Thread(target=follow, daemon=True).start()


class Processes(Pool):
    def __init__(self, jobs: int, start_method: str = "spawn") -> None:
        self.jobs = min(jobs, _MOST)
        self.context = multiprocessing.get_context(start_method)
        self._executor: ProcessPoolExecutor | None = None

    def width(self) -> int:
        return self.jobs

    def submit(self, job: Job, start: int, stop: int) -> Future[bytes]:
        if self._executor is None:
            self._executor = ProcessPoolExecutor(self.jobs, self.context, _start_worker)
        # A worker that is still starting would answer Ctrl-C with a traceback; it inherits the blocked signal.
        mask = getattr(signal, "pthread_sigmask", None)
        before = mask(signal.SIG_BLOCK, [signal.SIGINT]) if mask else None
        try:
            return self._executor.submit(run_rows, job.key, job.content, start, stop)
        except BrokenProcessPool as error:
            lost: Future[bytes] = Future()
            lost.set_exception(error)
            return lost
        finally:
            if mask:
                mask(signal.SIG_SETMASK, before)

    def wait(self, job: Job, under_way: deque[UnderWay]) -> bytes:
        for _ in range(_ATTEMPTS):
            future = under_way[0].future
            with suppress(BrokenProcessPool):
                # Short waits, since on Windows Ctrl-C does not end an endless one.
                while not future.done():
                    with suppress(TimeoutError):
                        future.exception(0.2)
                return future.result()
            self.close()
            for i, rows in enumerate(list(under_way)):
                if not rows.succeeded:
                    under_way[i] = rows._replace(future=self.submit(job, rows.start, rows.stop))
        hint = 'memory may be short: try --jobs 1; from Python, start the run under `if __name__ == "__main__":`'
        raise NotchError(
            f"workers were lost {_ATTEMPTS} times on rows {under_way[0].start + 1} to {under_way[0].stop}", None, hint
        )

    def close(self) -> None:
        executor, self._executor = self._executor, None
        if executor:
            # The public `kill_workers` of Python 3.14 does not wait for them to end.
            for process in list((executor._processes or {}).values()):
                process.kill()
            executor.shutdown(cancel_futures=True)
