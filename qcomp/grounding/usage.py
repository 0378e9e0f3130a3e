"""Reads how each variable is used, and says which are better held the other way than declared.

`int in 1..9` and `one of 1..9` mean the same. Under `all different` or as a subscript a choice
gives the better matrix. In comparisons with other variables a number does, and also under `all
different` if a constraint adds the values up: a wall moves a sum by single steps.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from enum import Enum, auto

from qcomp.builder.style import Style
from qcomp.language import syntax as ast
from qcomp.language.expression_checker import (
    ORDER_FUNCTIONS,
    ROUNDINGS,
    TASK_PARTS,
    TRANSCENDENTALS,
)
from qcomp.language.spec import Spec

_ARITHMETIC = {"+", "-", "*"}
_TABULATED = {
    *ROUNDINGS,
    *TRANSCENDENTALS,
    *ORDER_FUNCTIONS,
    "N",
    "I",
    "deg",
    "succ",
    "pred",
    "within",
    "circuit",
}


class Use(Enum):
    LABEL = auto()  # as a subscript, or tabulated
    DISTINCT = auto()  # under `all different`
    EQUALITY = auto()
    ORDER = auto()  # in a comparison by size with another variable
    EXTREME = auto()  # under `max` or `min`
    NUMBER = auto()
    SUMMAND = auto()  # in a constraint's sum with other variables
    OTHER = auto()


_FUNCTIONS = {"sum": Use.NUMBER, "abs": Use.NUMBER, "min": Use.EXTREME, "max": Use.EXTREME}
_FUNCTIONS |= dict.fromkeys(TASK_PARTS, Use.ORDER)


def restyled_variables(spec: Spec, style: Style) -> set[str]:
    """The `int`s to hold as choices, and the `one of` ranges to hold as numbers."""
    domains = {
        declarator.name.name: statement.domain
        for statement in spec.statements
        if isinstance(statement, ast.Var)
        for declarator in statement.declared
        if statement.domain.kind == "int" or isinstance(statement.domain.options, ast.Range)
    }
    if not any(map(style.is_free, domains)):
        return set()
    uses = _Uses(spec, style.is_for_matrix).by_name
    return {
        name
        for name, domain in domains.items()
        if style.is_free(name) and _prefers_the_other(domain.kind == "int", uses[name])
    }


def _prefers_the_other(is_number: bool, uses: set[Use]) -> bool:
    if {Use.DISTINCT, Use.SUMMAND} <= uses and Use.LABEL not in uses:
        return not is_number and Use.OTHER not in uses
    if is_number:
        return Use.OTHER not in uses and bool(
            uses & {Use.LABEL, Use.DISTINCT} or uses - {Use.EXTREME} == {Use.EQUALITY}
        )
    return Use.ORDER in uses and uses <= {Use.ORDER, Use.EXTREME, Use.NUMBER, Use.SUMMAND}


class _Uses:
    def __init__(self, spec: Spec, is_for_matrix: bool) -> None:
        self._is_for_matrix = is_for_matrix
        self.by_name: dict[str, set[Use]] = defaultdict(set)
        self._unknowns: set[str] = set()
        for statement in spec.statements:
            if isinstance(statement, ast.Var):
                self._unknowns.update(each.name.name for each in statement.declared)
            elif isinstance(statement, ast.Let) and self._is_unknown(statement.value):
                self._unknowns.add(statement.declared.name.name)
        measured: set[str] = set()
        # Backwards, so that a `let` hands on all its own uses.
        for statement in reversed(spec.statements):
            match statement:
                case ast.Objective(_, _, value):
                    self._visit(value, Use.NUMBER)
                case ast.Constraint(per_unit=True):
                    measured |= statement.names
                case ast.Constraint():
                    self._visit(statement, Use.OTHER)
                case ast.Let(_, declared, value):
                    own = self.by_name[declared.name.name]
                    if declared.name.name in spec.recurrences:  # it is one of its own users
                        self._visit(value, next(iter(sorted(own, key=str)), Use.OTHER))
                    for use in tuple(own) or (Use.OTHER,):
                        self._visit(value, use)
                    if declared.name.name in measured:
                        measured |= value.names
        for name in measured:  # a miss is measured in the form that was declared
            self.by_name[name].add(Use.OTHER)

    def _is_unknown(self, node: ast.Node) -> bool:
        return not self._unknowns.isdisjoint(node.names)

    def _is_one_variable(self, node: ast.Node) -> bool:
        if isinstance(node, ast.Name | ast.Subscript | ast.Listing):
            return True
        parts = [child for child in node.children() if self._is_unknown(child)]
        is_arithmetic = isinstance(node, ast.Operation | ast.Prefix)
        return is_arithmetic and len(parts) == 1 and self._is_one_variable(parts[0])

    def _visit(self, node: ast.Node, use: Use) -> None:
        parts = [child for child in node.children() if self._is_unknown(child)]
        match node:
            case ast.Name(_, name):
                self.by_name[name].add(use)
            case ast.Subscript(_, target):
                if use is Use.EQUALITY and self._is_for_matrix and parts[1:] and parts[0] is target:
                    use = Use.ORDER  # the choice guards a comparison for each option
                for part in parts:
                    self._visit(part, use if part is target else Use.LABEL)
            case ast.Operation(_, operands, signs) if {"/", "//", "%", "^"} & set(signs):
                for sign, operand in zip(("*", *signs), operands):
                    if operand in parts:
                        is_label = sign != "*" or (
                            use in (Use.LABEL, Use.DISTINCT) and len(parts) == 1
                        )
                        self._visit(operand, Use.LABEL if is_label else Use.OTHER)
            case _:
                inner = _use_within(node, use, len(parts))
                if inner is Use.EQUALITY and not all(map(self._is_one_variable, parts)):
                    inner = Use.NUMBER  # as in `total == sum(x)`
                for part in parts:
                    self._visit(part, inner)
                if isinstance(node, ast.Compare) and use is Use.OTHER and self._is_for_matrix:
                    for name in (n for part in parts for n in self._summands(part, False)):
                        self.by_name[name].add(Use.SUMMAND)

    def _summands(self, node: ast.Node, is_added: bool) -> Iterator[str]:
        """The variables that this adds up, as they are or times data."""
        parts = [child for child in node.children() if self._is_unknown(child)]
        match node:
            case ast.Name(_, name) | ast.Subscript(_, ast.Name(_, name)) if is_added:
                yield name
                return
            case ast.Call(_, target) if target.name == "sum":
                is_added = True
            case ast.Operation(_, _, signs) if set(signs) <= _ARITHMETIC:
                is_added |= len(parts) > 2 or (len(parts) == 2 and "+" in signs)
            case ast.Generator() | ast.Prefix(_, "-"):
                pass
            case _:
                return
        for part in parts:
            yield from self._summands(part, is_added)


def _use_within(node: ast.Node, use: Use, unknown_parts: int) -> Use:
    """Arithmetic with data alone leaves a variable's use as it is: `q[i] + i` is still a label."""
    match node:
        case ast.AllDifferent():
            return Use.DISTINCT
        case ast.Membership():
            return Use.EQUALITY
        case ast.Compare(_, _, operators) if set(operators) <= {"==", "!="}:
            return Use.EQUALITY
        case ast.Compare():
            return Use.ORDER if unknown_parts > 1 else Use.NUMBER
        case ast.Operation(_, _, operators) if set(operators) <= _ARITHMETIC:
            return use if unknown_parts == 1 or use is Use.ORDER else Use.NUMBER
        case ast.Call(_, target) if target.name in _FUNCTIONS:
            return _FUNCTIONS[target.name]
        case ast.Call(_, target) if target.name in _TABULATED:
            return Use.LABEL
        case ast.Prefix(_, "-") | ast.Generator() | ast.Listing() | ast.Conditional():
            return use
    return Use.OTHER
