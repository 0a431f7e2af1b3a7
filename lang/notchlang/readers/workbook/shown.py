"""The cells of a workbook whose stored value is not what the user sees.

An error such as #DIV/0! comes from calamine as an empty cell, and 5 % as 0.05, which under the heading `Strain [%]`
would be a hundred times too small. Each format's file finds such cells, and measures the sheets on its way.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import NamedTuple

from notchlang.readers.rows import column_letters

# Sheet, row and column (from 0), and text.
Shown = tuple[str, int, int, str]

MOST_CELLS = 100_000_000


class Grid(NamedTuple):
    """A sheet as it is shown. A merged range is its first row, the row after its last, and its first column."""

    name: str
    rows: list[list[object]]
    merged: list[tuple[int, int, int]]


def check_sizes(sizes: Mapping[str, tuple[int, int]]) -> None:
    """Rows and columns by sheet. calamine holds each as a full grid, and ends the process where memory is short."""
    if sum(rows * columns for rows, columns in sizes.values()) > MOST_CELLS:
        name, (rows, columns) = max(sizes.items(), key=lambda item: math.prod(item[1]))
        corner = f"{column_letters(columns)}{rows}"
        raise ValueError(f"sheet `{name}` reaches as far as cell {corner}, past the limit of {MOST_CELLS:,} cells")


def scaling(number_format: str) -> Callable[[str], str] | None:
    """How to write a number whose format scales it. A sign in quotes is only printed, and scales nothing."""
    signs = re.sub(r'"[^"]*"|\[[^]]*\]|[\\_*].', "", number_format)
    if "%" in signs:
        return as_percent
    # Whether the heading's unit is that of the stored number or of the shown one, nobody can tell.
    return "{} shown in thousands".format if re.search(r"[0#?]\.?,+(?![0#?,])", signs) else None


def as_percent(fraction: str) -> str:
    """Written with no decimal mark, so that it says nothing about the mark of cells typed as text."""
    sign, digits, exponent = Decimal(fraction).as_tuple()
    return f"{'-' * sign}{''.join(map(str, digits))}e{int(exponent) + 2} %"
