"""The protocol: it keeps the open texts, and puts each answer in the editor's terms."""

from __future__ import annotations

import asyncio
import gc
import logging
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any, BinaryIO, TypeVar

from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException
from pygls.lsp.server import LanguageServer
from pygls.workspace import PositionCodec

from qcomp import __version__
from qcomp.errors import QcompError
from qcomp.formatting.formatter import formatted, line_end_of
from qcomp.language_server import colouring
from qcomp.language_server.completion import offers
from qcomp.language_server.document import Document, Edit
from qcomp.language_server.fixes import fixes
from qcomp.language_server.hover import Description, describe
from qcomp.language_server.lines import Lines, with_plain_line_ends
from qcomp.language_server.names import Declaration
from qcomp.language_server.outline import outline
from qcomp.language_server.renaming import renamed
from qcomp.support.source import Span

# A longer text is checked once the typing pauses, or keystrokes would queue up behind the checks.
_LONGEST_CHECKED_AT_ONCE = 30_000
_SECONDS_OF_A_PAUSE = 0.2

_KINDS = {
    "problem": (lsp.SymbolKind.Module, lsp.CompletionItemKind.Module),
    "given": (lsp.SymbolKind.Constant, lsp.CompletionItemKind.Constant),
    "graph": (lsp.SymbolKind.Constant, lsp.CompletionItemKind.Constant),
    "let": (lsp.SymbolKind.Field, lsp.CompletionItemKind.Field),
    "var": (lsp.SymbolKind.Variable, lsp.CompletionItemKind.Variable),
    "index": (lsp.SymbolKind.Variable, lsp.CompletionItemKind.Variable),
    "objective": (lsp.SymbolKind.Function, lsp.CompletionItemKind.Function),
    "function": (lsp.SymbolKind.Function, lsp.CompletionItemKind.Function),
    "constraint": (lsp.SymbolKind.Boolean, lsp.CompletionItemKind.Value),
    "keyword": (lsp.SymbolKind.Key, lsp.CompletionItemKind.Keyword),
}


class _OpenText:
    """One version of a text in the editor. It is read when something is first asked of it."""

    def __init__(self, uri: str, text: str, codec: PositionCodec, line_end: str = "") -> None:
        self.uri, self.text = uri, with_plain_line_ends(text)
        self.lines = Lines(self.text, codec)
        self._codec, self._line_end = codec, line_end or line_end_of(text)

    @cached_property
    def document(self) -> Document:
        return Document(self.text)

    def changed(self, change: lsp.TextDocumentContentChangeEvent) -> _OpenText:
        if not isinstance(change, lsp.TextDocumentContentChangePartial):
            return _OpenText(self.uri, change.text, self._codec)
        start, end = self.lines.offset(change.range.start), self.lines.offset(change.range.end)
        text = self.text[:start] + with_plain_line_ends(change.text) + self.text[end:]
        line_end = line_end_of(change.text) if "\n" in change.text else self._line_end
        return _OpenText(self.uri, text, self._codec, line_end)

    def range(self, span: Span | None) -> lsp.Range:
        return self.lines.range(span.start, span.end) if span else self.lines.range(0, 0)

    def location(self, at: int) -> lsp.Location:
        return lsp.Location(self.uri, self.range(self.document.names.tokens[at].span))

    def token_at(self, position: lsp.Position) -> int | None:
        return self.document.names.token_at(self.lines.offset(position))

    def declaration_at(self, position: lsp.Position) -> Declaration | None:
        at = self.token_at(position)
        return None if at is None else self.document.names.referents.get(at)

    def text_edits(self, edits: Iterable[Edit]) -> list[lsp.TextEdit]:
        return [
            lsp.TextEdit(self.lines.range(start, end), text.replace("\n", self._line_end))
            for start, end, text in edits
        ]

    def diagnostic(self, error: QcompError) -> lsp.Diagnostic:
        return lsp.Diagnostic(
            range=self.range(error.span),
            message="\n".join(filter(None, (error.message, error.note))),
            severity=lsp.DiagnosticSeverity.Error,
            code=error.code,
            source="qcomp",
        )


_server = LanguageServer("qcomp", __version__)
_texts: dict[str, _OpenText] = {}
_Answer = TypeVar("_Answer", bound=Callable[[_OpenText, Any], Any])


