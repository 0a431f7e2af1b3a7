"""The cross-section and the gauge length that an export states above its readings.

A size is used only where it can be read in one way. Else the lines that speak of it are quoted, for the user to decide.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from notchlang.diagnostics import listing
from notchlang.readers import words
from notchlang.readers.errors import quoted
from notchlang.readers.numerals import OTHER_MARK, as_text, to_number
from notchlang.readers.rows import Row
from notchlang.readers.table import Column, Table
from notchlang.readers.unit_names import bare_unit, find_unit, split_unit
from notchlang.units import AREA, LENGTH, Dimension

_NUMERAL = r"[0-9][0-9.,]*(?:[eE][-+]?[0-9]+)?"
# `Width: 10 mm`, `Width [mm] 10`, `Section 10 x 4 mm`.
_SETTING = re.compile(rf"(.+?)(?: ?[:=] ?| )({_NUMERAL})(?: ?[x×] ?({_NUMERAL}))? ?([^\s0-9.,]\S*)?")
# Sizes are printed to a few digits.
_ROUNDING = 0.01


class Size(NamedTuple):
    """`value` is None where the `lines` of the file leave a doubt."""

    value: float | None
    lines: tuple[str, ...]

    @property
    def source(self) -> str:
        return listing(map(quoted, self.lines[:6]))


class _Setting(NamedTuple):
    """`value` is None for a line that is no plain name, number and unit."""

    text: str
    name: str
    value: float | None = None
    dimension: Dimension | None = None


def stated_area(table: Table) -> Size:
    """The area that is stated, width times thickness, or a diameter's circle: all that are there must agree."""
    settings = _settings(table)
    about = [s for s in settings if _bears_on_section(s)]
    areas = _values(about, words.AREA, AREA)
    widths, thicknesses, diameters = (_values(about, name, LENGTH) for name in words.SIDES)
    is_plain = len(areas + widths + thicknesses + diameters) == len(about) and bool(widths) == bool(thicknesses)
    is_bent = any(words.BENDING.search(setting.name) for setting in settings)
    areas += [w * t for w in widths for t in thicknesses] + [math.pi / 4 * d * d for d in diameters]
    return Size(_agreed(areas) if is_plain and not is_bent else None, tuple(s.text for s in about))


def _bears_on_section(setting: _Setting) -> bool:
    if setting.dimension == LENGTH and words.NO_PLAIN_BAR.search(setting.name):
        return True
    return setting.dimension in (AREA, LENGTH, None) and bool(words.SECTION.search(setting.name))


def stated_gauge(table: Table, travel: Column) -> Size:
    """The length that belongs to this column: an extensometer's gauge length, or the grips' for the crosshead."""
    about = [s for s in _settings(table) if words.LENGTH.search(s.name) and s.dimension in (LENGTH, None)]
    # Zwick names each gauge length after its channel.
    renamed = [s._replace(name=s.name.removesuffix(f" {travel.words}")) for s in about]
    own = [s for s in renamed if s not in about and words.GAUGE.fullmatch(s.name)]
    if not own and words.GAUGED.search(travel.words):
        own = [s for s in about if words.GAUGE.fullmatch(s.name)]
    elif not own and words.CROSSHEAD.search(travel.words):
        own = [s for s in about if words.GRIPS.fullmatch(s.name)]
    lengths = [s.value for s in own if s.value]
    value = _agreed(lengths) if len(lengths) == len(own) else None
    return Size(value, tuple(s.text for s in about if not value or s.text in (one.text for one in own)))


def _values(settings: list[_Setting], name: re.Pattern[str], dimension: Dimension) -> list[float]:
    return [s.value for s in settings if s.value and s.dimension == dimension and name.fullmatch(s.name)]


def _agreed(values: list[float]) -> float | None:
    return values[0] if values and max(values) <= (1 + _ROUNDING) * min(values) else None


def _settings(table: Table) -> list[_Setting]:
    """What the rows above the table state of the specimen before its test. Machines write 0 for what was not typed."""
    rows = [row for row in table.blocks[0].above if row.size == 1]
    texts = [text for k in range(len(rows)) for text in _texts(rows[k], rows[k + 1 :])]
    settings = [_setting(text, table) for text in dict.fromkeys(texts)]
    return [s for s in settings if s.value != 0 and (words.CUT.search(s.name) or not words.AFTERWARDS.search(s.name))]


def _texts(row: Row, below: list[Row]) -> Iterator[str]:
    """A row as one line; or, for a row of names over a row of units, a line for each value below those."""
    units = [bare_unit(as_text(below[0].cell(i))) for i in row.filled] if below else []
    if row.numbers or not any(units) or below[0].numbers:
        yield " ".join(as_text(row.cells[i]) for i in row.filled)[:200]
        return
    for specimen in below[1:]:
        if not specimen.numbers:
            break
        for i, unit in zip(row.filled, units, strict=True):
            if i in specimen.numbers:
                yield f"{row.cells[i]} {as_text(specimen.cells[i])} {unit or ''}".strip()


def _setting(text: str, table: Table) -> _Setting:
    match = _SETTING.fullmatch(text)
    if match is None:
        # A line with no figure states no size, but may tell of a notch or a tube.
        is_telling = re.search("[0-9]", text) or any(p.search(words.plain(text)) for p in (words.CUT, words.BENDING))
        return _Setting(text, words.plain(text) if is_telling else "")
    title, bracketed = split_unit(match[1])
    name = _name(title if find_unit(bracketed) else match[1])
    unit = find_unit(bare_unit(match[4] or "") or bracketed)
    numbers = [_number(numeral, table) for numeral in match.group(2, 3) if numeral]
    if unit is None or (match[4] and find_unit(bracketed)) or (len(numbers) > 1 and unit.dimension != LENGTH):
        return _Setting(text, name, 0 if 0 in numbers else None)
    value = math.prod(number * unit.factor for number in numbers)
    is_sane = value == 0 or 1e-12 < value < 1e12
    return _Setting(text, name, value if is_sane else None, AREA if len(numbers) > 1 else unit.dimension)


def _name(title: str) -> str:
    """Only words that say nothing are dropped: `Diameter (final)` and `Fixture : Diameter` are not `Diameter`."""
    *groups, last = map(words.plain, title.split(" : "))
    kept = [group for group in groups if not words.OWN_GROUP.fullmatch(group)]
    return " ".join(words.FILLER.sub("", " ".join([*kept, last])).split())


def _number(numeral: str, table: Table) -> float:
    """NaN for one such as `1,250`, unless the readings tell the decimal mark."""
    readings = {mark: to_number(numeral, mark) for mark in OTHER_MARK}
    possible = {number for number in readings.values() if number is not None}
    if len(possible) > 1:
        marks = {"."} if table.sheet.name else {table.decimal} if table.decimal else table.marks
        possible = {readings[mark] or 0.0 for mark in marks}
    return possible.pop() if len(possible) == 1 else math.nan
