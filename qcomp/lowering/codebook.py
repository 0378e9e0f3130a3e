"""The bits of a program's variables: their values, their validity and their labels."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qcomp.columns.arrays import (
    Array,
    is_increasing,
    join,
    owners_of,
    ranks,
    starts_of,
    sum_segments,
)
from qcomp.columns.index import member_texts
from qcomp.columns.polynomials import Polynomials
from qcomp.lowering.encodings import FOR_CHOICES, FOR_NUMBERS
from qcomp.lowering.encodings.code import Coded, Encoding
from qcomp.lowering.encodings.domain_wall import StandIns
from qcomp.lowering.options import Options
from qcomp.program.program import ChoiceFamily, NumberFamily
from qcomp.program.reformulated import Reformulated
from qcomp.program.rows import Rows

Family = NumberFamily | ChoiceFamily


@dataclass(frozen=True, eq=False)
class Block:
    """Entries of one family under one encoding, on consecutive bits. Helpers have no family.

    An entry is an integer 0..span: its variable, or the place of the 1 among its variables.
    """

    family: Family | None
    entries: Array
    encoding: Encoding
    variables: Array
    span: Array
    first_bit: int
    counts: Array
    validity: Rows | None

    def bits_for(self, point: Array) -> Array:
        values = point[self.variables]
        if isinstance(self.encoding, StandIns):
            return self.encoding.bits_for(self.span, values)
        if isinstance(self.family, ChoiceFamily):
            values = sum_segments(values * ranks(self.span + 1), starts_of(self.span + 1))
        return self.encoding.bits_for(self.span, np.clip(values, 0, self.span))

    def labels(self) -> list[str]:
        family = self.family
        assert family is not None
        names = family.index.labels(family.name, self.entries)
        owners = owners_of(self.counts).tolist()
        if isinstance(family, ChoiceFamily) and self.encoding == FOR_CHOICES["one_hot"]:
            options = member_texts(family.options.take(self.variables - family.first))
            return [f"{names[owner]}={option}" for owner, option in zip(owners, options)]
        if family.kind in ("binary", "spin") and self.encoding == FOR_NUMBERS["log"]:
            return names
        return [
            f"{names[owner]}#{place}" for owner, place in zip(owners, ranks(self.counts).tolist())
        ]


@dataclass(frozen=True, eq=False)
class Codebook:
    """Variable v of the flat program is forms[v], over bits 0..size-1. Helpers' bits are last."""

    blocks: tuple[Block, ...]
    forms: Polynomials
    declared_bits: int
    size: int

    @staticmethod
    def of(problem: Reformulated, declared: Sequence[Family], options: Options) -> Codebook:
        flat = problem.flat
        blocks, forms, size = [], [], 0
        for family, encoding, (entries, variables, span) in _plans(problem, declared, options):
            coded = _moved(encoding.code(span), size)
            blocks.append(
                Block(
                    family, entries, encoding, variables, span, size, coded.counts, coded.validity
                )
            )
            forms.append(coded.values)
            size += int(coded.counts.sum())
        owners = join([block.variables for block in blocks])
        by_variable = Polynomials.concat(forms).sum_into(owners, len(flat.variables))
        return Codebook(tuple(blocks), by_variable, blocks[-1].first_bit, size)

    def in_bits(self, polynomials: Polynomials) -> Polynomials:
        """Merged polynomials over variables, as merged polynomials over bits."""
        if self._bit_of is None:
            return polynomials.substituted(self.forms)
        return polynomials if self.size == len(self.forms) else polynomials.renamed(self._bit_of)

    @cached_property
    def _bit_of(self) -> Array | None:
        """If every open variable is one bit, in order: that bit."""
        forms = self.forms
        plain = len(forms.coefficients) == self.size == np.count_nonzero(forms.counts)
        if (
            plain
            and forms.degree == 1
            and not forms.constant.peak
            and is_increasing(forms.factors[0])
        ):
            return forms.starts[:-1] if (forms.coefficients.integers == 1).all() else None
        return None

    def bits_for(self, point: Array) -> Array:
        return join([block.bits_for(point).astype(np.int64) for block in self.blocks])


def _plans(
    problem: Reformulated, declared: Sequence[Family], options: Options
) -> Iterator[tuple[Family | None, Encoding, tuple[Array, Array, Array]]]:
    """For each block its family and encoding, and then its entries, variables and spans."""
    flat, (bits, owners) = problem.flat, problem.stand_ins
    for family in declared:
        for encoding, entries in options.encodings_for(
            family, flat.variables.span[family.variables]
        ):
            yield family, encoding, _open_entries(family, entries, flat.variables.span)
        is_own = (owners >= family.first) & (owners < family.first + len(family.variables))
        if is_own.any():
            places = owners[is_own] - family.first
            if isinstance(family, ChoiceFamily):
                places = np.searchsorted(family.starts, places, "right") - 1
            entries, counts = np.unique(places, return_counts=True)
            yield family, StandIns(), (entries, bits[is_own], counts)
    helpers = np.flatnonzero(flat.is_helper)
    encoding = options.usual_encoding(flat.variables.span[helpers])
    yield None, encoding, _open_entries(None, helpers, flat.variables.span)


def _open_entries(family: Family | None, entries: Array, span: Array) -> tuple[Array, Array, Array]:
    """The entries that are not fixed, their variables and their spans."""
    if isinstance(family, ChoiceFamily):
        is_open = span[family.variables] > 0
        options = sum_segments(is_open, family.starts)
        return entries[options > 0], family.variables[is_open], options[options > 0] - 1
    variables = entries if family is None else family.first + entries
    is_open = span[variables] > 0
    return entries[is_open], variables[is_open], span[variables[is_open]]


def _moved(coded: Coded, first_bit: int) -> Coded:
    def moved(polynomials: Polynomials) -> Polynomials:
        return polynomials.renamed(np.arange(first_bit, first_bit + coded.counts.sum()))

    validity = (
        None if coded.validity is None else replace(coded.validity, sums=moved(coded.validity.sums))
    )
    return Coded(coded.counts, moved(coded.values) if first_bit else coded.values, validity)
