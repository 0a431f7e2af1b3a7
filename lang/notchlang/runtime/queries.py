"""The table of a query, and what has to be said about its rows."""

from __future__ import annotations

from notchlang.diagnostics import Diagnostic
from notchlang.plan.statements import Query
from notchlang.results import Result, row_list
from notchlang.runtime.assess import assess
from notchlang.runtime.predict import predict
from notchlang.runtime.run import Run
from notchlang.sources import Span

MAX_FAULTS = 10


def table_of(query: Query, run: Run) -> Result:
    """The rarer statements are loaded when a script first has one."""
    match query.keyword:
        case "solve":
            from notchlang.runtime.solve import solve

            return solve(query, run)
        case "compare":
            from notchlang.runtime.compare import compare

            return compare(query, run)
        case "assess":
            return assess(query, run)
    return predict(query, run)


def query_result(query: Query, run: Run) -> Result:
    """The table of a query that another statement holds and does not print. Its faults are reported here."""
    result = table_of(query, run)
    run.diagnostics += diagnostics_of(result) if run.thorough else []
    return result


def queries_by_span(run: Run) -> dict[Span, Query]:
    """Those that stand alone, and those that another statement holds."""
    steps = (*run.plan.steps, *run.values)
    held = (getattr(step, "value", None) or getattr(step, "subject", step) for step in steps)
    return {query.span: query for query in held if isinstance(query, Query)}


def diagnostics_of(result: Result) -> list[Diagnostic]:
    """The faults and warnings of a table's rows, each said once."""
    faults: dict[Diagnostic, list[int]] = {}
    for number, record in enumerate(result.records, result.offset + 1):
        if record.fault:
            first = next((known for known in faults if known[:3] == record.fault[:3]), record.fault)
            faults.setdefault(first, []).append(number)
            if len(faults) >= MAX_FAULTS:
                break
    several = len(result.records) + result.offset > 1
    found = [f._replace(message=f"{row_list(rows)}: {f.message}") if several else f for f, rows in faults.items()]
    warnings = [note for note in result.noted() if note.kind == "warning"]
    return found + [Diagnostic("warning", note.text, result.span, in_result=True) for note in warnings]
