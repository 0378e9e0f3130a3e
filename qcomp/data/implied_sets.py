"""Sets that the data leaves out, found from the tables and subsets over them."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import chain
from typing import Any

from qcomp.columns.members import exact_number
from qcomp.data.entries import Place, records, row_keys
from qcomp.data.fields import Shape, Supplied
from qcomp.data.rectangles import rectangle_of
from qcomp.data.scalars import FileObject, members_of, one_spelling
from qcomp.data.set_order import in_settled_order
from qcomp.errors import Code, DataError
from qcomp.language.order_uses import OrderUse


def implied_set(
    name: str,
    supplied: Mapping[str, Supplied],
    index_column: Sequence[Hashable] | None,
    use: OrderUse | None,
    warnings: list[str],
) -> Sequence[Hashable] | None:
    """The keys of the tables over the set, or else its subsets' members.

    A table with a default may be partial, so it counts only if there is no other. The members
    come in order of first mention, unless the problem has a `use` for their order.
    """

    def ordered(members: list[Hashable]) -> list[Hashable]:
        if use is None or (use.is_comparison and None not in map(exact_number, members)):
            return members
        return in_settled_order(name, members, supplied, use.span, warnings)

    over = [table for table, each in supplied.items() if name in each.shape.axes]
    sides = [
        (table, _keys(table, *supplied[table], at))
        for table in over
        for at, axis in enumerate(supplied[table].shape.axes)
        if axis == name
    ]
    is_whole = {table: not supplied[table].shape.optional for table in over}
    counted = [side for side in sides if is_whole[side[0]]] or sides
    keys = [each for _, each in counted]
    labelled = [(table, each) for table, each in counted if not isinstance(each, range)]
    if index_column is not None or labelled:
        members = _once_each(chain(index_column or (), *(each for _, each in labelled)))
        lists = [table for table, each in sides if isinstance(each, range)]
        if lists and index_column is None:
            return _in_order_for_list(
                name, members, labelled, min(lists, key=lists.count), supplied, warnings
            )
        if lists and (use is None or use.is_comparison) and len(sides) - len(lists) > 1:
            return in_settled_order(name, members, supplied, None, warnings)
        return ordered(members)
    if keys:
        return keys[0]
    subsets = [
        _members(name, table, *each)
        for table, each in supplied.items()
        if name in each.shape.within
    ]
    return ordered(_once_each(chain(*subsets))) if subsets else None


def _once_each(members: Iterable[Hashable]) -> list[Hashable]:
    """Of two spellings of one accent, the first stays."""
    first: dict[Hashable, Hashable] = {}
    for member in dict.fromkeys(members):
        first.setdefault(one_spelling(member), member)
    return list(first.values())


def _in_order_for_list(
    name: str,
    members: list[Any],
    labelled: Sequence[tuple[str, Sequence[Hashable]]],
    listed: str,
    supplied: Mapping[str, Supplied],
    warnings: list[str],
) -> list[Hashable]:
    """A list is matched to other tables' keys by position, so their order must be beyond doubt."""
    if set(members) == set(range(len(members))):
        return sorted(members)
    place = {member: at for at, member in enumerate(members)}
    for table, keys in labelled if len(members) > 1 else ():
        places = [place[key] for key in dict.fromkeys(keys)]
        if _is_from_file(supplied[table].raw):
            if all(type(each) is int for each in members):
                return sorted(members)
            if supplied[listed].shape.axes.count(name) == 2:  # the usual layout of a covariance
                warnings.append(
                    f"`{listed}` has no keys, so its rows and columns are taken in the order in "
                    f"which `{table}` is written; give `{name}` as a list to leave no doubt"
                )
                continue
            cause = f"the keys of `{table}` come from a file, where their order means nothing"
        elif len(places) == len(members) and places != sorted(places):
            cause = f"`{labelled[0][0]}` and `{table}` have their keys in different orders"
        else:
            continue
        message = f"`{listed}` is a list in the order of `{name}`, but {cause}"
        note = f"give `{name}` as a list, or give `{listed}` keys too"
        raise DataError(Code.BAD_VALUE, message, note=note)
    return members


def _is_from_file(raw: Any) -> bool:
    return isinstance(raw, FileObject) or (isinstance(raw, list) and any(map(_is_from_file, raw)))


def _keys(table: str, shape: Shape, raw: Any, axis: int) -> Sequence[Hashable]:
    rank = len(shape.axes)
    if hasattr(raw, "shape") and not hasattr(raw, "index") and len(raw.shape) == rank:
        return range(raw.shape[axis])
    if shape.kind not in ("set", "member") and (rectangle := rectangle_of(raw, rank)):
        return rectangle.keys[axis] if rectangle.keys else range(rectangle.values.shape[axis])
    if axis == 0 and rank > 1 and (rows := row_keys(raw)) is not None:
        return rows
    widths = [shape.key_width if rank == 1 else 1] * rank
    declared = f"{table}[{', '.join(shape.axes)}]"
    found = records(raw, widths, shape.kind in ("set", "member"), declared, blanks=True)
    keys = [record.keys[axis] for record in found]
    return range(keys[0].length) if keys and isinstance(keys[0], Place) else keys


def _members(name: str, table: str, shape: Shape, raw: Any) -> list[Hashable]:
    """The members of the set `name` that a subset, or a table of subsets, mentions."""
    sets = [raw]
    if shape.axes:
        sets = [record.value for record in records(raw, [1] * len(shape.axes), True, table)]
    sets = [sets] if shape.kind == "member" else sets
    members = [each for one in sets for each in members_of(one, lambda: f"an entry of {table}")]
    if len(shape.within) == 1:
        return members
    tuples = (
        each for each in members if isinstance(each, tuple) and len(each) == len(shape.within)
    )
    return [part for each in tuples for part, owner in zip(each, shape.within) if owner == name]
