"""The lowering stage, from a flat program to a matrix with all that is needed to read it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from qcomp.certificates.records import Grid
from qcomp.columns.arrays import Array
from qcomp.columns.polynomials import Polynomials
from qcomp.lowering.assembly import plan_assembly
from qcomp.lowering.codebook import Codebook, Family
from qcomp.lowering.energy import Energy, PlainTerms
from qcomp.lowering.layout import Layout
from qcomp.lowering.options import Options
from qcomp.lowering.penalties.direct import distance_from_bound
from qcomp.lowering.penalties.form import Weights
from qcomp.lowering.precision import Precision
from qcomp.lowering.products import LongTerms, reduce_degree
from qcomp.lowering.rescaling import Scalable, common_weight
from qcomp.lowering.row_penalties import RowPlan, add_row_penalties, plan_rows
from qcomp.lowering.row_weights import row_weights
from qcomp.lowering.slack import SlackKind, add_squares
from qcomp.lowering.weights.choice import Penalty, Weigher
from qcomp.lowering.weights.margins import Margins
from qcomp.lowering.weights.proofs import ObjectiveRange, Prover
from qcomp.program.flat import FlatProgram, Role
from qcomp.program.reformulated import Reformulated
from qcomp.program.rows import Rows


@dataclass(frozen=True, eq=False)
class Draft:
    """The energy before its squares are multiplied out."""

    energy: Energy
    layout: Layout
    plan: RowPlan
    weigher: Weigher
    prover: Prover
    weights: Weights
    lightened_grids: list[Grid]
    validity: list[tuple[Rows, Array]]
    # The rows' sums with gates for their products, where their forms need that.
    linear: Polynomials
    long_terms: LongTerms | None

    @cached_property
    def precision(self) -> Precision:
        return Precision(self.energy)


@dataclass(frozen=True, eq=False)
class Lowered:
    matrix: sparse.csr_array
    offset: float
    layout: Layout
    penalties: Mapping[str, Penalty]
    # Each of these is a reason why the ground states are not proved.
    doubts: tuple[str, ...]
    tolerance: float | None
    common_weight: float | None


def lower(
    problem: Reformulated,
    declared: Sequence[Family],
    options: Options,
    earlier: Scalable | None = None,
) -> Lowered:
    draft = draft_energy(problem, declared, options)
    precision, weigher, layout = draft.precision, draft.weigher, draft.layout
    assembly = plan_assembly(draft.energy, layout.position, precision.squares_are_exact, earlier)
    weight = common_weight(draft.energy, precision.squares_are_exact)
    del draft  # its memory can serve the matrix
    matrix = assembly.matrix()
    doubt, tolerance = precision.verdict(
        problem.flat.objective, weigher.thinnest_margin, matrix.data, not weigher.warnings
    )
    doubts = (*weigher.warnings, *filter(None, [doubt]))
    return Lowered(matrix, assembly.offset, layout, weigher.penalties, doubts, tolerance, weight)


def draft_energy(problem: Reformulated, declared: Sequence[Family], options: Options) -> Draft:
    """If only the fractions in its weights keep floats from holding the matrix, it is drafted
    again with coarser ones."""
    margins = Margins.of(problem.flat.objective, options.level)
    draft = _draft(problem, declared, options, margins)
    if options.level and margins.whole:
        if grain := draft.precision.grain_for_weights(draft.weigher.thinnest_margin):
            del draft
            return _draft(problem, declared, options, replace(margins, grain=grain))
    return draft


def _draft(
    problem: Reformulated, declared: Sequence[Family], options: Options, margins: Margins
) -> Draft:
    flat = problem.flat
    codebook = Codebook.of(problem, declared, options)
    objective = codebook.in_bits(flat.objective)
    plan = plan_rows(flat, codebook.in_bits(flat.rows.sums), options)
    reach = ObjectiveRange(flat, objective, is_careful=options.level > 0)
    weigher = Weigher(options, margins)
    prover = Prover(flat, reach, margins)
    plan, weights, grids = row_weights(problem, plan, prover, weigher)

    def gate_weights(stakes: Array) -> Array:
        return margins.above(np.minimum(stakes, reach.from_any_point))

    energy = Energy(codebook.size, [PlainTerms(objective)])
    slack_rows, slack, linear = add_row_penalties(energy, plan, weights, gate_weights)
    slack_counts = energy.squares[-1].slack.counts
    validity = _add_validity(energy, codebook, reach, plan.deficit(weights.surplus), weigher)
    long_terms = reduce_degree(energy, margins.above)

    lenient = _options_in(flat, (weights.surplus < weights.shortfall) & flat.rows_with(Role.CHOICE))
    completions = tuple(energy.completions)
    layout = Layout(
        problem,
        codebook,
        energy.size,
        slack.first_bit,
        slack_rows,
        slack_counts,
        completions,
        lenient,
    )
    return Draft(
        energy, layout, plan, weigher, prover, weights, grids, validity, linear, long_terms
    )


def _options_in(flat: FlatProgram, rows: Array) -> Array:
    return np.asarray(flat.rows.sums.take(np.flatnonzero(rows)).factors[-1])


def _add_validity(
    energy: Energy, codebook: Codebook, reach: ObjectiveRange, deficit: float, weigher: Weigher
) -> list[tuple[Rows, Array]]:
    """No argument about variables covers bits that encode none, so these outweigh the objective."""
    weighed = []
    for block in codebook.blocks:
        if block.family is None or block.validity is None:
            continue
        rows = block.validity.keep(block.validity.binds)
        fall, argument = reach.from_optimum
        name = block.family.name or "(encoding)"
        weights = weigher.weigh(
            name, Role.CHOICE, np.full(len(rows), fall + deficit), np.full(len(rows), argument)
        )
        if rows.sums.degree > 1:
            energy.add(distance_from_bound(rows), weights)
        else:
            add_squares(energy, rows, np.full(len(rows), SlackKind.LOG), weights)
        weighed.append((rows, weights))
    return weighed
