"""A console that prints only what its terminal can show, and users' text only as text."""

from __future__ import annotations

from typing import IO

from rich.console import Console
from rich.text import Text

from notchlang.render.lettering import printable


class _Console(Console):
    def on_broken_pipe(self) -> None:
        """rich would end the process with status 1, which here means that a check has failed."""
        raise BrokenPipeError


class Terminal:
    """`symbols` is set where Greek letters and box lines can be shown: on a terminal, in a Unicode encoding."""

    def __init__(self, stream: IO[str], width: int | None = None) -> None:
        self.console = _Console(
            file=stream, markup=False, emoji=False, highlight=False, width=width, force_jupyter=False
        )
        if width is None and not self.console.is_terminal:
            self.console.width = 80
        self.encoding = getattr(stream, "encoding", None) or "utf-8"
        self.symbols = (
            self.console.is_terminal and self.encoding.lower().startswith("utf") and not self.console.legacy_windows
        )

    @property
    def width(self) -> int:
        return self.console.width

    def text(self, words: str, style: str = "") -> Text:
        return Text(printable(words, self.encoding), style)

    def print(self, line: Text) -> None:
        line.rstrip()
        self.console.print(line, soft_wrap=True)

    def line(self, words: str = "", style: str = "") -> None:
        self.console.print(self.text(words, style), soft_wrap=True)

    def hanging(self, lead: str, words: str, style: str = "", lead_style: str = "") -> None:
        """A paragraph whose later lines are indented to clear its lead."""
        lines = self.text(words, style).wrap(self.console, max(self.width - len(lead), 20))
        for i, line in enumerate(lines):
            self.print(Text.assemble(self.text(" " * len(lead) if i else lead, lead_style or style), line))
