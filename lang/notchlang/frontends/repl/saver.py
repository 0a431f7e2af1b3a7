"""`:save`: writes the session's script, and proves that it gives the session's results."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any

from notchlang import disk
from notchlang.diagnostics import Diagnostic, NotchError, listing
from notchlang.frontends.api import Session
from notchlang.frontends.repl.dialogue import Dialogue
from notchlang.frontends.repl.saving import SavedScript
from notchlang.results import Result
from notchlang.sources import Source, locate

# Well below the four digits that a table shows.
_SAME = 1e-6


class Saver:
    """It writes over a file unasked only where that is as an earlier `:save` left it."""

    def __init__(self, dialogue: Dialogue) -> None:
        self._dialogue = dialogue
        self._saved: dict[Path, bytes] = {}

    def save(self, name: str, overwrite: bool) -> list[Diagnostic]:
        session = self._dialogue.session
        name += "" if Path(name).suffix else ".notch"
        path = locate(Path(name), session.folder)
        self._check(name, path, overwrite)
        script = SavedScript(self._dialogue, path.parent)
        text = script.text()
        content = text.encode(errors="replace")
        doubts = self._doubts(Source(name, text, path.parent))
        try:
            disk.write_whole(path, content)
        except OSError as error:
            raise NotchError(f"`{name}` cannot be written: {error.strerror}", hint="check its folder") from None
        self._saved[path] = content
        kept = listing(f"an earlier `{old}` as `{new}`" for new, old in script.renamed.items())
        hint = f"a file declares a name once, so it keeps {kept}" if kept else ""
        return [Diagnostic("note", f"saved {name}", hint=hint), *doubts]

    def _check(self, name: str, path: Path, overwrite: bool) -> None:
        if not self._dialogue.turns:
            raise NotchError("there is nothing to save yet", hint="declare or compute something first")
        if path in self._dialogue.read:
            raise NotchError(f"`{name}` is a file that this session reads", hint="save under another name")
        if path.exists() and not path.is_file():
            raise NotchError(f"`{name}` is not a file", hint="save under another name")
        if path.exists() and not overwrite and (path not in self._saved or self._saved[path] != path.read_bytes()):
            raise NotchError(f"`{name}` is there already", hint=f"`:save! {name}` writes over it")

    def _doubts(self, source: Source) -> list[Diagnostic]:
        """Run the script by itself, on the solves that are at hand, and name each result that it does not give."""
        session = self._dialogue.session
        rerun = Session(session.folder, memo=session.memo, progress=session.progress, write=False)
        rerun.workers = session.workers
        outcome = rerun.run(source, redefine=False)
        if errors := [found for found in outcome.diagnostics if found.severity == "error"]:
            return [
                Diagnostic("warning", f"the saved script does not run: {e.message}", e.span, e.hint) for e in errors
            ]
        again = [_numbers(result) for result in outcome]
        hint = "a file that it reads has changed since, or a property was declared again; check it in the script"
        return [
            Diagnostic("warning", "the saved script gives other numbers for this", result.span, hint)
            for turn in self._dialogue.turns
            for result in turn.results
            if not any(_same(_numbers(result), numbers) for numbers in again)
        ]


def _numbers(result: Result) -> list[Any]:
    """Its cells without the text, in which a name may have been given a number."""
    return [[value for value in row.values() if not isinstance(value, str)] for row in result.rows]


def _same(one: Any, other: Any) -> bool:
    if isinstance(one, list) and isinstance(other, list):
        return len(one) == len(other) and all(map(_same, one, other))
    both_numbers = isinstance(one, float) and isinstance(other, float)
    return math.isclose(one, other, rel_tol=_SAME) if both_numbers else one == other
