"""Cuts a text that parses into statements, each a list of words with their comments and spacing."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from qcomp.language.parser import parse, terminals_of
from qcomp.language.tokens import tokenize
from qcomp.support.source import Source

OPENERS = ("LPAR", "LSQB", "LBRACE")
CLOSERS = ("RPAR", "RSQB", "RBRACE")
_OPERAND_ENDS = ("NAME", "NUMBER", "STRING", "TRUE", "FALSE", *CLOSERS)
_ARITHMETIC = ("PLUS", "MINUS", "TIMES")
_WITHIN_A_SUM = (*_ARITHMETIC, *_OPERAND_ENDS, "SIGN", "POWER", "DOT")


@dataclass
class Word:
    """A token as its author spelt it. `role` is its terminal with no underscore before it, or
    SIGN for a `+` or `-` that has nothing on its left."""

    text: str
    role: str
    is_spaced: bool = True
    # The lines between this word and the one before it: each is a comment, or "" if it is blank.
    above: list[str] = field(default_factory=list)
    # The comment that follows it on its line.
    beside: str = ""


def statements_of(source: Source) -> tuple[list[list[Word]], list[str]]:
    """Also gives the lines after the last statement. A syntax error is raised."""
    offsets = {statement.span.start for statement in parse(source)}
    tokens = tokenize(source)
    starts = [at for at, token in enumerate(tokens[:-1]) if token.span.start in offsets]
    statements: list[list[Word]] = []
    last, done = None, 0
    for start, end in pairwise([*starts, len(tokens) - 1]):
        words: list[Word] = []
        for token, terminal in zip(
            tokens[start:end], terminals_of(tokens, start, end), strict=True
        ):
            role = terminal.lstrip("_")
            if token.span.start < done:  # `∉` and `²` are two tokens each
                words[-1].role = "SUPERSCRIPT" if role == "NUMBER" else role
                continue
            if role in ("PLUS", "MINUS") and not _ends_operand(words[-1]):
                role = "SIGN"
            text = token.span.text if role == "STRING" else " ".join(token.span.text.split())
            above = _lines_between(last, source.text[done : token.span.start])[:-1]
            last, done = Word(text, role, above=above), token.span.end
            words.append(last)
        _space(words)
        statements.append(words)
    return statements, _lines_between(last, source.text[done:])


def _lines_between(last: Word | None, gap: str) -> list[str]:
    """The comment on each line of a gap. That of the first line goes to the word before it."""
    lines = ["".join(line.partition("#")[1:]).rstrip() for line in gap.split("\n")]
    if last:
        last.beside = lines.pop(0)
    return lines


def _ends_operand(word: Word) -> bool:
    return word.role in (*_OPERAND_ENDS, "SUPERSCRIPT")


def closers_of(words: list[Word]) -> dict[int, int]:
    """The position of each closing bracket, by that of its opening one."""
    closers, opened = {}, []
    for at, word in enumerate(words):
        if word.role in OPENERS:
            opened.append(at)
        elif word.role in CLOSERS:
            closers[opened.pop()] = at
    return closers


def _space(words: list[Word]) -> None:
    for at, (left, right) in enumerate(pairwise(words), 1):
        right.is_spaced = _is_spaced(left, right, words[max(0, at - 2)])
    closers = closers_of(words)
    partners = closers | {closer: opener for opener, closer in closers.items()}
    for at, word in enumerate(words):
        if word.role == "RANGE":
            if words[at - 1].text.endswith("."):  # `1...5` would be read as `1 .. .5`
                word.is_spaced = words[at + 1].is_spaced = True
                continue
            # `0..n - 1` would look like `(0..n) - 1`.
            for step in (-1, 1):
                for operator in _operators_of_end(words, partners, at, step):
                    words[operator].is_spaced = words[operator + 1].is_spaced = False


def _is_spaced(left: Word, right: Word, before_left: Word) -> bool:
    if right.role in (*CLOSERS, "COMMA", "COLON", "DOT", "RANGE", "POWER", "SUPERSCRIPT"):
        return False
    if left.role in (*OPENERS, "DOT", "RANGE", "POWER", "SIGN"):
        return False
    if left.role == "NOT":
        return left.text.isalpha() or _ends_operand(before_left)
    return not (left.role == "NAME" and right.role in OPENERS)


def _operators_of_end(
    words: list[Word], partners: dict[int, int], dots: int, step: int
) -> Iterator[int]:
    """The arithmetic outside brackets in the lower (-1) or the upper (+1) end of a range."""
    at = dots + step
    while 0 <= at < len(words):
        if at in partners:
            if (partners[at] - at) * step < 0:  # the bracket around the whole range
                return
            at = partners[at]
        elif words[at].role in _ARITHMETIC:
            yield at
        elif words[at].role not in (*_WITHIN_A_SUM, "SUPERSCRIPT"):
            return
        at += step
