"""Where the cursor stands in a statement that is still being written."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from lark import Token, UnexpectedInput

from notchlang.sources import Source
from notchlang.syntax.expressions import plain_name
from notchlang.syntax.parser import expected_by, lalr
from notchlang.syntax.scanner import CLAUSE_WORDS, STATEMENT_WORDS, scan, shadow_of
from notchlang.tooling.lexer import UNIT

_CLOSER = {"(": ")", "[": "]", "{": "}"}
_LEADING = {*STATEMENT_WORDS, *CLAUSE_WORDS, "like"} - {"and", "or", "otherwise", "then", "else"}
_WORD = re.compile(r"[^\W\d]\w*$")
_COMPOUND_UNIT = re.compile(rf"[\d\])>] ?({UNIT}[*/][a-zA-Z]*)$")
_MODULE = re.compile(r"(?:^|;)\s*import\s+([\w.]*)$")
_SUBJECT = re.compile(r"(?:\bon\s+|^specimen\s+\w+\s*=\s*)(\w+)")
_MAX_LOOK_BACK = 200


@dataclass
class Frame:
    """The statement itself, or an open bracket in it. `head` led up to that; `item` is the item so far within it."""

    opener: str = ""
    head: list[str] = field(default_factory=list)
    item: list[str] = field(default_factory=list)
    earlier: list[list[str]] = field(default_factory=list)

    @property
    def callee(self) -> str:
        return self.head[-1] if self.opener == "(" and self.head else ""


class Place(NamedTuple):
    """`prefix` is the unfinished word, or all of the string that the cursor is in.

    `accepts` holds what the grammar allows here: keywords, "NAME", "UNIT" and "STRING". `clause` is the keyword that
    the cursor's part of the statement began with, and `subject` what the statement is `on`.
    """

    prefix: str
    quoted: bool
    start: int
    words: list[str]
    frames: list[Frame]
    accepts: frozenset[str]
    clause: str
    subject: str

    @property
    def previous(self) -> str:
        return self.words[-1] if self.words else ""

    @property
    def statement(self) -> str:
        """Its keyword; in `let t = predict ...` or `plot predict ...`, that of the query."""
        top = self.frames[0]
        words = [word for item in (*top.earlier, top.item) for word in item][:4]
        first = words[0] if words and words[0] in STATEMENT_WORDS else ""
        inner = words[3:] if first == "let" else words[1:2] if first in ("plot", "export", "explain") else []
        return inner[0] if inner and inner[0] in ("predict", "compare", "assess", "solve") else first


def place_at(source: Source, offset: int) -> Place | None:
    """None in a comment."""
    before, comments = shadow_of(source._replace(text=source.text[:offset]))
    line = before[before.rfind("\n") + 1 :]
    quoted = line.count('"') % 2 == 1
    if quoted:
        prefix = source.text[before.rfind('"') + 1 : offset]
    elif comments and comments[-1].end == offset:
        return None
    else:
        line = line[-_MAX_LOOK_BACK:]
        joined, word = _MODULE.search(line) or _COMPOUND_UNIT.search(line), _WORD.search(line)
        prefix = joined[1] if joined else word[0] if word else ""
    start, shadow = _statement_so_far(source, before[: offset - len(prefix) - quoted])
    tokens, accepts = _read(shadow)
    words = ["\n" if token.type == "_NL" else plain_name(token) for token in tokens]
    frames, clause = _frames(tokens, words)
    rest = shadow_of(source._replace(text=source.text[offset:]))[0]
    subject = _SUBJECT.search(shadow + prefix + re.split(r";|\n(?![ \t])", rest, maxsplit=1)[0])
    return Place(prefix, quoted, start, words, frames, accepts, clause, subject[1] if subject else "")


def _statement_so_far(source: Source, text: str) -> tuple[int, str]:
    """Where the last statement starts, and its shadow. A stand-in for the next word keeps it open to the end."""
    goes_on = re.search(r"\n[ \t]+$", text[-_MAX_LOOK_BACK:])
    start = scan(source._replace(text=text + ("on" if goes_on else "x")))[0][-1].span.start
    opened = []
    for sign in re.findall(r'"[^"\n]*"|[][(){}]', text[start:]):
        if sign in _CLOSER:
            opened.append(sign)
        elif opened and sign == _CLOSER[opened[-1]]:
            opened.pop()
    ending = ("on" if goes_on and not opened else "x") + "".join(_CLOSER[sign] for sign in reversed(opened))
    return start, scan(source._replace(text=text[start:] + ending))[0][0].shadow[: len(text) - start]


def _read(shadow: str) -> tuple[list[Token], frozenset[str]]:
    """The tokens so far, and what may follow them; nothing may follow a mistake."""
    parser, tokens = lalr().parse_interactive(shadow), []
    try:
        for token in parser.iter_parse():
            tokens.append(token)
    except UnexpectedInput:
        return tokens, frozenset()
    return tokens, expected_by(parser)


def _frames(tokens: list[Token], words: list[str]) -> tuple[list[Frame], str]:
    frames, clause = [Frame()], ""
    for token, word in zip(tokens, words, strict=True):
        frame = frames[-1]
        if word in _CLOSER:
            frames.append(Frame(word, list(frame.item)))
        elif word in _CLOSER.values() and len(frames) > 1:
            frames.pop()
            frames[-1].item.append(word)
        elif word in (",", "\n"):
            frame.earlier += [frame.item] if frame.item else []
            frame.item = []
        elif len(frames) == 1 and word in _LEADING and token.type != "NAME":
            frame.earlier += [frame.item] if frame.item else []
            frame.item, clause = [word], word
        else:
            frame.item.append(word)
    return frames, clause
