"""Takes a limit on a load at each time, and yields the resources that it describes:

for d in DAYS: sum(use[t] * (start[t] <= d < end[t]) for t in Task) <= capacity

A load is highest when some task starts. So this is a `cumulative` if the days include every
possible start, and no use is negative.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import reduce
from operator import mul

import numpy as np

from qcomp.builder.frame import Frame
from qcomp.builder.values import as_sets
from qcomp.columns.arrays import counts_of, owners_of, starts_by_owner
from qcomp.columns.index import Index
from qcomp.columns.numbers import Numbers
from qcomp.columns.polynomials import Polynomials
from qcomp.errors import QcompError
from qcomp.grounding.bindings import expand
from qcomp.grounding.evaluator import Evaluator
from qcomp.grounding.expressions import needs_no_helper, sum_in
from qcomp.language import syntax as ast
from qcomp.program.bounds import bounds
from qcomp.program.globals.tasks import Tasks

_TURNED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}


def time_indexed_tasks(statement: ast.Constraint, evaluator: Evaluator) -> Tasks | None:
    match statement.condition:
        case ast.Compare(_, (load, limit), ("<=",)) | ast.Compare(_, (limit, load), (">=",)):
            generator = sum_in(load)
        case ast.Count(_, "<=", limit, ast.Generator() as counted):
            generator = counted
        case _:
            return None
    for clock in statement.bindings:
        if generator and isinstance(clock.pattern, ast.Name) and not clock.filters:
            try:
                if tasks := _tasks(statement, clock, clock.pattern, generator, limit, evaluator):
                    return tasks
            except QcompError:  # a part that only a guard kept from being read
                return None
    return None


def _tasks(
    statement: ast.Constraint,
    clock: ast.Binding,
    time: ast.Name,
    generator: ast.Generator,
    limit: ast.Node,
    evaluator: Evaluator,
) -> Tasks | None:
    others = [each for each in statement.bindings if each is not clock]
    factors = list(_factors(generator.element))
    uses = [each for each in factors if time.name not in each.names]
    sides = dict(_sides(each, time.name) for each in factors if each not in uses)
    if len(factors) - len(uses) != 2 or {sign[:1] for sign in sides} != {"<", ">"}:
        return None
    parts = [limit, *uses, *sides.values()]
    if any(time.name in each.names for each in (*others, *generator.bindings, *parts)):
        return None
    if not all(needs_no_helper(each, evaluator) for each in parts):
        return None
    algebra, variables = evaluator.algebra, evaluator.algebra.variables
    outer = expand(others, Frame(), evaluator).frame
    inner = expand(generator.bindings, outer, evaluator)
    ones, origin = Numbers.full(inner.frame.size, 1), inner.origin
    # Within whole numbers, `time > a` is `time >= a + 1`, and `time <= b` is `time < b + 1`.
    end, start = (
        algebra.simplified(evaluator.evaluate(node, inner.frame)).shifted(
            ones if sign in (">", "<=") else ones - ones
        )
        for sign, node in sorted(sides.items())
    )
    amounts = (algebra.polynomial(evaluator.evaluate(each, inner.frame)) for each in uses)
    use = algebra.simplified(reduce(mul, amounts, Polynomials.constants(ones)))
    duration = algebra.simplified(end - start)
    capacity = algebra.simplified(evaluator.evaluate(limit, outer))
    if not len(origin) or not _is_whole(start) or not _is_whole(duration):
        return None
    shortest = bounds(duration, variables)[0]
    if (shortest.negative() | (~shortest.positive() & (duration.counts > 0))).any():
        return None
    if any(bounds(each, variables)[0].has_negatives for each in (use, capacity)):
        return None
    lasting = np.flatnonzero(shortest.positive())
    if not _covers(clock, outer.take(origin[lasting]), start.take(lasting), evaluator):
        return None
    names = tuple(Index.of_columns(inner.members).texts())
    present = Polynomials.constants(Numbers.of_array(shortest.positive()))
    segments = starts_by_owner(origin, outer.size)
    return Tasks("cumulative", segments, names, start, duration, use, present, capacity, True)


def _factors(node: ast.Node) -> Iterator[ast.Node]:
    """A chain of comparisons is a factor for each link."""
    match node:
        case ast.Operation(_, operands, signs) if set(signs) in ({"*"}, {"and"}):
            for operand in operands:
                yield from _factors(operand)
        case ast.Conditional(_, test, then, ast.Number(_, 0)):
            yield from _factors(test)
            yield from _factors(then)
        case ast.Compare(_, operands, signs) if len(signs) > 1:
            for at, sign in enumerate(signs):
                yield replace(node, operands=operands[at : at + 2], operators=(sign,))
        case ast.Membership(span, member, ast.Range(_, low, high), False):
            yield from _factors(ast.Compare(span, (low, member, high), ("<=", "<=")))
        case _:
            yield node


def _sides(node: ast.Node, time: str) -> tuple[str, ast.Node]:
    """The sign and the other side of `time < side` or its like; else no sign."""
    match node:
        case ast.Compare(_, (ast.Name(_, name), side), (sign,)) if name == time:
            return sign, side
        case ast.Compare(_, (side, ast.Name(_, name)), (sign,)) if name == time:
            return _TURNED.get(sign, ""), side
    return "", node


def _is_whole(values: Polynomials) -> bool:
    return bool(values.constant.is_whole().all() and values.coefficients.is_whole().all())


def _covers(clock: ast.Binding, frame: Frame, start: Polynomials, evaluator: Evaluator) -> bool:
    """Whether the times of each task's resource are whole, and include all its possible starts."""
    starts, members = as_sets(evaluator.evaluate(clock.source, frame)).flat()
    if (times := members.numbers()) is None or not times.is_whole().all():
        return False
    least, most = bounds(start, evaluator.algebra.variables)
    task = owners_of(counts_of(starts))
    is_inside = ~(times - least.take(task)).negative() & ~(times - most.take(task)).positive()
    found = Numbers(np.bincount(task[is_inside], minlength=frame.size) - 1)
    return bool(found.equals(most - least).all())
