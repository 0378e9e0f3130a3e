"""What follows from a known solution and the relaxation's bound.

Either the known solution is optimal, or every optimum is better by at least the objective's
step. So it is enough to keep that solution, and whatever the relaxation allows of better ones.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from qcomp.analysis.heuristics.diving import greedy_point
from qcomp.analysis.heuristics.rounding import rounded_point
from qcomp.analysis.heuristics.thinning import thinned_point
from qcomp.analysis.heuristics.walking import walked_point
from qcomp.analysis.relaxation import Budget, Relaxation, Relaxed
from qcomp.certificates.records import CostBounds, Probe, Window
from qcomp.columns.arrays import Array, bit_length
from qcomp.presolve.budgets import BUDGETS
from qcomp.presolve.rewriting import Reduction, narrowed
from qcomp.program.bounds import linear_floor
from qcomp.program.flat import Evidence, FlatProgram
from qcomp.program.program import Program


@dataclass(frozen=True, eq=False)
class _Bounds:
    relaxation: Relaxation
    root: Relaxed
    point: Array
    cost: float
    # A better solution costs no more than this.
    ceiling: float


class CostReasoning:
    """Holds the best solution so far, in the program's own values, and the budget of work."""

    def __init__(
        self, program: Program | None, best: Array | None = None, may_walk: bool = True
    ) -> None:
        """With the `program`, the known solution's helpers are given their true values."""
        self._program = program
        self._budget = Budget(BUDGETS.work_of_relaxations)
        self._best = best
        # A dive and a walk are slow, so each is made once, and only in presolve.
        self._may_dive, self._may_walk = program is not None, may_walk
        # The program whose relaxation, or whose search for a solution, last came to nothing.
        self._fruitless: FlatProgram | None = None

    def fix_by_cost(self, flat: FlatProgram) -> Reduction:
        """Remove the values whose reduced cost, or whose own relaxation, is above the ceiling."""
        bounds = self._bounds(flat)
        if bounds is None:
            return Reduction(flat)
        relaxation, root, known = (
            bounds.relaxation,
            bounds.root,
            bounds.point[bounds.relaxation.variables],
        )
        low, high = known.astype(float), known.astype(float)
        probes: list[Probe] = []
        if root.floor <= bounds.ceiling:
            reach = np.floor(
                (bounds.ceiling - root.floor)
                / np.maximum(np.abs(root.reduced), 1e-200)
                * (1 + 1e-9)
            )
            # A horizon with no play at all would leave a sampler hardly a feasible state.
            reach = np.where(relaxation.high > 1, 2 * reach, reach)
            low = np.minimum(
                known, np.where(root.reduced < 0, np.maximum(relaxation.high - reach, 0), 0)
            )
            high = np.maximum(
                known,
                np.where(root.reduced > 0, np.minimum(reach, relaxation.high), relaxation.high),
            )
            probes = _probe(bounds, low, high)
        all_low, all_high = np.zeros_like(flat.variables.span), flat.variables.span.copy()
        all_low[relaxation.variables], all_high[relaxation.variables] = low, high
        return Reduction(
            narrowed(flat, all_low, all_high),
            lambda: CostBounds(bounds.point.tolist(), relaxation.by_row(root), probes),
        )

    def with_evidence(self, flat: FlatProgram, windows: bool) -> FlatProgram:
        """The program with a known solution and the relaxation's prices attached, if they can be
        found. The lowering proves smaller weights from them. With `windows`, it also gets limits
        that some optimum keeps to, which save slack bits."""
        self._budget.left = max(self._budget.left, BUDGETS.work_of_relaxations / 2)
        bounds = self._bounds(flat)
        if bounds is None:
            return replace(flat, evidence=self._evidence_for_products(flat))
        constant = float(flat.objective.constant.item(0))
        multipliers = np.zeros(len(flat.rows))
        multipliers[bounds.relaxation.rows] = bounds.root.multipliers
        noise = 1e-12 * (abs(constant) + abs(bounds.cost))
        known, floor = bounds.cost + constant + noise, bounds.root.floor + constant - noise
        evidence = Evidence(bounds.point, known, floor, multipliers)
        return replace(
            flat, evidence=_with_windows(evidence, flat, bounds) if windows else evidence
        )

    def _evidence_for_products(self, flat: FlatProgram) -> Evidence | None:
        """For an objective with products, and where the relaxation is too large: a known solution,
        and if the products are few, prices from the relaxation of a linear floor. An assignment is
        spared that, since its rows have a better argument for their weights."""
        root = rounded = None
        has_few_products = flat.objective.degree > 1 and _is_small(flat) and _has_few_terms(flat)
        if has_few_products and not _is_assignment(flat):
            linear = replace(flat, objective=linear_floor(flat.objective, flat.variables))
            relaxation = Relaxation(linear, self._budget)
            if (root := relaxation.minimise()) is not None:
                rounded = rounded_point(linear, relaxation, root)
        if (point := self._best_point(flat, rounded, root)) is None:
            return None
        known = float(flat.objective.at(point).item(0))
        if root is None:
            return Evidence(point, known + 1e-12 * abs(known))
        multipliers, constant = np.zeros(len(flat.rows)), float(flat.objective.constant.item(0))
        multipliers[relaxation.rows] = root.multipliers
        noise = 1e-12 * (abs(constant) + abs(known))
        return Evidence(point, known + noise, root.floor + constant - noise, multipliers)

    def _bounds(self, flat: FlatProgram) -> _Bounds | None:
        """The solved relaxation and the best known solution. None if the objective is not linear,
        the program is too large, the budget is spent, or either cannot be found."""
        objective = flat.objective
        is_linear = objective.degree == 1 and len(objective.coefficients)
        if not (_is_small(flat) and is_linear and self._budget) or flat is self._fruitless:
            return None
        self._fruitless = flat
        relaxation = Relaxation(flat, self._budget)
        root = relaxation.minimise()
        if root is None:
            return None
        point = self._best_point(flat, rounded_point(flat, relaxation, root), root)
        if point is None:
            return None
        self._fruitless = None
        cost = objective.without_constant().at(point).item(0)
        ceiling = float(cost - objective.coefficients.gcd_by(objective.starts).item(0))
        return _Bounds(relaxation, root, point, float(cost), ceiling + 1e-12 * abs(ceiling))

    def _best_point(
        self, flat: FlatProgram, rounded: Array | None, root: Relaxed | None
    ) -> Array | None:
        """The best feasible point among the rounded relaxation, the other heuristics and the best
        so far. It is remembered for later calls."""
        found = [rounded]
        if self._best is None and self._program is not None:
            found.append(thinned_point(flat, self._program))
        if self._may_dive and _is_worth_a_dive(flat, rounded):
            self._may_dive = False
            found.append(greedy_point(flat))
        points = [self._with_true_helpers(flat, each) for each in found if each is not None]
        best = _cheapest(flat, [*points, None if self._best is None else self._best - flat.base])
        if self._may_walk and self._program is not None and _gains_by_a_solution(flat):
            self._may_walk = False
            walked = walked_point(flat, self._program, best, _good_enough(flat, root))
            best = _cheapest(flat, [walked, best])
        if best is not None:
            self._best = best + flat.base
        return best

    def _with_true_helpers(self, flat: FlatProgram, point: Array) -> Array:
        """The point with each helper at the value that its definition gives it.

        Dominance may have fixed a helper against that value, and then the point stays as it is.
        That rule only runs on a program with helpers if all its variables are bits.
        """
        if self._program is None:
            return point
        true = self._program.complete((point + flat.base)[:, None])[:, 0] - flat.base
        true *= flat.variables.span > 0
        # Dominance may have fixed a helper against its true value, where all are bits.
        return point if flat.variables.all_bits and not flat.is_feasible(true) else true


