"""Takes each rule of -O1 away, and moves each fitted number, to see what it is worth.

Only the problems whose matrix then changes are sampled. A rule that gains nothing on problems that
it was not made on should go.

python -m benchmarks.rules [--seeds N] [--unseen] [NAME...]
"""

from __future__ import annotations

import argparse
import statistics
import warnings
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import partial
from typing import Any
from unittest.mock import patch

import numpy as np

import qcomp
from benchmarks import practice_problems, unseen_problems
from benchmarks.problem_sets import Case, cases
from qcomp.lowering.tuning import TUNING as LOWERING
from qcomp.lowering.weights.proofs import Prover
from qcomp.reformulation.tuning import TUNING as REFORMULATION

Change = Callable[[], AbstractContextManager[Any]]


def _replaced(name: str, stand_in: Any) -> Change:
    return partial(patch, f"qcomp.{name}", stand_in)


def _skipped(name: str) -> Change:
    return _replaced(name, lambda *_: None)


def _never(form: str) -> Change:
    return _replaced(f"lowering.penalties.{form}.fits", lambda _, rows: np.zeros(len(rows), bool))


def _no_bounds(prover: Prover) -> Any:
    return np.full(len(prover.flat.rows), np.inf)


_PROVER = "lowering.weights.proofs.Prover"
CHANGES: dict[str, Change] = {
    "no carries or counts": _replaced("lowering.row_weights.with_low_barriers", lambda a, *_: a),
    "counts in any order": _skipped("lowering.energy.Energy.add_orders"),
    "no balancing": _replaced("lowering.row_weights.balanced", lambda _, weights, *__: weights),
    "no heavier switches of flows": _replaced(
        "lowering.weights.balance._with_switches_of_flows",
        lambda weights, _: (weights, np.zeros(len(weights), bool)),
    ),
    "no light surplus": _replaced(f"{_PROVER}.surplus", property(_no_bounds)),
    "no light shortfall": _replaced(f"{_PROVER}.lighter_shortfalls", lambda _, w, *__: (w, [])),
    "no unpriced side": _replaced(f"{_PROVER}.unpriced_sides", lambda p: (_no_bounds(p),) * 2),
    "no late repair": _replaced(f"{_PROVER}.proof", property(Prover._up_to_prices)),
    "no gated clauses": _never("gate.GatedClause"),
    "no truth tables": _never("truth_table.TruthTable"),
    "no dive": _skipped("presolve.cost_bounds.greedy_point"),
    "no walk": _skipped("presolve.cost_bounds.walked_point"),
    "no joint choices": _skipped("reformulation.steps.with_joint_choices"),
    "no rows by option": _skipped("reformulation.steps.by_option"),
    "no substitution": _skipped("reformulation.steps.without_defined_variables"),
    "no implied pairs": _skipped("reformulation.steps.with_implied_pairs"),
    "no implied switches": _skipped("reformulation.steps.with_implied_switches"),
    "no walls in plain sums": _replaced("reformulation.planning._only_added", lambda *_: False),
    "no forks": _replaced("reformulation.planning._forked", lambda *_: np.zeros(1, bool)),
}
# The numbers that steer the sampling of small problems, but for `margin`, which `Shape` takes over
# on import. The others are for large problems, or for machines.
_NUMBERS = {
    LOWERING: "smallest_carried_coefficient most_bits_of_a_count surplus_margin "
    "shortfall_margin share_of_stiffness stiffness_of_a_digit",
    REFORMULATION: "most_positions widest_sum_of_walls most_cases_of_a_guard most_joined_positions",
}
for _tuning, _names in _NUMBERS.items():
    for _name in _names.split():
        _value = getattr(_tuning, _name)
        CHANGES[f"{_name} / 3"] = partial(
            patch.dict, vars(_tuning), {_name: type(_value)(_value / 3)}
        )
        CHANGES[f"{_name} * 3"] = partial(patch.dict, vars(_tuning), {_name: _value * 3})


def _is_same(first: qcomp.Model, second: qcomp.Model) -> bool:
    return first.matrix.shape == second.matrix.shape and not (first.matrix != second.matrix).nnz


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help="a part of a change's name")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--unseen", action="store_true", help="instead of the practice problems")
    options = parser.parse_args()
    warnings.simplefilter("ignore", qcomp.QcompWarning)

    def mean_gap(case: Case, model: qcomp.Model) -> float:
        gaps = (case.gap(model, 1 + seed) for seed in range(options.seeds))
        return statistics.mean(1.0 if each is None else each for each in gaps)

    chosen = cases((unseen_problems if options.unseen else practice_problems).PROBLEMS)
    models = [(case, case.compiled()) for case in chosen]
    usual = [(case, model, mean_gap(case, model)) for case, model in models]
    print(f"{'change':36}{'matrices':>9}{'gap':>7}{'changed':>9}")
    for name, change in CHANGES.items():
        if options.names and not any(part in name for part in options.names):
            continue
        gaps = []
        for case, model, gap in usual:
            with change():
                other = case.compiled()
            if not _is_same(model, other):
                gaps.append((gap, mean_gap(case, other)))
        before, after = np.mean(gaps, axis=0) if gaps else (0, 0)
        print(f"{name:36}{len(gaps):9}{before:7.1%}{after:9.1%}", flush=True)


if __name__ == "__main__":
    main()