def serve(stdin: BinaryIO, stdout: BinaryIO) -> bool:
    """Runs until the editor exits. Gives whether it asked for a shutdown first."""
    Document("minimize 0")  # loads the grammar, so that the first errors do not wait for it
    gc.freeze()  # or a collection would go through all that was imported, between two keystrokes
    logging.getLogger("pygls.protocol.json_rpc").addFilter(_is_a_fault)
    shutdowns: list[None] = []
    _server.feature(lsp.SHUTDOWN)(lambda _: shutdowns.append(None))
    _server.start_io(stdin, stdout)
    return bool(shutdowns)


def _is_a_fault(record: logging.LogRecord) -> bool:
    """A refusal is an answer, and needs no traceback in the editor's log."""
    return not (record.exc_info and isinstance(record.exc_info[1], JsonRpcException))


def _answers(method: str, options: object = None) -> Callable[[_Answer], _Answer]:
    """Registers a request about one text. A text that is not open gets no answer."""

    def register(answer: _Answer) -> _Answer:
        def handle(params: Any) -> Any:
            text = _texts.get(params.text_document.uri)
            return answer(text, params) if text else None

        _server.feature(method, options)(handle)
        return answer

    return register


@_server.feature(lsp.TEXT_DOCUMENT_DID_OPEN)
def _open(params: lsp.DidOpenTextDocumentParams) -> None:
    item = params.text_document
    _texts[item.uri] = _OpenText(item.uri, item.text, _server.workspace.position_codec)
    _publish(_texts[item.uri], item.version)


@_answers(lsp.TEXT_DOCUMENT_DID_CHANGE)
def _change(text: _OpenText, params: lsp.DidChangeTextDocumentParams) -> None:
    for change in params.content_changes:
        text = _texts[text.uri] = text.changed(change)
    version = params.text_document.version
    if len(text.text) <= _LONGEST_CHECKED_AT_ONCE:
        _publish(text, version)
    else:
        asyncio.get_running_loop().call_later(_SECONDS_OF_A_PAUSE, _publish, text, version)


@_answers(lsp.TEXT_DOCUMENT_DID_CLOSE)
def _close(text: _OpenText, _: lsp.DidCloseTextDocumentParams) -> None:
    del _texts[text.uri]
    _server.text_document_publish_diagnostics(lsp.PublishDiagnosticsParams(text.uri, []))


def _publish(text: _OpenText, version: int) -> None:
    if _texts.get(text.uri) is text:
        diagnostics = [text.diagnostic(error) for error in text.document.errors]
        params = lsp.PublishDiagnosticsParams(text.uri, diagnostics, version)
        _server.text_document_publish_diagnostics(params)


@_answers(
    lsp.TEXT_DOCUMENT_CODE_ACTION,
    lsp.CodeActionOptions(code_action_kinds=[lsp.CodeActionKind.QuickFix]),
)
def _quick_fixes(text: _OpenText, params: lsp.CodeActionParams) -> list[lsp.CodeAction]:
    if params.context.only and lsp.CodeActionKind.QuickFix not in params.context.only:
        return []
    # Whole lines count, since the cursor is seldom just on the fault.
    first, last = params.range.start.line, params.range.end.line
    return [
        lsp.CodeAction(
            title=fix.title,
            kind=lsp.CodeActionKind.QuickFix,
            diagnostics=[diagnostic],
            edit=lsp.WorkspaceEdit(changes={text.uri: text.text_edits(fix.edits)}),
        )
        for error in sorted(text.document.errors, key=lambda each: _distance(text, each, params))
        for diagnostic in [text.diagnostic(error)]
        if diagnostic.range.start.line <= last and first <= diagnostic.range.end.line
        for fix in fixes(text.document, error)
    ]


def _distance(text: _OpenText, error: QcompError, params: lsp.CodeActionParams) -> int:
    cursor = text.lines.offset(params.range.start)
    return max(error.span.start - cursor, cursor - error.span.end, 0) if error.span else 0


def _markup(description: Description, formats: Iterable[str] | None) -> lsp.MarkupContent:
    if formats is None or lsp.MarkupKind.Markdown in formats:
        return lsp.MarkupContent(lsp.MarkupKind.Markdown, description.markdown())
    return lsp.MarkupContent(lsp.MarkupKind.PlainText, description.plain())


def _capability(path: str) -> Any:
    found: Any = _server.client_capabilities.text_document
    for name in path.split("."):
        found = getattr(found, name, None)
    return found


@_answers(lsp.TEXT_DOCUMENT_HOVER)
def _hover(text: _OpenText, params: lsp.HoverParams) -> lsp.Hover | None:
    at = text.token_at(params.position)
    if at is None or not (description := describe(text.document, at)):
        return None
    contents = _markup(description, _capability("hover.content_format"))
    return lsp.Hover(contents, text.location(at).range)


