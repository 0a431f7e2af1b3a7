"""`notch run --watch`: runs again whenever a file that the last run asked for changes."""

from __future__ import annotations

import hashlib
import sys
import time
from argparse import Namespace
from pathlib import Path

from notchlang.frontends.cli import is_broken_pipe
from notchlang.frontends.output import Output, unexpected
from notchlang.frontends.scripts import run_scripts
from notchlang.runtime.memo import Memo
from notchlang.sources import MAX_DATA_BYTES, SourceError, read_disk

POLL_SECONDS = 0.2


class Watched:
    """The files that a run asked for, found or not. Polling a few files needs no service of the system."""

    def __init__(self) -> None:
        self.stamps: dict[Path, object] = {}
        self.digests: dict[Path, bytes | None] = {}

    def read(self, path: Path, limit: int) -> bytes:
        """The stamp is taken first, so that a save in the middle of the run is seen after it."""
        first = path not in self.stamps
        if first:
            self.stamps[path], self.digests[path] = _stamp(path), None
        content = read_disk(path, limit)
        if first:
            self.digests[path] = hashlib.sha256(content).digest()
        return content

    def wait(self) -> list[Path]:
        """The files whose content has changed, once all have been at rest for a moment, as after a save."""
        touched: set[Path] = set()
        while True:
            time.sleep(POLL_SECONDS)
            moved = {path: stamp for path, old in self.stamps.items() if (stamp := _stamp(path)) != old}
            self.stamps |= moved
            touched |= moved.keys()
            if not moved:
                if changed := [path for path in sorted(touched) if _digest(path) != self.digests[path]]:
                    return changed
                touched.clear()


def _stamp(path: Path) -> object:
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino


def _digest(path: Path) -> bytes | None:
    try:
        return hashlib.sha256(read_disk(path, MAX_DATA_BYTES)).digest()
    except (OSError, ValueError):
        return None


def watch(options: Namespace) -> int:
    """Ctrl-C is the way to end it, and so no error."""
    if "-" in options.files:
        raise SourceError("standard input cannot be watched", "name a file")
    memo = Memo()
    try:
        while True:
            watched, solves = Watched(), memo.solves
            output = _run(options, memo, watched)
            made, files = memo.solves - solves, len(watched.stamps)
            summary = f"{made} field{'s' * (made != 1)} solved; watching {files} file{'s' * (files != 1)}"
            output.errors.line(f"\n{summary}, until Ctrl-C", "dim")
            names = ", ".join(path.name for path in watched.wait())
            output.errors.line(f"\n{time.strftime('%H:%M:%S')} {names} changed\n", "bold")
    except KeyboardInterrupt:
        return 0


def _run(options: Namespace, memo: Memo, watched: Watched) -> Output:
    with Output(options.format) as output:
        try:
            run_scripts([Path(name) for name in options.files], options, output, memo, watched.read)
        except Exception as error:
            if is_broken_pipe(error):
                raise
            output.report(unexpected(error))
    sys.stdout.flush()
    return output
