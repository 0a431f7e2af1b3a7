"""What went wrong, as data. Only `render` turns it into text."""

from __future__ import annotations

import difflib
from collections.abc import Iterable
from typing import Literal, NamedTuple

from notchlang.sources import Span

# A failure is a check that was computed and did not pass; an error is something that could not be computed.
Severity = Literal["error", "failure", "warning", "note"]


class Diagnostic(NamedTuple):
    severity: Severity
    message: str
    span: Span | None = None
    hint: str = ""
    # Set where a result's notes say the same, so that a reader of tables is not told twice.
    in_result: bool = False

    @property
    def file(self) -> str | None:
        return self.span.source.name if self.span else None

    @property
    def line(self) -> int | None:
        return self.span.line if self.span else None

    @property
    def column(self) -> int | None:
        return self.span.column if self.span else None

    def seen_from(self, use: Span) -> Diagnostic:
        """Move a fault that lies in something declared elsewhere to the place that uses it."""
        if self.span is None:
            return self._replace(span=use)
        if use.holds(self.span):
            return self
        inner = " ".join(self.span.text.split())
        origin = f"raised by `{inner if len(inner) <= 60 else inner[:57] + '...'}` at {self.span.place}"
        return self._replace(span=use, hint=f"{self.hint} ({origin})" if self.hint else origin)


class NotchError(Exception):
    """Carries one or more errors out of the code that found them."""

    def __init__(self, message: str, span: Span | None = None, hint: str = "") -> None:
        super().__init__(message)
        self.diagnostics = [Diagnostic("error", message, span, hint)]

    @classmethod
    def of(cls, diagnostics: Iterable[Diagnostic]) -> NotchError:
        found = list(diagnostics)
        error = cls(found[0].message if found else "")
        error.diagnostics = found
        return error


class AlreadyReported(NotchError):
    """The statement uses a declaration that is at fault, whose own error is enough."""

    def __init__(self) -> None:
        super().__init__("")
        self.diagnostics = []
        # An exception is unpickled by calling its class with these.
        self.args = ()


def closest(word: str, choices: Iterable[str]) -> str | None:
    by_letters = {_letters(choice): choice for choice in choices if choice != word}
    matches = difflib.get_close_matches(_letters(word), by_letters, 1, 0.6)
    return by_letters[matches[0]] if matches else None


def _letters(word: str) -> str:
    return word.lower().replace("_", "")


def suggest(word: str, choices: Iterable[str]) -> str:
    """A hint for a name that is not among the choices: the nearest one, else the choices where they are few."""
    choices = list(dict.fromkeys(choices))
    if likely := closest(word, choices):
        return f"did you mean `{likely}`?"
    return f"choose from {listing(choices, 'or')}" if 0 < len(choices) <= 24 else ""


def listing(words: Iterable[str], conjunction: str = "and") -> str:
    *first, last = list(words) or [""]
    return f"{', '.join(first)} {conjunction} {last}" if first else last
