"""Evaluates a condition so that it keeps the limits from which `per unit` measures a miss."""

from __future__ import annotations

from functools import partial

from qcomp.builder.calendar import dates_in
from qcomp.builder.comparing import compare_chain
from qcomp.builder.conditions import Comparison, Condition, Truth, junction
from qcomp.builder.frame import Frame
from qcomp.builder.globals.all_different import AllDifferent
from qcomp.builder.measuring import as_measured
from qcomp.builder.values import Cases, Value, as_collection
from qcomp.columns.members import Members
from qcomp.columns.numbers import Numbers
from qcomp.errors import Code, SpecError
from qcomp.grounding.bindings import expand
from qcomp.grounding.evaluator import Evaluator
from qcomp.language import syntax as ast


def measurable(evaluator: Evaluator, node: ast.Node, frame: Frame) -> Condition:
    """The condition with the limits from which `per unit` measures."""
    place = f"{node.span.source.name}:{node.span.line}"
    if "cumulative" in evaluator.spec.names_behind([node]) - evaluator.tables.keys():
        note = "to pay for extra capacity, declare it: `cumulative(..., capacity + extra)`"
        raise SpecError(Code.WRONG_KIND, "`cumulative` has no `per unit`", node.span, note)
    doubts: list[str] = []
    condition = as_measured(_with_limits(evaluator, node, frame), evaluator.algebra.helpers, doubts)
    evaluator.warnings += [f"{place}: {doubt}" for doubt in doubts]
    return condition


def _with_limits(evaluator: Evaluator, node: ast.Node, frame: Frame) -> Condition:
    """A comparison that keeps its two sides as numbers, even if they are data or bits."""
    if node in evaluator.spec.splits and not isinstance(node, ast.Count):
        return evaluator.condition(node, frame)
    if isinstance(node, ast.AllDifferent):
        items = as_collection(evaluator.evaluate(node.collection, frame))
        return AllDifferent.build(evaluator.algebra, items, measured=True).condition
    if isinstance(node, ast.Count):
        sides, signs = (
            [evaluator.count(node, frame), evaluator.evaluate(node.amount, frame)],
            [node.operator],
        )
    elif isinstance(node, ast.Compare):
        sides, signs = evaluator.each(node.operands, frame), list(node.operators)
        if signs == ["=="] and any(map(_holds_names, sides)):  # those are missed by one
            holds = evaluator.algebra.polynomial(evaluator.condition(node, frame))
            return Comparison(holds, Numbers.full(frame.size, 1))
    elif isinstance(node, ast.Operation) and node.operators[0] == "and":
        first, *rest = node.operands
        return evaluator.junction(
            "and",
            _measured_part(evaluator, first, frame),
            rest,
            frame,
            partial(_measured_part, evaluator),
        )
    elif isinstance(node, ast.Call) and (each := _generator_of_all(node)):
        inner = expand(each.bindings, frame, evaluator)
        part = _measured_part(evaluator, each.element, inner.frame)
        return junction(False, frame.size, [(inner.origin, part)])
    else:
        return evaluator.condition(node, frame)
    return compare_chain(
        evaluator.algebra, [evaluator.algebra.polynomial(side) for side in sides], signs
    )


def _measured_part(evaluator: Evaluator, node: ast.Node, frame: Frame) -> Condition:
    """One of several that must all hold. A part of data alone still guards those after it."""
    if isinstance(node, ast.Operation | ast.Call):
        return _with_limits(evaluator, node, frame)
    part = evaluator.condition(node, frame)
    return part if isinstance(part, Truth | Comparison) else _with_limits(evaluator, node, frame)


def _holds_names(value: Value) -> bool:
    members = value.values if isinstance(value, Cases) else value
    return isinstance(members, Members) and members.numbers() is None and not dates_in(members)


def _generator_of_all(node: ast.Call) -> ast.Generator | None:
    match node:
        case ast.Call(_, ast.Name(_, "all", None), (ast.Generator() as generator,)):
            return generator if isinstance(generator.element, ast.Compare | ast.Operation) else None
    return None
