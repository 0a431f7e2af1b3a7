"""What every row of a prediction holds besides its outputs: its inputs, its settings and its notes."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from notchlang.diagnostics import Diagnostic, NotchError
from notchlang.evaluate.builtins.scatter import laws_in
from notchlang.evaluate.scopes.prediction import Prediction
from notchlang.evaluate.table import cell_of, fault_of, notes_of
from notchlang.evaluate.values import TEXT, Absent, Failed, Missing, Origin, Value, first_absent, origins_of
from notchlang.plan.expressions import Probe
from notchlang.plan.vocabulary import OPTIONS, SETTINGS
from notchlang.results import Column, Note, Record, Result
from notchlang.runtime.defaults import defaults_note
from notchlang.runtime.run import Run
from notchlang.sources import Span

KEPT_CASES = 500


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with the rows that were finished."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result


class Entry(NamedTuple):
    """An output of a row. `asker` is what an error says needed it."""

    name: str
    value: Value
    span: Span
    asker: str = ""


class Row(NamedTuple):
    """`mistaken` is set where the fault is in the script's own values, so that no solve is needed to see it."""

    record: Record
    columns: tuple[Column, ...]
    mistaken: bool = False


def text(value: str) -> Value:
    return Value(value, TEXT)


def inputs_of(prediction: Prediction) -> dict[str, Value]:
    case = prediction.case
    inputs = prediction.specimen.described()
    inputs |= {"material": text(case.material.name)} if case.material else {}
    inputs |= {"loading": text(case.load.label)} if case.load.label else {}
    inputs |= {"load": prediction.applied} if prediction.applied else {}
    inputs |= {"holding": prediction.held} if case.holding else {}
    inputs |= {"method": text(case.method.label)} if case.method else {}
    for name, given in case.settings.items():
        if name in OPTIONS and not (case.method and name in case.method.criterion.entries):
            try:
                prediction.option(name)
            except Absent:
                continue
            if name != "plane":
                inputs.setdefault(name, given.value(prediction))
    return inputs | {
        name: given.value(prediction) for name, given in case.distances.items() if given.position is not None
    }


def settings_of(prediction: Prediction) -> dict[str, Value]:
    """What the result rests on that the statement did not spell out."""
    case, at = prediction.case, prediction.reading
    names = [name for name in SETTINGS if prediction.used(name)]
    settings = {name: at.named(name) for name in (*names, *(n for n in case.settings if n not in OPTIONS))}
    probes = ["plane", "sense", *([] if prediction.specimen.states_notch else ["site_x", "site_y"])]
    settings |= {name: at.probe(Probe(case.subject.span, name), ()) for name in probes}
    return {name: value for name, value in settings.items() if name in case.settings or not value.absent}


def judge(prediction: Prediction, values: Iterable[Value]) -> frozenset[Origin]:
    """All that these values rest on, with the warnings and notes that hold for them."""
    values = list(values)
    prediction.origins = origins_of(values)
    if prediction.world.dry or not all(value.absent for value in values):
        prediction.origins = prediction.origins.union(prediction.remarks())
    return prediction.origins


def row_of(
    prediction: Prediction,
    outputs: list[Entry],
    origins: frozenset[Origin],
    has_material: bool,
    labels: Mapping[str, Value] = {},
) -> Row:
    case = prediction.case
    own = inputs_of(prediction)
    inputs = own | dict(labels)
    settings = settings_of(prediction)
    given = [value for name, value in settings.items() if name in case.settings and isinstance(value.data, Failed)]
    refused = prediction.refused or first_absent([*own.values(), *given])
    if isinstance(refused, Failed | Missing):
        outputs = [entry._replace(value=Value(refused, entry.value.kind, unit=entry.value.unit)) for entry in outputs]
    said = origins | {origin for value in inputs.values() for origin in value.origins if origin.kind != "used"}
    said |= defaults_note(prediction, has_material)
    said |= _without_effect(prediction, origins) | _beside_fractile(prediction, outputs)
    asked = {entry.name for entry in outputs}
    columns = [
        *(Column(name, "input", value.unit) for name, value in inputs.items() if name not in asked),
        *(Column(entry.name, "output", entry.value.unit) for entry in outputs),
        *(Column(name, "input" if name in case.settings else "setting", value.unit if name in case.settings else None)
          for name, value in settings.items() if name not in asked and name not in inputs),
    ]  # fmt: skip
    span = case.subject.span
    cells = {name: cell_of(value, span) for name, value in (settings | inputs).items()}
    cells |= {entry.name: cell_of(entry.value, entry.span) for entry in outputs}
    fault, mistaken = _first_fault(prediction, outputs)
    return Row(Record(cells, notes_of(said), fault, case), tuple(columns), mistaken)


