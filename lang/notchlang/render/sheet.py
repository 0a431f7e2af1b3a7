"""A result laid out for a reader, in words and figures: the same for the terminal, Markdown and a report."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from notchlang.render.lettering import DIGITS, figure, greek, handy_unit, pretty_unit
from notchlang.results import NOTE_KINDS, Cell, Column, Record, Result
from notchlang.units import NUMBER, Dimension, Unit

ABSENT = "-"
_NAMING = ("shape", "material", "loading", "method")
_PHRASES = {"plane": "plane {}", "sense": "root in {}"}


class Field(NamedTuple):
    """A column as text. Its role is a column's, or "notes" for the marks of the footnotes."""

    name: str
    unit: str
    cells: list[str]
    numeric: bool = False
    role: str = "output"

    @property
    def heading(self) -> str:
        return f"{self.name} [{self.unit}]" if self.unit else self.name

    def quantity(self, row: int = 0) -> str:
        cell = self.cells[row]
        return cell if cell == ABSENT else f"{cell}{'' if self.unit in ('', '°') else ' '}{self.unit}"


class Footnote(NamedTuple):
    """`mark` is empty for a note that holds for every row, or that names what it is about."""

    mark: str
    kind: str
    text: str

    @property
    def words(self) -> str:
        return f"{self.kind}: {self.text}" if self.kind in ("error", "warning") else self.text


class Sheet(NamedTuple):
    """`shared` holds what all rows have in common: a line of inputs and a line of settings."""

    title: str
    shared: list[list[str]]
    fields: list[Field]
    notes: list[Footnote]


def sheet_of(result: Result, symbols: bool = False) -> Sheet:
    """`symbols` spells names in Greek and units with signs."""
    records = _unfolded(result)
    naming: dict[str, str] = {}
    shared: dict[str, list[str]] = {"input": [], "setting": []}
    fields = []
    for column in result.columns:
        cells = [record.cells.get(column.name, Cell(None)) for record in records]
        # A setting is missing only where it had no part, so the rows that have it may speak for all.
        present = [
            c
            for c, r in zip(cells, records, strict=True)
            if c.value is not None or not (r.fault and column.role == "setting")
        ]
        common = column.role != "output" and len(set(present)) <= 1
        # A lone row reads better with its method beside its result.
        common &= column.name != "method" or len(records) > 1
        if common and (not present or present[0].value in (None, "") or column.role == "mark"):
            continue
        if column.role == "mark":
            fields.append(Field(column.name, "", ["yes" if cell.value else "" for cell in cells]))
            continue
        field = _field(
            column, present[:1] if common else cells, symbols, digits=6 if common and column.role == "input" else DIGITS
        )
        if not common:
            fields.append(field)
        elif column.name in _NAMING:
            naming[column.name] = field.cells[0]
        else:
            shared[column.role].append(
                _PHRASES.get(column.name, f"{field.name} = {{}}").replace("{}", field.quantity())
            )
    notes, marks = _footnotes(records)
    fields += [Field("notes", "", marks, role="notes")] if any(marks) else []
    return Sheet(_title(result, naming), [line for line in shared.values() if line], fields, notes)


def _title(result: Result, naming: dict[str, str]) -> str:
    subject = " of ".join(naming[name] for name in ("shape", "material") if name in naming)
    what = ", ".join(filter(None, (subject, naming.get("loading"), naming.get("method"))))
    if result.statement == "show":
        return what
    return f"{result.statement}: {what}" if what else result.statement


def _unfolded(result: Result) -> Sequence[Record]:
    """Lists of one length, shown side by side, read best as rows."""
    if len(result.records) != 1:
        return result.records
    record = result.records[0]
    lengths = {len(cell.value) for cell in record.cells.values() if isinstance(cell.value, tuple)}
    if len(lengths) != 1:
        return result.records
    return [
        record._replace(
            cells={
                n: Cell(c.value[i], c.dimension) if isinstance(c.value, tuple) else c for n, c in record.cells.items()
            }
        )
        for i in range(lengths.pop())
    ]


def _field(column: Column, cells: Sequence[Cell], symbols: bool, digits: int) -> Field:
    dimensions = list(dict.fromkeys(cell.dimension for cell in cells if cell.dimension))
    units = {dimension: display_unit(column, dimension, cells) for dimension in dimensions}
    spelt = {dimension: pretty_unit(unit.text) if symbols else unit.text for dimension, unit in units.items()}
    values = [cell.expressed(units.get(cell.dimension) if cell.dimension else None) for cell in cells]
    numbers = [value for value in values if isinstance(value, float)]
    counts = dimensions == [NUMBER] and not units[NUMBER].text and all(n.is_integer() and abs(n) < 1e9 for n in numbers)
    trim = column.role == "input" or counts
    digits = 9 if counts else digits
    # Inputs that differ must look different, however fine the sweep.
    while (
        column.role == "input"
        and digits < 12
        and len({figure(n, digits) for n in numbers}) < len({figure(n, 12) for n in numbers})
    ):
        digits += 1
    texts = [_text(value, digits, trim) for value in values]
    texts = [f"({t[1:-1]})" if isinstance(c.value, complex) else t for t, c in zip(texts, cells, strict=True)]
    if len(dimensions) > 1:
        texts = [
            f"{t} {spelt[c.dimension]}".rstrip() if c.dimension and t != ABSENT else t
            for t, c in zip(texts, cells, strict=True)
        ]
    unit = spelt[dimensions[0]] if len(dimensions) == 1 else ""
    return Field(greek(column.name) if symbols else column.name, unit, texts, bool(dimensions), column.role)


def display_unit(column: Column, dimension: Dimension, cells: Sequence[Cell]) -> Unit:
    if column.unit and column.unit.dimension == dimension:
        return column.unit._replace(text="") if column.unit.text == "1" else column.unit
    return handy_unit(dimension, (c.value for c in cells if c.dimension == dimension and isinstance(c.value, float)))


def _text(value: Any, digits: int, trim: bool) -> str:
    if isinstance(value, list):
        return f"[{', '.join(_text(item, digits, trim) for item in value)}]"
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, float):
        return figure(value, digits, trim)
    return ABSENT if value is None else " ".join(str(value).split())


def _footnotes(records: Sequence[Record]) -> tuple[list[Footnote], list[str]]:
    rows: dict[tuple[str, str], list[int]] = {}
    for i, record in enumerate(records):
        for kind, text in (*([("error", record.fault.message)] if record.fault else []), *record.notes):
            rows.setdefault((kind, text), []).append(i)
    sound = [i for i, record in enumerate(records) if not record.fault]
    notes: list[Footnote] = []
    marks: list[list[str]] = [[] for _ in records]
    count = 0
    for kind, text in sorted(rows, key=lambda note: ("error", *NOTE_KINDS).index(note[0])):
        holds = rows[kind, text]
        everywhere = kind in NOTE_KINDS[2:] or len(holds) == len(records) or (kind != "error" and holds == sound)
        count += not everywhere
        notes.append(Footnote("" if everywhere else str(count), kind, text))
        for i in () if everywhere else holds:
            marks[i].append(f"{count}{'!' if kind in ('error', 'warning') else ''}")
    return notes, [" ".join(mark) for mark in marks]
