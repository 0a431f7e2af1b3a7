"""What the REPL does with one input: a `:command`, a name to explain, or statements to run."""

from __future__ import annotations

import os
import re
from argparse import Namespace
from pathlib import Path

from notchlang.compiler.namespace import IN_USE
from notchlang.compiler.program import key_declared
from notchlang.diagnostics import Diagnostic, NotchError, listing, suggest
from notchlang.evaluate.builtins import BUILTINS
from notchlang.frontends.output import Output, unexpected
from notchlang.frontends.repl.dialogue import ANS, Dialogue, is_answer
from notchlang.frontends.repl.guide import Guide
from notchlang.frontends.repl.inputs import continues
from notchlang.frontends.repl.saver import Saver
from notchlang.frontends.repl.viewer import view
from notchlang.frontends.scripts import session_for
from notchlang.results import Outcome
from notchlang.session import State
from notchlang.sources import Source, Sources
from notchlang.syntax.parser import parse
from notchlang.tooling.help import answers
from notchlang.tooling.help.pages import print_topics
from notchlang.tooling.help.topics import Section, Topic

COMMANDS = {
    ":help": ("[NAME]", "explain a name, a method such as MS+FMC, or a group such as shapes"),
    ":list": ("", "show what is declared"),
    ":load": ("FILE", "run a script, and keep what it declares"),
    ":save": ("FILE", "write the session as a script that gives the same results"),
    ":save!": ("FILE", "the same, over a file that is there"),
    ":undo": ("", "take back the last input"),
    ":reset": ("", "forget all that is declared; solves are kept"),
    ":quit": ("", "leave, as Ctrl-D does"),
}
_ALSO = {
    ":q": ":quit",
    ":exit": ":quit",
    "quit": ":quit",
    "exit": ":quit",
    ":h": ":help",
    "help": ":help",
    "?": ":help",
}
_KEYS = [
    ("Tab", "complete, or show what fits here"),
    ("Up, Ctrl-R", "recall and search earlier inputs"),
    ("Esc, Enter", "start a new line; an open bracket goes on by itself"),
    ("Ctrl-C", "drop the input, or stop a computation"),
]
_ANS = Topic(ANS, "value", "max(ans.P)", "The table, or the single value, that was printed last.")
_VALUES = ("value", "material", "tests", "calibration")


