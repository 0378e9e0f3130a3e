"""Benchmark formats that are streams of numbers: OR-Library, knapsack and QAPLIB."""

from __future__ import annotations

import numpy as np

from qcomp.data.fields import Fields
from qcomp.data.textfile import NumberStream, TextFile


def read_set_cover(file: TextFile) -> Fields:
    """The sizes, each set's cost, then for each element a count and the sets that cover it."""
    stream = NumberStream(file)
    elements, sets = stream.count("elements"), stream.count("sets")
    costs = stream.numbers(sets, "all the costs")
    contents: list[list[int]] = [[] for _ in costs]
    for element in range(1, elements + 1):
        for cover in stream.integers(stream.count("sets"), f"the sets of element {element}"):
            if not 1 <= cover <= sets:
                raise file.error(stream.line, f"set {cover} is outside 1..{sets}")
            contents[cover - 1].append(element)
    stream.finish()
    return Fields(
        Elements=("set", range(1, elements + 1)),
        Sets=("set", range(1, sets + 1)),
        cost=("Sets", costs),
        contents=("set Sets", contents),
    )


def read_knapsack(file: TextFile) -> Fields:
    """`n capacity`, n pairs `value weight`, and perhaps a solution."""
    stream = NumberStream(file)
    count, (capacity,) = stream.count("items"), stream.numbers(1, "the capacity")
    pairs = stream.numbers(2 * count, "all the items")
    if stream.remaining == count and not set(stream.numbers(count, "")) <= {0, 1}:
        raise file.error(stream.line, "expected the end of the data, or a solution of 0s and 1s")
    stream.finish()
    return Fields(
        Items=("set", range(1, count + 1)),
        value=("Items", pairs[0::2]),
        weight=("Items", pairs[1::2]),
        capacity=("", capacity),
    )


def read_multi_knapsack(file: TextFile) -> Fields:
    """A count of instances, unless the file starts straight away with one's `n m optimum`."""
    stream = NumberStream(file)
    alone = len(file.header("#", "the number of instances").words) == 3
    instances = [_multi_knapsack(stream) for _ in range(1 if alone else stream.count("instances"))]
    stream.finish()
    return file.pick(instances)


def _multi_knapsack(stream: NumberStream) -> Fields:
    items, resources = stream.count("items"), stream.count("constraints")
    _, *values = stream.numbers(1 + items, "all the values")
    weights = stream.numbers(resources * items, "all the weights")
    return Fields(
        Items=("set", range(1, items + 1)),
        Resources=("set", range(1, resources + 1)),
        value=("Items", values),
        weight=("Resources Items", np.reshape(weights, (resources, items))),
        capacity=("Resources", stream.numbers(resources, "all the capacities")),
    )


def read_qaplib(file: TextFile) -> Fields:
    """n, perhaps the optimum on the same line, then the two matrices."""
    stream = NumberStream(file)
    size = stream.count("facilities")
    if len(file.header("#", "the size").words) == 2:
        stream.numbers(1, "the optimum")
    flow, distance = np.reshape(
        stream.numbers(2 * size * size, "both matrices are whole"), (2, size, size)
    )
    stream.finish()
    return Fields(
        Facility=("set", range(1, size + 1)),
        Site=("set", range(1, size + 1)),
        flow=("Facility Facility", flow),
        dist=("Site Site", distance),
    )
