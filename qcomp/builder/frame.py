"""The table of index bindings under which an expression is evaluated."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from qcomp.builder.conditions import Condition
from qcomp.columns.arrays import Array, first_true
from qcomp.columns.members import Members
from qcomp.columns.texts import show_member
from qcomp.errors import Code, SpecError
from qcomp.language import syntax as ast


class FaultyRowsError(SpecError):
    """It is about the first of the rows that are flagged."""

    faulty: Array

    def at(self, faulty: Array) -> FaultyRowsError:
        self.faulty = faulty
        return self


@dataclass(frozen=True, eq=False)
class Frame:
    """One row per combination of indices. Outside any `for` there is one row and no column."""

    size: int = 1
    indices: Mapping[str, Members] = field(default_factory=dict)
    # Where the rows are cases of some variables: the value of each.
    assumed: Mapping[ast.Node, Members] = field(default_factory=dict)
    # While gaps are allowed: what must hold for a row's value to be read at all.
    guards: tuple[Condition, ...] = ()
    # Within a recurrence: the entry that each row is part of.
    entry: Array | None = None

    @property
    def has_only_indices(self) -> bool:
        return not (self.assumed or self.guards) and self.entry is None

    def take(self, rows: Array) -> Frame:
        indices = {name: column.take(rows) for name, column in self.indices.items()}
        if self.has_only_indices:
            return Frame(len(rows), indices)
        assumed = {key: column.take(rows) for key, column in self.assumed.items()}
        guards = tuple(each.take(rows) for each in self.guards)
        return Frame(
            len(rows), indices, assumed, guards, None if self.entry is None else self.entry[rows]
        )

    def bound(self, indices: Mapping[str, Members]) -> Frame:
        return replace(self, indices={**self.indices, **indices})

    def describe(self, row: int) -> str:
        """`u = 1, v = "a"`."""
        columns = {**self.indices, **{node.span.brief: c for node, c in self.assumed.items()}}
        values = ((name, show_member(column.item(row))) for name, column in columns.items())
        return ", ".join(f"{name} = {value}" for name, value in values)

    def where(self, row: int) -> str | None:
        return f"here {self.describe(row)}" if self.indices or self.assumed else None

    def refuse(self, faulty: Array, code: Code, message: str) -> None:
        row = first_true(faulty)
        if row is not None:
            raise FaultyRowsError(code, message, note=self.where(row)).at(faulty)
