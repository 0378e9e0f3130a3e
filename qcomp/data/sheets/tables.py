"""Reads a sheet as the `given`s that its header names, or as the one table that is wanted."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from itertools import groupby
from typing import Any

from qcomp.data.fields import Shape
from qcomp.data.sheets.headings import given_named, plain_name, stands_for
from qcomp.data.sheets.matrices import matrix_over
from qcomp.data.sheets.sets import members_in, one_set, table_of_sets, ticks_in
from qcomp.data.sheets.sheet import Row, Sheet
from qcomp.data.sheets.spare_columns import SpareColumn
from qcomp.data.sheets.totals import without_margins, without_totals
from qcomp.errors import Code, DataError, did_you_mean, listing, plural

_ROWS_OF_TITLE = 20


class RowKeys(list[Hashable]):
    """The members that a sheet's index column holds: the set, unless it is given elsewhere."""


def named_values(
    sheet: Sheet, shapes: Mapping[str, Shape], spare: list[SpareColumn]
) -> dict[str, Any]:
    """What the sheet names, whether in a header or as rows of `name, value`. Its other columns are
    added to the `spare` ones."""
    shapes = {name: shape for name, shape in shapes.items() if not shape.is_graph}
    values, rows = _scalars_and_rest(sheet, shapes)
    headers = [
        (at, [given_named(cell, shapes) for cell in row.cells])
        for at, row in enumerate(rows[:_ROWS_OF_TITLE])
    ]
    at, names = max(headers, key=lambda each: _header_score(each[1], shapes), default=(0, []))
    if not any(names) or _is_matrix(sheet, rows[at], names, shapes):
        return values
    if not any(name and not shapes[name].is_plain_set for name in names) and _is_of_pairs(
        names, shapes
    ):
        return values
    if any(name and shapes[name].axes and shapes[name].kind != "set" for name in names):
        sheet.check_last_row(rows[at:])
    body = without_totals(sheet, rows[at + 1 :], trust_last=True)
    return values | _columns(sheet, rows[at], body, names, shapes, spare)


def _scalars_and_rest(
    sheet: Sheet, shapes: Mapping[str, Shape]
) -> tuple[dict[str, Any], list[Row]]:
    """The rows of `name, value`, and the others. Outside a table, such a row may have merged
    cells, which repeat, and a unit or a remark after its number."""
    values: dict[str, Any] = {}
    rows: list[Row] = []
    is_in_table = False
    for row in sheet.rows:
        is_in_table &= row.line not in sheet.after_gap
        name = given_named(row.cells[0], shapes)
        is_scalar = name and not shapes[name].axes and shapes[name].kind != "set"
        cells = [cell for cell in row.cells if cell is not None]
        cells = cells if is_in_table else [cell for cell, _ in groupby(cells)]
        if name and is_scalar and len(cells) > 1 and not given_named(cells[1], shapes):
            value, rest = cells[1], cells[2:]
            is_alone = not rest or not (is_in_table or any(map(sheet.is_number, rest)))
            if is_alone and sheet.is_amount(value):
                values[name] = sheet.number(value, row.line)
                continue
            if not rest and shapes[name].kind == "member":
                values[name] = sheet.member(value, row.line)
                continue
        is_in_table |= len(cells) > 1
        rows.append(row)
    return values, rows


def _is_of_pairs(names: Sequence[str | None], shapes: Mapping[str, Shape]) -> bool:
    """Columns headed `Student, Exam` are no lists of the two, if a set or table relates them."""
    return any(
        len({*each.axes, *each.within}) > 1 and {*each.axes, *each.within} == {*names}
        for each in shapes.values()
        if each.kind == "set"
    )


def _header_score(names: Sequence[str | None], shapes: Mapping[str, Shape]) -> int:
    return sum(1 if shapes[name].is_plain_set else 2 for name in names if name)


def _is_matrix(
    sheet: Sheet, header: Row, names: Sequence[str | None], shapes: Mapping[str, Shape]
) -> bool:
    """A name in the corner only, as in `City, Rome, Oslo`, or a title, heads no columns."""
    wider = any(row.filled > 1 for row in sheet.rows)
    return (
        wider
        and all(shapes[name].is_plain_set or at == 0 for at, name in enumerate(names) if name)
        and sum(map(bool, names)) < max(header.filled, 2)
    )


