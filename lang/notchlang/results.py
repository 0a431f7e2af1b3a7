"""What a run gives back: tables of values with their notes, and diagnostics."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from notchlang.diagnostics import Diagnostic, NotchError
from notchlang.sources import Span
from notchlang.units import Dimension, Unit, standard_unit

if TYPE_CHECKING:
    import pandas


class Cell(NamedTuple):
    """A number in mm, N and radians, a point, a truth, text, a tuple of those, or None where there is no value."""

    value: Any
    dimension: Dimension | None = None

    def expressed(self, unit: Unit | None = None) -> Any:
        """Plain data in the unit, by default the standard one of its dimension."""
        if isinstance(self.value, tuple):
            return [Cell(item, self.dimension).expressed(unit) for item in self.value]
        if isinstance(self.value, complex):
            return Cell((self.value.real, self.value.imag), self.dimension).expressed(unit)
        if self.dimension is None or not isinstance(self.value, float):
            return self.value
        factor = (unit or standard_unit(self.dimension)).factor
        # The last digit of a conversion is noise: 60 deg should come back as 60.
        return self.value + 0.0 if factor == 1 else float(f"{self.value / factor:.15g}")


class Column(NamedTuple):
    """`role` is "input", "output", "setting" for what the method used, or "mark" for a flag on some rows.

    `unit` is the one asked for, if any.
    """

    name: str
    role: str
    unit: Unit | None = None


NOTE_KINDS = ("warning", "note", "estimate", "scatter", "basis")


class Note(NamedTuple):
    """`kind` is one of NOTE_KINDS. Past the first two, each names what it is about."""

    kind: str
    text: str

    def __str__(self) -> str:
        return f"warning: {self.text}" if self.kind == "warning" else self.text


class Record(NamedTuple):
    cells: dict[str, Cell]
    notes: tuple[Note, ...] = ()
    fault: Diagnostic | None = None
    # The evaluator's inputs for this row, from which it can be explained or drawn; a long sweep keeps only its first.
    case: Any = None


class Line(NamedTuple):
    """One step of a working: `name = formula = substituted = value`, or an input with its `source`."""

    name: str
    formula: str
    substituted: str
    value: str
    source: str = ""


class Working(NamedTuple):
    """The steps from a row's inputs to its outputs, in sections, each with a heading."""

    title: str
    sections: Sequence[tuple[str, Sequence[Line]]]


@dataclass(repr=False)
class Result:
    """What one statement printed. `rows`, `units` and `notes` are as in the JSON."""

    statement: str
    span: Span
    columns: Sequence[Column]
    records: Sequence[Record]
    summary: Result | None = None
    # How many rows came before these, where a long table is handed on in parts.
    offset: int = 0
    # From `explain`: how each row came about.
    working: Sequence[Working] = ()

    @property
    def line(self) -> int:
        return self.span.line

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(column.name for column in self.columns))

    def dimensions(self, name: str) -> list[Dimension]:
        """More than one where rows differ, as a load does that is a force in one and a moment in another."""
        found = dict.fromkeys([record.cells[name].dimension for record in self.records if name in record.cells])
        return [dimension for dimension in found if dimension]

    @property
    def units(self) -> dict[str, str]:
        texts = {name: [standard_unit(d).text for d in self.dimensions(name)] for name in self.names}
        return {name: " or ".join(units) for name, units in texts.items() if any(units)}

    @property
    def rows(self) -> list[dict[str, Any]]:
        names = self.names
        mixed = [name for name in names if len(self.dimensions(name)) > 1]
        rows = []
        for record in self.records:
            row = {name: record.cells[name].expressed() if name in record.cells else None for name in names}
            for name in mixed:
                dimension = record.cells.get(name, Cell(None)).dimension
                row[f"{name}_unit"] = standard_unit(dimension).text if dimension else None
            rows.append(row | {"error": record.fault.message} if record.fault else row)
        return rows

    def noted(self) -> dict[Note, list[int]]:
        """Each note with the rows that it holds for, counted from 1; warnings first."""
        rows: dict[Note, list[int]] = {}
        for number, record in enumerate(self.records, 1):
            for note in record.notes:
                rows.setdefault(note, []).append(number)
        return dict(sorted(rows.items(), key=lambda item: NOTE_KINDS.index(item[0].kind)))

    @property
    def notes(self) -> list[str]:
        everywhere = len(self.records)
        return [
            f"{note}" if len(rows) == everywhere else f"{note} ({row_list(rows)})"
            for note, rows in self.noted().items()
        ]

    def __getitem__(self, name: str) -> list[Any]:
        if name not in self.names:
            raise KeyError(f"{name!r} is not among the columns {self.names}")
        return [record.cells.get(name, Cell(None)).expressed() for record in self.records]

    def to_pandas(self) -> pandas.DataFrame:
        """The rows as a data frame, with `units` and `notes` in its `attrs`."""
        try:
            import pandas
        except ImportError:
            raise ImportError("to_pandas() needs pandas: pip install pandas") from None
        frame = pandas.DataFrame(self.rows)
        frame.attrs.update(units=self.units, notes=self.notes)
        return frame

    def __repr__(self) -> str:
        return f"<Result of {self.statement} at {self.span.place}: {len(self.records)} rows of {', '.join(self.names)}>"


def row_list(numbers: Sequence[int], most: int = 12) -> str:
    """As in "rows 1-3, 7"."""
    runs: list[list[int]] = []
    for number in numbers:
        if runs and number == runs[-1][-1] + 1:
            runs[-1][1:] = [number]
        else:
            runs.append([number])
    text = ", ".join("-".join(map(str, run)) for run in runs[:most])
    more = f", ... {len(numbers)} in all" if len(runs) > most else ""
    return f"row{'s' if len(numbers) > 1 else ''} {text}{more}"


class Product(NamedTuple):
    """What a `plot` or an `export` made, as data. `name` is its file as the script spells it; a plot may have none."""

    span: Span
    content: Any
    target: Path | None = None
    name: str = ""


@dataclass
class Outcome:
    """All that one input gave. It is also the sequence of its results, and is true where its `status` is 0."""

    results: list[Result] = field(default_factory=list)
    diagnostics: list[Diagnostic] = field(default_factory=list)
    products: list[Product] = field(default_factory=list)

    @property
    def status(self) -> int:
        """0; 1 where a check did not pass; 2 after an error."""
        severities = {diagnostic.severity for diagnostic in self.diagnostics}
        return 2 if "error" in severities else 1 if "failure" in severities else 0

    def extend(self, other: Outcome) -> None:
        self.results += other.results
        self.diagnostics += other.diagnostics
        self.products += other.products

    def raise_for_status(self) -> Outcome:
        """Raise NotchError unless the status is 0."""
        if self.status:
            raise NotchError.of(d for d in self.diagnostics if d.severity in ("error", "failure"))
        return self

    def to_pandas(self) -> pandas.DataFrame:
        """The last result as a data frame."""
        if not self.results:
            raise ValueError("there is no result" + "".join(f": {d.message}" for d in self.diagnostics[:1]))
        return self.results[-1].to_pandas()

    def __bool__(self) -> bool:
        """`if notchlang.run(...)` must not pass a part that fails, just because there is a table that says so."""
        return self.status == 0

    def __getitem__(self, index: int) -> Result:
        return self.results[index]

    def __iter__(self) -> Iterator[Result]:
        return iter(self.results)

    def __len__(self) -> int:
        return len(self.results)
