"""A text as arrays of words, so that readers work once per distinct word and not per word."""

from __future__ import annotations

import math
import re
from contextlib import suppress
from dataclasses import dataclass
from itertools import compress

import numpy as np

from qcomp.columns.arrays import Array, first_true, mask_of
from qcomp.data.textfile import TextFile
from qcomp.foreign.interning import interned

_NUMBER = re.compile(r"[-+]?(?:(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[ed][-+]?[0-9]++)?|inf|infinity)")


@dataclass(frozen=True, eq=False)
class Words:
    """Word w is spellings[ids[w]], and stands on the line lines[w].

    "a b\\na" has the spellings a and b, the ids [0, 1, 0] and the lines [1, 1, 2].
    """

    file: TextFile
    spellings: list[str]
    ids: Array
    lines: Array

    @staticmethod
    def of(file: TextFile, text: str) -> Words:
        """`text` is the file's, with its comments blanked."""
        content = (text if text.isascii() else re.sub(r"[^\S\n ]", " ", text)).encode()
        spellings, ids, starts = interned(content)
        breaks = np.flatnonzero(np.frombuffer(content, np.uint8) == ord("\n"))
        counts = np.diff(np.searchsorted(starts, breaks), prepend=0, append=len(ids))
        return Words(file, spellings, ids, np.repeat(np.arange(1, len(breaks) + 2), counts))

    def __len__(self) -> int:
        return len(self.ids)

    def __getitem__(self, place: int) -> str:
        return self.spellings[self.ids[place]]  # type: ignore[no-any-return]

    def id_of(self, word: str) -> int:
        return self.spellings.index(word) if word in self.spellings else -1

    def texts(self, places: Array | slice) -> list[str]:
        return list(map(self.spellings.__getitem__, self.ids[places].tolist()))

    def decimals(self) -> tuple[Array, Array, Array]:
        """By spelling: whether it is a number such as `-1.5`, has a sign, and its value or 1."""
        characters = np.frombuffer(" ".join([*self.spellings, ""]).encode(), np.uint8)
        ends = np.flatnonzero(characters == ord(" "))
        starts = np.append(0, ends + 1)[:-1]
        has_sign = (characters[starts] == ord("+")) | (characters[starts] == ord("-"))
        digits, dots = (
            np.add.reduceat(flags, starts, dtype=np.int32) if len(starts) else starts
            for flags in (characters - np.uint8(ord("0")) < 10, characters == ord("."))
        )
        is_decimal = (digits + dots + has_sign == ends - starts) & (dots <= 1)
        is_decimal &= (digits > 0) & (digits < 300)
        values = np.ones(len(starts))
        values[is_decimal] = np.fromiter(
            map(float, compress(self.spellings, is_decimal.tolist())), float
        )
        return is_decimal, has_sign, values

    def numbers(self, places: Array, may_be_endless: bool = False) -> Array:
        ids = self.ids[places]
        used = np.flatnonzero(mask_of(ids, len(self.spellings)))
        by_id = np.zeros(len(self.spellings))
        by_id[used] = _floats(list(map(self.spellings.__getitem__, used.tolist())))
        values: Array = by_id[ids]
        wrong = first_true(np.isnan(values) if may_be_endless else ~np.isfinite(values))
        if wrong is not None:
            place = places[wrong]
            wanted = "a number" if np.isnan(values[wrong]) else "a finite number"
            message = f"expected {wanted}, but found `{self[place][:40]}`"
            raise self.file.error(self.lines[place], message)
        return values


def float_of(word: str) -> float:
    """NaN unless the whole word is a number. Fortran's `1D3` and `inf` are numbers."""
    word = word.lower()
    return float(word.replace("d", "e")) if _NUMBER.fullmatch(word) else math.nan


def first_seen(ids: Array, size: int) -> tuple[Array, Array]:
    """The distinct ids in order of appearance and, by id below `size`, its rank there or -1."""
    first = np.full(size, len(ids))
    np.minimum.at(first, ids, np.arange(len(ids)))
    order = ids[np.sort(first[first < len(ids)])]
    rank = np.full(size, -1)
    rank[order] = np.arange(len(order))
    return order, rank


def _floats(words: list[str]) -> list[float]:
    together = "".join(words)
    if together.isascii() and "_" not in together:  # which `float` alone would take
        with suppress(ValueError):
            return list(map(float, words))
    return list(map(float_of, words))
