"""The session as a script: its declarations as they stand, and every statement that printed.

A file declares each name once. So where a result rested on a meaning that was later replaced, that meaning stays in
the script under a numbered name; a meaning that nothing rested on is left out.
"""

from __future__ import annotations

import itertools
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from notchlang.compiler.namespace import ALL_MATERIALS, ALL_PROPERTIES, IN_USE
from notchlang.compiler.program import Compiled, declares, key_declared
from notchlang.frontends.repl.comments import Comments, comments_of
from notchlang.frontends.repl.dialogue import Dialogue, is_answer
from notchlang.frontends.repl.rewriting import references, rewritten, values_read
from notchlang.plan.declarations import Let, Named
from notchlang.sources import Source, SourceError, Span, locate
from notchlang.syntax import tree
from notchlang.syntax.printer import format_source


class SavedScript:
    """Two declarations are one *version* where their texts agree, and so do the versions of all that they use."""

    def __init__(self, dialogue: Dialogue, folder: Path) -> None:
        self._dialogue, self._folder = dialogue, folder
        self._comments, self._closing = comments_of(turn.module for turn in dialogue.turns)
        self._numbers: dict[tuple[Any, ...], int] = {}
        self._versions: dict[Any, int] = {}
        state = dialogue.session.state
        standing = [known for node in state.declarations if (known := state.compiled.get(id(node)))]
        self._latest = {key_declared(known.node): known for known in standing if isinstance(known.step, Named)}
        self._standing = [known for known in standing if isinstance(known.step, Named) and not is_answer(known.node)]
        self._ran = self._statements()
        self._needed: dict[int, Compiled] = {}
        for known in (*self._standing, *(known for known in self._ran.values() if _prints(known.node))):
            self._need(known)
        self._names: dict[int, str] = {}
        self._begun: set[int] = set()
        self._in_use: int | None = None
        self._blocks: list[str] = []
        # The names of earlier versions, each with the name that it had in the session.
        self.renamed: dict[str, str] = {}

    def text(self) -> str:
        nodes = [node for turn in self._dialogue.turns for node in turn.module.statements]
        imports = {self._written(node, {}): node for node in reversed(nodes) if isinstance(node, tree.Import)}
        for node in nodes:
            if prose := self._comments[node.span].prose:
                self._blocks.append(f"\n{prose}\n")
            # An import may serve a declaration that was drawn up from further down.
            while imports:
                written, one = imports.popitem()
                self._add(one, written)
            if node.span in self._ran:
                self._take(self._ran[node.span])
        for known in self._standing:
            self._declare(known)
        script = "\n".join([*self._blocks, "", self._closing])
        return format_source(Source("<session>", script, self._folder))

    def _statements(self) -> dict[Span, Compiled]:
        """All that ran, less each plot or export whose file a later one wrote again."""
        ran = {span: known for turn in self._dialogue.turns for span, known in turn.compiled.items()}
        files = {span: locate(t.value, span.source.folder) for span, k in ran.items() if (t := _target(k.node))}
        last = {path: span for span, path in files.items()}
        return {span: known for span, known in ran.items() if span not in files or last[files[span]] == span}

    # What rests on what

    def _used(self, known: Compiled) -> dict[str, Compiled]:
        """The session's declarations that a statement uses, by their keys."""
        mentioned = {name.name for name in references(known.node)}
        found = {key: step for key, step in known.uses.items() if key in mentioned or key == IN_USE}
        # The rows of a file may name any material.
        in_file = isinstance(known.node, tree.Tests) and not isinstance(known.node.data, tree.Table)
        found |= {key: step for key, step in known.uses.get(ALL_MATERIALS, {}).items() if in_file or key in mentioned}
        versions = self._dialogue.versions
        used = {key: versions[step] for key, step in found.items() if step in versions}
        # A property is named in materials and members too, so it has no versions: the latest stands for all.
        keys = {*known.uses, *(f"property {name}" for name in known.uses.get(ALL_PROPERTIES, ()))}
        own = key_declared(known.node)
        return used | {
            key: self._latest[key] for key in sorted(keys) if _is_property(key) and key in self._latest and key != own
        }

    def _version(self, known: Compiled) -> int:
        if known.step not in self._versions:
            node = known.node
            parts = [(key, self._version(part)) for key, part in self._used(known).items() if not _is_property(key)]
            identity = (key_declared(node), node.span.text, node.span.source.folder, *sorted(parts))
            self._versions[known.step] = self._numbers.setdefault(identity, len(self._numbers))
        return self._versions[known.step]

    def _need(self, known: Compiled) -> None:
        if not isinstance(known.step, Named) or self._version(known) not in self._needed:
            if isinstance(known.step, Named):
                self._needed[self._version(known)] = known
            for part in self._used(known).values():
                self._need(part)

    def _name(self, known: Compiled) -> str:
        version, name, key = self._version(known), getattr(known.step, "name", ""), key_declared(known.node)
        if is_answer(known.node) or (key in self._latest and version == self._version(self._latest[key])):
            return name
        if version not in self._names:
            typed = {word for turn in self._dialogue.turns for word in re.findall(r"\w+", turn.module.source.text)}
            new = next(new for n in itertools.count(1) if (new := f"{name}_{n}") not in typed | self.renamed.keys())
            self._names[version], self.renamed[new] = new, name
        return self._names[version]

    # Writing

    def _take(self, known: Compiled) -> None:
        if isinstance(known.step, Named):
            if self._version(known) in self._needed:
                self._declare(known)
            return
        answers = [one for one in self._needed.values() if is_answer(one.node) and one.node.span == known.node.span]
        if answers and getattr(known.node, "keyword", "") in ("predict", "compare"):
            self._declare(answers[0])
            self._blocks.append(f"show {self._name(answers[0])}")
        else:
            self._write(known)

    def _declare(self, known: Compiled) -> None:
        version, key = self._version(known), key_declared(known.node) or ""
        if version in self._begun:
            return
        self._begun.add(version)
        # What took this name to mean the library's, or nothing, must come before it.
        for other in self._needed.values():
            shadows = key == IN_USE or self._name(known) == key
            if shadows and key in other.uses and other.uses[key] not in self._dialogue.versions:
                self._declare(other)
        self._write(self._needed[version])

    def _write(self, known: Compiled) -> None:
        node, used = known.node, self._used(known)
        for part in used.values():
            self._declare(part)
        if IN_USE in used and self._in_use != self._version(used[IN_USE]):
            self._write(used[IN_USE])
        if isinstance(node, tree.Use):
            self._in_use = self._version(known)
        self._add(node, self._written(node, dict(self._renamings(known, used))))

    def _renamings(self, known: Compiled, used: dict[str, Compiled]) -> Iterator[tuple[Span, str]]:
        node, read = known.node, {reference.span for reference in values_read(known.step)}
        for name in references(node.value if is_answer(node) else node):  # type: ignore[union-attr]
            if name.name in used and (name.span in read or not isinstance(used[name.name].step, Let)):
                yield name.span, self._name(used[name.name])
        if isinstance(node, tree.Declaration) and not is_answer(node) and not isinstance(node, tree.Property):
            yield node.name.span, self._name(known)

    def _written(self, node: tree.Statement, changes: dict[Span, str]) -> str:
        folder = node.span.source.folder
        if isinstance(node, tree.Import):
            return f'import "{self._moved(node.path, folder)}"' if node.path else node.span.text
        for text in (part for part in tree.walk(node) if isinstance(part, tree.Text)):
            if text is _target(node) or self._was_read(text.value, folder):
                changes[text.span] = f'"{self._moved(text.value, folder)}"'
        lead = "show " if isinstance(node, tree.Show) and node.bare else ""
        lead = f"let {key_declared(node)} = " if is_answer(node) else lead
        return lead + rewritten(node.span, changes)

    def _was_read(self, text: str, folder: Path) -> bool:
        try:
            return locate(text, folder) in self._dialogue.read
        except SourceError:
            return False

    def _moved(self, name: str, folder: Path) -> str:
        """A path as the saved script must spell it."""
        if folder == self._folder or os.path.isabs(name):
            return name
        path = locate(name, folder)
        same_drive = path.anchor == self._folder.anchor
        return Path(os.path.relpath(path, self._folder) if same_drive else path).as_posix()

    def _add(self, node: tree.Statement, text: str) -> None:
        comments = self._comments.get(node.span, Comments())
        block = "\n".join(filter(None, (comments.above, f"{text}  {comments.beside}".rstrip())))
        stands_apart = "\n" in text or comments.above.startswith("##")
        self._blocks.append(f"\n{block}\n" if stands_apart else "\n" * comments.after_blank_line + block)


def _prints(node: tree.Statement) -> bool:
    return not declares(node) or isinstance(node, tree.Calibrate | tree.Remark)


def _target(node: tree.Statement) -> tree.Text | None:
    return node.target if isinstance(node, tree.Plot | tree.Export) else None


def _is_property(key: str) -> bool:
    return key.startswith("property ")