def _is_small(flat: FlatProgram) -> bool:
    sizes = (len(flat.rows.sums.coefficients), len(flat.variables))
    return (
        max(sizes) <= BUDGETS.most_relaxed_terms and 0 < len(flat.rows) <= BUDGETS.most_relaxed_rows
    )


def _has_few_terms(flat: FlatProgram) -> bool:
    return len(flat.objective.coefficients) <= BUDGETS.most_relaxed_products


def _is_assignment(flat: FlatProgram) -> bool:
    """Such rows have better arguments for their weights."""
    return bool(((flat.rows.lower == 1) & (flat.rows.upper == 1)).all())


def _cheapest(flat: FlatProgram, points: list[Array | None]) -> Array | None:
    """Of those that are feasible; the last, if several cost the same."""
    feasible = [each for each in points if each is not None and flat.is_feasible(each)]
    return min(reversed(feasible), key=lambda each: flat.objective.at(each).item(0), default=None)


def _good_enough(flat: FlatProgram, root: Relaxed | None) -> float:
    """Within the smallest coefficient of the relaxation's bound, no weight has much to gain."""
    if root is None:
        return -np.inf
    smallest = np.abs(flat.objective.coefficients.floats()).min()
    return float(root.floor + flat.objective.constant.floats()[0] + 0.99 * smallest)


