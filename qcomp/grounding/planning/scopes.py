"""Takes the `for` and `if` clauses of a sum, and yields axes in place of one long frame.

Indices that do not depend on each other each get an axis, so `i in A, j in B` costs |A| + |B|. A
filter over several axes becomes a table of 0 and 1. Where that would be mostly zeros, the axes
that it ties together are fused into one, which runs over the combinations that pass.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from qcomp.builder.comparing import TESTS
from qcomp.builder.frame import Frame
from qcomp.builder.values import as_sets, numbers_if_any
from qcomp.columns.arrays import Array
from qcomp.columns.members import Members
from qcomp.columns.tensors.contraction import SPARSE
from qcomp.columns.tensors.tensor import Axes, Axis, Tensor, checked_cells, fusing
from qcomp.grounding.bindings import expand, unpack
from qcomp.grounding.joins import Evaluates, conjuncts
from qcomp.language import syntax as ast


class NoContractionError(Exception):
    """The expression is no sum of products over axes. The evaluator takes it term by term."""


@dataclass(frozen=True, eq=False)
class Scope:
    """For each index: its axis, and its member at each position of that."""

    indices: Mapping[str, tuple[Axis, Members]] = field(default_factory=dict)

    def bound(self, axis: Axis, members: Iterable[tuple[str, Members]]) -> Scope:
        if not axis.size:
            raise NoContractionError
        return Scope({**self.indices, **{name: (axis, column) for name, column in members}})

    def axes(self, names: Iterable[str]) -> Axes:
        """Those of the indices among these names, outermost first."""
        wanted = set(names)
        return tuple(dict.fromkeys(a for name, (a, _) in self.indices.items() if name in wanted))

    def frame(self, names: Iterable[str]) -> tuple[Axes, Frame]:
        """The grid of just the axes that these names need, and its frame."""
        axes, wanted = self.axes(names), set(names)
        size, indices = checked_cells(axes), {}
        for name, (axis, members) in self.indices.items():
            if name in wanted and len(axes) == 1:
                indices[name] = members
            elif name in wanted:
                cells = Tensor.of_integers((axis,), members.positions).over(axes).integers
                indices[name] = Members(members.universe, cells)
        return axes, Frame(size, indices)

    def picked(self, fused: Axis, picks: Mapping[Axis, Tensor]) -> Scope:
        moved = (
            (name, members.take(picks[axis].values.integers))
            for name, (axis, members) in self.indices.items()
            if axis in picks
        )
        return self.bound(fused, moved)


def with_early_joins(bindings: Sequence[ast.Binding]) -> list[ast.Binding]:
    """Each filter that may be a join, moved up to the clause that binds the last of its indices."""
    bound = [{name.name for name in ast.pattern_names(each.pattern)} for each in bindings]
    filters: list[list[ast.Node]] = [[] for _ in bindings]
    for place, binding in enumerate(bindings):
        for test in (part for each in binding.filters for part in conjuncts(each)):
            needed = [at for at in range(place + 1) if bound[at] & test.names]
            filters[needed[-1] if needed and _is_join(test) else place].append(test)
    return [replace(binding, filters=tuple(own)) for binding, own in zip(bindings, filters)]


def _is_join(test: ast.Node) -> bool:
    """Whether `expand` may find the combinations that pass without trying them all."""
    return (isinstance(test, ast.Membership) and not test.negated) or (
        isinstance(test, ast.Compare) and test.operators == ("==",)
    )


def truth_table(node: ast.Node, scope: Scope, evaluator: Evaluates) -> tuple[Axes, Array]:
    """Whether a condition on data holds, at each cell of its own axes."""
    axes = scope.axes(node.names)
    if isinstance(node, ast.Compare) and len(axes) == len(node.operands) == 2:
        left, right = (scope.axes(each.names) for each in node.operands)
        if len(left) == len(right) == 1:  # as in `i < j`, which needs no frame of all the pairs
            values = (evaluator.evaluate(e, scope.frame(e.names)[1]) for e in node.operands)
            sides = [n.integers for n in map(numbers_if_any, values) if n and n.is_integer_array]
            if len(sides) == 2:
                checked_cells(axes)
                return left + right, TESTS[node.operators[0]](sides[0][:, None], sides[1]).ravel()
    axes, frame = scope.frame(node.names)
    return axes, evaluator.truth(node, frame)


@dataclass(eq=False)
class Summation:
    """The scope within a sum, its own axes, and the tables of 0 and 1 that filter it.

    With `masks_allowed` off, nothing is evaluated for a combination that a filter refuses.
    """

    scope: Scope
    evaluator: Evaluates
    masks_allowed: bool
    axes: Axes = ()
    masks: tuple[Tensor, ...] = ()

    def bind(self, binding: ast.Binding) -> None:
        tests = binding.filters
        own = {name.name for name in ast.pattern_names(binding.pattern)}
        outer = binding.names - own | binding.source.names
        is_join = any(_is_join(each) and self.scope.axes(each.names) for each in tests)
        if (
            self.scope.axes(outer)
            and self.masks_allowed
            and not is_join
            and self._bind_freely(binding)
        ):
            for test in tests:
                self._restrict(*truth_table(test, self.scope, self.evaluator))
            return
        parents, frame = self.scope.frame(outer)
        inner = expand([binding], frame, self.evaluator)
        axis = self._fuse(parents, inner.origin)
        self.scope = self.scope.bound(
            axis, ((name, inner.frame.indices[name]) for name in sorted(own))
        )

    def _bind_freely(self, binding: ast.Binding) -> bool:
        """Give the index an axis over all the members that it ever takes, unless that is sparse."""
        parents, frame = self.scope.frame(binding.source.names)
        sets = as_sets(self.evaluator.evaluate(binding.source, frame)).in_own_order()
        if not parents:
            members = sets.flat()[1]
            axis = Axis(len(members))
        else:
            universe = sets.items.universe
            if sets.counts.sum() <= SPARSE * frame.size * len(universe):
                return False
            members, axis = universe.everyone, Axis(len(universe))
            mask = np.zeros((frame.size, axis.size), bool)
            owners, items = sets.expand()
            mask[owners, items.positions] = True
            self.masks += (Tensor.of_integers((*parents, axis), mask.astype(np.int64)),)
        self.scope = self.scope.bound(axis, unpack(binding.pattern, members))
        self.axes += (axis,)
        return True

    def _restrict(self, axes: Axes, holds: Array) -> None:
        if holds.all():
            return
        is_own = all(axis in self.axes for axis in axes) and len(axes) > 0
        if is_own and (len(axes) == 1 or np.count_nonzero(holds) <= SPARSE * len(holds)):
            self._fuse(axes, np.flatnonzero(holds))
        else:
            self.masks += (Tensor.of_integers(axes, holds.astype(np.int64)),)

    def _fuse(self, axes: Axes, cells: Array) -> Axis:
        """An enclosing sum's axes cannot be fused: its other factors are on them already."""
        if not all(axis in self.axes for axis in axes):
            raise NoContractionError
        fused, picks = fusing(axes, cells)
        self.scope = self.scope.picked(fused, picks)
        self.masks = tuple(mask.picked(picks) for mask in self.masks)
        self.axes = (*(axis for axis in self.axes if axis not in axes), fused)
        return fused
