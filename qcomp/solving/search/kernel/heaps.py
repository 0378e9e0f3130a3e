"""A binary heap of items by their keys, in two arrays. The caller keeps the count."""

from __future__ import annotations

from qcomp.solving.search.kernel.state import Floats, Ints


def push(items: Ints, keys: Floats, count: int, item: int, key: float) -> None:
    at = count
    while at and keys[(at - 1) >> 1] > key:
        above = (at - 1) >> 1
        keys[at], items[at], at = keys[above], items[above], above
    keys[at], items[at] = key, item


def pop(items: Ints, keys: Floats, count: int) -> int:
    """The item with the least key."""
    top, at, last = items[0], 0, count - 1
    while 2 * at + 1 < last:
        child = 2 * at + 1
        child += child + 1 < last and keys[child + 1] < keys[child]
        if keys[child] >= keys[last]:
            break
        keys[at], items[at], at = keys[child], items[child], child
    keys[at], items[at] = keys[last], items[last]
    return top
