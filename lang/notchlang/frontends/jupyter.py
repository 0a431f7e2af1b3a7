"""`%%notch` in IPython and Jupyter: one session across cells, with tables and plots inline."""

from __future__ import annotations

import base64
import io
from html import escape
from pathlib import Path
from typing import Any

from IPython.core.error import UsageError
from IPython.display import publish_display_data
from rich.text import Text

from notchlang.diagnostics import NotchError
from notchlang.figures import Figure
from notchlang.frontends.api import Session
from notchlang.frontends.output import MAX_DIAGNOSTICS, unexpected
from notchlang.render.diagnostics import print_diagnostic
from notchlang.render.files import image_of
from notchlang.render.lettering import printable
from notchlang.render.sheet import sheet_of
from notchlang.render.tables import print_result
from notchlang.render.terminal import Terminal
from notchlang.render.working import plain_working
from notchlang.results import Outcome, Result
from notchlang.sources import Source, unify_lines
from notchlang.tooling.help.answers import about
from notchlang.tooling.help.names import Names
from notchlang.tooling.help.pages import print_topics

_PICTURE = {"image/png": {"width": 700}}


class _Shown(Outcome):
    """A cell's outcome, there for `_` but not displayed a second time."""

    def _ipython_display_(self) -> None:
        pass


class Magic:
    def __init__(self, shell: Any) -> None:
        self.shell = shell
        self.session = Session()
        self._count = 0

    def notch(self, line: str, cell: str | None = None) -> Any:
        """Run notch statements; all cells share their declarations and their solves.

        %%notch            show the cell's tables and plots
        %%notch NAME       and keep its last table in NAME, as a data frame
        %notch STATEMENT   give the statement's table as a data frame
        %notch help NAME   explain a name
        """
        name = line.strip()
        if cell is None and name.partition(" ")[0] in ("help", ""):
            return self._help(name.partition(" ")[2])
        if cell is not None and name and not name.isidentifier():
            raise UsageError(f"`{name}` is not a name for the data frame; statements go below the `%%notch` line")
        outcome = self._run(line if cell is None else cell, tables=cell is not None)
        if cell is None:
            return _frame(outcome) if outcome.results else None
        if name:
            self.shell.user_ns[name] = _frame(outcome)
        return _Shown(outcome.results, outcome.diagnostics, outcome.products)

    # Braces and dollar signs are the script's own, not Python's to fill in.
    notch._ipython_magic_no_var_expand = True  # type: ignore[attr-defined]

    def _run(self, text: str, tables: bool) -> Outcome:
        self._count += 1
        source = Source(f"<cell {self._count}>", unify_lines(text), Path.cwd())
        try:
            outcome = self.session.run(source, watch=lambda part: _display(part, tables))
        except Exception as error:
            outcome = unexpected(error)
            _display(outcome, tables)
        if outcome.status == 2:
            # An exception stops "Run all" before later cells go on with older values.
            raise UsageError("this has errors, so nothing of it was kept")
        return outcome

    def _help(self, question: str) -> None:
        try:
            _publish(_printed(print_topics, about(question, Names(self.session.state.declarations))))
        except NotchError as error:
            _display(unexpected(error), tables=False)


def register(shell: Any) -> None:
    shell.register_magic_function(Magic(shell).notch, "line_cell", "notch")


def _frame(outcome: Outcome) -> Any:
    try:
        return outcome.to_pandas()
    except (ImportError, ValueError) as error:
        raise UsageError(str(error)) from None


def _printed(print_to: Any, what: Any) -> str:
    stream = io.StringIO()
    print_to(what, Terminal(stream, width=100))
    # A kernel sets FORCE_COLOR, and these words go into HTML.
    return Text.from_ansi(stream.getvalue()).plain.rstrip()


def _publish(text: str, html: str = "") -> None:
    # The classes keep the notebook from reading a user's dollar signs as mathematics.
    page = f'<div class="tex2jax_ignore mathjax_ignore">{html or _tag("pre", text)}</div>'
    publish_display_data({"text/plain": text, "text/html": page})


def _display(outcome: Outcome, tables: bool) -> None:
    for result in outcome.results if tables else ():
        _publish(_printed(print_result, result), _html_of(result))
    for product in outcome.products:
        if isinstance(product.content, Figure):
            image = base64.b64encode(image_of(product, "png")).decode()
            publish_display_data({"image/png": image, "text/plain": printable(product.span.text)}, _PICTURE)
    # A data frame shows no notes, so without the tables their warnings are said here.
    for found in [found for found in outcome.diagnostics if not (tables and found.in_result)][:MAX_DIAGNOSTICS]:
        _publish(_printed(print_diagnostic, found))


def _tag(name: str, text: str, align: str = "") -> str:
    style = f' style="text-align: {align}"' if align else ""
    return f"<{name}{style}>{escape(printable(text))}</{name}>"


def _html_of(result: Result) -> str:
    sheet = sheet_of(result, symbols=True)
    aligns = ["right" if field.numeric else "left" for field in sheet.fields]

    def row(kind: str, cells: Any) -> str:
        return f"<tr>{''.join(_tag(kind, cell, align) for cell, align in zip(cells, aligns, strict=True))}</tr>"

    above = [_tag("strong", sheet.title), *(_tag("div", ", ".join(items)) for items in sheet.shared)]
    head = row("th", [field.heading for field in sheet.fields])
    body = "".join(row("td", cells) for cells in zip(*(field.cells for field in sheet.fields), strict=True))
    notes = "".join(_tag("li", f"({note.mark}) {note.words}" if note.mark else note.words) for note in sheet.notes)
    below = [_tag("pre", plain_working(working)) for working in result.working]
    below += [_html_of(result.summary)] if result.summary else []
    return "".join([*above, f"<table><thead>{head}</thead><tbody>{body}</tbody></table><ul>{notes}</ul>", *below])
