"""The language server. It checks, and so never solves, and it writes nothing that a script names."""

from __future__ import annotations

import asyncio
import contextlib
import os
import sys
from argparse import Namespace
from pathlib import Path
from threading import Thread
from typing import BinaryIO

from lsprotocol import types as lsp
from pygls.lsp.server import LanguageServer
from pygls.uris import to_fs_path
from pygls.workspace import TextDocument

from notchlang import __version__
from notchlang.diagnostics import Diagnostic, NotchError
from notchlang.frontends.api import Session
from notchlang.frontends.output import unexpected
from notchlang.sources import LIBRARY, Source, SourceError, Span, locate, read_disk, unify_lines
from notchlang.syntax import tree
from notchlang.syntax.parser import parse
from notchlang.syntax.printer import format_source
from notchlang.tooling.completion.candidates import candidates
from notchlang.tooling.help.cursor import names_above, signature_at, topics_at
from notchlang.tooling.help.pages import markdown_of, prose
from notchlang.tooling.place import place_at

# A check waits this long, in seconds, for the typing to pause.
PAUSE = 0.2
MAX_DIAGNOSTICS = 200

_SEVERITIES = {"warning": lsp.DiagnosticSeverity.Warning, "note": lsp.DiagnosticSeverity.Information}
_Kind = lsp.CompletionItemKind
_KINDS = {
    **dict.fromkeys(("statement", "keyword"), _Kind.Keyword),
    **dict.fromkeys(("shape", "specimen", "material", "tests"), _Kind.Class),
    **dict.fromkeys(("criterion", "concept", "calibration"), _Kind.Method),
    **dict.fromkeys(("property", "parameter", "setting", "option", "column", "entry"), _Kind.Property),
    "function": _Kind.Function,
    "unit": _Kind.Unit,
    "file": _Kind.File,
    "module": _Kind.Module,
}


class Server(LanguageServer):
    """Documents are sent whole, and their lines counted here: pygls also ends a line at a form feed."""

    def __init__(self) -> None:
        super().__init__("notch", __version__, lsp.TextDocumentSyncKind.Full)
        self._due: asyncio.TimerHandle | None = None
        self._checker: Thread | None = None

    def source(self, uri: str) -> Source:
        path = _path(uri)
        text = unify_lines(self.workspace.get_text_document(uri).source)
        return (
            Source(path.name, text, path.parent) if path else Source(uri, text, Path(self.workspace.root_path or "."))
        )

    def read(self, path: Path, limit: int) -> bytes:
        """An open file is read from its buffer, so that what is not saved yet counts."""
        document = self._open(path)
        return document.source.encode(errors="replace") if document else read_disk(path, limit)

    def uri(self, path: Path) -> str:
        """As the editor spells it, if it is open: editors differ on the case of a drive and on its colon."""
        document = self._open(path)
        return document.uri if document else path.as_uri()

    def _open(self, path: Path) -> TextDocument | None:
        return next((one for one in list(self.workspace.text_documents.values()) if _path(one.uri) == path), None)

    def offset(self, source: Source, position: lsp.Position) -> int:
        lines = source.text.split("\n")
        if position.line >= len(lines):
            return len(source.text)
        offset, units = sum(len(line) + 1 for line in lines[: position.line]), 0
        for character in lines[position.line]:
            units += self.workspace.position_codec.client_num_units(character)
            offset += units <= position.character
        return offset

    def range(self, span: Span) -> lsp.Range:
        def position(offset: int) -> lsp.Position:
            before = span.source.text[:offset]
            column = self.workspace.position_codec.client_num_units(before.rpartition("\n")[2])
            return lsp.Position(before.count("\n"), column)

        return lsp.Range(position(span.start), position(span.end))

    def location(self, span: Span, source: Source, uri: str) -> lsp.Location:
        file = span.source.folder / Path(span.source.name.replace("\\", "/")).name
        return lsp.Location(uri if span.source == source else self.uri(file), self.range(span))

    def check_soon(self) -> None:
        """Any open document may import the one that changed, so all are checked."""
        if self._due:
            self._due.cancel()
        self._due = asyncio.get_running_loop().call_later(PAUSE, self._start_checking)

    def _start_checking(self) -> None:
        """On a thread, so that a long sweep holds up neither completion nor the editor's leaving."""
        if self._checker and self._checker.is_alive():
            self.check_soon()
            return
        documents = [(d.uri, d.version, self.source(d.uri)) for d in self.workspace.text_documents.values()]
        self._checker = Thread(target=self._check_all, args=(documents, asyncio.get_running_loop()), daemon=True)
        self._checker.start()

    def _check_all(self, documents: list[tuple[str, int | None, Source]], loop: asyncio.AbstractEventLoop) -> None:
        for uri, version, source in documents:
            found = [self._diagnostic(one, source, uri) for one in self._check(source)[:MAX_DIAGNOSTICS]]
            # The editor may have left meanwhile, and the loop be closed.
            with contextlib.suppress(RuntimeError):
                loop.call_soon_threadsafe(self._publish, lsp.PublishDiagnosticsParams(uri, found, version))

    def _publish(self, params: lsp.PublishDiagnosticsParams) -> None:
        """Unless the document has been changed or closed since."""
        if (params.uri, params.version) in [(d.uri, d.version) for d in self.workspace.text_documents.values()]:
            self.text_document_publish_diagnostics(params)

    def _check(self, source: Source) -> list[Diagnostic]:
        if source.folder.is_relative_to(LIBRARY):
            # As a script of the user's, a part of the prelude would clash with itself.
            return list(parse(source).diagnostics)
        try:
            return Session(source.folder, reader=self.read, write=False).check(source).diagnostics
        except Exception as error:
            return unexpected(error).diagnostics

    def _diagnostic(self, found: Diagnostic, source: Source, uri: str) -> lsp.Diagnostic:
        """A fault in another file is marked at the import that leads to it."""
        span, message, related = found.span, found.message, None
        if span and span.source != source:
            related = [lsp.DiagnosticRelatedInformation(self.location(span, source, uri), found.message)]
            message = f"{span.place}: {message}"
            imports = [node for node in parse(source).statements if isinstance(node, tree.Import) and node.path]
            span = next((node.span for node in [n for n in imports if n.path == span.source.name] or imports), None)
        return lsp.Diagnostic(
            self.range(span or Span(source, 0, 0)),
            f"{message}\nhint: {found.hint}" if found.hint else message,
            _SEVERITIES.get(found.severity, lsp.DiagnosticSeverity.Error),
            source="notch",
            related_information=related,
        )


