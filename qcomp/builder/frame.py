"""The table of index bindings under which an expression is evaluated."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from qcomp.columns.arrays import Array, first_true
from qcomp.columns.members import Members
from qcomp.columns.texts import show_member
from qcomp.errors import Code, SpecError
from qcomp.language import syntax as ast


@dataclass(frozen=True, eq=False)
class Frame:
    """One row per combination of indices. Outside any `for` there is one row and no column."""

    size: int = 1
    indices: Mapping[str, Members] = field(default_factory=dict)
    # Where the rows are cases of some variables: the value of each.
    assumed: Mapping[ast.Node, Members] = field(default_factory=dict)

    def take(self, rows: Array) -> Frame:
        indices = {name: column.take(rows) for name, column in self.indices.items()}
        return Frame(len(rows), indices, {key: c.take(rows) for key, c in self.assumed.items()})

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
            raise SpecError(code, message, note=self.where(row))
