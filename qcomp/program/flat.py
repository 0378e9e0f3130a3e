"""A program as one system of rows, in which helpers and choices are held by rows too."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property

import numpy as np

from qcomp.certificates.records import Window
from qcomp.columns.arrays import (
    Array,
    all_rows,
    any_in_segments,
    counts_of,
    join,
    sort_order,
    starts_of,
)
from qcomp.columns.index import Index
from qcomp.columns.polynomials import PAD, Polynomials
from qcomp.program.definitions import Polarity
from qcomp.program.pair_tables import MANY_PRODUCTS, split_tables
from qcomp.program.program import ChoiceFamily, Program
from qcomp.program.rows import Rows, exactly_one
from qcomp.program.variables import Variables
from qcomp.support.source import Span


class Role(Enum):
    CONSTRAINT = "constraint"
    CHOICE = "choice"
    HELPER = "helper"
    WALL = "wall"


@dataclass(frozen=True, eq=False)
class RowFamily:
    name: str
    role: Role
    index: Index | None = None
    span: Span | None = None
    # Whether the rows were made for the paired penalty, which they then get at every level.
    is_paired: bool = False


@dataclass(frozen=True, eq=False)
class Evidence:
    """What presolve learnt that makes weights, and slack, smaller.

    The feasible `point` has the objective `known`. Every point has an objective of at least
    `floor`, less |multipliers[r]| for each unit by which it misses row r. Some optimum keeps
    every row's sum within its `window`, as `window_proofs` show.
    """

    point: Array
    known: float
    floor: float = -np.inf
    multipliers: Array | None = None
    window: tuple[Array, Array] | None = None
    window_proofs: tuple[Window, ...] = ()


@dataclass(frozen=True, eq=False)
class FlatProgram:
    """Minimise `objective` subject to `rows`, none of which always holds.

    The program's variable v equals base[v] plus this one's; with a span of 0 it is fixed.
    Row r is an `instance[r]` of `families[family[r]]`, and rows are sorted that way. It
    comes from row origin[r] of the program as it was before presolve.
    """

    variables: Variables
    base: Array
    is_helper: Array
    objective: Polynomials
    rows: Rows
    family: Array
    instance: Array
    origin: Array
    families: tuple[RowFamily, ...]
    evidence: Evidence | None = None
    # For each rule of presolve that did something: the variables and the rows it removed.
    reductions: tuple[tuple[str, int, int], ...] = ()
    # The parts of the objective that each `prefer` added, by instance, before any presolve.
    soft_costs: tuple[Polynomials, ...] = ()

    def keep_rows(self, flags: Array) -> FlatProgram:
        if flags.all():
            return self
        return self.with_rows_for(self.rows.keep(flags), np.flatnonzero(flags))

    def with_rows_for(self, rows: Rows, sources: Array) -> FlatProgram:
        """Only these rows, each standing for the present row that `sources` names."""
        family, instance, origin = (
            self.family[sources],
            self.instance[sources],
            self.origin[sources],
        )
        return replace(self, rows=rows, family=family, instance=instance, origin=origin)

    @cached_property
    def bans(self) -> Array:
        """Flags the rows that allow none of their products of bits, as `a != b` does for two
        choices."""
        rows, sums = self.rows, self.rows.sums
        is_positive = sums.coefficients.positive()
        has_positive, has_negative, has_wide = (
            any_in_segments(flags, sums.starts)
            for flags in (is_positive, ~is_positive, self.variables.has_wide_factor(sums))
        )
        is_ban = np.where(has_positive, rows.upper, rows.lower) == 0
        is_ban &= (has_positive != has_negative) & (rows.lower <= 0) & (rows.upper >= 0)
        return np.asarray(is_ban & (sums.row_degrees > 1) & ~has_wide & ~sums.constant.nonzero())

    def with_products_as_clauses(self) -> FlatProgram:
        """Each of the `bans` becomes a linear row for each product: x y <= 0 is x + y <= 1."""
        rows, sums = self.rows, self.rows.sums
        if sums.degree == 1:
            return self
        is_ban = self.bans
        factors = sums.factors[:, is_ban[sums.owners]].T
        sizes = (factors != PAD).sum(axis=1)
        bits = Polynomials.of_terms(starts_of(sizes), factors[factors != PAD])
        clauses = Rows(bits, 0 * sizes, sizes - 1, 0 * sizes, sizes)
        sources = np.append(np.flatnonzero(~is_ban), sums.owners[is_ban[sums.owners]])
        order = sort_order(sources)
        both = Rows.concat([rows.keep(~is_ban), clauses])
        return self.with_rows_for(both.take(order), sources[order])

    def with_family(self, family: RowFamily, rows: Rows) -> FlatProgram:
        """With more rows, which come from no row of the program as it was."""
        new = all_rows(len(rows))
        return replace(
            self,
            rows=Rows.concat([self.rows, rows]),
            family=np.append(self.family, np.full(len(rows), len(self.families))),
            instance=np.append(self.instance, new),
            origin=np.append(self.origin, np.full(len(rows), -1)),
            families=(*self.families, family),
        )

    def validate(self) -> None:
        """Asserts what docs/architecture.md says that this form guarantees."""
        variables, rows = self.variables, self.rows
        variables.validate()
        rows.validate(variables)
        for polynomials in (self.objective, rows.sums):
            variables.validate_polynomials(polynomials, all_open=True)
        assert len(self.base) == len(self.is_helper) == len(variables)
        assert len(self.family) == len(self.instance) == len(self.origin) == len(rows)
        assert rows.binds.all(), "a row always holds"
        assert (np.diff(self.family) >= 0).all(), "rows are not in order of family"
        assert self.evidence is None or self.is_feasible(self.evidence.point)

    def is_feasible(self, point: Array) -> bool:
        """Whether each variable is within its range, and each row holds."""
        sums = self.rows.sums.at(point).integers
        within = (point >= 0).all() and (point <= self.variables.span).all()
        return bool(within and (sums >= self.rows.lower).all() and (sums <= self.rows.upper).all())

    def row_label(self, row: int) -> str:
        family: RowFamily = self.families[self.family[row]]
        return (
            family.name
            if family.index is None
            else family.index.label(family.name, self.instance[row])
        )

    def rows_with(self, *roles: Role) -> Array:
        return self.by_row(np.array([family.role in roles for family in self.families], bool))

    @cached_property
    def family_starts(self) -> Array:
        return self.family.searchsorted(np.arange(len(self.families) + 1))

    def by_row(self, by_family: Array) -> Array:
        return by_family.repeat(counts_of(self.family_starts))


def flatten(program: Program, watched: Sequence[Polynomials] = ()) -> FlatProgram:
    """The helpers in the `watched` polynomials are held to their true values."""
    blocks = [
        (
            RowFamily(
                each.name, Role.CONSTRAINT, each.index, each.span, bool(each.graph_conditions)
            ),
            each.scaled.rows,
            each.instance,
        )
        for each in program.hard
    ]
    is_helper = ~program.is_declared
    for declared in program.declared:
        if isinstance(declared, ChoiceFamily):
            family = RowFamily(declared.name, Role.CHOICE, declared.index)
            rows = exactly_one(Polynomials.of_terms(declared.starts, declared.variables))
            blocks.append((family, rows, np.arange(len(declared.index))))
    variables = program.variables
    if program.definitions:
        helper_rows, used = _rows_of_used_helpers(program, watched)
        blocks += [
            (RowFamily(f"{owner}:helpers", Role.HELPER), rows, all_rows(len(rows)))
            for owner, rows in helper_rows.items()
        ]
        variables = replace(variables, span=np.where(is_helper & ~used, 0, variables.span))
    rows = Rows.concat([rows for _, rows, _ in blocks])
    flat = FlatProgram(
        variables,
        np.zeros(len(variables), np.int64),
        is_helper,
        program.objective,
        rows,
        np.repeat(np.arange(len(blocks)), [len(rows) for _, rows, _ in blocks]),
        join([instance for _, _, instance in blocks]),
        all_rows(len(rows)),
        tuple(family for family, _, _ in blocks),
        soft_costs=tuple(each.cost for each in program.constraints if each.cost is not None),
    )
    return flat.keep_rows(rows.binds)


def _rows_of_used_helpers(
    program: Program, watched: Sequence[Polynomials]
) -> tuple[dict[str, Rows], Array]:
    """Work back from the objective and the constraints, so that an unused helper costs nothing."""
    polarity = Polarity.none(len(program.variables))
    polarity.add_objective(split_tables(program, MANY_PRODUCTS)[0])  # no table reads a helper
    for constraint in program.hard:
        polarity.add_rows(constraint.scaled.rows)
    for rank in program.ranks:  # a solver may take them one at a time
        polarity.add_objective(rank.value)
    for each in watched:
        polarity.add(each, down=np.ones(len(each), bool), up=np.ones(len(each), bool))
    by_owner: dict[str, list[Rows]] = {each.owner: [] for each in program.definitions}
    for definition in reversed(program.definitions):
        blocks = definition.rows(polarity, program.variables)
        by_owner[definition.owner] += blocks
        for rows in blocks:
            polarity.add_rows(rows)
    joined = {owner: Rows.concat(blocks) for owner, blocks in by_owner.items()}
    return {o: rows for o, rows in joined.items() if len(rows)}, (polarity.down | polarity.up)[:-1]
