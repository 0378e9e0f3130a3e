"""The table of index bindings under which an expression is evaluated."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from qcomp.columns.arrays import Array, first_true
from qcomp.columns.members import Members
from qcomp.columns.texts import show_member
from qcomp.errors import Code, SpecError


@dataclass(frozen=True, eq=False)
class Frame:
    """One row per combination of indices. Outside any `for` there is one row and no column."""

    size: int = 1
    indices: Mapping[str, Members] = field(default_factory=dict)

    def take(self, rows: Array) -> Frame:
        return Frame(len(rows), {name: column.take(rows) for name, column in self.indices.items()})

    def bound(self, indices: Mapping[str, Members]) -> Frame:
        return Frame(self.size, {**self.indices, **indices})

    def describe(self, row: int) -> str:
        """`u = 1, v = "a"`."""
        values = ((name, show_member(column.item(row))) for name, column in self.indices.items())
        return ", ".join(f"{name} = {value}" for name, value in values)

    def where(self, row: int) -> str | None:
        return f"here {self.describe(row)}" if self.indices else None

    def refuse(self, faulty: Array, code: Code, message: str) -> None:
        row = first_true(faulty)
        if row is not None:
            raise SpecError(code, message, note=self.where(row))
