"""The BOUNDS section of an MPS file."""

from __future__ import annotations

import math
from collections.abc import Callable, Container

from qcomp.foreign.mps.sections import Section
from qcomp.foreign.words import float_of

_WITH_VALUE = {"LO", "UP", "FX", "LI", "UI"}
_WITHOUT_VALUE = {"FR", "MI", "PL", "BV"}
_SEMI = {"SC", "SI"}
_SHAPE = "TYPE SET COLUMN VALUE"


class Bounds:
    """What the file states, by column."""

    def __init__(self) -> None:
        self.low: dict[int, float] = {}
        self.high: dict[int, float] = {}
        self.binary: set[int] = set()
        self.whole: set[int] = set()
        self.semi: set[int] = set()
        self._set: str | None = None

    def read(self, section: Section, known: Container[str], column: Callable[[int], int]) -> None:
        """`column` gives the column that is named at a place, and may add it to those `known`."""
        for place, words in section.lines():
            kind = words[0].upper()
            if kind not in _WITH_VALUE | _WITHOUT_VALUE | _SEMI:
                raise section.error(place, f"there is no type of bound `{words[0][:40]}`")
            if not 2 + (kind in _WITH_VALUE) <= len(words) <= 4:
                raise section.misshapen(place, _SHAPE)
            # The set's name may be left out, and so may a value that means nothing.
            has_value = len(words) == 4 or kind in _WITH_VALUE
            if len(words) == 3 and not has_value:
                has_value = words[2] not in known and words[1] in known
            value = float_of(words[-1]) if has_value else math.inf
            if math.isnan(value):
                raise section.error(place, f"expected a number, but found `{words[-1][:40]}`")
            named = len(words) - 1 - has_value
            if named == 2:
                self._set = self._set or words[1]
                if words[1] != self._set:
                    message = f"`{words[1]}` is a second set of bounds, after `{self._set}`"
                    raise section.error(place, message, "solvers differ on it, so keep one")
            self._apply(kind, column(place + named), value)

    def _apply(self, kind: str, column: int, value: float) -> None:
        if kind in ("LO", "LI", "FX"):
            self.low[column] = value
        if kind in ("UP", "UI", "FX", *_SEMI):
            self.high[column] = value
        if kind in ("MI", "FR"):
            self.low[column] = -math.inf
        if kind in ("PL", "FR"):
            self.high[column] = math.inf
        if kind in ("LI", "UI", "SI", "BV"):
            self.whole.add(column)
        if kind == "BV":
            self.binary.add(column)
        if kind in _SEMI:
            self.semi.add(column)