class Commands:
    def __init__(self, options: Namespace) -> None:
        session = session_for(options)
        self.dialogue = Dialogue(session)
        self.guide = Guide(self.dialogue, COMMANDS)
        self._saver = Saver(self.dialogue)
        self._count = 0
        self._silent = False
        # The input just before this one, if it was a script, and whether it was kept.
        self._previous: tuple[str, bool] | None = None
        # This loads the prelude, so that the first input need not.
        session.check("")

    def obey(self, text: str) -> bool:
        """False once the user leaves."""
        word, _, argument = text.strip().partition(" ")
        if word in _ALSO and word not in self.guide.names().declared and "\n" not in argument:
            word = _ALSO[word]
        if word == ":quit":
            return False
        previous, self._previous = self._previous, None
        self._silent = False
        with Output() as output:
            self.dialogue.session.progress = output.progress
            try:
                if word.startswith(":"):
                    self._command(word, argument.strip(), output)
                elif word == "notch" and re.match(r"[a-z-]+( |$)", argument) and "\n" not in argument:
                    raise _for_the_shell(argument)
                elif self._is_question(text.strip()) and not (previous and continues(text)):
                    self._help(text, output)
                else:
                    self._script(text.rstrip(), previous, output)
            except Exception as error:
                output.report(unexpected(error))
        if output.outcome.diagnostics or not self._silent:
            print(flush=True)
        return True

    def _is_question(self, text: str) -> bool:
        """A bare name that is no value, or a bare method."""
        if not re.fullmatch(r"[^\W\d]\w*([+-]\w+)*", text):
            return False
        names = self.guide.names()
        parts = re.split("[+-]", text)
        if len(parts) > 1:
            return all(names.kind(part) in ("criterion", "concept", "calibration") for part in parts)
        constant = text in BUILTINS and BUILTINS[text].parameters is None
        return text in answers.askable(names) and not constant and names.kind(text) not in _VALUES

    def _command(self, word: str, argument: str, output: Output) -> None:
        if word not in COMMANDS:
            raise NotchError(f"there is no command `{word}`", hint=suggest(word, COMMANDS))
        wanted = COMMANDS[word][0]
        if (wanted == "FILE" and not argument) or (argument and not wanted):
            raise NotchError(
                f"`{word}` takes {'a file' if wanted else 'nothing'}", hint=f"write `{word} {wanted}".rstrip() + "`"
            )
        file = os.path.expanduser(argument.strip("\"'"))
        match word:
            case ":help":
                self._help(argument, output)
            case ":list":
                self._list(output)
            case ":load":
                # As `:save` names it.
                file += ".notch" * (not os.path.splitext(file)[1] and not os.path.isfile(file))
                self._run(Sources().script(Path(file), self.dialogue.session.folder), output, label=f":load {argument}")
            case ":save" | ":save!":
                output.report(Outcome(diagnostics=self._saver.save(file, overwrite=word == ":save!")))
            case ":undo":
                undone = self.dialogue.undo()
                _tell(output, "there is nothing to undo" if undone is None else f"undid `{_opening(undone)}`")
            case ":reset":
                self.dialogue.reset()
                _tell(output, "nothing is declared now; `:undo` brings it all back")

    def _help(self, question: str, output: Output) -> None:
        question = question.strip()
        commands = [(f"{name} {argument}".strip(), said) for name, (argument, said) in COMMANDS.items()]
        text = "A value shows itself, any other name its help, and `ans` is the last result."
        own = Topic("REPL", "commands", "", text, [Section("Commands", commands), Section("Keys", _KEYS)])
        if question == ANS or question in COMMANDS:
            topics = [_ANS if question == ANS else own]
        else:
            topics = answers.about(question, self.guide.names()) + ([] if question else [own])
        print_topics(topics, output.results)

    def _list(self, output: Output) -> None:
        declarations = self.dialogue.session.state.declarations
        for node in declarations:
            output.results.line(f"let {key_declared(node)} = {node.span.text}" if is_answer(node) else node.span.text)
        if not declarations:
            _tell(output, "nothing is declared yet; `:help` lists what the library has")

    def _script(self, text: str, previous: tuple[str, bool] | None, output: Output) -> None:
        """An indented clause goes on with the input before it, which is run again in that one's place."""
        text, amend = (f"{previous[0]}\n{text}", previous[1]) if previous and continues(text) else (text, False)
        self._count += 1
        self._previous = previous if amend else (text, False)
        if self._run(Source(f"<input {self._count}>", text, self.dialogue.session.folder), output, amend=amend):
            self._previous = text, True

    def _run(self, source: Source, output: Output, label: str = "", amend: bool = False) -> bool:
        before = self.dialogue.session.state
        outcome = self.dialogue.run(source, output.report, label, amend)
        self._silent = not outcome.results
        if outcome.status == 2:
            if outcome.results or len(parse(source).statements) > 1:
                stale = ", and `ans` is still the result before it" if outcome.results and self.dialogue.answer else ""
                _tell(output, f"nothing of that input was kept{stale}")
            return False
        if change := _replacements(before, self.dialogue.session.state):
            _tell(output, change)
        for product in outcome.products:
            if product.target is None:
                _tell(output, view(product))
        return True


def _tell(output: Output, message: str) -> None:
    output.report(Outcome(diagnostics=[Diagnostic("note", message)]))


def _for_the_shell(arguments: str) -> NotchError:
    command, _, rest = arguments.strip().partition(" ")
    here = {"run": f":load {rest or 'FILE'}", "help": f":help {rest}".rstrip()}.get(command)
    hint = f"here, write `{here}`" if here else "leave with `:quit`, or type it in another terminal"
    return NotchError(f"`notch {command}` is a command for the shell, and this is notch's own prompt", hint=hint)


def _opening(text: str) -> str:
    words = " ".join(text.split())
    return words if len(words) <= 60 else f"{words[:57]}..."


def _replacements(before: State, after: State) -> str:
    """Which names have a new meaning, and which others change with them."""
    old = {key_declared(known.node): known for known in before.compiled.values()}
    new = {key: known for known in after.compiled.values() if (key := key_declared(known.node)) and key != IN_USE}
    changed = [key for key in new if key in old and new[key] is not old[key]]
    replaced = [f"`{key.split()[-1]}`" for key in changed if new[key].node is not old[key].node]
    following = [f"`{key.split()[-1]}`" for key in changed if new[key].node is old[key].node]
    said = [f"replaced {listing(replaced)}"] if replaced else []
    return "; ".join(said + ([f"this changes {listing(following)} too"] if following else []))