def _gains_by_a_solution(flat: FlatProgram) -> bool:
    return bool(len(flat.rows) and len(flat.objective.coefficients) and not _is_assignment(flat))


def _is_worth_a_dive(flat: FlatProgram, rounded: Array | None) -> bool:
    """Rounding does well on plain bits under a linear objective."""
    if not _gains_by_a_solution(flat):
        return False
    is_plain = flat.variables.all_bits and not flat.variables.has_choices
    return rounded is None or not is_plain or flat.objective.degree > 1


def _is_close(bounds: _Bounds) -> bool:
    gap = bounds.ceiling - bounds.root.floor
    return bool(
        gap
        <= max(BUDGETS.widest_probed_gap * abs(bounds.cost), np.abs(bounds.relaxation.cost).max())
    )


def _probe(bounds: _Bounds, low: Array, high: Array) -> list[Probe]:
    """Set each bit against the known solution in turn; if that is too dear, it stays as known."""
    relaxation, known = bounds.relaxation, bounds.point[bounds.relaxation.variables]
    probes: list[Probe] = []
    if not _is_close(bounds):
        return probes
    untried = high - low == 1
    misses = 0
    for column in np.argsort(-np.abs(bounds.root.reduced), kind="stable").tolist():
        if not relaxation.budget or misses > BUDGETS.most_idle_probes:
            break
        if not untried[column]:
            continue
        trial_low, trial_high = low.copy(), high.copy()
        trial_low[column] = trial_high[column] = low[column] + high[column] - known[column]
        relaxation.confine(trial_low, trial_high)
        relaxed = relaxation.minimise()
        if relaxed is not None and relaxed.floor > bounds.ceiling:
            variable, value = int(relaxation.variables[column]), int(trial_low[column])
            probes.append(Probe(variable, value, relaxation.by_row(relaxed)))
            low[column] = high[column] = known[column]
            misses = 0
        else:
            misses += 1
            if relaxed is not None:  # this point speaks for every bit that it has turned
                untried &= np.abs(relaxed.point - known) < 1 - 1e-6
    return probes


def _with_windows(evidence: Evidence, flat: FlatProgram, bounds: _Bounds) -> Evidence:
    """How far a row's sum can get from its limit, where knowing that would save a slack bit."""
    rows, relaxation = flat.rows, bounds.relaxation
    low, high = rows.lower.copy(), rows.upper.copy()
    if not _is_close(bounds):
        return evidence
    known = rows.sums.at(bounds.point).integers
    relaxation.cap_cost(bounds.ceiling)
    one_sided = rows.lower_binds != rows.upper_binds
    proofs = []
    for place, row in enumerate(relaxation.rows.tolist()):
        if not one_sided[row] or high[row] - low[row] < 2 or not relaxation.budget:
            continue
        sign = -1 if rows.lower_binds[row] else 1
        relaxed = relaxation.minimise(sign * relaxation.matrix[[place]].toarray()[0])
        if relaxed is None:
            continue
        limit = int(min(sign * known[row], np.ceil(relaxed.floor)))
        low[row], high[row] = (
            (max(low[row], limit), high[row]) if sign > 0 else (low[row], min(high[row], -limit))
        )
        price = float(relaxed.multipliers[-1])
        proofs.append(Window(row, sign, limit, relaxation.by_row(relaxed), price))
    # Slack that is there anyway may as well span all it can: that leaves more states feasible.
    room = np.minimum((1 << np.maximum(bit_length(high - low), 1)) - 1, rows.upper - rows.lower)
    window = (
        np.where(rows.lower_binds, low, high - room),
        np.where(rows.lower_binds, low + room, high),
    )
    return replace(evidence, window=window, window_proofs=tuple(proofs))
