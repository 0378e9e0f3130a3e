"""Takes values by name, or an answer file, and finds each value in its variable's domain."""

from __future__ import annotations

import os
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

import numpy as np

from qcomp.columns.arrays import Array, first_true
from qcomp.columns.index import Index
from qcomp.columns.members import Members
from qcomp.columns.sets import Sets
from qcomp.columns.texts import show_member
from qcomp.data.answers.files import Cell, Cells, read_answer
from qcomp.data.answers.grids import cell_text
from qcomp.data.entries import entries_of
from qcomp.data.moments import moment_in
from qcomp.data.scalars import as_member, find_leniently, is_mapping, numbers_of
from qcomp.data.sheets.sheet import TICKS
from qcomp.data.textfile import TextFile
from qcomp.errors import Code, DataError, did_you_mean
from qcomp.language import syntax as ast
from qcomp.language.spec import Spec
from qcomp.program.program import ChoiceFamily, NumberFamily


class GivenValues:
    """Any variable, and any entry of a family, may be left out."""

    def __init__(
        self, given: Any, headings: Mapping[Any, Sequence[str]], others: Collection[Any] = ()
    ) -> None:
        """`given` is a mapping, a `Solution` or a file. `headings` has those of each variable's
        indices, and the `others` are names whose values follow from the variables'."""
        self._origin = ""
        if isinstance(given, str | os.PathLike | TextFile):
            file = given if isinstance(given, TextFile) else TextFile.open(given)
            self._origin, names = f"{file.name}: ", {str(name): name for name in headings}
            texts = {str(name): own for name, own in headings.items()}
            found = read_answer(file, texts, set(map(str, others)))
            given = {names.get(name, name): raw for name, raw in found.items()}
            others = {*others, *map(str, others)}
        elif isinstance(getattr(given, "values", None), Mapping):
            given = given.values
        if not isinstance(given, Mapping):
            message = "the values must be a mapping from the variables' names, or an answer file"
            raise DataError(Code.BAD_SAMPLE, message)
        for name in given.keys() - {*headings, *others}:
            note = did_you_mean(name, map(str, headings))
            raise self.error(f"there is no variable `{name}`", note)
        self._given = given

    @staticmethod
    def for_spec(given: Any, spec: Spec) -> GivenValues:
        variables = (each for each in spec.statements if isinstance(each, ast.Var))
        headings = {each.name.name: each.headings for var in variables for each in var.declared}
        is_file = isinstance(given, str | os.PathLike | TextFile)
        return GivenValues(given, headings, spec.declarators.keys() - headings if is_file else ())

    def error(self, message: str, note: str | None = None) -> DataError:
        return DataError(Code.BAD_SAMPLE, self._origin + message, note=note)

    def number(self, name: Any) -> Any:
        """The value of a variable that has no index, or None."""
        raw = self._given.get(name)
        return _as_number(raw.get(()) if isinstance(raw, Cells) else raw)

    def places(self, family: NumberFamily | ChoiceFamily, span: Array) -> tuple[Array, Array]:
        """The entries that have a value, in order; and for each its option's rank, or its number of
        steps from the lowest value. `span` is the highest of those, for a family of numbers."""
        entries, values = self._entries(family)
        kept = [at for at in np.argsort(entries).tolist() if values[at] is not None]
        entries, values = entries[kept], [values[at] for at in kept]

        def label(row: int) -> str:
            return family.index.label(family.name, entries[row])

        def origin(row: int) -> str:
            return f"{cell.place}: " if isinstance(cell := values[row], Cell) else self._origin

        if isinstance(family, ChoiceFamily):
            places = _ranks(family, entries, values)
        else:
            places = _steps(family, entries, values, span, lambda row: origin(row) + label(row))
        if (row := first_true(places < 0)) is not None:
            value = cell.value if isinstance(cell := values[row], Cell) else cell
            message = f"{origin(row)}{show_member(value)} is not in the domain of {label(row)}"
            raise DataError(Code.BAD_SAMPLE, message)
        return entries, places

    def _entries(self, family: NumberFamily | ChoiceFamily) -> tuple[Array, list[Any]]:
        name, index = family.name, family.index
        if not name:
            return np.arange(len(index)), [*map(self.number, index.keys())]
        raw = self._given.get(name)
        if raw is None:
            return np.zeros(0, np.int64), []
        if isinstance(raw, Cells):
            return _entries_of_cells(name, index, raw), list(raw.values())
        if not index.axes:
            return np.zeros(1, np.int64), [raw]
        if isinstance(raw, list | tuple) and len(index.axes) == 1 and len(raw) == len(index):
            return np.arange(len(index)), list(raw)
        for keys in (index.keys, index.texts) if is_mapping(raw) else ():
            entry_of = {key: entry for entry, key in enumerate(keys())}
            if all(key in entry_of for key in raw.keys()):
                entries = np.array([entry_of[key] for key in raw.keys()], np.int64)
                return entries, [raw[key] for key in raw.keys()]
        numbers = [f" {at + 1}" * (len(index.axes) > 1) for at in range(len(index.axes))]
        try:
            found = entries_of(name, raw, index, [f"its index{n}" for n in numbers], False, [])
        except DataError as error:
            error.message = self._origin + error.message
            raise
        return found[0], list(found[1])


