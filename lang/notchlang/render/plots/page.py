"""A whole figure: its title, its panels and its notes, as the bytes of an image."""

from __future__ import annotations

import io
import math
import threading
import warnings
from collections.abc import Sequence

import matplotlib.style
from matplotlib.figure import Figure as Canvas
from matplotlib.figure import SubFigure
from matplotlib.transforms import offset_copy

from notchlang.figures import Bars, Chart, Contours, Drawing, Figure, Panel
from notchlang.render.plots import charts, contours, dimensions
from notchlang.render.plots.style import GREY, INK, SETTINGS, lettered
from notchlang.render.sheet import sheet_of
from notchlang.results import Result

# Inches: the text of an A4 page.
WIDTH = 6.8
_MAX_NOTES = 6
# The settings of matplotlib are one for the whole process.
_ONE_AT_A_TIME = threading.Lock()
_UNDATED: dict[str, dict[str, None]] = {
    "svg": {"Date": None, "Creator": None, "Format": None, "Type": None},
    "pdf": {"CreationDate": None},
    "png": {},
}


def drawn(figure: Figure, format: str) -> bytes:
    """The user's own settings of matplotlib neither change the picture nor are changed by it."""
    stream = io.BytesIO()
    with _ONE_AT_A_TIME, matplotlib.style.context(["default", SETTINGS]), warnings.catch_warnings():
        # A character that the font lacks is drawn as a box; in SVG the viewer's fonts supply it.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        canvas = canvas_of(figure)
        canvas.savefig(stream, format=format, dpi=200, bbox_inches="tight", metadata=_UNDATED[format])
    return stream.getvalue()


def canvas_of(figure: Figure) -> Canvas:
    first = figure.panels[0]
    if isinstance(first, Drawing):
        canvas = dimensions.sheet_for(first)
    elif isinstance(first, Contours):
        canvas = Canvas((WIDTH, 6.2), layout="constrained")
        grid = canvas.add_gridspec(2, 1, height_ratios=(3, 2))
        above, below = canvas.add_subfigure(grid[0]), canvas.add_subfigure(grid[1])
        contours.draw(first, above)
        _draw_panels(figure.panels[1:], below, columns=1)
    else:
        columns = 2 if len(figure.panels) > 1 and all(isinstance(panel, Chart) for panel in figure.panels) else 1
        rows = _rows(figure.panels, columns)
        canvas = Canvas((WIDTH, sum(rows) + charts.legend_height(figure.panels)), layout="constrained")
        # A legend of the canvas itself would move into the notes, as the image grows to hold those.
        _draw_panels(figure.panels, canvas.add_subfigure(canvas.add_gridspec()[0]), columns)
    _caption(figure, canvas)
    return canvas


def _rows(panels: Sequence[Panel], columns: int) -> list[float]:
    """The height of each row of panels, in inches."""
    if columns > 1:
        return [3.0] * math.ceil(len(panels) / columns)
    return [0.7 + 0.3 * len(p.bars) if isinstance(p, Bars) else 4.6 if getattr(p, "square", 0) else 3.7 for p in panels]


def _draw_panels(panels: Sequence[Panel], area: SubFigure, columns: int) -> None:
    rows = _rows(panels, columns)
    grid = area.add_gridspec(len(rows), columns, height_ratios=rows)
    drawn_charts = []
    for i, panel in enumerate(panels):
        axes = area.add_subplot(grid[i])
        if isinstance(panel, Bars):
            charts.draw_bars(panel, axes)
        else:
            assert isinstance(panel, Chart)
            drawn_charts.append((axes, charts.draw_chart(panel, axes)))
    charts.add_legends(drawn_charts, area, alone=len(drawn_charts) == len(panels))


def _shared(about: Result) -> list[str]:
    """What holds for all that is drawn. Of a field, that includes the load that was found."""
    sheet = sheet_of(about)
    found = [field for field in sheet.fields if about.statement == "on" and field.numeric]
    return [
        *(f"{field.name} = {field.quantity()}" for field in found),
        *(item for line in sheet.shared for item in line),
    ]


def _caption(figure: Figure, canvas: Canvas) -> None:
    """Above and below the canvas, which the saved image grows to include."""

    def write(text: str, edge: int, points: float, size: float, colour: str, weight: str = "normal") -> float:
        place = offset_copy(canvas.transFigure, canvas, y=points if edge else -points, units="points")
        side = "bottom" if edge else "top"
        canvas.text(0.01, edge, text, transform=place, va=side, size=size, color=colour, weight=weight)
        return points + 1.25 * size * (text.count("\n") + 1) + 2

    letters = int(canvas.get_figwidth() * 16.5)
    shared = _shared(figure.about) if figure.about else []
    above = write(lettered(", ".join(shared), letters), 1, 2, 7.5, GREY) if shared else 2
    write(lettered(figure.title, letters * 2 // 3), 1, above, 10, INK, "bold")
    notes = [note for kind in ("warning", "estimate") for note in figure.notes if note.kind == kind]
    below = 4.0
    for note in notes[:_MAX_NOTES]:
        below = write(lettered(str(note), letters), 0, below, 7.5, INK if note.kind == "warning" else GREY)
    if len(notes) > _MAX_NOTES:
        write(f"… and {len(notes) - _MAX_NOTES} more notes: `show` the table for all", 0, below, 7.5, GREY)
