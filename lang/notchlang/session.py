"""The pipeline in one place: text, tree, plan, a dry run, then numbers. An input that fails changes nothing."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

from notchlang.compiler import library
from notchlang.compiler.overrides import overridden
from notchlang.compiler.program import Compiled, Modules, Program, declares
from notchlang.compiler.redefinition import redeclared
from notchlang.diagnostics import Diagnostic, NotchError
from notchlang.evaluate.values import TABLE
from notchlang.plan.declarations import Concept
from notchlang.plan.statements import Plan
from notchlang.results import Outcome, Product, Result
from notchlang.runtime.declared import declared_value
from notchlang.runtime.mapping import Workers
from notchlang.runtime.memo import Memo
from notchlang.runtime.planning import PlannedStep, planned
from notchlang.runtime.run import Progress, Run
from notchlang.runtime.steps import run_steps
from notchlang.runtime.targets import refusals, write_products
from notchlang.sources import Reader, Source, SourceError, Sources, locate, read_disk, unify_lines
from notchlang.syntax import tree
from notchlang.syntax.parser import parse

Script = str | Source | os.PathLike[str]


class State(NamedTuple):
    """All that a session has declared; putting an earlier one back undoes what came after.

    `values` are the tables that have been worked out, which hold while `remarks` and the files do. `trail` has each
    statement of the last input as it was compiled in its turn, and `meanings` all that stood at any point of it.
    """

    declarations: tuple[tree.Statement, ...] = ()
    compiled: Mapping[int, Compiled] = {}
    modules: Modules | None = None
    values: Mapping[Any, Any] = {}
    remarks: tuple[tree.Remark, ...] = ()
    trail: tuple[Compiled, ...] = ()
    meanings: tuple[Compiled, ...] = ()


class Pipeline:
    """An ordered list of declarations. Scripts may write below `folder`, their own folder and those in `allow_write`.

    With `write` off, plots and exports stay data in the outcome. Rows run on `jobs` processes (None: as many as
    pay), or on the Dask cluster at `scheduler`.
    """

    # The bytes of a plot's or an export's file. Drawing is above this floor, so a frontend supplies it.
    content_of: Callable[[Product], bytes] | None = None

    def __init__(
        self,
        folder: str | os.PathLike[str] | None = None,
        *,
        memo: Memo | None = None,
        progress: Progress | None = None,
        reader: Reader = read_disk,
        write: bool = True,
        allow_write: Iterable[str | os.PathLike[str]] = (),
        jobs: int | None = 1,
        scheduler: str | None = None,
    ) -> None:
        self.folder = Path(folder or ".").absolute()
        self.memo = memo or Memo()
        self.progress = progress
        self.workers = Workers(jobs, scheduler)
        self.write = write
        self.allow_write = [self.folder, *map(Path, allow_write)]
        self.state = State()
        # Every file that the last input read, with its hash.
        self.sources = Sources(reader)
        self.last_run: Run | None = None
        self._reader = reader

    @property
    def solves(self) -> int:
        """How many stress fields have been solved."""
        return self.memo.solves

    def run(
        self,
        script: Script,
        *,
        overrides: Mapping[str, str] | None = None,
        redefine: bool = True,
        explain: bool = False,
        watch: Callable[[Outcome], None] | None = None,
        sink: Callable[[Result], None] | None = None,
    ) -> Outcome:
        """Run text, or the file at a `pathlib.Path`. `watch` is told of each statement's outcome as it comes.

        `overrides` gives new values to `let` names, as text: {"rho": "2 mm"}.
        `explain` adds their working to short tables. A `sink` gets long tables in parts, which are then not kept.
        """
        self.last_run = None
        outcome, plan, state = self._compile(script, overrides, redefine)
        if state.modules:
            self._dry_run(plan, state.modules.sources, outcome, thorough=False)
        if watch:
            watch(Outcome(diagnostics=list(outcome.diagnostics)))
        if outcome.status or state.modules is None:
            return outcome
        self.last_run = run = Run(plan, self.memo, state.modules.sources, declared_value, progress=self.progress)
        run.explains, run.sink, run.workers = explain, sink, self.workers
        run.values.update(state.values if plan.remarks == state.remarks else {})
        with closing(self.workers):
            for _, part in run_steps(plan.steps, run):
                outcome.extend(part)
                if watch:
                    watch(part)
        if self.write and self.content_of and any(product.target for product in outcome.products):
            written = Outcome(diagnostics=write_products(outcome, self.content_of, self.sources, self.allow_write))
            outcome.extend(written)
            if watch:
                watch(written)
        if outcome.status < 2:
            live = {known.step for known in state.compiled.values() if not isinstance(known.step, tuple)}
            kept = {named: value for named, value in run.values.items() if named in live and value.kind == TABLE}
            self.state = state._replace(values=kept, remarks=plan.remarks)
        return outcome

    def check(self, script: Script, *, overrides: Mapping[str, str] | None = None) -> Outcome:
        """Every syntax, name, unit and range error, with nothing solved and nothing kept."""
        return self.plan(script, overrides=overrides)[1]

    def plan(self, script: Script, *, overrides: Mapping[str, str] | None = None) -> tuple[list[PlannedStep], Outcome]:
        """The steps that a run would take with the solves that they share, and what `check` finds."""
        outcome, plan, state = self._compile(script, overrides, redefine=False)
        steps = self._dry_run(plan, state.modules.sources, outcome, thorough=True) if state.modules else []
        return steps, outcome

    def _dry_run(self, plan: Plan, sources: Sources, outcome: Outcome, thorough: bool) -> list[PlannedStep]:
        run = Run(plan, self.memo, sources, declared_value, dry=True, thorough=thorough)
        requests, products = [], []
        for step, part in run_steps((*plan.checks, *plan.steps), run):
            outcome.diagnostics += [found for found in part.diagnostics if not found.in_result]
            requests.append((step, part.results, run.requests))
            products += part.products
        outcome.diagnostics += refusals(products, sources, self.allow_write) if self.write else []
        outcome.diagnostics = _in_order(outcome.diagnostics)
        return planned(requests[len(plan.checks) :], run) if thorough else []

    def _compile(
        self, script: Script, overrides: Mapping[str, str] | None, redefine: bool
    ) -> tuple[Outcome, Plan, State]:
        state = self._fresh_state()
        modules = state.modules
        assert modules is not None
        unchanged = set(modules.files)
        try:
            module = overridden(parse(self._source(script, modules.sources)), overrides or {})
        except NotchError as error:
            return Outcome(diagnostics=error.diagnostics), Plan((), (), (), {}, {}), State()
        modules.open = [locate(Path(Path(module.source.name).name), module.source.folder)]
        program = Program(modules, state.compiled)
        program.restore(state.declarations)
        checked = set(map(id, program.imported)) if modules.files.keys() <= unchanged else set()
        trail: list[Compiled] = []
        meanings: dict[int, Compiled] = {}
        for node in module.statements:
            if redefine and declares(node):
                program = redeclared(node, program)
                meanings |= {id(known): known for known in program.compiled.values()}
            else:
                # A line that begins with a sign was meant to go on with the one above.
                stray = node is not module.statements[0] and node.span.text[:1] in "+-−"
                program.add(node, bare=(redefine or module.source.name.startswith("<")) and not stray)
            trail += [program.compiled[id(node)]] if id(node) in program.compiled else []
        steps = tuple(known.step for known in trail)
        program.check_derivations(module.statements)
        checked |= set(map(id, steps))
        changed = [known.step for key, known in program.compiled.items() if known is not state.compiled.get(key)]
        checks = tuple(step for step in (*program.imported, *changed) if id(step) not in checked)
        concepts = {name: found for name, found in program.names.known.items() if isinstance(found, Concept)}
        plan = Plan(steps, checks, tuple(program.remarks), program.names.properties(), concepts)
        compiled = {
            id(node): program.compiled[id(node)] for node in program.declarations if id(node) in program.compiled
        }
        outcome = Outcome(diagnostics=[*module.diagnostics, *program.diagnostics])
        state = state._replace(trail=tuple(trail), meanings=tuple(meanings.values()))
        return outcome, plan, state._replace(declarations=tuple(program.declarations), compiled=compiled)

    def _fresh_state(self) -> State:
        """The state to build on. Where a file that it read has changed since, all is worked out anew."""
        state = self.state
        self.sources = sources = Sources(self._reader)
        modules = library.modules(sources)
        if state.modules is None or not sources.agree_with(state.modules.sources):
            return state._replace(modules=modules, values={})
        modules.files.update(state.modules.files)
        return state._replace(modules=modules)

    def _source(self, script: Script, sources: Sources) -> Source:
        if isinstance(script, Source):
            return script
        if isinstance(script, str):
            return Source("<text>", unify_lines(script), self.folder)
        try:
            return sources.script(Path(script), self.folder)
        except SourceError as error:
            raise NotchError(error.message, None, error.hint) from None


def _in_order(diagnostics: list[Diagnostic]) -> list[Diagnostic]:
    """By file as first met, then by place."""
    files = list(dict.fromkeys(found.file for found in diagnostics))
    return sorted(
        dict.fromkeys(diagnostics), key=lambda found: (files.index(found.file), found.span.start if found.span else 0)
    )