def _path(uri: str) -> Path | None:
    path = to_fs_path(uri) if uri.startswith("file:") else None
    return Path(path) if path else None


def _changed(ls: Server, _: object) -> None:
    ls.check_soon()


def _closed(ls: Server, params: lsp.DidCloseTextDocumentParams) -> None:
    ls.text_document_publish_diagnostics(lsp.PublishDiagnosticsParams(params.text_document.uri, []))
    ls.check_soon()


def _complete(ls: Server, params: lsp.CompletionParams) -> list[lsp.CompletionItem]:
    source = ls.source(params.text_document.uri)
    offset = ls.offset(source, params.position)
    if (place := place_at(source, offset)) is None:
        return []
    typed = ls.range(Span(source, offset - len(place.prefix), offset))
    found = candidates(place, names_above(parse(source), place.start - 1, ls.read), source.folder)
    return [
        lsp.CompletionItem(
            candidate.label,
            kind=_KINDS.get(candidate.kind, _Kind.Variable),
            detail=candidate.detail,
            sort_text=f"{rank:05}",
            text_edit=lsp.TextEdit(typed, candidate.text),
        )
        for rank, candidate in enumerate(found)
    ]


def _signature(ls: Server, params: lsp.SignatureHelpParams) -> lsp.SignatureHelp | None:
    source = ls.source(params.text_document.uri)
    place = place_at(source, ls.offset(source, params.position))
    topic = signature_at(place, names_above(parse(source), place.start - 1, ls.read)) if place else None
    return lsp.SignatureHelp([lsp.SignatureInformation(topic.usage, topic.summary)]) if topic else None


def _hover(ls: Server, params: lsp.HoverParams) -> lsp.Hover | None:
    source = ls.source(params.text_document.uri)
    word, topics = topics_at(parse(source), ls.offset(source, params.position), ls.read)
    pages = [f"{prose(f'`{topic.name}`: {topic.kind}')}\n\n{markdown_of(topic)}" for topic in topics]
    return (
        lsp.Hover(lsp.MarkupContent(lsp.MarkupKind.Markdown, "\n\n---\n\n".join(pages)), ls.range(word))
        if pages
        else None
    )


def _definition(ls: Server, params: lsp.DefinitionParams) -> lsp.Location | None:
    uri = params.text_document.uri
    source = ls.source(uri)
    module, offset = parse(source), ls.offset(source, params.position)
    for node in module.statements:
        if isinstance(node, tree.Import) and node.path and node.span.start <= offset <= node.span.end:
            try:
                return lsp.Location(ls.uri(locate(node.path, source.folder)), ls.range(Span(source, 0, 0)))
            except SourceError:
                return None
    _, topics = topics_at(module, offset, ls.read)
    return next((ls.location(topic.span, source, uri) for topic in topics if topic.span), None)


def _format(ls: Server, params: lsp.DocumentFormattingParams) -> list[lsp.TextEdit] | None:
    source = ls.source(params.text_document.uri)
    try:
        text = format_source(source)
    except NotchError:
        # The mistake is marked already.
        return None
    return [] if text == source.text else [lsp.TextEdit(ls.range(Span(source, 0, len(source.text))), text)]


def _take_input() -> BinaryIO:
    """Standard input, with nothing left in its place.

    On Windows, loading scipy inspects standard input, and so waits for the read that pygls always has under way.
    """
    stream = os.fdopen(os.dup(sys.stdin.fileno()), "rb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), sys.stdin.fileno())
    return stream


def serve(options: Namespace) -> int:
    server = Server()
    for event in (lsp.TEXT_DOCUMENT_DID_OPEN, lsp.TEXT_DOCUMENT_DID_CHANGE, lsp.TEXT_DOCUMENT_DID_SAVE):
        server.feature(event)(_changed)
    server.feature(lsp.TEXT_DOCUMENT_DID_CLOSE)(_closed)
    server.feature(lsp.TEXT_DOCUMENT_COMPLETION, lsp.CompletionOptions(trigger_characters=[*'.("/']))(_complete)
    server.feature(lsp.TEXT_DOCUMENT_SIGNATURE_HELP, lsp.SignatureHelpOptions(trigger_characters=[*"(,"]))(_signature)
    server.feature(lsp.TEXT_DOCUMENT_HOVER)(_hover)
    server.feature(lsp.TEXT_DOCUMENT_DEFINITION)(_definition)
    server.feature(lsp.TEXT_DOCUMENT_FORMATTING)(_format)
    server.start_io(_take_input())
    return 0
