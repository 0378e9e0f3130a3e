"""A Pygments lexer for .qp, registered as a plugin."""

from __future__ import annotations

from typing import ClassVar

from pygments import token
from pygments.lexer import RegexLexer, words

from qcomp.language.expression_checker import LOGIC, SET_OPERATORS
from qcomp.language.tokens import RESERVED_WORDS, STATEMENT_WORDS
from qcomp.language.vocabulary import BUILT_IN_FUNCTIONS


class QpLexer(RegexLexer):  # type: ignore[misc]
    name = "qp"
    aliases: ClassVar = ["qp", "qcomp"]
    filenames: ClassVar = ["*.qp"]
    tokens: ClassVar = {
        "root": [
            (r"\s+", token.Whitespace),
            (r"#.*", token.Comment.Single),
            (r""""(\\.|[^"\\\n])*"|'(\\.|[^'\\\n])*'""", token.String),
            (r"(\d[\d_]*(\.(?!\.)\d*)?|\.\d+)([eE][-+]?\d+)?", token.Number),
            (
                words((*STATEMENT_WORDS, "minimise", "maximise"), suffix=r"\b"),
                token.Keyword.Declaration,
            ),
            (
                r"(at\s+(least|most)|exactly|all\s+different|otherwise\s+pay|per\s+unit|one\s+of|of)\b",
                token.Keyword,
            ),
            (words(sorted({*RESERVED_WORDS, *LOGIC, *SET_OPERATORS}), suffix=r"\b"), token.Keyword),
            (r"(binary|spin|int|real|bool|set|graph|digraph|step)\b(?!\[)", token.Keyword.Type),
            (r"(true|false)\b", token.Keyword.Constant),
            (
                words(sorted(BUILT_IN_FUNCTIONS), suffix=r"(?=\()"),
                token.Name.Builtin,
            ),
            (r"\w+", token.Name),
            (r"[\[\](){},:]", token.Punctuation),
            (r"\.\.|.", token.Operator),
        ]
    }