def _without_effect(prediction: Prediction, origins: frozenset[Origin]) -> set[Origin]:
    """Settings and concepts that the failure load does not rest on."""
    method = prediction.case.method
    if method is None or prediction.critical.absent or Origin("used", "P") not in origins:
        return set()
    idle = [name for name in prediction.case.settings if name not in OPTIONS and not prediction.used(name)]
    texts = [f"`with {name}` has no effect on {method.label} here" for name in idle]
    if method.concept and not any(map(prediction.used, method.concept.entries)):
        texts.append(f"{method.concept.name} has no effect in {method.label}: none of its settings is used")
    return {Origin("note", text) for text in texts}


def _beside_fractile(prediction: Prediction, outputs: Iterable[Entry]) -> set[Origin]:
    """A reader would take P for the load times the reserve, and so for the safe figure that it is not."""
    if "fractile" not in prediction.case.settings or prediction.world.dry:
        return set()
    if not any(entry.name == "P" and laws_in(entry.value.origins) for entry in outputs):
        return set()
    share = f"{100 * prediction.option('fractile'):g} %"
    return {Origin("note", f"P is at the means, unlike reserve; its own fractile is `quantile(P, {share})`")}


def _first_fault(prediction: Prediction, outputs: Iterable[Entry]) -> tuple[Diagnostic | None, bool]:
    method, subject = prediction.case.method, prediction.case.subject.span
    for entry in outputs:
        fault = fault_of(entry.value, entry.asker or (method.label if method else f"`{entry.name}`"), entry.span)
        if fault is None:
            continue
        lack = first_absent(entry.value.items)
        mistaken = isinstance(lack, Failed) and lack.out_of_range
        unplaced = isinstance(lack, Failed) and (lack.span is None or lack.span.source.library)
        if (mistaken and unplaced) or lack is prediction.refused or (unplaced and lack is prediction.sites[0].lacking):
            fault = fault._replace(span=subject)
        return fault, mistaken
    return None, False


def result_of(keyword: str, span: Span, rows: Iterable[Row | None], run: Run) -> Result:
    """Rows that are None were left out by `where`. A statement all of whose rows are mistaken is itself an error."""
    roles: dict[str, dict[Column, None]] = {"input": {}, "output": {}, "setting": {}}
    records: list[Record] = []
    seen: set[tuple[Column, ...]] = set()
    # Rows of a sweep repeat their notes; one copy serves them all.
    notes: dict[tuple[Note, ...], tuple[Note, ...]] = {}
    mistaken = True
    interrupted = False
    try:
        for row in filter(None, rows):
            if row.columns not in seen:
                seen.add(row.columns)
                _merge(roles, row.columns)
            case = row.record.case if len(records) < KEPT_CASES else None
            records.append(row.record._replace(notes=notes.setdefault(row.record.notes, row.record.notes), case=case))
            mistaken &= row.mistaken
    except KeyboardInterrupt:
        interrupted = True
    if records and mistaken and run.dry:
        raise NotchError.of({r.fault.message: r.fault for r in reversed(records) if r.fault}.values())
    result = Result(keyword, span, [column for columns in roles.values() for column in columns], records)
    if interrupted:
        raise Interrupted(result) if records and not run.dry else KeyboardInterrupt
    return result


def _merge(roles: dict[str, dict[Column, None]], columns: Iterable[Column]) -> None:
    known = {column.name for merged in roles.values() for column in merged}
    for column in columns:
        if column.name not in known:
            roles[column.role][column] = None
