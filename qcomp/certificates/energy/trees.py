"""Checks that the squares of a tree of partial sums can all be zero where its row holds.

With some bits complemented, the row's terms are *items* that are never negative. Each node adds
up some items and earlier nodes, and puts out that sum, or its own highest value if that is less.
If that highest value alone meets the row's lower limit, the root still sees enough of the sum.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

from qcomp.certificates.energy.encodings import has_no_gaps
from qcomp.certificates.energy.squares import Link
from qcomp.certificates.problem import (
    ANY_BITS,
    Number,
    Row,
    constant_of,
    range_in_box,
    scaled,
    size_of,
    variables_in,
)


class _Output(NamedTuple):
    """A node's value, as the terms that its parent reads; and how many items lie under it."""

    steps: dict[int, Number]
    items: int


def is_satisfiable_tree(links: Sequence[Link], row: Row, own_bits: Collection[int]) -> bool:
    """The links come children first. The tree may count from either end of the row's range."""
    uses = Counter(bit for link in links for bit in variables_in(link.form))
    slack = {bit for bit in own_bits if uses[bit] == 1}
    if any(uses[bit] > 2 for bit in own_bits):
        return False
    nodes = [link.without(slack) for link in links]
    lower, upper = (None if limit is None else -limit for limit in (row.upper, row.lower))
    mirrored = Row(scaled(row.sum, -1), lower, upper)
    return any(_is_tree(nodes, each, way) for each in (row, mirrored) for way in (1, -1))


def _is_tree(nodes: Sequence[Link], row: Row, way: int) -> bool:
    """Each node's form, times `way`, is to be its inputs less its output."""
    least, most = range_in_box(row.sum, ANY_BITS)
    lower = 0 if row.lower is None else max(row.lower - least, 0)
    upper = most - least if row.upper is None else min(row.upper - least, most - least)
    items = {term[0]: value for term, value in row.sum if term}
    item_count, outputs = len(items), dict[int, _Output]()
    seen = set(items)
    for node in nodes:
        form = scaled(node.form, way)
        terms = {term[0]: value for term, value in form if term}
        steps = {bit: -value for bit, value in terms.items() if bit not in seen}
        inputs = {bit: value for bit, value in terms.items() if bit in seen}
        seen.update(steps)
        below = _take_inputs(inputs, items, outputs)
        if below is None or not has_no_gaps(steps.values()):
            return False
        reach, span = sum(map(size_of, inputs.values())), sum(steps.values())
        # The form is zero, less this, when every input is at its least and the output is 0.
        shift = constant_of(form) + sum(min(value, 0) for value in inputs.values())
        low, high = (end - shift for end in sorted((way * node.low, way * node.high)))
        if steps:
            outputs |= dict.fromkeys(steps, _Output(steps, below))
            spill = max(min(reach, upper) - span, 0)
            fits = span >= min(reach, lower) and low <= 0 and high >= spill
        else:
            fits = low <= (lower if below == item_count else 0) and high >= min(reach, upper)
        if not fits:
            return False
    return True


def _take_inputs(
    inputs: dict[int, Number], items: dict[int, Number], outputs: dict[int, _Output]
) -> int | None:
    """Uses up these items and whole outputs. Returns how many items lie under them, if they fit."""
    below, taken = 0, set[int]()
    for bit, value in inputs.items():
        if bit in items:
            below += 1
            if items.pop(bit) != value:
                return None
        elif bit not in taken:
            output = outputs.get(bit)
            if output is None or any(inputs.get(b) != step for b, step in output.steps.items()):
                return None
            below += output.items
            taken.update(output.steps)
    for bit in taken:
        del outputs[bit]
    return below
