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
from qcomp.lowering.higher_terms import HigherTerms, without_higher_terms
from qcomp.lowering.layout import Layout
from qcomp.lowering.options import Options
from qcomp.lowering.penalties.direct import distance_from_bound
from qcomp.lowering.penalties.form import Weights
from qcomp.lowering.precision import Precision, promise, rounded_up_to_digits
from qcomp.lowering.products import LongTerms, reduce_degree
from qcomp.lowering.profiles import apply_profile
from qcomp.lowering.rescaling import Scalable, common_weight
from qcomp.lowering.row_penalties import RowPlan, add_row_penalties, plan_rows
from qcomp.lowering.row_weights import RowWeights, row_weights
from qcomp.lowering.shape import Profile, Shape
from qcomp.lowering.slack import SlackKind, add_squares
from qcomp.lowering.weights.choice import Penalty, Weigher
from qcomp.lowering.weights.margins import Margins
from qcomp.lowering.weights.proofs import ObjectiveRange, Prover
from qcomp.lowering.whole_numbers import extra_bits, rounding_loss, shared_out, with_whole_objective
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
    higher_terms: HigherTerms | None


@dataclass(frozen=True, eq=False)
class Weighed:
    """A problem whose rows have their forms and their proved weights, but no penalties yet."""

    problem: Reformulated
    codebook: Codebook
    # Over bits. For a matrix of whole numbers it is scaled and rounded, as is the prover's.
    objective: Polynomials
    rows: RowWeights
    prover: Prover
    weigher: Weigher


def lower(
    problem: Reformulated,
    declared: Sequence[Family],
    options: Options,
    earlier: Scalable | None = None,
) -> Lowered:
    return assemble(draft_energy(problem, declared, options), earlier)


def assemble(draft: Draft, earlier: Scalable | None = None) -> Lowered:
    precision, weigher, layout, energy = draft.precision, draft.weigher, draft.layout, draft.energy
    shape, flat, higher = energy.shape, draft.prover.flat, None
    if shape.keeps_degree:
        energy, higher = without_higher_terms(energy, layout.position)
    assembly = plan_assembly(energy, layout.position, precision.squares_are_exact, earlier)
    weight = common_weight(energy, precision.squares_are_exact) if shape == Shape() else None
    del draft, energy  # their memory can serve the matrix
    matrix, offset = assembly.matrix(), assembly.offset
    doubt, tolerance = precision.verdict(
        flat.objective, weigher.thinnest_margin, matrix.data, not weigher.warnings
    )
    doubts = (*weigher.warnings, *filter(None, [doubt]))
    if shape.scale and (loss := rounding_loss(layout.lowered, flat, shape.scale)):
        tolerance = None if doubts else rounded_up_to_digits(loss, 3)
        claim = "" if tolerance is None else f": {promise(tolerance)}"
        doubts += (f"the objective is rounded to fit {weigher.options.target}{claim}",)
    if shape.largest_entries and extra_bits(matrix, shape.largest_entries):
        matrix, constant, completion = shared_out(matrix, shape.largest_entries)
        offset, layout = offset + constant, layout.with_extra_bits(matrix.shape[0], [completion])
    return Lowered(matrix, offset, layout, weigher.penalties, doubts, tolerance, weight, higher)


def draft_energy(problem: Reformulated, declared: Sequence[Family], options: Options) -> Draft:
    """If only the fractions in its weights keep floats from holding the matrix, it is drafted
    again with coarser ones."""
    draft = with_penalties(weigh(problem, declared, options), options.profile)
    margins = draft.weigher.margins
    if options.level and margins.whole and not margins.grain and not options.profile:
        if grain := draft.precision.grain_for_weights(draft.weigher.thinnest_margin):
            del draft
            return with_penalties(weigh(problem, declared, options, grain), None)
    return draft


def weigh(
    problem: Reformulated, declared: Sequence[Family], options: Options, grain: float = 0
) -> Weighed:
    """With a `grain`, the weights are multiples of it."""
    scale = options.shape.scale
    scaled = problem if scale is None else with_whole_objective(problem, scale)
    flat = scaled.flat
    margins = Margins.of(flat.objective, options.level, options.shape)
    margins = replace(margins, grain=grain or margins.grain)
    codebook = Codebook.of(problem, declared, options)
    objective = codebook.in_bits(flat.objective)
    plan = plan_rows(flat, codebook.in_bits(flat.rows.sums), options)
    reach = ObjectiveRange(flat, objective, is_careful=options.level > 0)
    weigher, prover = Weigher(options, margins), Prover(flat, reach, margins)
    rows = row_weights(scaled, plan, prover, weigher)
    return Weighed(problem, codebook, objective, rows, prover, weigher)


def with_penalties(weighed: Weighed, profile: Profile | None) -> Draft:
    """`weighed` is left as it is, so that tuning can try one profile after another on it."""
    problem, codebook, prover = weighed.problem, weighed.codebook, weighed.prover
    flat, reach, margins = prover.flat, prover.reach, prover.margins
    weigher, (plan, weights, grids) = weighed.weigher.copy(), weighed.rows
    energy = Energy(codebook.size, [PlainTerms(weighed.objective)], shape=weigher.options.shape)
    if profile:
        plan, weights = apply_profile(profile, flat, plan, weights, energy, weigher)

    def gate_weights(stakes: Array) -> Array:
        return margins.above(np.minimum(stakes, reach.from_any_point))

    slack_rows, slack, linear = add_row_penalties(energy, plan, weights, gate_weights)
    slack_counts = energy.squares[-1].slack.counts
    validity = _add_validity(energy, codebook, reach, plan.deficit(weights.surplus), weigher)
    long_terms = None if energy.shape.keeps_degree else reduce_degree(energy, margins.above)

    may_hold_two = (weights.surplus < weights.shortfall) & (prover.surplus < np.inf)
    lenient = _options_in(flat, may_hold_two & flat.rows_with(Role.CHOICE))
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
