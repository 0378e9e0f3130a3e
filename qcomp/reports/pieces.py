"""The energy's pieces written out in the bits' labels, so that they add up to it exactly."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from qcomp.columns.arrays import Array, sum_segments
from qcomp.columns.polynomials import PAD, Polynomials
from qcomp.lowering.energy import PlainTerms, Squares
from qcomp.lowering.lower import Draft
from qcomp.qubo_files.decimals import decimal

Term = tuple[float, tuple[str, ...]]


@dataclass(frozen=True)
class Piece:
    """weight * r * (r - second_root), for the sum r of the terms; without a weight, just r."""

    terms: Sequence[Term]
    weight: float | None = None
    second_root: int = 0

    def text(self, most_terms: int | None = None) -> str:
        inner = _sum_text(self.terms, most_terms)
        if self.weight is None:
            return inner
        if not self.second_root:
            return f"{decimal(self.weight)}*({inner})^2"
        *variable, (constant, _) = self.terms
        other = _sum_text([*variable, (constant - self.second_root, ())], most_terms)
        return f"{decimal(self.weight)}*({inner})*({other})"


class Pieces:
    def __init__(self, draft: Draft, labels: Sequence[str]) -> None:
        self._energy, position = draft.energy, draft.layout.position
        self._blocks: list[PlainTerms | Squares] = [*self._energy.terms, *self._energy.squares]
        labels = [f"({label})" if "=" in label else label for label in labels]
        self._labels = labels if position is None else [labels[at] for at in position.tolist()]

    @property
    def objective(self) -> Piece:
        return Piece(self._terms(self._energy.terms[0].polynomials, 0))

    def of_rows(self, rows: Array | None) -> Iterator[Piece]:
        """The pieces of some flat rows; with None, those that belong to no row."""
        for block in self._blocks[1:]:
            if block.origin is not None and rows is not None:
                yield from self._pieces(block, np.flatnonzero(np.isin(block.origin, rows)))
            elif block.origin is None and rows is None:
                yield from self._pieces(block, np.arange(len(_parts(block)[0])))

    def with_bit(self, bit: int, row_label: Callable[[int], str]) -> Iterator[tuple[str, Piece]]:
        """The pieces that hold a bit, each with the name of what it is for."""
        for block in self._blocks:
            found = [part.owners[(part.factors == bit).any(axis=0)] for part in _parts(block)]
            rows = np.unique(np.concatenate(found))
            unnamed = "objective" if block is self._blocks[0] else "helper"
            for row, piece in zip(rows, self._pieces(block, rows)):
                yield unnamed if block.origin is None else row_label(block.origin[row]), piece

    def sizes_by_row(self, count: int) -> tuple[Array, Array]:
        """Each flat row's slack bits, and its couplers before equal ones merge."""
        slack, couplers = np.zeros(count), np.zeros(count)
        for block in self._blocks:
            if block.origin is not None:
                couplers += np.bincount(block.origin, _couplers(block), count)
                slack += (
                    np.bincount(block.origin, block.slack.counts, count)
                    if isinstance(block, Squares)
                    else 0
                )
        return slack, couplers

    @property
    def coupler_count(self) -> int:
        return sum(int(_couplers(block).sum()) for block in self._blocks)

    def _pieces(self, block: PlainTerms | Squares, rows: Array) -> Iterator[Piece]:
        for row in rows.tolist():
            if isinstance(block, PlainTerms):
                yield Piece(self._terms(block.polynomials, row))
            else:
                *variable, constant = self._terms(block.forms, row)
                with_slack = [*variable, *self._terms(block.slack, row)[:-1], constant]
                yield Piece(with_slack, float(block.weight[row]), int(block.second_root[row]))

    def _terms(self, polynomials: Polynomials, row: int) -> list[Term]:
        """With the constant last."""
        one = polynomials.take(np.array([row]))
        names = (
            tuple(self._labels[bit] for bit in term if bit != PAD)
            for term in one.factors.T.tolist()
        )
        return [*zip(one.coefficients.floats().tolist(), names), (float(one.constant.item(0)), ())]


def _parts(block: PlainTerms | Squares) -> list[Polynomials]:
    return [block.polynomials] if isinstance(block, PlainTerms) else [block.forms, block.slack]


def _couplers(block: PlainTerms | Squares) -> Array:
    if isinstance(block, PlainTerms):
        return sum_segments(block.polynomials.term_degrees > 1, block.polynomials.starts)
    width = block.forms.counts + block.slack.counts
    return np.asarray(width * (width - 1) // 2)


def _sum_text(terms: Sequence[Term], most: int | None = None) -> str:
    written = [
        ("- " if value < 0 else "+ ")
        + "*".join([decimal(abs(value))] * (abs(value) != 1 or not names) + list(names))
        for value, names in terms
        if value
    ]
    if most and len(written) > most:
        written[most // 2 : -(most // 2)] = [f"+ ... ({len(written) - most // 2 * 2:,} more)"]
    text = " ".join(written) or "0"
    return "-" + text[2:] if text.startswith("- ") else text.removeprefix("+ ")


def expanded(pieces: Sequence[Piece]) -> str:
    """Multiplied out by SymPy, with each bit its own square."""
    import sympy

    labels = list(
        dict.fromkeys(name for piece in pieces for _, names in piece.terms for name in names)
    )
    ring, *bits = sympy.ring([sympy.Dummy() for _ in labels], sympy.QQ)
    bit_of = dict(zip(labels, bits))

    def exact(value: float) -> Any:
        return sympy.QQ(*Fraction(decimal(value)).as_integer_ratio())

    total = ring.zero
    for piece in pieces:
        inner = sum(
            (
                math.prod((bit_of[name] for name in names), start=ring(exact(value)))
                for value, names in piece.terms
            ),
            ring.zero,
        )
        total += (
            inner
            if piece.weight is None
            else inner * (inner - piece.second_root) * exact(piece.weight)
        )
    merged: dict[tuple[int, ...], Any] = {}
    for powers, value in total.terms():
        places = tuple(at for at, power in enumerate(powers) if power)
        merged[places] = merged.get(places, 0) + value
    return _sum_text(
        [
            (float(merged[key]), tuple(labels[at] for at in key))
            for key in sorted(merged, key=lambda k: (len(k), k))
        ]
    )
