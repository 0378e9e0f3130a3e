"""The steps of a recipe. Each takes what it is made from and some rows, and yields the exact
values of just those rows."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from qcomp.columns.arrays import Array, mask_of, select_segments, sort_order, starts_of
from qcomp.columns.numbers import Numbers

# From rows to their exact values. Recipes are partial functions, so that models can be pickled.
Recipe: TypeAlias = Callable[[Array], Numbers]


def decimals(values: Array, rows: Array) -> Numbers:
    return Numbers.of_array(values[rows])


def rearranged(
    source: Recipe, size: int, arrange: Callable[[Array], Array], rows: Array
) -> Numbers:
    wanted = arrange(np.arange(size))[rows]
    return source(wanted) if len(wanted) <= size else source(np.arange(size)).take(wanted)


def joined(sources: Sequence[Recipe], starts: Array, rows: Array) -> Numbers:
    order = sort_order(rows)
    by_source = np.split(rows[order], np.searchsorted(rows[order], starts[1:-1]))
    parts = [source(own - start) for source, own, start in zip(sources, by_source, starts)]
    return Numbers.concat(parts).take(sort_order(order))


def masked(source: Recipe, keep: Array, rows: Array) -> Numbers:
    kept = keep[rows]
    return source(rows[kept]).sum_by(starts_of(kept))


def applied(operation: Callable[..., Numbers], sources: Sequence[Recipe], rows: Array) -> Numbers:
    return operation(*(source(rows) for source in sources))


def reduced(
    reduction: Callable[[Numbers, Array], Numbers], source: Recipe, starts: Array, rows: Array
) -> Numbers:
    segments, items = select_segments(starts, rows)
    return reduction(source(items), segments)


def gathered(source: Recipe, owners: Array, size: int, rows: Array) -> Numbers:
    items = np.flatnonzero(mask_of(rows, size)[owners])
    return source(items).sum_into(owners[items], size).take(rows)
