"""Makes a filter such as `if (u, v) in E` a join, so that no cross product is formed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from qcomp.builder.calendar import comparable, dates_in
from qcomp.builder.frame import Frame
from qcomp.builder.values import Value, as_members, as_sets
from qcomp.columns.arrays import Array, distinct, joint_keys
from qcomp.columns.members import Members
from qcomp.columns.sets import Sets
from qcomp.errors import QcompError
from qcomp.language import syntax as ast


class Evaluates(Protocol):
    def evaluate(self, node: ast.Node, frame: Frame) -> Value: ...

    def truth(self, node: ast.Node, frame: Frame) -> Array: ...


def narrowed(
    sets: Sets, bindings: Sequence[ast.Binding], frame: Frame, evaluator: Evaluates
) -> Sets:
    """The first binding's sets, less members that a filter is sure to refuse. It still runs."""
    pattern = bindings[0].pattern
    if not isinstance(pattern, ast.Name) or frame.size < 2:
        return sets
    unbound = {name.name for each in bindings for name in ast.pattern_names(each.pattern)}
    join = _Join(pattern.name, sets, unbound, frame, evaluator)
    for condition in (
        part for each in bindings for whole in each.filters for part in conjuncts(whole)
    ):
        try:
            candidates = join.candidates(condition)
        except QcompError:  # an earlier filter may guard it; if not, the filter itself will say so
            continue
        if candidates is not None and _are_written_alike(sets.items, candidates.items):
            return sets.intersect(candidates)
    return sets


def _are_written_alike(members: Members, candidates: Members) -> bool:
    """A date equals the number of its day, which an intersection would not see."""
    return dates_in(members) is dates_in(candidates) is None or (
        comparable(members, candidates)[0] is members and dates_in(members) is not None
    )


def conjuncts(condition: ast.Node) -> list[ast.Node]:
    if isinstance(condition, ast.Operation) and condition.operators[0] == "and":
        return [part for operand in condition.operands for part in conjuncts(operand)]
    return [condition]


@dataclass(frozen=True, eq=False)
class _Join:
    index: str
    sets: Sets
    unbound: set[str]
    frame: Frame
    evaluator: Evaluates

    def candidates(self, condition: ast.Node) -> Sets | None:
        """For each row, a set that holds every value of the index that can pass the condition."""
        match condition:
            case ast.Compare(_, (left, right), ("==",)):
                for side, other in ((left, right), (right, left)):
                    if self._is_known(other) and self._needs_only_index(side):
                        values, keys = self._for_each_value(side)
                        return _matching(as_members(keys), values, self._known(other))
            case ast.Membership(_, member, container, False):
                return self._members(member, container)
        return None

    def _members(self, member: ast.Node, container: ast.Node) -> Sets | None:
        if self._is_index(member) and self._is_known(container):
            return as_sets(self.evaluator.evaluate(container, self.frame))
        if self._is_known(member) and self._needs_only_index(container):
            values, sets = self._for_each_value(container)
            owners, keys = as_sets(sets).expand()
            return _matching(keys, values.take(owners), self._known(member))
        is_constant = self._is_known(container) and container.names.isdisjoint(self.frame.indices)
        if is_constant and isinstance(member, ast.Listing) and len(member.items) == 2:
            for place, (side, other) in enumerate((member.items, member.items[::-1])):
                if self._is_index(side) and self._is_known(other):
                    pairs = as_sets(self.evaluator.evaluate(container, Frame())).flat()[1]
                    return _partners(pairs, place, self._known(other))
        return None

    def _is_index(self, node: ast.Node) -> bool:
        return isinstance(node, ast.Name) and node.name == self.index

    def _is_known(self, node: ast.Node) -> bool:
        return node.names.isdisjoint(self.unbound)

    def _needs_only_index(self, node: ast.Node) -> bool:
        return node.names & {*self.unbound, *self.frame.indices} == {self.index}

    def _known(self, node: ast.Node) -> Members:
        return as_members(self.evaluator.evaluate(node, self.frame))

    def _for_each_value(self, node: ast.Node) -> tuple[Members, Value]:
        values = self.sets.items.take(distinct(self.sets.items.positions)[0])
        return values, self.evaluator.evaluate(node, Frame(len(values), {self.index: values}))


def _partners(pairs: Members, place: int, known: Members) -> Sets | None:
    """For each known member, what stands at `place` in the pairs that hold it."""
    parts = pairs.parts()
    if parts is None or len(parts) != 2:
        return None
    wanted, keys = parts[place], parts[1 - place]
    if pairs.universe.turnable is not None:
        wanted, keys = Members.concat([wanted, keys]), Members.concat([keys, wanted])
    return _matching(keys, wanted, known)


def _matching(keys: Members, values: Members, known: Members) -> Sets:
    """For each known member, the values whose key it is."""
    both = Members.concat([*map(as_members, comparable(keys, known))])
    _, rank = distinct(joint_keys([both.positions]))
    return Sets.collect(int(rank.max()) + 1, rank[: len(keys)], values).take(rank[len(keys) :])
