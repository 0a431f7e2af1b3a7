"""A result as a table in the terminal."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from rich.cells import cell_len
from rich.text import Text

from notchlang.render.lettering import printable
from notchlang.render.sheet import Field, Footnote, sheet_of
from notchlang.render.terminal import Terminal
from notchlang.render.working import print_working
from notchlang.results import Result

_GAP = 2
_NOTE_STYLES = {"error": "red", "warning": "yellow", "note": "", "estimate": "", "scatter": "", "basis": "dim"}
_VERDICT_STYLES = {"pass": "green", "fail": "bold red", "unverified": "yellow"}


def print_result(result: Result, terminal: Terminal) -> None:
    sheet = sheet_of(result, terminal.symbols)
    if sheet.title:
        terminal.hanging("", sheet.title, "bold")
    for items in sheet.shared:
        for line in _filled(items, terminal.width - 2):
            terminal.line(f"  {line}")
    for i, fields in enumerate(_split(sheet.fields, terminal.width)):
        if i or sheet.title or sheet.shared:
            terminal.line()
        if _fits(fields, terminal.width) or len(fields[0].cells) > 1:
            _print_table(fields, terminal)
        else:
            _print_upright(fields, terminal)
    if sheet.notes:
        terminal.line()
    for note in sheet.notes:
        _print_note(note, terminal)
    for working in result.working:
        print_working(working, terminal)
    if result.summary:
        terminal.line()
        print_result(result.summary, terminal)


def _filled(items: Sequence[str], width: int) -> Iterator[str]:
    """Lines that break only between items."""
    line = ""
    for item in items:
        if line and cell_len(line) + cell_len(item) + 3 > width:
            yield line + ","
            line = ""
        line = f"{line}, {item}" if line else item
    yield line


def _width(field: Field) -> int:
    return max(map(cell_len, (*_stacked(field), *field.cells))) + _GAP


def _stacked(field: Field) -> list[str]:
    """A heading where room is short: its unit below it, and a long name broken after an underscore."""
    start, _, end = field.name.rpartition("_")
    name = [f"{start}_", end] if len(field.name) > 11 and start and field.name.isidentifier() else [field.name]
    return [*name, f"[{field.unit}]" if field.unit else ""]


def _fits(fields: Sequence[Field], width: int) -> bool:
    return sum(map(_width, fields)) <= width


def _split(fields: Sequence[Field], width: int) -> list[list[Field]]:
    """From too wide a table, the settings go to one of their own, then the inputs that follow from others."""
    if _fits(fields, width) or len(fields[0].cells) == 1:
        return [list(fields)]
    inputs = [field for field in fields if field.role == "input"]
    settings = [field for field in fields if field.role == "setting"]
    kept = inputs if _fits([field for field in fields if field not in settings], width) else _keys(inputs, inputs)
    main, below = list(fields), []
    for aside in ([field for field in inputs if field not in kept], settings):
        if aside and (keys := _keys(kept, aside)):
            main = [field for field in main if field not in aside]
            below += _in_parts(_once_each(keys, aside), width)
    return _in_parts(main, width) + below


def _once_each(keys: Sequence[Field], followers: Sequence[Field]) -> list[Field]:
    fields = [*keys, *(field._replace(role="setting") for field in followers)]
    rows = dict.fromkeys(zip(*(field.cells for field in fields), strict=True))
    return [field._replace(cells=list(cells)) for field, cells in zip(fields, zip(*rows, strict=True), strict=True)]


def _keys(inputs: Sequence[Field], followers: Sequence[Field]) -> list[Field]:
    """As few of the inputs as fix the followers, names before numbers; none where even all of them do not."""

    def fix(keys: Sequence[Field]) -> bool:
        return bool(keys) and _distinct(keys) == _distinct([*keys, *followers])

    keys = list(inputs) if fix(inputs) else []
    for field in sorted(keys, key=lambda field: (not field.numeric, len(set(field.cells)))):
        keys = fewer if fix(fewer := [key for key in keys if key is not field]) else keys
    return keys


def _distinct(fields: Sequence[Field]) -> int:
    return len(set(zip(*(field.cells for field in fields), strict=True)))


def _in_parts(fields: Sequence[Field], width: int) -> list[list[Field]]:
    """Each part repeats what tells the rows apart, and the marks of their warnings."""
    if _fits(fields, width):
        return [list(fields)]
    keys = [field for field in fields if field.role == "input"]
    marks = [field for field in fields if field.role == "notes"]
    if not keys or not _fits(keys, width // 2):
        keys = [Field("row", "", [str(i + 1) for i in range(len(fields[0].cells))], numeric=True)]
    parts: list[list[Field]] = [[]]
    for field in (field for field in fields if field not in (*keys, *marks)):
        if parts[-1] and not _fits((*keys, *parts[-1], field, *marks), width):
            parts.append([])
        parts[-1].append(field)
    return [[*keys, *part, *(marks if any(field.role == "output" for field in part) else ())] for part in parts]


def _print_upright(fields: Sequence[Field], terminal: Terminal) -> None:
    """A lone row that is too wide, with a line for each column."""
    names = _aligned([field.name for field in fields], False, terminal.encoding)
    for name, field in zip(names, fields, strict=True):
        terminal.hanging(f" {name}  ", field.quantity())


def _print_table(fields: Sequence[Field], terminal: Terminal) -> None:
    """rich's own table takes five times as long, and folds a number where room is short."""
    one_line = sum(max(_width(field), cell_len(field.heading) + _GAP) for field in fields) <= terminal.width
    headings = [[field.heading] if one_line else _stacked(field) for field in fields]
    depth = max(map(len, headings), default=0)
    columns = [
        _aligned([*([""] * depth + heading)[len(heading) :], *field.cells], field.numeric, terminal.encoding)
        for field, heading in zip(fields, headings, strict=True)
    ]
    styles = [_VERDICT_STYLES if field.name == "verdict" else {} for field in fields]
    for i, row in enumerate(zip(*columns, strict=True)):
        if i == depth:
            terminal.line(("─" if terminal.symbols else "-") * (sum(map(cell_len, row)) + _GAP * len(row) - 1))
        line = Text(" ")
        for cell, style in zip(row, styles, strict=True):
            line.append(cell + " " * _GAP, "bold" if i < depth else style.get(cell.strip()))
        terminal.print(line)


def _aligned(cells: Sequence[str], right: bool, encoding: str) -> list[str]:
    cells = [printable(cell, encoding) for cell in cells]
    width = max(map(cell_len, cells))
    gaps = (" " * (width - cell_len(cell)) for cell in cells)
    return [gap + cell if right else cell + gap for cell, gap in zip(cells, gaps, strict=True)]


def _print_note(note: Footnote, terminal: Terminal) -> None:
    lead = f" {note.mark or ('•' if terminal.symbols else '*'):>2} "
    terminal.hanging(lead, note.words, _NOTE_STYLES[note.kind])
