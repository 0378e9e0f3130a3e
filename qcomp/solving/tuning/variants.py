"""The forms and encodings that tuning tries. Each is then steered by weights and multipliers."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from qcomp.chips.minors import find_chains
from qcomp.chips.placement import Placement
from qcomp.chips.wiring import Wiring
from qcomp.columns.arrays import Array
from qcomp.lowering.lower import Weighed, assemble, weigh, with_penalties
from qcomp.lowering.penalties import CARRIES
from qcomp.lowering.penalties.unbalanced import typical_steps
from qcomp.lowering.shape import Profile
from qcomp.model.model import Model, changed, compiled_of, remade
from qcomp.program.reformulated import Reformulated
from qcomp.solving.tuning.trials import Candidate
from qcomp.support.control import Control

# A row that many typical steps can fill is also tried with a flatter parabola. On a chip that is
# a straight line, which takes no couplers at all.
_FEWEST_STEPS_OF_A_WIDE_ROW, _FLAT = 3, 1 / 6
# There it is also tried for a row whose square would take long chains.
_FEWEST_TERMS_OF_A_DENSE_ROW = 16
_SECONDS_TO_EMBED = 15


@dataclass(frozen=True, eq=False)
class Variant:
    """A way to lower the problem of the `original` model, but for the weights."""

    original: Model
    weighed: Weighed
    is_unbalanced: Array
    # By row: how much of its parabola's curvature an unbalanced row keeps, at the same slope.
    curvature: Array
    placement: Placement | None = None

    def candidate(self, factors: Array, multipliers: Array, chain_factor: float = 1) -> Candidate:
        profile = Profile(factors, multipliers, self.is_unbalanced)
        options = replace(self.weighed.weigher.options, profile=profile)
        model = remade(self.original, options, assemble(with_penalties(self.weighed, profile)))
        placement = self.placement and self.placement.with_chain_factor(chain_factor)
        return Candidate(changed(model, _placement=placement), self.weighed.rows.plan.rows)


def variants_of(model: Model, is_for_a_chip: bool) -> Iterator[Variant]:
    """The model's own forms come first, and then the others from the likeliest to gain."""
    compiled = compiled_of(model)
    problem, declared = compiled.layout.problem, compiled.program.declared
    options = replace(compiled.options, profile=None)
    weighed = weigh(problem, declared, options)
    plan = weighed.rows.plan
    rows, whole = plan.rows, np.ones(len(plan.rows))
    yield Variant(model, weighed, whole == 0, whole)
    if (has_slack := plan.has_slack & plan.is_free).any():
        yield Variant(model, weighed, has_slack, whole)
        is_wide = rows.upper - rows.lower >= _FEWEST_STEPS_OF_A_WIDE_ROW * typical_steps(rows)
        is_wide |= is_for_a_chip & (rows.sums.counts >= _FEWEST_TERMS_OF_A_DENSE_ROW)
        if (is_wide := is_wide & has_slack & (rows.lower_binds != rows.upper_binds)).any():
            flat = 0 if is_for_a_chip else _FLAT
            yield Variant(model, weighed, has_slack, np.where(is_wide, flat, whole))
    has_walls = len(problem.wall_bits) > 0
    if options.favour != "bits" and not is_for_a_chip and (has_walls or plan.has(CARRIES).any()):
        plain = Reformulated.unchanged(problem.source) if has_walls else problem
        weighed = weigh(plain, declared, replace(options, favour="bits"))
        whole = np.ones(len(weighed.rows.plan.rows))
        yield Variant(model, weighed, whole == 0, whole)


def placed(variant: Variant, earlier: Placement, control: Control) -> Variant | None:
    """On the chip where the original model has these chains; None if it finds no place in time."""
    # Under equal weights some couplers cancel, which steering would bring back.
    uneven = np.random.default_rng(0).uniform(1, 2, len(variant.curvature))
    model = variant.candidate(uneven * variant.curvature, 0 * uneven).model
    has_same_forms = model.labels == variant.original.labels and not variant.is_unbalanced.any()
    if has_same_forms and earlier.for_matrix(model.matrix):
        return replace(variant, placement=earlier)
    own = dict(zip(variant.original.labels, earlier.chains))
    chains = [own.get(label, ()) for label in model.labels]
    fits = all(chains) and Wiring(chains, earlier.topology.graph).fits(model.matrix)
    with control.share(1 / 4, _SECONDS_TO_EMBED) as part:
        found = find_chains(model.matrix, earlier.topology, part, 1, chains if fits else None)
    return None if found is None else replace(variant, placement=Placement(earlier.topology, found))