@_answers(lsp.TEXT_DOCUMENT_COMPLETION, lsp.CompletionOptions(trigger_characters=["."]))
def _complete(text: _OpenText, params: lsp.CompletionParams) -> lsp.CompletionList:
    formats = _capability("completion.completion_item.documentation_format")
    items = [
        lsp.CompletionItem(
            label=label,
            kind=_KINDS[role][1],
            detail=description.code.split("\n")[-1] if description else None,
            documentation=_markup(description, formats) if description else None,
            sort_text=f"{rank:05}",
        )
        for rank, (label, role, description) in enumerate(
            offers(text.document, text.lines.offset(params.position))
        )
    ]
    return lsp.CompletionList(is_incomplete=False, items=items)


@_answers(lsp.TEXT_DOCUMENT_DEFINITION)
def _definition(text: _OpenText, params: lsp.DefinitionParams) -> lsp.Location | None:
    at, names = text.token_at(params.position), text.document.names
    declaration = None if at is None else names.referents.get(at) or names.graph_of(at)
    return text.location(declaration.at) if declaration else None


@_answers(lsp.TEXT_DOCUMENT_REFERENCES)
def _references(text: _OpenText, params: lsp.ReferenceParams) -> list[lsp.Location] | None:
    if not (declaration := text.declaration_at(params.position)):
        return None
    uses = text.document.names.uses(declaration)
    return [
        text.location(at)
        for at in uses
        if params.context.include_declaration or at != declaration.at
    ]


@_answers(lsp.TEXT_DOCUMENT_PREPARE_RENAME)
def _prepare_rename(text: _OpenText, params: lsp.PrepareRenameParams) -> lsp.Range | None:
    at = text.token_at(params.position)
    return text.location(at).range if at in text.document.names.referents else None


@_answers(lsp.TEXT_DOCUMENT_RENAME)
def _rename(text: _OpenText, params: lsp.RenameParams) -> lsp.WorkspaceEdit | None:
    if not (declaration := text.declaration_at(params.position)):
        return None
    try:
        edits = renamed(text.document, declaration, params.new_name)
    except QcompError as error:
        raise JsonRpcException(error.message, lsp.LSPErrorCodes.RequestFailed.value) from None
    return lsp.WorkspaceEdit(changes={text.uri: text.text_edits(edits)})


@_answers(lsp.TEXT_DOCUMENT_DOCUMENT_SYMBOL)
def _outline(
    text: _OpenText, _: lsp.DocumentSymbolParams
) -> list[lsp.DocumentSymbol] | list[lsp.SymbolInformation]:
    entries = outline(text.document.names)
    if not _capability("document_symbol.hierarchical_document_symbol_support"):
        return [
            lsp.SymbolInformation(
                location=lsp.Location(text.uri, text.range(each.whole)),
                name=each.name,
                kind=_KINDS[each.role][0],
            )
            for each in entries
        ]
    return [
        lsp.DocumentSymbol(name, _KINDS[role][0], text.range(whole), text.range(selected), detail)
        for name, role, detail, whole, selected in entries
    ]


@_answers(lsp.TEXT_DOCUMENT_FORMATTING)
def _format(text: _OpenText, _: lsp.DocumentFormattingParams) -> list[lsp.TextEdit] | None:
    try:
        laid_out = formatted(text.document.source)
    except QcompError:  # it is on show already
        return None
    start = int(text.text.startswith("\ufeff"))
    edits = [Edit(start, len(text.text), laid_out)] if laid_out != text.text[start:] else []
    return text.text_edits(edits)


@_answers(
    lsp.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL,
    lsp.SemanticTokensLegend(token_types=list(colouring.KINDS), token_modifiers=[]),
)
def _colour(text: _OpenText, _: lsp.SemanticTokensParams) -> lsp.SemanticTokens:
    """Each run is five numbers, and its place is counted from that of the one before."""
    numbers: list[int] = []
    previous = lsp.Position(0, 0)
    for start, end, kind in colouring.colours(text.document):
        first, last = text.lines.position(start), text.lines.position(end)
        lines = first.line - previous.line
        columns = first.character - (0 if lines else previous.character)
        width = last.character - first.character
        numbers += [lines, columns, width, colouring.KINDS.index(kind), 0]
        previous = first
    return lsp.SemanticTokens(numbers)
