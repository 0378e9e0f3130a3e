"""The places where a statement may go on to a new line, ranked by how loosely they bind."""

from __future__ import annotations

from enum import IntEnum, auto

from qcomp.formatting.words import Word
from qcomp.language.tokens import STATEMENT_WORDS


class Break(IntEnum):
    """A line that is too long ends at its lowest rank first."""

    BODY = auto()  # after the colon of a constraint
    PRICE = auto()
    VALUE = auto()  # after `=`, or after a keyword that an expression follows
    TYPE = auto()
    FOR = auto()
    LAST_FILTER = auto()
    COMMA = auto()
    FILTER = auto()
    ELSE = auto()
    THEN = auto()
    IFF = auto()
    IMPLIES = auto()
    OR = auto()
    AND = auto()
    COMPARISON = auto()
    SETS = auto()
    SUM = auto()
    PRODUCT = auto()


_BEFORE = {
    "OTHERWISE": Break.PRICE,
    "FOR": Break.FOR,
    "ELSE": Break.ELSE,
    "THEN": Break.THEN,
    "IFF": Break.IFF,
    "IMPLIES": Break.IMPLIES,
    **dict.fromkeys(("OR", "XOR"), Break.OR),
    "AND": Break.AND,
    "COMPARE": Break.COMPARISON,
    **dict.fromkeys(("UNION", "INTERSECT", "WITHOUT"), Break.SETS),
    **dict.fromkeys(("PLUS", "MINUS"), Break.SUM),
    "TIMES": Break.PRODUCT,
}
_AFTER = {
    "COMMA": Break.COMMA,
    **dict.fromkeys(("ASSIGN", "MINIMIZE", "MAXIMIZE"), Break.VALUE),
}
_CONSTRAINTS = ("REQUIRE", "PREFER")


def may_start_line(word: Word) -> bool:
    """A name such as `let` would start a statement there."""
    return word.role != "NAME" or word.text.replace("ise", "ize") not in STATEMENT_WORDS


def breaks_among(words: list[Word], outer: list[int]) -> dict[int, Break]:
    """`outer` has the positions of a run of words, less those in brackets. Gives the rank of
    the break before each one that has any."""
    breaks: dict[int, Break] = {}
    is_constraint = words[0].role in _CONSTRAINTS
    has_heading = any(words[at].role == "COLON" for at in outer)
    comma_follows = False
    rank: Break | None
    for at in reversed(outer[1:]):
        role, before = words[at].role, words[at - 1].role
        if before == "COLON":
            rank = Break.BODY if is_constraint else Break.TYPE
        elif before in _CONSTRAINTS:
            rank = None if has_heading else Break.VALUE
        elif before in _AFTER:
            rank = _AFTER[before]
        elif role == "IF" and before not in ("THEN", "ELSE", "IF", "PAY"):
            rank = Break.FILTER if comma_follows else Break.LAST_FILTER
        else:
            rank = _BEFORE.get(role) if words[at].is_spaced else None
        comma_follows = role == "COMMA" or (comma_follows and role != "FOR")
        if rank and may_start_line(words[at]):
            breaks[at] = rank
    return dict(reversed(breaks.items()))
