"""A diagnostic as text: its place, the line with the place marked, the cause and a hint."""

from __future__ import annotations

from rich.cells import cell_len

from notchlang.diagnostics import Diagnostic
from notchlang.render.lettering import printable
from notchlang.render.terminal import Terminal
from notchlang.sources import Span

_STYLES = {"error": "bold red", "failure": "bold red", "warning": "bold yellow", "note": "bold cyan"}


def print_diagnostic(found: Diagnostic, terminal: Terminal) -> None:
    style = _STYLES[found.severity]
    terminal.hanging(f"{'failed' if found.severity == 'failure' else found.severity}: ", found.message, "bold", style)
    if found.span:
        number = str(found.span.line)
        margin = " " * len(number)
        before, marked, after = _excerpt(found.span, terminal.width - len(number) - 4, terminal.encoding)
        terminal.line(f"{margin}--> {found.span.place}:{found.span.column}", "dim")
        terminal.line(f" {number} | {before}{marked}{after}".rstrip())
        marks = terminal.text(" " * cell_len(before) + "^" * max(cell_len(marked), 1), style)
        terminal.print(terminal.text(f" {margin} | ") + marks)
    if found.hint:
        terminal.hanging("  hint: ", found.hint, lead_style="cyan")


def _excerpt(span: Span, width: int, encoding: str) -> tuple[str, str, str]:
    """The span's first line in three parts, cut down around the mark where it is too long."""
    text = span.source.text
    start, end = text.rfind("\n", 0, span.start) + 1, (text + "\n").index("\n", span.start)
    parts = text[start : span.start], text[span.start : min(span.end, end)], text[min(span.end, end) : end]
    before, marked, after = (printable(part.replace("\t", "    "), encoding) for part in parts)
    if len(before) + len(marked) > width and len(before) > width // 3:
        before = "..." + before[-max(width // 3, width - len(marked) - 13) :]
    room = max(width - len(before), 10)
    if len(marked) + len(after) > room:
        marked, after = marked[: room - 3], after[: max(room - 3 - len(marked), 0)] + "..."
    return before, marked, after
