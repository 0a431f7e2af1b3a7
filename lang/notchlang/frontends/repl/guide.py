"""Completions and the toolbar's line, for the text in the editor."""

from __future__ import annotations

import re
from collections.abc import Mapping

from notchlang.frontends.repl.dialogue import Dialogue
from notchlang.render.lettering import printable
from notchlang.sources import Source
from notchlang.syntax import tree
from notchlang.syntax.parser import parse
from notchlang.tooling.completion.candidates import Candidate, candidates, files
from notchlang.tooling.help.answers import askable
from notchlang.tooling.help.cursor import signature_at
from notchlang.tooling.help.names import Names
from notchlang.tooling.place import place_at

# The toolbar is drawn at each key, which must stay quick after a long paste.
_MAX_FOLLOWED = 5000


class Guide:
    """`commands` maps each one to its argument and its help."""

    def __init__(self, dialogue: Dialogue, commands: Mapping[str, tuple[str, str]]) -> None:
        self._dialogue = dialogue
        self._commands = commands
        self._known: tuple[object, str, Names] = (None, "", Names())

    def names(self, above: str = "") -> Names:
        """Those of the session, and of the statements above the cursor."""
        state = self._dialogue.session.state
        if state is not self._known[0] or above != self._known[1]:
            names = Names((*state.declarations, *parse(self._source(above)).statements))
            if answer := self._dialogue.answer:
                names.declared.setdefault(
                    "ans", tree.Let(answer.node.span, tree.Name(answer.node.span, "ans"), answer.value)
                )
            self._known = state, above, names
        return self._known[2]

    def completions(self, text: str, offset: int) -> tuple[str, list[Candidate]]:
        """The unfinished word, and what may take its place."""
        folder = self._dialogue.session.folder
        if command := re.fullmatch(r"\s*(:\S*)(\s+)?(.*)", text[:offset]):
            word, gap, argument = command.groups()
            if not gap:
                found = [Candidate(name, "command", said) for name, (_, said) in self._commands.items()]
                return word, [candidate for candidate in found if candidate.text.startswith(word)]
            if word == ":help":
                part = argument.rpartition("+")[2]
                return part, [Candidate(name, "") for name in askable(self.names()) if name.startswith(part)]
            return argument, files(argument, folder, ".notch") if word.startswith((":load", ":save")) else []
        place = place_at(self._source(text), offset)
        found = candidates(place, self.names(text[: place.start]), folder) if place else []
        shown = [c._replace(detail=printable(c.detail)) for c in found if printable(c.text) == c.text]
        return place.prefix if place else "", shown

    def signature(self, text: str, offset: int) -> str:
        if text.lstrip().startswith(":"):
            word = text.split()[0]
            return "{} {}: {}".format(word, *self._commands[word]) if word in self._commands else ""
        place = place_at(self._source(text), offset) if len(text) < _MAX_FOLLOWED else None
        topic = signature_at(place, self.names(text[: place.start])) if place else None
        if topic is None:
            return ""
        brief = topic.kind in ("statement", "shape", "specimen") or not topic.summary
        return printable(" ".join((topic.usage if brief else f"{topic.usage}: {topic.summary}").split()))

    def _source(self, text: str) -> Source:
        return Source("<input>", text, self._dialogue.session.folder)
