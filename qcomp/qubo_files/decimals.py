"""Numbers as plain decimals at full precision, rendered by arrays. Other readers drop exponents."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from qcomp.columns.arrays import Array

_LINES_AT_ONCE = 2**16


def decimal(value: float) -> str:
    text = repr(float(value) + 0.0)
    return np.format_float_positional(value, trim="-") if "e" in text else text.removesuffix(".0")


def decimals(values: Array, after: str) -> Array:
    """Each value's text and `after`, padded with zero bytes. Equal values are rendered once."""
    unique = np.unique(values)
    return _padded([decimal(value) + after for value in unique.tolist()])[
        np.searchsorted(unique, values)
    ]


def triples(rows: Array, columns: Array, values: Array, first: int = 0) -> Iterator[bytes]:
    """Lines of `row column value`, counting from `first`."""
    names = _numerals(first, int(max(rows.max(initial=0), columns.max(initial=0))) + 1)
    for start in range(0, len(values), _LINES_AT_ONCE):
        part = slice(start, start + _LINES_AT_ONCE)
        texts = decimals(values[part], "\n")
        lines = np.empty(
            len(texts), [("row", names.dtype), ("column", names.dtype), ("value", texts.dtype)]
        )
        lines["row"], lines["column"], lines["value"] = (
            names.take(rows[part]),
            names.take(columns[part]),
            texts,
        )
        yield joined(lines)


def joined(texts: Array) -> bytes:
    return texts.tobytes().translate(None, b"\0")


def _padded(texts: list[str]) -> Array:
    """Raw bytes of a width that NumPy copies in one move."""
    width = 1 << (max(map(len, texts), default=1) - 1).bit_length()
    return np.array(texts, f"S{width}").view(f"V{width}")


def _numerals(first: int, count: int) -> Array:
    """first, first + 1, ..., each followed by a space."""
    digits = len(str(first + count - 1))
    width = 1 << digits.bit_length()
    numbers, table = np.arange(first, first + count), np.zeros((count, width), np.uint8)
    table[:, -1] = ord(" ")
    for place in range(digits):
        start = max(10**place - first, 0) if place else 0
        table[start:, -2 - place] = numbers[start:] // 10**place % 10 + ord("0")
    return table.view(f"V{width}").ravel()
