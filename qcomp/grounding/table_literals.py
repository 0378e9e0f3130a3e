"""Takes a table literal and the index that it is declared over, and checks that they fit."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from qcomp.columns.arrays import Array, run_starts
from qcomp.columns.index import Index
from qcomp.errors import Code, SpecError, plural
from qcomp.language import syntax as ast


def check_fit(table: ast.TableLiteral, index: Index) -> None:
    """It is one list of all entries, or has a level of brackets for each axis or part of a pair."""
    if not index.axes:
        note = "give the name an index, as in `w[1..3]`; a set is `{1, 2}` and a tuple `(1, 2)`"
        raise SpecError(Code.WRONG_KIND, "a table needs an index", table.span, note)
    columns, depth = index.columns(), _depth(table)
    if depth > len(columns):
        columns = [part for column in columns for part in column.parts() or [column]]
    if depth == 1:
        _check_level(table, [np.arange(len(index))], is_ragged=False)
    elif depth == len(columns):
        is_ragged = bool(index.listed) or not len(index)
        _check_level(table, [column.positions for column in columns], is_ragged)
    else:
        message = (
            f"this table is {depth} brackets deep, but its index has {plural(len(columns), 'part')}"
        )
        raise SpecError(Code.ARGUMENT_COUNT, message, table.span)


def _depth(node: ast.Node) -> int:
    return 1 + max(map(_depth, node.items), default=0) if isinstance(node, ast.TableLiteral) else 0


def _check_level(node: ast.Node, keys: Sequence[Array], is_ragged: bool) -> None:
    """`keys` has, for this level and each below it, the member of every entry that it covers."""
    if not isinstance(node, ast.TableLiteral):
        raise SpecError(Code.WRONG_KIND, "expected a row of the table, in `[ ]`", node.span)
    items = [each for each in node.items if not (is_ragged and _is_empty(each))]
    starts = run_starts(keys[0]) if len(keys[0]) else np.zeros(1, np.int64)
    if len(items) != len(starts) - 1:
        found = plural(len(items), "row" if len(keys) > 1 else "value")
        message = f"this has {found}, but its index calls for {len(starts) - 1}"
        raise SpecError(Code.ARGUMENT_COUNT, message, node.span)
    if len(keys) > 1:
        for item, start, end in zip(items, starts, starts[1:]):
            _check_level(item, [each[start:end] for each in keys[1:]], is_ragged)


def _is_empty(node: ast.Node) -> bool:
    return isinstance(node, ast.TableLiteral) and not node.cells
