"""From a QPLIB file to a `ForeignModel`.

The format is that of Furini et al., "QPLIB: a library of quadratic programming instances" (2019).
Which blocks are there depends on three letters: for the objective, variables and constraints.
"""

from __future__ import annotations

import re

import numpy as np

from qcomp.columns.arrays import Array, counts_of, first_true, run_starts
from qcomp.data.textfile import TextFile
from qcomp.errors import DataError
from qcomp.foreign.foreign import (
    ENDLESS_BOUND,
    ForeignModel,
    Triplets,
    endless_beyond,
    kinds_of,
    name_of,
)
from qcomp.foreign.words import Words, float_of

_TYPE = "[LDCQ][CBMIG][NBLDCQ]"
_COMMENT = re.compile(r"(?m)(?:^|(?<=[ \t]))[#!%].*|(?<=[0-9])#.*(?<![0-9])$")


def read_qplib(file: TextFile) -> ForeignModel:
    lines = _Lines(Words.of(file, _COMMENT.sub("", file.text)))
    lines.word("the problem's name", ".*")
    goal, domain, limits = list(lines.word("a problem type such as `QBL`", _TYPE).upper())
    sense = lines.word("`minimize` or `maximize`", "m(in|ax)imize").lower()
    size = lines.count("variables")
    count = 0 if limits in "NB" else lines.count("constraints")

    costs, sums = [], [Triplets.of(0, [])]
    if goal != "L":
        (left, right), values = lines.entries("quadratic terms in the objective", size, size)
        # Only one triangle is there, and yet the half in x'Qx/2 applies to each entry of it.
        costs.append(Triplets.of(0, values / 2, left, right))
    costs.append(Triplets.of(0, lines.vector("linear coefficients", size), np.arange(size)))
    costs.append(Triplets.of(0, [lines.number("the objective's constant")]))
    if limits in "DCQ":
        (rows, left, right), values = lines.entries("quadratic terms in rows", count, size, size)
        sums.append(Triplets.of(rows, values / 2, left, right))
    if limits not in "NB":
        (rows, columns), values = lines.entries("linear terms in rows", count, size)
        sums.append(Triplets.of(rows, values, columns))
    infinity = lines.number("the value for infinity", may_be_endless=True)
    if infinity <= 0:
        raise lines.error("the value for infinity must be positive")

    def ends(what: str, length: int, endless: float) -> Array:
        return endless_beyond(lines.vector(what, length, may_be_endless=True), endless)

    lower = upper = np.zeros(0)
    low, high, types = np.zeros(size), np.ones(size), np.full(size, domain != "C")
    if limits not in "NB":
        lower, upper = (ends(f"{side}-hand sides", count, infinity) for side in ("left", "right"))
    if domain != "B":
        endless = min(infinity, ENDLESS_BOUND)
        low, high = (ends(f"{side} bounds", size, endless) for side in ("lower", "upper"))
    if domain in "MG":
        types = lines.vector("variable types", size)
        if not np.isin(types, (0, 1, 2)).all():
            raise lines.error("a variable's type is 0 (continuous), 1 (integer) or 2 (binary)")
        low, high = (np.where(types == 2, np.clip(end, 0, 1), end) for end in (low, high))
    lines.vector("starting values", size)
    if limits not in "NB":
        lines.vector("starting duals of rows", count)
    lines.vector("starting duals of bounds", size)
    variables = lines.names("variable names", "x", size)
    names = lines.names("constraint names", "c", count) if count or lines.remain else []
    lines.finish()
    return ForeignModel(
        name_of(file),
        sense,
        variables,
        kinds_of(types > 0),
        low,
        high,
        Triplets.concat(costs),
        names,
        Triplets.concat(sums),
        lower,
        upper,
    )


class _Lines:
    """The lines that are not blank, taken in turn. Words of comment may follow a single value."""

    def __init__(self, words: Words) -> None:
        self._words, self._starts, self._next = words, run_starts(words.lines), 0

    @property
    def remain(self) -> int:
        return len(self._starts) - 1 - self._next

    def error(self, message: str, place: int | None = None) -> DataError:
        """At a word, or else on the line that was last taken."""
        place = self._starts[self._next - 1] if place is None else place
        return self._words.file.error(self._words.lines[place], message)

    def finish(self) -> None:
        if self.remain:
            raise self.error("expected the end of the file", self._starts[self._next])

    def word(self, what: str, pattern: str) -> str:
        word = self._words[self._take(1, what)[0]]
        if not re.fullmatch(pattern, word, re.IGNORECASE):
            raise self.error(f"expected {what}, but found `{word[:40]}`")
        return word

    def number(self, what: str, may_be_endless: bool = False) -> float:
        return float(self._words.numbers(self._table(1, 1, what), may_be_endless)[0])

    def count(self, what: str) -> int:
        (place,) = self._table(1, 1, f"the number of {what}")
        return self._words.file.count(self._words[place], self._words.lines[place], what)

    def entries(
        self, what: str, *sizes: int, may_be_endless: bool = False
    ) -> tuple[list[Array], Array]:
        """A count, then lines of an index for each size and a value. Indices come from zero."""
        places = self._table(self.count(what), len(sizes) + 1, f"one of the {what}")
        indices = [self._indices(places + at, size) for at, size in enumerate(sizes)]
        return indices, self._words.numbers(places + len(sizes), may_be_endless)

    def vector(self, what: str, size: int, may_be_endless: bool = False) -> Array:
        """A default, then the entries that differ."""
        result = np.full(size, self.number(f"the default of the {what}", may_be_endless))
        (indices,), values = self.entries(what, size, may_be_endless=may_be_endless)
        if len(np.unique(indices)) < len(indices):
            raise self.error(f"one of the {what} is given twice")
        result[indices] = values
        return result

    def names(self, what: str, prefix: str, size: int) -> list[str]:
        places = self._table(self.count(what), 2, f"one of the {what}", is_numeric=False)
        given = dict(zip(self._indices(places, size).tolist(), self._words.texts(places + 1)))
        names = [given.get(at) or f"{prefix}{at + 1}" for at in range(size)]
        if len(set(names)) < size:
            raise self.error(f"two of the {what} are the same")
        return names

    def _take(self, count: int, what: str) -> Array:
        """The starts of so many lines, and of the next."""
        if count > self.remain:
            file = self._words.file
            raise file.error(file.last_line, f"the file ends before {what}", "is the file cut off?")
        self._next += count
        return self._starts[self._next - count : self._next + 1]

    def _table(self, count: int, width: int, what: str, is_numeric: bool = True) -> Array:
        starts = self._take(count, what)
        for line in np.flatnonzero(counts_of(starts) != width).tolist():
            words = self._words.texts(slice(starts[line], starts[line + 1]))
            if len(words) < width or not np.isnan(float_of(words[width])) or not is_numeric:
                found = " ".join(words)[:60]
                raise self.error(f"expected {what}, but found `{found}`", starts[line])
        return starts[:-1]

    def _indices(self, places: Array, size: int) -> Array:
        values = self._words.numbers(places)
        if (wrong := first_true((values < 1) | (values > size) | (values % 1 != 0))) is not None:
            found = self._words[places[wrong]][:40]
            raise self.error(f"expected an index in 1..{size}, but found `{found}`", places[wrong])
        return values.astype(np.int64) - 1
