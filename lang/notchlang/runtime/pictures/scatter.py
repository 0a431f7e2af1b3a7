"""Which outputs of a query are quantiles of another, and so are drawn as a band about it."""

from __future__ import annotations

from notchlang.plan.expressions import Builtin
from notchlang.plan.statements import Query
from notchlang.runtime.pictures.labels import bare
from notchlang.syntax.tree import Expr

# By an output's name, the columns that are its quantiles, each with its formula.
Bands = dict[str, dict[str, str]]


def bands_of(query: Query | None) -> Bands:
    outputs = {output.name: bare(output.value) for output in query.outputs} if query else {}
    names = {_letters(value): name for name, value in outputs.items()}
    bands: Bands = {}
    for name, value in outputs.items():
        if isinstance(value, Builtin) and value.name == "quantile" and _letters(value.arguments[0]) in names:
            bands.setdefault(names[_letters(value.arguments[0])], {})[name] = " ".join(value.span.text.split())
    return bands


def _letters(expr: Expr) -> str:
    return "".join(bare(expr).span.text.split())
