"""Results to standard output in the chosen format; diagnostics and progress to standard error."""

from __future__ import annotations

import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from types import TracebackType

from notchlang.diagnostics import Diagnostic, NotchError
from notchlang.render import data
from notchlang.render.diagnostics import print_diagnostic
from notchlang.render.markdown import markdown_of
from notchlang.render.progress import ProgressBar
from notchlang.render.tables import print_result
from notchlang.render.terminal import Terminal
from notchlang.results import Note, Outcome, Result
from notchlang.sources import SourceError

MAX_DIAGNOSTICS = 100


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Ctrl-C waits until the rows at hand are written. A second one does not."""
    pressed = []

    def hold(*_: object) -> None:
        pressed.append(signal.signal(signal.SIGINT, usual))

    usual = signal.signal(signal.SIGINT, hold)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
    if pressed:
        raise KeyboardInterrupt


class Output:
    """Prints each outcome as it comes; JSON, being one object, is printed at the end."""

    def __init__(self, format: str = "table") -> None:
        self.format = format
        if format in ("csv", "markdown") and hasattr(sys.stdout, "reconfigure"):
            sys.stdout.reconfigure(errors="replace", encoding=None if sys.stdout.isatty() else "utf-8")
        self.results, self.errors = Terminal(sys.stdout), Terminal(sys.stderr)
        self.progress = ProgressBar(self.errors)
        self.outcome = Outcome()
        self._printed = False
        self._first_part: Result | None = None
        self._told: set[Note] = set()

    def __enter__(self) -> Output:
        self.progress.__enter__()
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        self.progress.__exit__(kind, error, trace)
        if isinstance(error, KeyboardInterrupt):
            self.outcome.diagnostics.append(Diagnostic("error", "the run was interrupted"))
        if self.format == "json" and (error is None or isinstance(error, KeyboardInterrupt)):
            sys.stdout.write(data.json_of(self.outcome))

    def report(self, outcome: Outcome) -> None:
        told = len(self.outcome.diagnostics)
        self.outcome.extend(outcome if self.format == "json" else Outcome(diagnostics=outcome.diagnostics))
        if self.format == "json" or not (outcome.results or outcome.diagnostics):
            return
        self.progress.clear()
        for result in outcome.results:
            self._print(result)
        sys.stdout.flush()
        shown = [found for found in outcome.diagnostics if not found.in_result]
        for found in shown[:MAX_DIAGNOSTICS]:
            if self._printed or told:
                self.errors.line()
            print_diagnostic(found, self.errors)
            told = 1
        if len(shown) > MAX_DIAGNOSTICS:
            self.errors.line(f"\n... and {len(shown) - MAX_DIAGNOSTICS} more")

    @_uninterrupted()
    def stream(self, part: Result) -> None:
        """A long table as CSV, a part at a time."""
        self.progress.clear()
        if part.offset == 0:
            self._first_part, self._told = part, set()
            sys.stdout.write("\n" if self._printed else "")
            self._printed = True
        data.write_csv(part, sys.stdout, self._first_part if part.offset else None)
        sys.stdout.flush()
        for note in (note for note in part.noted() if note not in self._told and len(self._told) < MAX_DIAGNOSTICS):
            self._told.add(note)
            self.errors.hanging(f"line {part.line}: ", str(note))

    def _print(self, result: Result) -> None:
        if self._printed:
            sys.stdout.write("\n")
        self._printed = True
        if self.format == "table":
            print_result(result, self.results)
        elif self.format == "markdown":
            sys.stdout.write(markdown_of(result))
        else:
            data.write_csv(result, sys.stdout)
            for note in result.notes:
                self.errors.hanging(f"line {result.line}: ", note)


def unexpected(error: Exception) -> Outcome:
    """Whatever was raised, as a diagnostic. With NOTCH_DEBUG set, a fault of the program keeps its traceback."""
    if isinstance(error, NotchError):
        return Outcome(diagnostics=error.diagnostics)
    if isinstance(error, SourceError):
        message, hint = error.message, error.hint
    elif isinstance(error, MemoryError):
        message, hint = "this needs more memory than there is", "use fewer rows or a wider tolerance"
    elif isinstance(error, OSError):
        message, hint = f"{error.filename or 'the system refused'}: {error.strerror or error}", ""
    elif os.environ.get("NOTCH_DEBUG"):
        raise error
    else:
        message = f"internal error: {type(error).__name__}: {error}"
        hint = "this is a fault in notch, not the script: please report it, with the script (NOTCH_DEBUG=1 shows where)"
    return Outcome(diagnostics=[Diagnostic("error", message, hint=hint)])