def _columns(
    sheet: Sheet,
    header: Row,
    rows: list[Row],
    names: list[str | None],
    shapes: Mapping[str, Shape],
    spare: list[SpareColumn],
) -> dict[str, Any]:
    tables = [at for at, name in enumerate(names) if name and not shapes[name].is_plain_set]
    indexed = [at for at in tables if shapes[names[at] or ""].axes]
    leading = range(indexed[0] if indexed else 0)
    axes = {axis for at in indexed for axis in shapes[names[at] or ""].axes}
    keys = [
        at
        for at, heading in enumerate(header.cells)
        if at not in tables and any(row.cells[at] is not None for row in rows)
        if at in leading or any(stands_for(heading, axis) for axis in axes)
    ]
    values: dict[str, Any] = {}
    used_keys: dict[int, None] = {}
    unused: dict[int, str | None] = {}
    for at, name in enumerate(names):
        cells = [(row.cells[at], row.line) for row in rows if row.cells[at] is not None]
        if name is None:
            if at not in (*leading, *keys) and cells:
                unused[at] = _warning_of(sheet, header, at, cells[0][1], shapes.keys() - names)
            elif header.cells[at] is not None:
                unused[at] = None
        elif name in values and at in tables:
            raise sheet.error(header.line, f"two columns are called `{name}`")
        elif shapes[name].is_plain_set:
            members = [*values.get(name, ()), *(sheet.member(*cell) for cell in cells)]
            values[name] = RowKeys(members) if at in keys else members
        elif at in indexed:
            own_keys = _key_columns(sheet, header, keys, name, shapes[name])
            values[name] = _keyed(sheet, rows, own_keys, at, name, shapes[name])
            used_keys |= dict.fromkeys(own_keys)
        elif cells:
            values[name] = _keyed(
                sheet,
                [row for row in rows if row.cells[at] is not None],
                None,
                at,
                name,
                shapes[name],
            )[()]
    sets = [at for at, name in enumerate(names) if name and shapes[name].is_plain_set]
    spare += [
        SpareColumn(sheet, header, rows, list(used_keys) or sets, at, warning)
        for at, warning in unused.items()
        if at not in used_keys
    ]
    return values


def all_columns(sheet: Sheet, warning: str) -> list[SpareColumn]:
    """Those of a sheet that names nothing, with its first column for their keys."""
    header, *rows = sheet.body
    headed = [at for at, cell in enumerate(header.cells) if at and cell is not None]
    return [SpareColumn(sheet, header, rows, [0], at, warning) for at in headed]


def _warning_of(sheet: Sheet, header: Row, at: int, line: int, unfilled: set[str]) -> str:
    heading = header.cells[at]
    sheet.check_readable(heading, header.line)
    if heading is None:
        note = "if it holds a decimal comma, put the number in quotes or separate the cells by `;`"
        raise sheet.error(line, "this row has more cells than the header", note)
    message = f"{sheet.name}:{header.line}: the problem declares no `{heading}`"
    if guess := did_you_mean(heading, sorted(unfilled)):
        raise DataError(Code.UNDECLARED_DATA, message, note=guess)
    return f"{message}, so that column is not used"


def _key_columns(sheet: Sheet, header: Row, keys: list[int], name: str, shape: Shape) -> list[int]:
    """The leading columns, put in the order of the axes if their headings name those."""
    headed = [
        next((at for at in keys if stands_for(header.cells[at], axis)), -1) for axis in shape.axes
    ]
    if -1 not in headed and len(set(headed)) == shape.key_width:
        return headed
    if len(keys) == shape.key_width + 1 and header.cells[keys[0]] in (None, "#"):  # row numbers
        return keys[1:]
    if (
        len(keys) == shape.key_width
        or (not keys and len(shape.axes) == 1)
        or len(keys) == len(shape.axes)
    ):
        return keys
    found = listing(f"`{header.cells[at]}`" for at in keys) or "none"
    if shape.key_width == 1 and plain_name(header.cells[keys[0]]) == "id":
        sheet.warn(header.line, f"of the columns {found}, the first is taken for the index")
        return keys[:1]
    message = (
        f"`{name}[{', '.join(shape.axes)}]` needs {plural(shape.key_width, 'index column')} "
        f"before it, but there is {found}"
    )
    raise sheet.error(header.line, message)


