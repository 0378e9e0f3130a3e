"""Takes `end[a] <= start[b] or end[b] <= start[a]`, and yields the resources that it describes.

Each instance joins two tasks, perhaps only where two bits are set. A resource is a clique of
those, and together the resources hold every pair and no other.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from operator import mul
from typing import NamedTuple

import numpy as np

from qcomp.builder.algebra import Algebra
from qcomp.builder.conditions import Bit, Comparison, Condition, Junction, Shared
from qcomp.columns.arrays import Array, distinct, join, joint_keys, sort_order, starts_of
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import PAD, Polynomials
from qcomp.program.globals.parts import components
from qcomp.program.globals.tasks import Tasks
from qcomp.program.program import ChoiceFamily, NumberFamily

# Cliques that share tasks are found pair by pair, in Python.
_MOST_PAIRS_WALKED = 100_000


class _Order(NamedTuple):
    """For each row: the task that starts at `before` and takes `duration` precedes `after`."""

    before: Array
    after: Array
    duration: Numbers


def disjunctive_tasks(
    condition: Condition, declared: Sequence[NumberFamily | ChoiceFamily], algebra: Algebra
) -> Tasks | None:
    alternatives = _alternatives(condition)
    comparisons = [each for each in alternatives if isinstance(each, Comparison)]
    guards = [each for each in alternatives if isinstance(each, Bit)]
    if len(comparisons) != 2 or len(guards) != len(alternatives) - 2 or len(guards) > 2:
        return None
    family = _family_in(comparisons[0], declared)
    one, other = (family and _order_in(each, family, algebra) for each in comparisons)
    if not (family and one and other):
        return None
    if (one.before != other.after).any() or (one.after != other.before).any():
        return None
    if (found := _cases(guards, len(one.before), algebra)) is None:
        return None
    pair, lower_bit, higher_bit = found
    # Either bit may go with either task. Families over the same tasks are in the same order.
    is_first = (one.before < one.after)[pair]
    entry = join([one.before[pair], other.before[pair]])
    bit = join([np.where(flags, lower_bit, higher_bit) for flags in (is_first, ~is_first)])
    duration = Numbers.concat([one.duration.take(pair), other.duration.take(pair)])
    first, task = distinct(joint_keys([entry, bit, duration.distinct()[1]]))
    cliques = _cliques(len(first), *np.split(task, 2))
    if max(map(len, cliques), default=0) < 3:
        return None
    rows, segments = first[join(cliques)], starts_of(np.array([*map(len, cliques)]))
    entry, bit = entry[rows], bit[rows]
    start = Polynomials.monomials(family.first + entry, family.step.take(entry))
    present = Polynomials.monomials(bit).keep_terms(bit != PAD)
    return Tasks(
        "no_overlap",
        segments,
        tuple(family.index.texts(entry)),
        start.shifted(family.low.take(entry)),
        Polynomials.constants(duration.take(rows)),
        Polynomials.full(len(rows), 1),
        present.shifted(Numbers.of_array(bit == PAD)),
        Polynomials.full(len(cliques), 1),
        recognised=True,
    )


def _alternatives(condition: Condition) -> list[Condition]:
    """Those of a disjunction, if each instance that the data leaves open has one of each."""
    if isinstance(condition, Shared):
        return _alternatives(condition.written_out())
    if not isinstance(condition, Junction):
        return []
    (owners, first), *rest = condition.parts
    if not condition.is_any:
        return [] if rest or condition.settled.any() else _alternatives(first)
    is_even = all(np.array_equal(own, owners) for own, _ in rest)
    if not is_even or not np.array_equal(owners, np.flatnonzero(~condition.settled)):
        return []
    return [part.written_out() if isinstance(part, Shared) else part for _, part in condition.parts]


def _family_in(
    comparison: Comparison, declared: Sequence[NumberFamily | ChoiceFamily]
) -> NumberFamily | None:
    for variable in comparison.value.factors[-1, :1].tolist():
        for family in declared:
            if isinstance(family, NumberFamily) and 0 <= variable - family.first < len(
                family.index
            ):
                return family
    return None


def _order_in(comparison: Comparison, family: NumberFamily, algebra: Algebra) -> _Order | None:
    """A duration of zero would keep other tasks off that moment, which `no_overlap` does not."""
    lower, upper = comparison.lower, comparison.upper
    if lower is None and upper is not None:
        excess = algebra.simplified(comparison.value.shifted(-upper))
    elif upper is None and lower is not None:
        excess = algebra.simplified((-comparison.value).shifted(lower))
    else:
        return None
    entries, rises = excess.factors[-1] - family.first, excess.coefficients.positive()
    if excess.degree > 1 or (excess.counts != 2).any() or (rises[::2] == rises[1::2]).any():
        return None
    if entries.min() < 0 or entries.max() >= len(family.index):
        return None
    if not abs(excess.coefficients).equals(family.step.take(entries)).all():
        return None
    before, after = entries[rises], entries[~rises]
    constant = excess.constant
    if comparison.strict[lower is None]:
        if not family.step.equals(1).all():
            return None
        constant = constant.floor() + Numbers.full(len(constant), 1)
    duration = constant - family.low.take(before) + family.low.take(after)
    return _Order(before, after, duration) if duration.positive().all() else None


def _cases(guards: list[Bit], size: int, algebra: Algebra) -> tuple[Array, Array, Array] | None:
    """Each case in which no guard waives its pair: the pair, and the two bits that are set."""
    if not guards:
        return np.arange(size), np.full(size, PAD), np.full(size, PAD)
    binds = algebra.simplified(reduce(mul, (each.negated().value for each in guards)))
    is_plain = binds.coefficients.equals(1).all() and not binds.constant.nonzero().any()
    if not is_plain or binds.degree != 2 or algebra.variables.has_wide_factor(binds).any():
        return None
    return binds.owners, binds.factors[0], binds.factors[1]


def _cliques(size: int, left: Array, right: Array) -> list[Array]:
    """Cliques that hold every edge; or none, if finding them would take too long."""
    edges = distinct(joint_keys([np.minimum(left, right), np.maximum(left, right)]))[0]
    left, right = left[edges], right[edges]
    labels = components(size, left, right)
    counts = np.bincount(labels)
    if len(edges) == (counts * (counts - 1) // 2).sum():
        return np.split(sort_order(labels), np.cumsum(counts)[:-1])
    if len(edges) > _MOST_PAIRS_WALKED:
        return []
    around = [set[int]() for _ in range(size)]
    for one, other in zip(left.tolist(), right.tolist()):
        around[one].add(other)
        around[other].add(one)
    uncovered, cliques = [set(each) for each in around], []
    for task in range(size):
        while uncovered[task]:
            clique, fitting = {task}, around[task]
            while fitting:
                clique.add(new := min(fitting & uncovered[task] or fitting))
                fitting = fitting & around[new]
            for each in clique:
                uncovered[each] -= clique
            cliques.append(np.array(sorted(clique)))
    return cliques
