"""Cuts text into words, numbers, strings and symbols."""

from __future__ import annotations

import re
from typing import NamedTuple

from qcomp.limits import check_limit, limit
from qcomp.support.source import Source, Span

STATEMENT_WORDS = ("problem", "given", "let", "var", "minimize", "maximize", "require", "prefer")
RESERVED_WORDS = frozenset({"and", "or", "not", "if", "then", "else", "for", "in"})

_TOKEN = re.compile(
    r"""(?P<skip>(?:[\s\u200b\ufeff]+|\#[^\n]*)+)
      | (?P<NUMBER>(?:[0-9]+(?:_[0-9]+)*(?:\.(?!\.)[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
      | (?P<ALL_DIFFERENT>all\s+different\b)
      | (?P<WORD>[^\W\d²³¹][^\W²³¹]*)
      | (?P<STRING>"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|“[^”\n]*”|‘[^’\n]*’)
      | (?P<symbol>\.\.|\*\*|//|<=>|<->|[=!<>]=|=>|=<|<>|->|&&|\|\||.)""",
    re.VERBOSE | re.DOTALL,
)

_SYMBOLS = {
    **dict.fromkeys(("==", "!=", "<=", ">=", "<", ">"), "COMPARE"),
    **dict.fromkeys(("*", "/", "//", "%"), "TIMES"),
    "+": "PLUS",
    "-": "MINUS",
    "^": "POWER",
    "..": "_RANGE",
    ".": "_DOT",
    "(": "LPAR",
    ")": "RPAR",
    "[": "LSQB",
    "]": "RSQB",
    "{": "LBRACE",
    "}": "RBRACE",
    ",": "_COMMA",
    ":": "_COLON",
    "=": "_ASSIGN",
}

_SPELLINGS = {
    "≤": "<=",
    "⩽": "<=",
    "≥": ">=",
    "⩾": ">=",
    "≠": "!=",
    "−": "-",
    "–": "-",
    "**": "^",
    "×": "*",
    "·": "*",
    "⋅": "*",
    "∗": "*",
    "÷": "/",
    "∈": "in",
    "∉": "not in",
    "∪": "union",
    "∩": "intersect",
    "∖": "without",
    "¬": "not",
    "∧": "and",
    "∨": "or",
    "⇒": "implies",
    "⇔": "iff",
    "²": "^ 2",
    "³": "^ 3",
    "minimise": "minimize",
    "maximise": "maximize",
    "True": "true",
    "False": "false",
}


class Token(NamedTuple):
    """`kind` is a terminal of the grammar, WORD, UNKNOWN or END."""

    kind: str
    text: str
    span: Span
    starts_line: bool


def tokenize(source: Source) -> list[Token]:
    check_limit("source", len(source.text), f"{source.name} has {{}} characters")
    tokens: list[Token] = []
    starts_line, depth, deepest = True, 0, limit("depth")
    for match in _TOKEN.finditer(source.text):
        kind, text = match.lastgroup or "", match.group()
        if kind == "skip":
            starts_line = starts_line or "\n" in text
            continue
        span = Span(source, match.start(), match.end())
        if text in _SPELLINGS or kind == "symbol":
            for part in _SPELLINGS.get(text, text).split():
                tokens.append(Token(_kind_of(part), part, span, starts_line))
        else:
            tokens.append(Token(kind, text, span, starts_line))
        depth += (text in "([{") - (text in ")]}")
        if depth > deepest:
            check_limit("depth", _deepest_bracket(source.text), NESTED, span, NESTING_ADVICE)
            deepest = len(source.text)
        starts_line = False
    end = tokens[-1].span.end if tokens else 0
    return [*tokens, Token("END", "", Span(source, end, end), True)]


def starts_next_objective(tokens: list[Token], position: int) -> bool:
    return tokens[position].text == "then" and tokens[position + 1].text in ("minimize", "maximize")


NESTED = "this is nested {} deep"
NESTING_ADVICE = "name the inner parts with `let`"


def _kind_of(text: str) -> str:
    if text in _SYMBOLS:
        return _SYMBOLS[text]
    return "WORD" if text.isalpha() else "NUMBER" if text in ("2", "3") else "UNKNOWN"


def _deepest_bracket(text: str) -> int:
    """The depth within any one statement, so that unclosed brackets do not add up."""
    depth = deepest = 0
    for match in _TOKEN.finditer(text):
        token = match.group()
        depth = 0 if token in STATEMENT_WORDS else depth + (token in "([{") - (token in ")]}")
        deepest = max(deepest, depth)
    return deepest
