"""Hands out batches of rows, and gives their answers back in order."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterator
from typing import Any, NamedTuple

from notchlang.runtime.parallel.jobs import Batch, Job

_LARGEST_BATCH = 48


class UnderWay(NamedTuple):
    """Rows that a worker has been given."""

    start: int
    stop: int
    future: Any

    @property
    def succeeded(self) -> bool:
        """Asked for its exception, a future that was cancelled raises one."""
        return self.future.done() and not self.future.cancelled() and not self.future.exception()


class Pool(ABC):
    @abstractmethod
    def width(self) -> int:
        """How many batches can be worked on at once."""

    @abstractmethod
    def submit(self, job: Job, start: int, stop: int) -> Any:
        """A future for these rows."""

    @abstractmethod
    def wait(self, job: Job, under_way: deque[UnderWay]) -> bytes:
        """The answer to the first that is under way. What a lost worker held is run again."""

    @abstractmethod
    def close(self) -> None:
        """End all work at once."""

    def batches(self, job: Job, first: int, total: int) -> Iterator[Batch]:
        """Few batches are under way at a time, so answers never pile up. After Ctrl-C, the finished ones come."""
        under_way: deque[UnderWay] = deque()
        try:
            while under_way or first < total:
                width = self.width()
                while first < total and len(under_way) < 3 * width:
                    # Batches shrink toward the end, so that the workers finish together.
                    stop = first + max(1, min(_LARGEST_BATCH, (total - first) // (3 * width)))
                    under_way.append(UnderWay(first, stop, self.submit(job, first, stop)))
                    first = stop
                content = self.wait(job, under_way)
                under_way.popleft()
                yield job.unpack(content)
        except KeyboardInterrupt:
            finished = [rows.future.result() for rows in under_way if rows.succeeded]
            self.close()
            yield from map(job.unpack, finished)
            raise
