"""Takes grammar.lark, and yields Lark's LALR parser for it.

Analysing the grammar takes longer than compiling a small problem, so the parser is kept in the
user's own cache folder. It is a pickle, which can run code: one that anybody else could have
written is never opened.
"""

from __future__ import annotations

import hashlib
import io
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import lark

from qcomp.errors import DataError
from qcomp.support.files import write_safely

_WRITABLE_BY_OTHERS = 0o022


class _NoLexer(lark.lexer.Lexer):
    """parser.py feeds the tokens, since what a word is depends on what the parser expects."""

    def __init__(self, configuration: Any) -> None:
        pass

    def lex(self, *state: Any) -> Iterator[lark.Token]:
        return iter(())


@cache
def statement_parser() -> lark.Lark:
    grammar = Path(__file__).with_name("grammar.lark").read_text("utf-8")
    path = _cache_path(grammar)
    if path and _is_private(path):
        with suppress(Exception), path.open("rb") as file:  # a damaged pickle can raise anything
            return lark.Lark.load(file)
    parser = lark.Lark(grammar, parser="lalr", lexer=_NoLexer)
    if path:
        pickled = io.BytesIO()
        parser.save(pickled)
        with suppress(OSError, DataError):
            write_safely(path, [pickled.getvalue()])
            path.chmod(0o600)
    return parser


def _cache_path(grammar: str) -> Path | None:
    """None if the user has no cache folder of their own."""
    try:
        variable = "LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME"
        folder = Path(os.environ.get(variable) or Path.home() / ".cache", "qcomp")
        if not folder.is_absolute():
            return None
        folder.parent.mkdir(0o700, exist_ok=True)
        if not _is_private(folder.parent):
            return None
        folder.mkdir(0o700, exist_ok=True)
    except (OSError, RuntimeError):
        return None
    digest = hashlib.sha256(f"{lark.__version__} {sys.version} {grammar}".encode()).hexdigest()
    return folder / f"grammar-{digest[:16]}.pickle" if _is_private(folder) else None


def _is_private(path: Path) -> bool:
    try:
        status = path.stat()
    except OSError:
        return False
    if sys.platform == "win32":  # a profile's folders are closed to other users
        return True
    return status.st_uid == os.getuid() and not status.st_mode & _WRITABLE_BY_OTHERS
