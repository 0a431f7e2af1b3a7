"""What is said of sizes and materials that a statement left at the shape's defaults."""

from __future__ import annotations

from notchlang.diagnostics import Diagnostic, listing
from notchlang.evaluate.scopes.prediction import Prediction
from notchlang.evaluate.values import Origin
from notchlang.plan.expressions import Local, Parameter, is_closed, names_behind
from notchlang.runtime.run import Run
from notchlang.sources import Span
from notchlang.units import LENGTH


def defaults_note(prediction: Prediction, has_material: bool) -> set[Origin]:
    shape = prediction.case.subject.shape
    left = _sizes_left(prediction) + ([] if has_material else ["material"])
    return {Origin("basis", f"left at the defaults of {shape.name}: {', '.join(left)}")} if shape and left else set()


def warn_of_defaults(prediction: Prediction, has_material: bool, span: Span, run: Run) -> None:
    """Where real parts are at stake, a size that was forgotten must not pass for one that was chosen.

    A default that is a formula is often the standard's own, so it gets a note, and only where it scales the stress.
    """
    case = prediction.case
    shape, loading = case.subject.shape, case.load.loading
    if shape is None or loading is None or not run.dry:
        return
    sizes = {name: size for name in _sizes_left(prediction) if (size := prediction.parameter(name)).kind == LENGTH}
    literal = [f"{name} = {size}" for name, size in sizes.items() if is_closed(shape.parameters[name])]
    literal += [f"material = {case.material.name}"] if case.material and not has_material else []
    hint = "state what the real part has"
    if literal:
        message = f"{listing(literal)} {'are' if len(literal) > 1 else 'is'} left at the default of `{shape.name}`"
        run.diagnostics.append(Diagnostic("warning", message, span, hint))
    scaling = names_behind([loading.entries.get("sigma_N")], {**shape.entries, **loading.entries}, Local, Parameter)
    formulas = {name: shape.parameters[name] for name in sizes if name in scaling}
    if derived := [f"{name} = {formula.span.text}" for name, formula in formulas.items() if not is_closed(formula)]:
        message = f"the stress rests on {listing(derived)}, as `{shape.name}` has it by default"
        run.diagnostics.append(Diagnostic("note", message, span, hint))


def _sizes_left(prediction: Prediction) -> list[str]:
    shape = prediction.case.subject.shape
    return [name for name in shape.parameters if name not in prediction.case.arguments] if shape else []
