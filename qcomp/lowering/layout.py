"""The order and the labels of a model's bits: variables, then slack, then other helpers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from qcomp.columns.arrays import Array, any_in_segments, counts_of, run_starts
from qcomp.columns.polynomials import Polynomials
from qcomp.lowering.codebook import Codebook
from qcomp.lowering.energy import Completion
from qcomp.program.flat import FlatProgram, Role
from qcomp.program.reformulated import Reformulated
from qcomp.program.rows import Rows


@dataclass(frozen=True, eq=False)
class Layout:
    """Bits are numbered as they were made; `position` says where each stands in the matrix.

    Row slack_rows[k] of the lowered program has slack_counts[k] bits, from `first_slack` on.
    """

    problem: Reformulated
    codebook: Codebook
    size: int
    first_slack: int
    slack_rows: Array
    slack_counts: Array
    completions: tuple[Completion, ...]
    # Options that can be cleared without harm. If a read has several, it stands for the first.
    lenient_options: Array

    @property
    def flat(self) -> FlatProgram:
        """The program as presolve left it. Its declared variables are the user's."""
        return self.problem.source

    @property
    def lowered(self) -> FlatProgram:
        """The program whose variables the codebook encodes, and whose rows have penalties."""
        return self.problem.flat

    @cached_property
    def forms(self) -> Polynomials:
        """Each declared variable of `flat`, over the bits as they were made."""
        values = self.problem.values
        return self.codebook.forms if values is None else self.codebook.in_bits(values)

    @cached_property
    def slack_bits(self) -> int:
        """Those of the user's constraints, whose rows come before all others."""
        return int(
            self.slack_counts[self.lowered.rows_with(Role.CONSTRAINT)[self.slack_rows]].sum()
        )

    @cached_property
    def position(self) -> Array | None:
        """None if no bit moves."""
        declared, first, count = self.codebook.declared_bits, self.first_slack, self.slack_bits
        if first == declared or not count:
            return None
        position = np.arange(self.size)
        position[declared:first] += count
        position[first : first + count] -= first - declared
        return position

    def with_extra_bits(self, size: int, completions: Sequence[Completion]) -> Layout:
        """With more bits at the end, whose completions know all bits by their places in the
        matrix."""
        grown = replace(self, size=size)
        if grown.position is not None:
            completions = [each.renamed(np.argsort(grown.position)) for each in completions]
        return replace(grown, completions=(*self.completions, *completions))

    @cached_property
    def one_hot_groups(self) -> list[Array]:
        """Sets of bits, none in two, of which just one is set in every solution: first those of
        variables, and then those of rows. They stand at their places in the matrix."""
        is_equality = self.lowered.rows.lower == self.lowered.rows.upper
        rows = self.lowered.rows.keep(is_equality)
        is_choice = self.lowered.rows_with(Role.CHOICE)[is_equality]
        rows = replace(rows, sums=self.codebook.in_bits(rows.sums))
        of_encodings = [each.validity for each in self.codebook.blocks if each.validity is not None]
        rows = Rows.concat([*of_encodings, rows.keep(is_choice), rows.keep(~is_choice)])
        sums = rows.sums
        is_plain = sums.coefficients.equals(1) & (sums.term_degrees == 1)
        is_group = (rows.lower == rows.upper) & (rows.lower - sums.constant.integers == 1)
        is_group &= ~any_in_segments(~is_plain, sums.starts) & (sums.counts > 1)
        groups, is_taken = [], np.zeros(self.size, bool)
        for row in np.flatnonzero(is_group).tolist():
            bits = sums.factors[-1, sums.starts[row] : sums.starts[row + 1]]
            if not is_taken[bits].any():
                is_taken[bits] = True
                groups.append(bits if self.position is None else self.position[bits])
        return groups

    def labels(self) -> list[str]:
        labels = [label for block in self.codebook.blocks[:-1] for label in block.labels()]
        flat = self.lowered
        rows = np.repeat(self.slack_rows, self.slack_counts)[: self.slack_bits]
        by_family = run_starts(flat.family[rows])
        for start, end in pairwise(by_family):
            family, instances = (
                flat.families[flat.family[rows[start]]],
                flat.instance[rows[start:end]],
            )
            assert family.index is not None
            runs = run_starts(instances)
            names = family.index.labels(family.name, instances[runs[:-1]])
            labels += [
                f"{name}#{k}"
                for name, count in zip(names, counts_of(runs).tolist())
                for k in range(count)
            ]
        return labels + [f"~{k}" for k in range(self.size - len(labels))]

    def bits_for(self, point: Array) -> Array:
        """The lowest-energy bits, in the matrix's order, for values of the variables of `flat`."""
        bits = np.zeros(self.size, np.int64)
        bits[: self.codebook.size] = self.codebook.bits_for(self.problem.point(point))
        for completion in self.completions:
            completion.fill(bits)
        if self.position is not None:
            bits[self.position] = bits.copy()
        return bits
