"""Expands `for` and `if` clauses into frames."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from qcomp.builder.frame import Frame
from qcomp.builder.values import as_sets
from qcomp.columns.arrays import Array, is_increasing
from qcomp.columns.index import Index
from qcomp.columns.members import Members
from qcomp.columns.sets import Sets
from qcomp.columns.texts import show_member
from qcomp.errors import Code, SpecError, located
from qcomp.grounding.joins import Evaluates, narrowed
from qcomp.language import syntax as ast
from qcomp.limits import check_limit


@dataclass(frozen=True, eq=False)
class Expansion:
    """The new frame; for each of its rows, the old row and the member of every binding."""

    frame: Frame
    origin: Array
    members: tuple[Members, ...] = ()

    def take(self, rows: Array) -> Expansion:
        members = tuple(column.take(rows) for column in self.members)
        origin = self.origin[rows] if self.origin.any() else np.zeros(len(rows), np.int64)
        return Expansion(self.frame.take(rows), origin, members)


def expand(bindings: Sequence[ast.Binding], frame: Frame, evaluator: Evaluates) -> Expansion:
    result = Expansion(frame, np.arange(frame.size))
    for place, binding in enumerate(bindings):
        sets = as_sets(evaluator.evaluate(binding.source, result.frame)).in_own_order()
        with located(binding.span):
            rows, members = narrowed(sets, bindings[place:], result.frame, evaluator).expand()
        result = result.take(rows)
        indices = dict(unpack(binding.pattern, members))
        result = Expansion(result.frame.bound(indices), result.origin, (*result.members, members))
        for condition in binding.filters:
            result = result.take(np.flatnonzero(evaluator.truth(condition, result.frame)))
    return result


def declared_index(declarator: ast.Declarator, evaluator: Evaluates) -> tuple[Index, Frame]:
    """A grid, unless one axis depends on another."""
    index = declared_grid(declarator, evaluator)
    if index is not None:
        return index, grid_frame(declarator, index)
    axes = declarator.axes
    expansion = expand(axes, Frame(), evaluator)
    indices_named = {name.name for axis in axes for name in ast.pattern_names(axis.pattern)}
    members_by_axis = [
        column if axis.source.names & indices_named else _over_source(column, axis, evaluator)
        for axis, column in zip(axes, expansion.members)
    ]
    return Index.of_columns(members_by_axis), expansion.frame


def declared_grid(declarator: ast.Declarator, evaluator: Evaluates) -> Index | None:
    axes = declarator.axes
    named = [{name.name for name in ast.pattern_names(axis.pattern)} for axis in axes]
    if any(axis.names & earlier for at, axis in enumerate(axes) for earlier in named[:at]):
        return None
    universes = []
    for axis in axes:
        (members,) = expand([axis], Frame(), evaluator).members
        universes.append(Sets.of_segments(np.array([0, len(members)]), members).as_universe())
    index = Index(tuple(universes))
    entries = float(np.prod(index.shape, dtype=float))
    check_limit("size", entries, f"`{declarator.name.name}` has {{}} entries", declarator.span)
    return index


def _over_source(column: Members, axis: ast.Binding, evaluator: Evaluates) -> Members:
    """A list of data follows the order of its axis, which for {3, 1, 2} is not ascending."""
    if not len(column):
        return column
    sets = as_sets(evaluator.evaluate(axis.source, Frame()))
    if is_increasing(sets.flat()[1].positions):
        return column
    universe = sets.as_universe()
    return Members(universe, universe.find(column))


def grid_frame(declarator: ast.Declarator, index: Index) -> Frame:
    axes = declarator.axes
    columns = zip(axes, index.columns()) if any(axis.pattern for axis in axes) else ()
    indices = {k: v for axis, column in columns for k, v in unpack(axis.pattern, column)}
    return Frame(len(index), indices)


def unpack(pattern: ast.Node | None, members: Members) -> Iterator[tuple[str, Members]]:
    if isinstance(pattern, ast.Name):
        yield pattern.name, members
    elif isinstance(pattern, ast.Listing):
        parts = members.parts()
        if not len(members) and len(parts or ()) != len(pattern.items):
            parts = (members,) * len(pattern.items)
        if parts is None or len(parts) != len(pattern.items):
            wanted = len(pattern.items)
            odd = next(m for m in members.values() if not isinstance(m, tuple) or len(m) != wanted)
            message = (
                f"`{pattern.span.brief}` names {wanted} parts, but the set holds {show_member(odd)}"
            )
            note = "for every pair of members, bind each on its own: `a in S, b in S`"
            raise SpecError(Code.WRONG_KIND, message, pattern.span, note)
        for item, part in zip(pattern.items, parts):
            yield from unpack(item, part)
