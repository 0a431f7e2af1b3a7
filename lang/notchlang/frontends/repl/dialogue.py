"""A session with a memory of its inputs: what `ans`, `:undo` and `:save` rest on."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from notchlang.compiler.program import Compiled
from notchlang.diagnostics import Diagnostic
from notchlang.evaluate.table import Table
from notchlang.evaluate.values import TABLE, Value
from notchlang.frontends.api import Session
from notchlang.frontends.repl.rewriting import references, rewritten
from notchlang.plan.declarations import Let, Named
from notchlang.plan.expressions import Reference
from notchlang.results import Outcome, Result
from notchlang.session import State
from notchlang.sources import Source, Span
from notchlang.syntax import tree
from notchlang.syntax.parser import parse

ANS = "ans"
_PRINTING = (tree.Query, tree.Show, tree.Calibrate, tree.Explain)


class Answer(NamedTuple):
    """The last statement that printed. `value` is its query or its one value as a tree, and `closed` as compiled."""

    compiled: Compiled
    value: Any
    closed: Any
    result: Result
    name: str = ""

    @property
    def node(self) -> tree.Statement:
        return self.compiled.node


class Turn(NamedTuple):
    """A script that ran: each statement as it was compiled then, and what it printed."""

    module: tree.Module
    compiled: dict[Span, Compiled]
    results: list[Result]


class Moment(NamedTuple):
    """All that `:undo` puts back."""

    state: State
    turns: tuple[Turn, ...]
    answer: Answer | None


class Dialogue:
    """`versions` holds every meaning that a name has had here, and `read` every file."""

    def __init__(self, session: Session) -> None:
        self.session = session
        self.turns: tuple[Turn, ...] = ()
        self.answer: Answer | None = None
        self.versions: dict[Named, Compiled] = {}
        self.read: set[Path] = set()
        self._past: list[tuple[str, Moment]] = []

    @property
    def now(self) -> Moment:
        return Moment(self.session.state, self.turns, self.answer)

    def _return_to(self, moment: Moment) -> None:
        self.session.state, self.turns, self.answer = moment

    def undo(self) -> str | None:
        """Take back the last input that changed anything, and give its text."""
        if not self._past:
            return None
        text, moment = self._past.pop()
        self._return_to(moment)
        return text

    def reset(self) -> None:
        self._past.append((":reset", self.now))
        self._return_to(Moment(State(), (), None))

    def run(self, source: Source, watch: Callable[[Outcome], None], label: str = "", amend: bool = False) -> Outcome:
        """Run an input, all or nothing. With `amend` it takes the place of the one before."""
        before, outcome, kept = self.now, Outcome(), False
        try:
            if amend:
                self._return_to(self._past[-1][1])
            start = self.now
            for part in _parts(source):
                outcome.extend(self._run(part, watch))
                if outcome.status == 2:
                    return outcome
            self._past[len(self._past) - amend :] = [(label or source.text, start)]
            kept = True
        finally:
            if not kept:
                self._return_to(before)
        return outcome

    def _run(self, source: Source, watch: Callable[[Outcome], None]) -> Outcome:
        module = parse(source)
        declared = {getattr(node, "name", None) for node in (*self.session.state.declarations, *module.statements)}
        mentions = _mentions(module.statements)
        if mentions and not any(name and name.name == ANS for name in declared):
            if self.answer is None or self.answer.value is None:
                lack = "nothing has been printed yet" if self.answer is None else "the last result has several values"
                hint = "`ans` is the table, or the single value, that was printed last"
                refusal = Outcome(diagnostics=[Diagnostic("error", f"there is no `ans`: {lack}", mentions[0], hint)])
                watch(refusal)
                return refusal
            name = self._name_answer(self.answer, source)
            text = rewritten(Span(source, 0, len(source.text)), dict.fromkeys(mentions, name))
            module = parse(source._replace(text=text))
        outcome = self.session.run(module.source, watch=watch)
        if outcome.status < 2:
            state = self.session.state
            turn = Turn(module, {known.node.span: known for known in state.trail}, outcome.results)
            self.turns += (turn,)
            self.read |= self.session.sources.files.keys()
            for known in (*state.meanings, *state.compiled.values()):
                if isinstance(known.step, Named):
                    self.versions.setdefault(known.step, known)
            self._keep_answer(turn)
        return outcome

    def _keep_answer(self, turn: Turn) -> None:
        printing = [known for known in turn.compiled.values() if isinstance(known.node, _PRINTING)]
        if not (printing and turn.results):
            return
        last: Any = printing[-1]
        node, step = last.node, last.step
        value: Any
        closed: Any
        if isinstance(node, tree.Calibrate):
            last = last._replace(uses={step.name: step})
            value, closed = node.name, Reference(node.name.span, step)
        elif isinstance(node, tree.Show):
            value, closed = (node.outputs[0].value, step.outputs[0].value) if len(node.outputs) == 1 else (None, None)
        else:
            value, closed = (node.subject, step.subject) if isinstance(node, tree.Explain) else (node, step)
        if not (self.answer and isinstance(value, tree.Name) and value.name == self.answer.name):
            self.answer = Answer(last, value, closed, turn.results[-1])

    def _name_answer(self, answer: Answer, source: Source) -> str:
        """Declare the answer as `ans_1`, `ans_2`, ..., so that what uses it is not changed by the next result.

        It is entered as using no names, so that it is never compiled again: it keeps its value whatever is redefined.
        """
        if answer.name:
            return answer.name
        state, span = self.session.state, answer.value.span
        taken = " ".join([source.text, *(turn.module.source.text for turn in self.turns)])
        name = next(name for n in itertools.count(1) if (name := f"{ANS}_{n}") not in taken)
        node, step = tree.Let(span, tree.Name(span, name), answer.value), Let(name, span, answer.closed)
        self.versions[step] = Compiled(node, step, answer.compiled.uses)
        table = {step: Value(Table(answer.result), TABLE)} if isinstance(answer.node, tree.Query) else {}
        self.session.state = state._replace(
            declarations=(*state.declarations, node),
            compiled={**state.compiled, id(node): Compiled(node, step, {})},
            values={**state.values, **table},
        )
        self.answer = answer._replace(name=name)
        return name


def is_answer(node: tree.Statement) -> bool:
    """Whether `ans` made this `let`, which then has no text of its own but its value's."""
    return isinstance(node, tree.Let) and node.span == node.name.span


def _mentions(node: Any) -> list[Span]:
    return [name.span for name in references(node) if name.name == ANS]


def _parts(source: Source) -> Iterator[Source]:
    """The input, cut before each statement whose `ans` means a result of this same input. Lines keep their numbers."""
    module = parse(source)
    start, printed = 0, False
    for earlier, node in itertools.pairwise(() if module.diagnostics else module.statements):
        printed |= isinstance(earlier, _PRINTING)
        if printed and _mentions(node):
            line_end = source.text.find("\n", earlier.span.end, node.span.start)
            end = node.span.start if line_end < 0 else line_end
            yield _slice(source, start, end)
            start, printed = end, False
    yield _slice(source, start, len(source.text))


def _slice(source: Source, start: int, end: int) -> Source:
    return source._replace(text="\n" * source.text.count("\n", 0, start) + source.text[start:end])
