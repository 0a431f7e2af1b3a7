"""Charts of lines and points, and bars."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.transforms import ScaledTranslation

from notchlang.figures import Axis, Bars, Chart, Numbers, Panel, Series
from notchlang.render.lettering import figure, greek, handy_unit, pretty_unit
from notchlang.render.plots.style import BLUE, COLOURS, DASHES, GREY, INK, MARKERS, ORANGE, VERMILION, lettered
from notchlang.units import Unit

Legend = dict[str, Line2D | Patch]

# A finer sweep is drawn as a line, with only this many of its points marked.
_MAX_MARKERS = 25
_FLAT = 0.01
_SHADE = 0.16
_BAR_STYLES = {"fail": (VERMILION, "xx"), "unverified": (ORANGE, "//"), "warning": (ORANGE, "//")}


def _unit(axis: Axis, data: Iterable[Numbers]) -> Unit:
    return axis.unit or handy_unit(axis.dimension, (np.nanmax(np.abs(values), initial=0) for values in data))


def _label(axis: Axis, unit: Unit) -> str:
    name = lettered(greek(axis.name), 45)
    return f"{name} [{pretty_unit(unit.text)}]" if unit.text not in ("", "1") else name


def _logarithmic(scale: Any, low: float, high: float) -> None:
    """Plain numbers at the ticks, and more ticks where the axis spans few decades."""
    decades = math.log10(high) - math.log10(low)
    locator = ticker.LogLocator(subs=(1, 2, 5) if decades < 3 else (1,)) if decades > 1 else ticker.AutoLocator()
    scale.set_major_locator(locator)
    scale.set_major_formatter(ticker.FuncFormatter(lambda value, _: figure(value, 6, trim=True)))
    scale.set_minor_formatter(ticker.NullFormatter())


def draw_chart(chart: Chart, axes: Axes) -> Legend:
    across, up = _unit(chart.x, (s.x for s in chart.series)), _unit(chart.y, (s.y for s in chart.series))
    up = across if chart.square else up
    title = "\n".join(lettered(line, 45) for line in chart.title.splitlines())
    axes.set(xlabel=_label(chart.x, across), ylabel=_label(chart.y, up), title=title)
    legend: Legend = {}
    for series in chart.series:
        x, y = np.divide(series.x, across.factor), np.divide(series.y, up.factor)
        if chart.x.log or chart.y.log:
            shown = ((x > 0) | (not chart.x.log)) & ((y > 0) | (not chart.y.log))
            x, y = np.where(shown, x, np.nan), np.where(shown, y, np.nan)
        line = _draw_series(series, x, y, axes)
        for quantile in (np.divide(values, up.factor) for values in series.quantiles):
            axes.fill_between(x, y, quantile, color=line.get_color(), alpha=_SHADE, lw=0)
            axes.plot(x, quantile, color=line.get_color(), ls=line.get_linestyle(), lw=0.5)
        if series.label:
            legend.setdefault(lettered(series.label), line)
    if chart.shading:
        legend[lettered(f"shaded: out to {chart.shading}")] = Patch(color=GREY, alpha=2 * _SHADE, lw=0)
    if any(any(series.warned) for series in chart.series):
        legend["hollow: a warning applies"] = Line2D([], [], ls="", marker="o", ms=5, color=GREY, mfc="white")
    axes.set(xscale="log" if chart.x.log else "linear", yscale="log" if chart.y.log else "linear")
    _set_limits(chart, axes)
    for axis, scale in ((chart.x, axes.xaxis), (chart.y, axes.yaxis)):
        if axis.log:
            _logarithmic(scale, *scale.get_view_interval())
    axes.grid(True)
    return legend


def _set_limits(chart: Chart, axes: Axes) -> None:
    data = axes.dataLim
    if chart.square:
        low = min(data.minposx, data.minposy) if chart.x.log and data.x0 <= 0 else data.x0
        axes.set(xlim=(low, data.x1), ylim=(low, data.x1), aspect="equal")
        return
    # From zero where that costs little room, so that heights compare truly.
    if not chart.y.log and 0 <= data.y0 < 0.5 * data.y1:
        axes.set_ylim(0, 1.06 * data.y1)
    # Differences within the error of a solve must not look like a trend.
    elif data.height < _FLAT * abs(data.y1):
        axes.set_ylim(data.y0 - _FLAT * abs(data.y1), data.y1 + _FLAT * abs(data.y1))
    if not chart.x.log and 0 <= data.x0 < 0.1 * data.x1:
        axes.set_xlim(0, 1.04 * data.x1)


def _draw_series(series: Series, x: np.ndarray, y: np.ndarray, axes: Axes) -> Line2D:
    colour, dashes = COLOURS[series.hue % len(COLOURS)], DASHES[series.variant % len(DASHES)]
    if series.style == "guide":
        return axes.plot(x, y, color=GREY if series.variant else INK, ls=dashes, lw=1, zorder=1.5)[0]
    if series.style == "curve":
        return axes.plot(x, y, color=colour, ls=dashes, lw=1.5)[0]
    if series.style == "star":
        return axes.plot(x, y, color=INK, ls="", marker="*", ms=10, mec="white", mew=0.5, zorder=4, clip_on=False)[0]
    marker = MARKERS[(series.hue + 3 * series.variant * (series.style == "points")) % len(MARKERS)]
    look: dict[str, Any] = {"color": colour, "marker": marker, "ms": 5, "lw": 1.5, "clip_on": False}
    joined = series.style == "joined"
    every = math.ceil(len(x) / _MAX_MARKERS) if joined else 1
    (line,) = axes.plot(x, y, ls=dashes if joined else "", markevery=every, **look)
    warned = np.flatnonzero(series.warned)
    if len(warned):
        marked = warned[(warned % every == 0) | (np.diff(warned, prepend=-2) > 1)]
        # A white face hides the line behind it, but in a cloud of points it would hide other points.
        axes.plot(x[marked], y[marked], ls="", mfc="white" if joined else "none", **look)
        if not joined:
            line.set_markevery([not mark for mark in series.warned])
    return line


def _columns(labels: Iterable[str]) -> int:
    return max(1, min(4, 105 // (max(map(len, labels), default=0) + 9)))


def legend_height(panels: Sequence[Panel]) -> float:
    """The inches that the legends need below the charts."""
    legends = list(dict.fromkeys(tuple(s.label for s in p.series if s.label) for p in panels if isinstance(p, Chart)))
    if len(legends) == 1:
        return 0.18 * math.ceil(len(set(legends[0])) / _columns(legends[0]))
    return 0.18 * max((len(set(labels)) for labels in legends), default=0) * math.ceil(len(legends) / 2)


def add_legends(charts: Sequence[tuple[Axes, Legend]], area: SubFigure, alone: bool) -> None:
    """One legend below them all where the charts have the same series; else each has its own below it."""
    whole = max((legend for _, legend in charts), key=len, default={})
    if alone and whole and all(legend.keys() <= whole.keys() for _, legend in charts):
        _titled(
            area.legend(whole.values(), ["?"] * len(whole), loc="outside lower center", ncols=_columns(whole)), whole
        )
        return
    for axes, legend in charts:
        if legend:
            below = axes.legend(legend.values(), ["?"] * len(legend), loc="upper left", borderaxespad=0)
            below.set_bbox_to_anchor((0, 0), axes.transAxes + ScaledTranslation(0, -0.5, area.dpi_scale_trans))
            _titled(below, legend)


def _titled(drawn: Any, legend: Legend) -> None:
    """The labels go in afterwards, since some releases of matplotlib drop one that begins with an underscore."""
    for text, label in zip(drawn.get_texts(), legend, strict=True):
        text.set_text(label)


def draw_bars(bars: Bars, axes: Axes) -> None:
    unit = _unit(bars.axis, [[bar.value for bar in bars.bars]])
    for i, bar in enumerate(bars.bars):
        value = bar.value / unit.factor
        colour, hatch = _BAR_STYLES.get(bar.verdict, (BLUE, ""))
        axes.barh(i, value, 0.6, color=colour, hatch=hatch, edgecolor="white", linewidth=0, log=bars.axis.log)
        words = f"{figure(value)}  {bar.verdict}".rstrip()
        end = (max(value, bar.required or 0), i)
        axes.annotate(words, end, (5, 0), textcoords="offset points", va="center", size=8)
        if bar.required is not None:
            axes.plot([bar.required] * 2, [i - 0.5, i + 0.5], color=INK, lw=1.2)
    required = any(bar.required is not None for bar in bars.bars)
    axes.set_xlabel(_label(bars.axis, unit) + "; the line is the factor that is required" * required)
    axes.set_yticks(range(len(bars.bars)), [lettered(bar.label, 45) for bar in bars.bars], size=8)
    axes.set_ylim(len(bars.bars) - 0.4, -0.6)
    axes.margins(x=0.2)
    axes.grid(True, axis="x")
    if bars.axis.log:
        _logarithmic(axes.xaxis, *axes.get_xlim())
