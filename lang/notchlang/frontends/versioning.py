"""The commands for scripts that live in version control: `fmt`, `verify` and `diff`."""

from __future__ import annotations

import sys
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from notchlang import disk
from notchlang.diagnostics import Diagnostic, NotchError
from notchlang.frontends.output import Output, unexpected
from notchlang.frontends.piped import piped_in
from notchlang.results import Outcome
from notchlang.sources import MAX_SCRIPT_BYTES, Source, SourceError, Sources, decode
from notchlang.syntax.printer import format_source
from notchlang.syntax.printer.encoding import encoded_like

if TYPE_CHECKING:
    from notchlang.runtime.memo import Memo
    from notchlang.tooling.diff.changes import Changes
    from notchlang.tooling.diff.snapshot import Snapshot
    from notchlang.tooling.revisions import Version


def _for_each(names: list[str], work: Callable[[str, Output], int]) -> int:
    """The worst status. An error in one file does not keep the others from their turn."""
    statuses = []
    with Output() as output:
        for name in names:
            try:
                statuses.append(work(name, output))
            except (NotchError, SourceError) as error:
                output.report(unexpected(error))
                statuses.append(2)
    return max(statuses, default=0)


def fmt(options: Namespace) -> int:
    return _for_each(options.files, lambda name, output: _format(name, options.check, output))


def _format(name: str, check: bool, output: Output) -> int:
    file = None if name == "-" else Sources().data(Path(name), Path.cwd(), MAX_SCRIPT_BYTES)
    name = name if file else "<stdin>"
    old = file.content if file else piped_in()
    new = encoded_like(old, format_source(Source(name, decode(old, name), Path.cwd())), name)
    if check and new != old:
        output.results.line(f"{name} would be reformatted")
        return 1
    if file is None and not check:
        sys.stdout.buffer.write(new)
    elif file and new != old:
        try:
            disk.write_whole(file.path, new)
        except OSError as error:
            raise SourceError(f"`{name}` cannot be written: {error.strerror}", "the file is as it was") from None
        output.results.line(f"reformatted {name}")
    return 0


def verify(options: Namespace) -> int:
    from notchlang.runtime.memo import Memo
    from notchlang.tooling.verify import scripts_with_results

    memo = Memo()
    names: list[str] = []
    for name in options.files:
        names += scripts_with_results(name) if Path(name).is_dir() else [name]
    if not names:
        Output().errors.line("no script here has stored results: `notch verify --update FILE` stores them")
    return _for_each(names, lambda name, output: _verify(name, options.update, memo, output))


def _verify(name: str, update: bool, memo: Memo, output: Output) -> int:
    """A check that fails is a result like any other: it is always said, but only a change gives status 1."""
    from notchlang.tooling.diff.changes import changes
    from notchlang.tooling.revisions import Version
    from notchlang.tooling.verify import results_name, store, stored

    version, target = Version(Sources().script(Path(name), Path.cwd())), results_name(name)
    old = stored(name, replacing=update)
    new, outcome = _record(version, memo, output)
    output.report(Outcome(diagnostics=outcome.diagnostics))
    if new is None or outcome.status == 2:
        output.results.line(f"{name}: not verified, since it has errors" + "; nothing is stored" * update)
        return 2
    count = sum(found.severity == "failure" for found in outcome.diagnostics)
    failing = f", with {count} failing check{'s' * (count > 1)}" if count else ""
    found = changes(old, new) if old else None
    if old and not found:
        output.results.line(f"{name}: matches {target}{failing}")
        return 0
    if found:
        output.results.line(f"{name} differs from {target}", "bold")
        _print_changes(found, output)
    if update:
        store(name, new, old)
        output.results.line(f"{name}: {'updated' if old else 'wrote'} {target}{failing}")
        return 0
    lack = "if this is as it should be," if old else f"{name}: {target} is missing;"
    output.results.line(f"{lack} store the results with `notch verify --update {name}`")
    return 1


def diff(options: Namespace) -> int:
    """A difference is no failure: git stops at a difftool whose status is not 0."""
    from notchlang.runtime.memo import Memo
    from notchlang.tooling.diff.changes import changes
    from notchlang.tooling.revisions import version_named

    before, after = (options.old, options.new) if options.new else (f"HEAD:{options.old}", options.old)
    versions = [version_named(before, after), version_named(after, before)]
    memo, snapshots = Memo(), []
    with Output() as output:
        for version in versions:
            snapshot, outcome = _record(version, memo, output)
            snapshots.append(snapshot)
            errors = [found for found in outcome.diagnostics if found.severity == "error"]
            output.report(Outcome(diagnostics=[Diagnostic("note", version.note)] * bool(version.note) + errors))
        old, new = snapshots
        complete = output.outcome.status < 2
        if old and new:
            found = changes(old, new, complete)
            output.results.line(f"{versions[0].source.name} -> {versions[1].source.name}", "bold")
            _print_changes(found, output, complete)
    return 0 if complete else 2


def _record(version: Version, memo: Memo, output: Output) -> tuple[Snapshot | None, Outcome]:
    from notchlang.session import Pipeline
    from notchlang.tooling.diff.recording import record

    recorded = record(version.source, Pipeline(memo=memo, progress=output.progress, reader=version.reader, write=False))
    output.progress.clear()
    return recorded


def _print_changes(found: Changes, output: Output, complete: bool = True) -> None:
    say = output.results.line
    if complete and not found:
        say("no change")
        return
    say("inputs" if found.inputs else "inputs: no change", "bold")
    for line in found.inputs:
        say(f"  {line}")
    if not complete:
        say("results, as far as the errors allow" if found.results else "results: not known, for the errors", "bold")
    else:
        say("results" if found.results else "results: no change", "bold")
    for title, lines in found.results:
        say(f"  {title}", "cyan")
        say("\n".join(f"    {line}" for line in lines))
