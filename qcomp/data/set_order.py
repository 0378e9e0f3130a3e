"""Settles the order of an inferred set, where the problem depends on it.

It must not rest on which file came first, or on the rows of a sparse table. So a table that lists
every member once decides; then numbers and dates ascend; and then a full table in long form does.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import groupby, pairwise
from math import prod
from typing import Any, NamedTuple

from qcomp.columns.texts import show_member
from qcomp.data.entries import Place, records
from qcomp.data.fields import Supplied
from qcomp.data.natural_order import ascending
from qcomp.data.rectangles import rectangle_of
from qcomp.data.scalars import FileObject, is_mapping, members_of, one_spelling
from qcomp.errors import Code, DataError, listing
from qcomp.support.source import Span


class _Listing(NamedTuple):
    table: str
    members: list[Hashable]
    # A side of a table names each member once. Long form repeats them, and JSON has no order.
    is_side: bool


def in_settled_order(
    name: str,
    members: Sequence[Hashable],
    supplied: Mapping[str, Supplied],
    use: Span | None,
    warnings: list[str],
) -> list[Hashable]:
    """`use` is the place in the problem that needs the order; None if a list in the data does."""
    spelling = {one_spelling(member): member for member in members}
    if len(spelling) < 2:
        return list(spelling.values())
    found = [
        each
        for table, own in supplied.items()
        for each in _listings(name, table, own, len(spelling))
    ]
    # A subset that happens to hold every member only counts where no table gives an order.
    found = [each for each in found if supplied[each.table].shape.axes] or found
    orders = _distinct([each for each in found if each.is_side])
    if len(orders) != 1:
        if natural := ascending(list(spelling.values())):
            expected = [*map(one_spelling, natural)]
            written = (
                each for each in found if not isinstance(supplied[each.table].raw, FileObject)
            )
            if other := next((each for each in written if each.members != expected), None):
                warnings.append(
                    f"`{name}` is taken in ascending order, though `{other.table}` lists it in "
                    f"another; give `{name}` itself if you mean that one"
                )
            return natural
        orders = orders or _distinct(found) or list(_ragged_listing(name, supplied, len(spelling)))
    if len(orders) == 1:
        return [spelling[member] for member in orders[0].members]
    if orders:
        cause = f"`{orders[0].table}` and `{orders[1].table}` list its members in different orders"
    else:
        cause = "no table without a default lists each of its members once"
    needs = "this depends on the order of" if use else "a list in the data goes by the order of"
    example = listing(map(show_member, list(spelling.values())[:3]), most=3)
    note = (
        f"give `{name}` itself, with {example}{' and the rest' * (len(spelling) > 3)} in the order "
        f"that you mean:\nas a file or sheet of one column headed `{name}`, as `{name}=A,B,C` to "
        "the command, or as a list in Python"
    )
    raise DataError(Code.BAD_VALUE, f"{needs} `{name}`, but {cause}", use, note)


def _distinct(listings: list[_Listing]) -> list[_Listing]:
    return list({tuple(each.members): each for each in reversed(listings)}.values())[::-1]


def _listings(name: str, table: str, supplied: Supplied, size: int) -> Iterator[_Listing]:
    """The order of all `size` members that this table gives, if it gives one."""
    shape, raw = supplied
    if shape.is_plain_set and shape.within == (name,):
        members = list(dict.fromkeys(map(one_spelling, members_of(raw, lambda: table))))
        if len(members) == size and not isinstance(raw, set | frozenset):
            yield _Listing(table, members, is_side=True)
    axes = [at for at, axis in enumerate(shape.axes) if axis == name]
    if not axes or (hasattr(raw, "shape") and not is_mapping(raw)):
        return
    is_ordered = not isinstance(raw, FileObject)
    rectangle = rectangle_of(raw, len(shape.axes)) if shape.holds_numbers else None
    lines = (
        _lines_of(supplied, table)
        if rectangle is None
        else rectangle.keys and [[keys] for keys in rectangle.keys]
    )
    if not lines:
        return
    is_grid = len(shape.axes) == 1 or rectangle is not None or _is_nested(raw)
    # The rows of a table with a default may be sparse; its headings across are not.
    for axis in axes if not shape.optional else [at for at in axes if at and is_grid]:
        first, *others = lines[axis]
        if is_grid and len(first) == size and all(each == first for each in others):
            yield _Listing(table, [*map(one_spelling, first)], is_ordered)
            return
    if not shape.optional and _is_full(lines, axes, size):
        if order := _only_order([line for axis in axes for line in lines[axis]], size):
            yield _Listing(table, order, is_side=False)


def _ragged_listing(name: str, supplied: Mapping[str, Supplied], size: int) -> Iterator[_Listing]:
    """Several tables with just the same gaps are not sparse: they are rows of unequal length, such
    as the steps of jobs. Their rows give the order, if each member's stand together."""
    tables = {table: own for table, own in supplied.items() if name in own.shape.axes}
    if len(tables) < 2 or {len(own.shape.axes) for own in tables.values()} != {2}:
        return
    cells = {
        tuple(each.keys for each in records(raw, [1, 1], shape.kind in ("set", "member"), table))
        for table, (shape, raw) in tables.items()
    }
    table, first = next(iter(tables.items()))
    if len(cells) == 1:
        axis = first.shape.axes.index(name)
        runs = [one_spelling(key) for key, _ in groupby(keys[axis] for keys in cells.pop())]
        order = runs if len(runs) == size else _only_order(_lines_of(first, table)[axis], size)
        yield from [_Listing(table, order, is_side=False)] if order else ()


def _is_nested(raw: Any) -> bool:
    if hasattr(raw, "columns"):
        return bool(raw.index.nlevels == 1)
    rows = raw.values() if isinstance(raw, Mapping) else raw if isinstance(raw, list) else ()
    return any(is_mapping(row) or isinstance(row, list | tuple) for row in rows)


def _lines_of(supplied: Supplied, table: str) -> list[list[list[Hashable]]]:
    """By axis: its keys in the order of the table, for each combination of the other keys."""
    shape, raw = supplied
    rank = len(shape.axes)
    widths = [shape.key_width if rank == 1 else 1] * rank
    found = records(raw, widths, shape.kind in ("set", "member"), table, blanks=True)
    cells = [tuple(k.position if isinstance(k, Place) else k for k in each.keys) for each in found]
    by_axis = []
    for axis in range(rank if found else 0):
        lines = defaultdict(list)
        if not isinstance(found[0].keys[axis], Place):
            for keys in cells:
                lines[keys[:axis] + keys[axis + 1 :]].append(keys[axis])
        by_axis.append(list(lines.values()) or [[]])
    return by_axis


def _is_full(lines: list[list[list[Hashable]]], axes: Sequence[int], size: int) -> bool:
    """A square may lack its diagonal, or all but one triangle."""
    others = (lines[axis] for axis in range(len(lines)) if axis not in axes)
    cells = prod(len({key for line in each for key in line}) for each in others)
    cells *= size * (size - 1) // 2 if len(axes) == 2 else size ** len(axes)
    return sum(map(len, lines[axes[0]])) >= cells


def _only_order(lines: Sequence[Sequence[Hashable]], size: int) -> list[Hashable] | None:
    """The one order of all members that agrees with every line."""
    steps = {pair for line in lines for pair in pairwise(map(one_spelling, line))}
    sorter = TopologicalSorter[Hashable]()
    for earlier, later in steps:
        sorter.add(later, earlier)
    try:
        order = list(sorter.static_order())
    except CycleError:
        return None
    return order if len(order) == size and steps.issuperset(pairwise(order)) else None
