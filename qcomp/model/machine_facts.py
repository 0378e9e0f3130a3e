"""Says what a matrix asks of a machine: its range of entries, its qubits, and whether its
objective stands out from a chip's noise."""

from __future__ import annotations

import math

import numpy as np
from scipy import sparse

from qcomp.chips.placement import Placement
from qcomp.chips.ranges import COUPLING_ERROR, FIELD_ERROR
from qcomp.chips.wiring import Ising
from qcomp.columns.arrays import Array, reduce_segments
from qcomp.errors import plural
from qcomp.limits import lifted
from qcomp.lowering.energy import Energy
from qcomp.lowering.higher_terms import HigherTerms
from qcomp.lowering.lower import draft_energy
from qcomp.model.compiled import Compiled


def range_facts(
    compiled: Compiled, matrix: sparse.csr_array, higher: HigherTerms | None
) -> list[tuple[str, str]]:
    """A machine must hold the largest entry finely enough to show the objective's smallest term."""
    sizes = np.abs(np.append(matrix.data, higher.values) if higher else matrix.data)
    if not len(sizes):
        return []
    smallest, largest = float(sizes.min()), float(sizes.max())
    finest = min(smallest, float(_costs(compiled).min(initial=np.inf)))
    if compiled.options.shape.scale:
        finest = 1
    bits = 1 + math.ceil(np.logaddexp2(math.log2(largest) - math.log2(finest), 0) - 1e-9)
    cause = _steepest(compiled, largest)
    return [("range", f"{smallest:.6g} to {largest:.6g}: {bits} bits of precision, set by {cause}")]


def target_facts(
    compiled: Compiled, matrix: sparse.csr_array, placement: Placement | None
) -> list[tuple[str, str]]:
    options, facts = compiled.options, []
    if options.target:
        scale = float(options.shape.scale or 1)
        scaled = f", where the energy is {scale:.12g} times the objective"
        facts.append(("target", options.target + scaled * (scale != 1)))
    if placement and placement.chains:
        lengths = placement.wiring.lengths
        facts.append(("qubits", f"{lengths.sum():,}, in chains of up to {lengths.max()}"))
        facts += _noise_facts(compiled, matrix, placement)
    if options.shape.keeps_degree:
        facts.append(("qubits", f"{matrix.shape[0]:,}"))
        if groups := compiled.layout.one_hot_groups:
            facts.append(("one-hot", f"{plural(len(groups), 'group')}, for a mixer"))
    return facts


def typical_cost(compiled: Compiled) -> float:
    """The median size of the objective's terms, in units of the energy."""
    costs = _costs(compiled)
    return float(np.median(costs)) if len(costs) else np.inf


def _costs(compiled: Compiled) -> Array:
    costs = compiled.layout.lowered.objective.coefficients.floats()
    return np.asarray(np.abs(costs) * float(compiled.options.shape.scale or 1))


def _noise_facts(
    compiled: Compiled, matrix: sparse.csr_array, placement: Placement
) -> list[tuple[str, str]]:
    """The errors of a chain's qubits, and of its couplers, add up to one on its bit's field."""
    if math.isinf(cost := typical_cost(compiled)):
        return []
    problem = Ising.of(matrix)
    means = problem.mean_spins()
    fields, _, values = placement.wiring.spread(problem, placement.strengths(problem, means), means)
    reach = max(np.abs(fields).max() / 4, values.max(initial=0), -values.min(initial=0) / 2)
    couplers = problem.couplings.nnz / len(means)
    error = math.hypot(
        FIELD_ERROR * math.sqrt(placement.wiring.lengths.mean()),
        COUPLING_ERROR * math.sqrt(couplers),
    )
    ratio = cost / 2 / (reach or 1) / error
    times = f"{ratio:.2g}" if ratio < 10 else f"{ratio:,.0f}"
    facts = [("noise", f"a typical term of the objective is {times} times the chip's errors")]
    if ratio < 1:
        remedy = "" if compiled.options.profile else "`tune` the weights on the chip, or "
        advice = f"{remedy}use `--solver search`, which sends the chip small parts"
        facts.append(("", f"so the objective is lost in the noise: {advice}"))
    return facts


def _steepest(compiled: Compiled, largest: float) -> str:
    """The part of the model with the largest entry of its own."""
    flat = compiled.layout.lowered
    if not len(flat.rows):
        return "the objective"
    used = np.flatnonzero(np.diff(flat.family_starts))
    if len(used) == 1 and flat.variables.all_bits and 2 * _costs(compiled).max(initial=0) < largest:
        return flat.families[int(used[0])].name
    with lifted():
        energy = draft_energy(
            compiled.layout.problem, compiled.program.declared, compiled.options
        ).energy
    by_row, of_others = _peaks(energy, len(flat.rows))
    of_objective = np.abs(energy.polynomials[0].coefficients.floats()).max(initial=0)
    if by_row.max() >= max(of_others, of_objective):
        return flat.families[int(flat.family[by_row.argmax()])].name
    return "the objective" if of_objective >= of_others else "encodings and products"


def _peaks(energy: Energy, rows: int) -> tuple[Array, float]:
    """About the largest entry that each row's penalty has, and that of the other penalties."""
    blocks: list[tuple[Array | None, Array]] = []
    for terms in energy.terms[1:]:
        sizes = np.abs(terms.polynomials.coefficients.floats())
        blocks.append((terms.origin, reduce_segments(np.maximum, sizes, terms.polynomials.starts)))
    for squares in energy.squares:
        steps = [
            reduce_segments(np.maximum, np.abs(part.coefficients.floats()), part.starts)
            for part in (squares.forms, squares.slack)
        ]
        step, constant = np.maximum(*steps), np.abs(squares.forms.constant.floats())
        blocks.append((squares.origin, 2 * squares.weight * step * np.maximum(step, constant)))
    by_row = np.zeros(rows + 1)
    for origin, peaks in blocks:
        np.maximum.at(by_row, np.full(len(peaks), rows) if origin is None else origin, peaks)
    return by_row[:-1], float(by_row[-1])
