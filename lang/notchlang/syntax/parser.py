"""Parses a script, statement by statement."""

from __future__ import annotations

import hashlib
import io
import re
from collections.abc import Callable
from functools import cache
from operator import itemgetter
from typing import TYPE_CHECKING, Any

from notchlang import disk
from notchlang.diagnostics import Diagnostic, NotchError
from notchlang.sources import DATA_ROOT, Source, Span
from notchlang.syntax import mistakes, tree
from notchlang.syntax.commas import decimal_comma
from notchlang.syntax.expressions import plain_name
from notchlang.syntax.scanner import DECLARING, Piece, scan
from notchlang.syntax.statements import StatementBuilder

if TYPE_CHECKING:
    from lark import Lark
    from lark.parsers.lalr_interactive_parser import InteractiveParser

Reduction = Callable[[list[Any]], Any]

_DECLARED_NAME = re.compile(rf"(?:{'|'.join(DECLARING)}|calibrate)\s+(\w+)")


@cache
def lalr() -> Lark:
    """Building the tables takes far longer than a prediction, so they are kept in the user's cache."""
    import lark

    grammar = (DATA_ROOT / "grammar.lark").read_text(encoding="utf-8")

    def tables() -> bytes:
        stream = io.BytesIO()
        lark.Lark(grammar, parser="lalr").save(stream)
        return stream.getvalue()

    key = hashlib.sha256(f"{lark.__version__}\n{grammar}".encode()).hexdigest()
    parser = lark.Lark.load(io.BytesIO(disk.cached("parser", key, tables)))
    reductions = parser.parse_interactive("").parser_state.parse_conf.callbacks
    reductions.update({rule: _placing(rule, build) for rule, build in reductions.items()})
    return parser


def _placing(rule: Any, build: Reduction) -> Reduction:
    """Gives a rule's node a `start_pos` and an `end_pos`, as a token has.

    Lark's own `propagate_positions` costs as much as all the rest of parsing, since it works anew at each level of
    precedence through which an operand merely passes.
    """
    if rule.options.expand1 and not rule.alias and len(rule.expansion) == 1:
        return itemgetter(0)

    def place(children: list[Any]) -> Any:
        node = build(children)
        node.start_pos, node.end_pos = children[0].start_pos, children[-1].end_pos
        return node

    return place


def parse(source: Source) -> tree.Module:
    pieces, comments = scan(source)
    statements: list[tree.Statement] = []
    diagnostics: list[Diagnostic] = []
    for piece in pieces:
        try:
            statements.append(_statement(piece))
        except NotchError as error:
            diagnostics += error.diagnostics
            statements.append(tree.Broken(piece.span, _declared_name(piece)))
    return tree.Module(source, tuple(statements), tuple(comments), tuple(diagnostics))


def _statement(piece: Piece) -> tree.Statement:
    if fault := piece.fault or decimal_comma(piece):
        raise NotchError.of([fault])
    return StatementBuilder(piece.span).build(_parse_tree(piece))


def _parse_tree(piece: Piece) -> Any:
    from lark import UnexpectedInput, UnexpectedToken

    text = piece.shadow
    parser = lalr().parse_interactive(text)
    try:
        token: Any
        for token in parser.iter_parse():
            # Where no name may come, Lark finds a keyword at the start of any word: `as` in `assuming`.
            if token.isalpha() and text[token.end_pos : token.end_pos + 1].isalpha():
                raise UnexpectedToken(token, set())
        return parser.feed_eof()
    except UnexpectedInput as error:
        at_end = isinstance(error, UnexpectedToken) and error.token.type == "$END"
        position = len(text) if at_end else error.pos_in_stream or 0
        raise NotchError.of([mistakes.explain(piece, position, expected_by(parser))]) from None


def expected_by(parser: InteractiveParser) -> frozenset[str]:
    """What may come next: words and signs as they are spelt, other terminals by their names in the grammar."""
    literals = {t.name: t.pattern.value for t in lalr().terminals if t.pattern.type == "str"}
    return frozenset(literals.get(name, name) for name in parser.accepts())


def _declared_name(piece: Piece) -> tree.Name | None:
    match = _DECLARED_NAME.match(piece.shadow)
    if match is None:
        return None
    start = piece.span.start
    return tree.Name(Span(piece.span.source, start + match.start(1), start + match.end(1)), plain_name(match[1]))
