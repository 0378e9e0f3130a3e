"""Which numbers of an answer are dates or clock times: those that are counted from such data."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence

from qcomp.columns.dates import days_of
from qcomp.columns.members import Members
from qcomp.columns.sets import Sets
from qcomp.language import syntax as ast
from qcomp.language.spec import Spec
from qcomp.program.program import DataTable

# The key of the objective's unit, which no name can have.
OBJECTIVE = "the objective"


def units_of(spec: Spec, data: Sequence[DataTable]) -> dict[str, str | None]:
    """By name: "date", "clock time" or None. A variable has the unit of its bounds."""
    units = {each.name: each.unit or _unit_of_members(each) for each in data}
    has_costs = any(each.price for each in spec.constraint_names)
    for statement in spec.statements if any(units.values()) else ():
        match statement:
            case ast.Let(_, declarator, value):
                units[declarator.name.name] = _unit(value, units)
            case ast.Var(declared=declared, domain=domain):
                ends = filter(None, (domain.low, domain.high, domain.options))
                unit = next(filter(None, (_unit(each, units) for each in ends)), None)
                units |= {each.name.name: unit for each in declared}
            case ast.Objective(_, _, value, False) if not has_costs:
                units[OBJECTIVE] = _unit(value, units)
    return units


def _unit_of_members(table: DataTable) -> str | None:
    members = table.values.items if isinstance(table.values, Sets) else table.values
    return "date" if isinstance(members, Members) and days_of(members) is not None else None


def _unit(node: ast.Node, units: Mapping[str, str | None]) -> str | None:
    """The difference of two dates is no date, and neither is their sum."""
    parts: Sequence[ast.Node] = ()
    match node:
        case ast.Name(_, name) | ast.Subscript(_, ast.Name(_, name)):
            return units.get(name)
        case ast.Operation(_, operands, ("+" | "-", *_) as signs):
            counts = Counter[str | None]()
            for sign, operand in zip(("+", *signs), operands):
                counts[_unit(operand, units)] += 1 if sign == "+" else -1
            left = [(unit, count) for unit, count in counts.items() if unit and count]
            return left[0][0] if len(left) == 1 and left[0][1] == 1 else None
        case ast.Call(_, ast.Name(_, "min" | "max" | "first" | "last"), arguments):
            parts = arguments
        case ast.Generator(_, element):
            parts = [element]
        case ast.Range(_, one, other) | ast.Conditional(_, _, one, other):
            parts = [one, other]
    return next(filter(None, (_unit(each, units) for each in parts)), None)