def _keyed(
    sheet: Sheet, rows: list[Row], keys: list[int] | None, at: int, name: str, shape: Shape
) -> Any:
    """A column by its keys: a list if there are none, and under the key () for a scalar."""
    read = {"set": members_in, "member": _member_or_none}.get(shape.kind, Sheet.number)
    if keys == []:
        return [read(sheet, row.cells[at], row.line) for row in rows]
    table: dict[Hashable, Any] = {}
    for line, cells in rows:
        if cells[at] is None and all(cells[key] is None for key in keys or ()):
            continue
        key, value = (
            sheet.key([cells[each] for each in keys or ()], line),
            read(sheet, cells[at], line),
        )
        if shape.kind == "set":
            table.setdefault(key, []).extend(value)
        elif table.setdefault(key, value) != value:
            entry = f"{name}[{key}]" if keys else name
            message = f"{sheet.name}:{line}: {entry} is given twice, as {table[key]} and as {value}"
            raise DataError(Code.CONFLICTING_DATA, message)
    return table


def _member_or_none(sheet: Sheet, cell: Any, line: int) -> Any:
    return None if cell is None else sheet.member(cell, line)


def one_value(sheet: Sheet, name: str, shape: Shape) -> Any:
    """The whole sheet as one `given`, when no header names it."""
    rows = sheet.body
    if not rows:
        raise sheet.error(1, "the file is empty")
    if shape.kind == "set":
        return table_of_sets(sheet, name, shape) if shape.axes else one_set(sheet, name, shape)
    rows = without_margins(sheet, rows) if len(shape.axes) == 2 else without_totals(sheet, rows)
    width = len(rows[0].cells)
    if shape.kind == "bool" and len(shape.axes) == 2 and (ticked := ticks_in(rows)):
        return matrix_over(sheet, ticked, shape.axes)
    if len(shape.axes) == 2 and not _is_long_form(sheet, rows, shape):
        return matrix_over(sheet, rows, shape.axes)
    if len(rows) == 1 and all(map(sheet.is_amount, rows[0].cells)):
        rows, width = [Row(rows[0].line, [cell]) for cell in rows[0].cells], 1
    rows = rows[not sheet.is_amount(rows[0].cells[-1]) :]
    if not shape.axes and width == len(rows) == 1:
        return sheet.number(rows[0].cells[0], rows[0].line)
    if not shape.axes or width - 1 not in (shape.key_width, len(shape.axes), 0):
        note = f"give the column with its values the heading `{name}`"
        raise sheet.error(
            sheet.body[0].line,
            f"cannot tell where `{name}` is among {plural(width, 'column')}",
            note,
        )
    sheet.check_last_row(sheet.body)
    return _keyed(sheet, rows, list(range(width - 1)), width - 1, name, shape)


def _is_long_form(sheet: Sheet, rows: list[Row], shape: Shape) -> bool:
    """Rows of `i, j, value`, which a matrix of three columns could be taken for."""
    if len(rows[0].cells) != shape.key_width + 1 or rows[0].cells[0] is None:
        return False
    below = rows[not sheet.is_amount(rows[0].cells[-1]) :]
    is_value = sheet.is_amount if _are_times(sheet, rows) else sheet.is_number
    if any(row.cells[1] is not None and not is_value(row.cells[1]) for row in below):
        return True
    return shape.axes[0] == shape.axes[1] and len(below) > 3


def _are_times(sheet: Sheet, rows: list[Row]) -> bool:
    """Whether the values are clock times or dates. Among numbers, those are members."""
    lasts = (row.cells[-1] for row in rows[1:])
    return any(sheet.is_amount(each) and not sheet.is_number(each) for each in lasts)
