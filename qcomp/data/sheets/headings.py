"""Telling a heading from a value."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any

from qcomp.data.fields import Shape

_GENERIC = ("name", "id", "label", "member", "key", "node", "vertex", "vertice")
_TAILS = ("source", "from", "src", "tail", "start", "origin", "fromnodeid")
_HEADS = ("target", "to", "dst", "dest", "head", "end", "destination", "tonodeid")
_LETTER_PAIRS = (["u", "v"], ["i", "j"])


def folded(cell: Any) -> str:
    """Without letter case, and with each accent stored in one way."""
    return unicodedata.normalize("NFC", str(cell)).casefold()


def plain_name(cell: Any) -> str:
    """A heading without its letter case, its spacing and a unit in brackets."""
    return re.sub(r"[\s_-]+", "_", re.sub(r"(?<=\w) ?[(\[][^()\[\]]*[)\]]$", "", folded(cell)))


def given_named(cell: Any, shapes: Mapping[str, Shape]) -> str | None:
    if cell in shapes or not isinstance(cell, str):
        return cell if cell in shapes else None
    alike = [name for name in shapes if plain_name(name) == plain_name(cell)]
    return alike[0] if len(alike) == 1 else None


def stands_for(cell: Any, name: str) -> bool:
    """`guest` and `Guests` can both head a column of `Guest`."""
    return _singular(cell) == _singular(name)


def _singular(cell: Any) -> str:
    return re.sub(r"ies$", "y", plain_name(cell)).removesuffix("s")


def heads_members(cells: Sequence[Any], below: Iterable[Any], sets: Iterable[str]) -> bool:
    """Whether a first row names its columns, and is not itself a member or a tuple of them."""
    names = [*sets, *_GENERIC]
    return (
        any(stands_for(cell, name) for cell in cells for name in names)
        or edge_columns(cells, below) is not None
    )


def edge_columns(cells: Sequence[Any], below: Iterable[Any]) -> tuple[int, int] | None:
    """The columns headed `source` and `target`, `u` and `v`, `city1` and `city2`, or the like."""
    names, values = [plain_name(cell) for cell in cells], {plain_name(cell) for cell in below}
    tails, heads = (
        [at for at, name in enumerate(names) if name in words] for words in (_TAILS, _HEADS)
    )
    if tails and heads and not {names[tails[0]], names[heads[0]]} & values:
        return tails[0], heads[0]
    for at, (first, second) in enumerate(pairwise(names)):
        stem = first[:-1]
        is_numbered = len(stem) > 2 and (first, second) in (
            (stem + "1", stem + "2"),
            (stem + "a", stem + "b"),
        )
        if is_numbered and not any(value.startswith(stem) for value in values):
            return at, at + 1
        if [first, second] in _LETTER_PAIRS and not {first, second} & values:
            return at, at + 1
    return None
