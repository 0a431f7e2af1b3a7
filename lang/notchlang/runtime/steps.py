"""Runs the steps of a plan, in order, and gathers what they print and what goes wrong."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from notchlang.compiler.overrides import SET_SOURCE
from notchlang.diagnostics import Diagnostic, NotchError
from notchlang.evaluate.values import Pending
from notchlang.plan.declarations import Calibration, Let, Tests
from notchlang.plan.statements import Expect, Explain, Export, Plot, Query, Show, Step
from notchlang.results import Outcome, Result
from notchlang.runtime.checks import check_declaration
from notchlang.runtime.expect import expect
from notchlang.runtime.queries import diagnostics_of, table_of
from notchlang.runtime.rows import Interrupted
from notchlang.runtime.run import Run
from notchlang.runtime.show import show
from notchlang.runtime.streaming import is_streamed, stream


def run_steps(steps: Iterable[Step], run: Run) -> Iterator[tuple[Step, Outcome]]:
    """A fault in a declaration is said once, where it is written or first met."""
    said: set[tuple[Any, ...]] = set()
    for step in steps:
        outcome = Outcome()
        run.diagnostics, run.products, run.steps, run.requests = [], outcome.products, 0, []
        if run.progress and not run.dry:
            run.progress(step.span, 0, 1)
        try:
            with np.errstate(all="ignore"):
                outcome.results = _printed(step, run)
            if run.thorough:
                run.diagnostics += [found for result in outcome.results for found in diagnostics_of(result)]
        except NotchError as error:
            run.diagnostics += error.diagnostics
        except Interrupted as interrupted:
            kept = f"these are the {len(interrupted.result.records):,} rows that were finished"
            yield step, Outcome([interrupted.result], [Diagnostic("warning", f"interrupted: {kept}", step.span)])
            raise
        except Pending:
            # In a dry run, an input that comes from an earlier result leaves the rest to the real one.
            pass
        except OverflowError:
            run.diagnostics.append(Diagnostic("error", "a number here is too large", step.span, "check the exponents"))
        except RecursionError:
            hint = "name some of the parts with `let`, so that each is worked out by itself"
            run.diagnostics.append(Diagnostic("error", "this is nested too deeply to evaluate", step.span, hint))
        for found in run.diagnostics:
            key = (found.message, found.span or step.span, found.hint if found.severity != "error" else "")
            if key not in said:
                said.add(key)
                outcome.diagnostics.append(found if found.file == SET_SOURCE else found.seen_from(step.span))
        yield step, outcome


def _printed(step: Step, run: Run) -> list[Result]:
    """Carries the step out. The rarer statements are loaded when a script first has one."""
    match step:
        case Query():
            return _query(step, run)
        case Show():
            return show(step, run)
        case Expect():
            return expect(step, run)
        case Explain():
            from notchlang.runtime.explain import explain

            return explain(step, run)
        case Plot():
            from notchlang.runtime.plot import plot

            return plot(step, run)
        case Export():
            from notchlang.runtime.export import export

            return export(step, run)
    return _declaration(step, run)


def _query(query: Query, run: Run) -> list[Result]:
    if is_streamed(query, run):
        stream(query, run)
        return []
    result = table_of(query, run)
    if run.explains:
        from notchlang.runtime.explain import brief_workings

        result.working = brief_workings(query, result, run)
    return [result]


def _declaration(step: Step, run: Run) -> list[Result]:
    """Only a calibration prints."""
    if run.dry:
        check_declaration(step, run)
    match step:
        case Calibration():
            return [run.value_of(step).data.result]
        case Let(value=Query()) if run.thorough:
            table = run.value_of(step).data
            run.diagnostics += diagnostics_of(table.result)
        case Let() | Tests():
            run.value_of(step)
    return []
