"""Expands `for` and `if` clauses into frames."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from qcomp.columns.arrays import Array, distinct, joint_keys
from qcomp.columns.index import Index, show_member
from qcomp.columns.members import Members, Tuples
from qcomp.columns.sets import Sets
from qcomp.errors import Code, QcompError, SpecError, located
from qcomp.grounding.frame import Frame
from qcomp.grounding.values import Value, as_members, as_sets
from qcomp.language import syntax as ast
from qcomp.limits import check_limit


class Evaluates(Protocol):
    def evaluate(self, node: ast.Node, frame: Frame) -> Value: ...

    def truth(self, node: ast.Node, frame: Frame) -> Array: ...


@dataclass(frozen=True, eq=False)
class Expansion:
    """The new frame; for each of its rows, the old row and the member of every binding."""

    frame: Frame
    origin: Array
    members: tuple[Members, ...] = ()

    def take(self, rows: Array) -> Expansion:
        members = tuple(column.take(rows) for column in self.members)
        return Expansion(self.frame.take(rows), self.origin[rows], members)


def expand(bindings: Sequence[ast.Binding], frame: Frame, evaluator: Evaluates) -> Expansion:
    result = Expansion(frame, np.arange(frame.size))
    for place, binding in enumerate(bindings):
        sets = as_sets(evaluator.evaluate(binding.source, result.frame))
        with located(binding.span):
            rows, members = _narrowed(sets, bindings[place:], result.frame, evaluator).expand()
        result = result.take(rows)
        indices = dict(_unpack(binding.pattern, members))
        result = Expansion(result.frame.bound(indices), result.origin, (*result.members, members))
        for condition in binding.filters:
            result = result.take(np.flatnonzero(evaluator.truth(condition, result.frame)))
    return result


def declared_index(declarator: ast.Declarator, evaluator: Evaluates) -> tuple[Index, Frame]:
    """A grid, unless one axis depends on another."""
    axes = declarator.axes
    named = [{name.name for name in ast.pattern_names(axis.pattern)} for axis in axes]
    if any(axis.names & earlier for at, axis in enumerate(axes) for earlier in named[:at]):
        expansion = expand(axes, Frame(), evaluator)
        return Index.of_columns(expansion.members), expansion.frame
    universes = []
    for axis in axes:
        (members,) = expand([axis], Frame(), evaluator).members
        universes.append(Sets.of_segments(np.array([0, len(members)]), members).as_universe())
    index = Index(tuple(universes))
    entries = float(np.prod(index.shape, dtype=float))
    check_limit("size", entries, f"`{declarator.name.name}` has {{}} entries", declarator.span)
    columns = zip(axes, index.columns()) if any(named) else ()
    indices = {k: v for axis, column in columns for k, v in _unpack(axis.pattern, column)}
    return index, Frame(len(index), indices)


def _unpack(pattern: ast.Node | None, members: Members) -> Iterator[tuple[str, Members]]:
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
            raise SpecError(Code.WRONG_KIND, message, pattern.span)
        for item, part in zip(pattern.items, parts):
            yield from _unpack(item, part)


def _narrowed(
    sets: Sets, bindings: Sequence[ast.Binding], frame: Frame, evaluator: Evaluates
) -> Sets:
    """Make a filter such as `if (u, v) in E` a join. The filter still runs, on what is left."""
    pattern = bindings[0].pattern
    if not isinstance(pattern, ast.Name) or frame.size < 2:
        return sets
    unbound = {name.name for each in bindings for name in ast.pattern_names(each.pattern)}
    for condition in (
        part for each in bindings for whole in each.filters for part in _conjuncts(whole)
    ):
        try:
            candidates = _candidates(condition, pattern.name, unbound, frame, evaluator)
        except QcompError:  # an earlier filter may guard it; if not, the filter itself will say so
            continue
        if candidates is not None:
            return sets.intersect(candidates)
    return sets


def _conjuncts(condition: ast.Node) -> list[ast.Node]:
    if isinstance(condition, ast.Operation) and condition.operators[0] == "and":
        return [part for operand in condition.operands for part in _conjuncts(operand)]
    return [condition]


def _candidates(
    condition: ast.Node, index: str, unbound: set[str], frame: Frame, evaluator: Evaluates
) -> Sets | None:
    """For each row, a set that holds every value of the index that can pass the condition."""

    def is_index(node: ast.Node) -> bool:
        return isinstance(node, ast.Name) and node.name == index

    match condition:
        case ast.Compare(_, (left, right), ("==",)):
            for side, other in ((left, right), (right, left)):
                if is_index(side) and not other.names & unbound:
                    value = as_members(evaluator.evaluate(other, frame))
                    return Sets.of_segments(np.arange(frame.size + 1), value)
        case ast.Membership(_, member, container, False) if not container.names & unbound:
            if is_index(member):
                return as_sets(evaluator.evaluate(container, frame))
            if isinstance(member, ast.Listing) and len(member.items) == 2:
                for place, (side, other) in enumerate((member.items, member.items[::-1])):
                    usable = (
                        not other.names & unbound and not container.names & frame.indices.keys()
                    )
                    if is_index(side) and usable:
                        pairs = as_sets(evaluator.evaluate(container, Frame())).flat()[1]
                        return _partners(pairs, place, as_members(evaluator.evaluate(other, frame)))
    return None


def _partners(pairs: Members, place: int, known: Members) -> Sets | None:
    """For each known member, what stands at `place` in the pairs that hold it."""
    parts = pairs.parts()
    if parts is None or len(parts) != 2:
        return None
    wanted, keys = parts[place], parts[1 - place]
    if isinstance(pairs.universe, Tuples) and pairs.universe.unordered:
        wanted, keys = Members.concat([wanted, keys]), Members.concat([keys, wanted])
    _, rank = distinct(joint_keys([np.append(keys.positions, keys.universe.find(known))]))
    groups = Sets.collect(int(rank.max()) + 1, rank[: len(keys)], wanted)
    return groups.take(rank[len(keys) :])