def _entries_of_cells(name: str, index: Index, cells: Cells) -> Array:
    entry_of: dict[tuple[str, ...], int] = {}
    members = [column.values() for column in index.columns()]
    for entry, key in enumerate(zip(*members) if members else [()]):
        parts = (part for each in key for part in (each if isinstance(each, tuple) else [each]))
        for texts in {tuple(map(cell_text, key)), tuple(map(cell_text, parts))}:
            entry_of[texts] = -1 if texts in entry_of else entry
    for key, cell in cells.items():
        if entry_of.get(key, -1) < 0:
            fault = "could be two entries" if key in entry_of else "does not exist"
            note = "an answer in JSON keeps them apart" if key in entry_of else None
            message = f"{cell.place}: {name}[{','.join(key)}] {fault}"
            raise DataError(Code.BAD_SAMPLE, message, note=note)
    return np.array([entry_of[key] for key in cells], np.int64)


def _ranks(family: ChoiceFamily, entries: Array, values: list[Any]) -> Array:
    """-1 for a value that is no option."""
    universe = family.options.universe
    members = [as_member(each.value if isinstance(each, Cell) else each) for each in values]
    found = find_leniently(universe, members)
    if len(lost := np.flatnonzero(found < 0)):
        used = np.unique(family.options.positions)
        place_of = dict(zip(map(cell_text, Members(universe, used).values()), used.tolist()))
        for at in lost.tolist():
            moment = moment_in(members[at])
            as_number = place_of.get(str(moment.amount), -1) if moment else -1
            found[at] = place_of.get(cell_text(members[at]), as_number)
    options = Sets.of_segments(family.starts, family.options).take(entries)
    return np.where(found < 0, -1, options.rank_of(Members(universe, np.maximum(found, 0))))


def _steps(
    family: NumberFamily,
    entries: Array,
    values: list[Any],
    span: Array,
    label: Callable[[int], str],
) -> Array:
    """-1 for a value off the grid. A float stands for the grid point that it is nearest to."""
    numbers = numbers_of([*map(_as_number, values)], "real", label)
    low, step = family.low.take(entries), family.step.take(entries)
    steps = ((numbers - low) * step.reciprocal()).round()
    miss = abs(low + step * steps - numbers).floats()
    is_off = miss > 1e-9 * step.floats() + np.spacing(abs(numbers).floats())
    is_off |= (steps.integers < 0) | (steps.integers > span[entries])
    return np.where(is_off, -1, steps.integers).astype(np.int64)


def _as_number(value: Any) -> Any:
    if isinstance(value, Cell):
        value = 1 if value.value in TICKS else value.sheet.number(value.value, value.line)
    return moment.amount if (moment := moment_in(value)) else value
