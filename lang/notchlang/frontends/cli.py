"""The `notch` command: sets up the process, and is the last line of defence against a traceback."""

from __future__ import annotations

import atexit
import contextlib
import errno
import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from notchlang.frontends.arguments import UsageError, options_of
from notchlang.runtime.threads import start_with_one_thread

# As a shell reports the two signals. Neither run has passed.
INTERRUPTED, BROKEN_PIPE = 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    _set_up()
    try:
        status = _carry_out(sys.argv[1:] if argv is None else argv)
        sys.stdout.flush()
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return INTERRUPTED
    except OSError as error:
        return _output_lost(error)
    return status


def _set_up() -> None:
    start_with_one_thread()
    # Plots need no window, and matplotlib does not load at all if a notebook has named a backend that is not here.
    os.environ.pop("MPLBACKEND", None)
    # Starting up makes many objects and little garbage, and at the end none needs collecting: a sixth of a short run.
    gc.set_threshold(20_000, 2, 2)
    atexit.register(gc.freeze)
    for name in ("stdin", "stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, "r" if name == "stdin" else "w", encoding="utf-8"))  # noqa: SIM115


def _carry_out(words: Sequence[str]) -> int:
    try:
        options = options_of(words)
    except UsageError as error:
        from notchlang.diagnostics import NotchError

        as_json = "--format json" in " ".join(words).replace("=", " ")
        return _refuse(NotchError(error.args[0], hint=error.args[1]), "json" if as_json else "table")
    module, _, function = options.action.partition(":")
    try:
        return int(getattr(import_module(f"notchlang.frontends.{module}"), function)(options))
    except Exception as error:
        if is_broken_pipe(error):
            raise
        return _refuse(error, options.format)


def _refuse(error: Exception, format: str) -> int:
    from notchlang.frontends.output import Output, unexpected

    with Output(format) as output:
        output.report(unexpected(error))
    return 2


def is_broken_pipe(error: Exception) -> bool:
    """Whether the reader has left, as `head` does once it has enough. Windows calls that an invalid argument."""
    unnamed = isinstance(error, OSError) and error.errno == errno.EINVAL and error.filename is None
    return isinstance(error, BrokenPipeError) or (unnamed and sys.platform == "win32")


def _output_lost(error: OSError) -> int:
    if not is_broken_pipe(error):
        with contextlib.suppress(OSError):
            print(f"error: the output cannot be written: {error.strerror}", file=sys.stderr, flush=True)
    # Python would try again as it exits, and end with a status of its own.
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    return BROKEN_PIPE if is_broken_pipe(error) else 2
