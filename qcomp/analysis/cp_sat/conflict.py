"""Why a program has no solution: the rules that cannot hold together, and the fewest to give up."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from qcomp.analysis.cp_sat.integer_program import IntegerProgram
from qcomp.analysis.cp_sat.optimum import optimum_of
from qcomp.analysis.cp_sat.sat_model import Status
from qcomp.columns.arrays import Array, distinct, join, joint_keys, owners_of
from qcomp.columns.polynomials import Polynomials
from qcomp.errors import Code, listing
from qcomp.program.contradictions import Contradiction
from qcomp.program.flat import Role, flatten
from qcomp.program.presolved import Presolved
from qcomp.program.program import Constraint, Program
from qcomp.support.control import Control

_LEAST_SECONDS, _MOST_SECONDS = 3, 18
_MOST_NAMED = 6

# By rule: some of its instances.
Instances = Mapping[Constraint, Array]


def conflict_in(program: Program, control: Control) -> Contradiction:
    """For an infeasible program. Whole rules are left out first, while it stays so, and then ever
    shorter runs of their instances."""
    seconds = min(max(control.seconds_left, _LEAST_SECONDS), _MOST_SECONDS)
    control = Control(seed=0, time_limit=seconds, workers=control.workers)
    program = replace(program, objective=Polynomials.full(1, 0), ranks=())
    shrinker = _Shrinker(program)
    with control.share(0.5) as part:
        rules = shrinker.needed_rules(part)
    with control.share(0.6) as part:
        remedy = _fewest_to_give_up(program, part)
    conflict = shrinker.needed_instances(rules, control)
    is_short = (total := sum(map(len, conflict.values()))) <= _MOST_NAMED
    names = _labels(conflict) if is_short else [_counted(*each) for each in conflict.items()]
    notes = (
        [] if is_short else [listing(_labels(dict([each])), most=3) for each in conflict.items()]
    )
    notes.append(
        "without any one of them, the rest can hold"
        if shrinker.is_sure
        else "time ran out before this set was as small as it can be"
    )
    message = (
        f"no assignment satisfies {listing(names, most=len(names))}{' together' * (total > 1)}"
    )
    message += " with the values that are fixed" * bool(program.fixed)
    span = next((rule.span for rule in conflict), None)
    return Contradiction(Code.CONFLICT, message, span, "\n".join(filter(None, [*notes, remedy])))


class _Shrinker:
    def __init__(self, program: Program) -> None:
        self._program = program
        # Whether all that was kept is known to be needed.
        self.is_sure = True

    def needed_rules(self, control: Control) -> Instances:
        rules = self._program.hard
        instances = {each: np.arange(len(each.index)) for each in rules}
        kept, run = list(range(len(rules))), len(rules)
        while run > 1:  # another tool's model may have a rule for each row
            run, start = (run + 1) // 2 if run > 16 else 1, 0
            while start < len(kept) and not control.should_stop():
                without = kept[:start] + kept[start + run :]
                with control.share(1 / 3) as part:
                    status = self._status({rules[at]: instances[rules[at]] for at in without}, part)
                is_needless = status is Status.INFEASIBLE
                kept, start = (without, start) if is_needless else (kept, start + run)
        return {rules[at]: instances[rules[at]] for at in kept}

    def needed_instances(self, rules: Instances, control: Control) -> Instances:
        owners, own = (
            owners_of(np.array([*map(len, rules.values())], np.int64)),
            join([*rules.values()]),
        )

        def by_rule(kept: Array) -> Instances:
            parts = {rule: own[kept[owners[kept] == at]] for at, rule in enumerate(rules)}
            return {rule: each for rule, each in parts.items() if len(each)}

        kept, run = np.arange(len(own)), len(own)
        while run > 1:
            run, start = (run + 1) // 2, 0
            while start < len(kept) and not control.should_stop():
                without = np.delete(kept, slice(start, start + run))
                with control.share(1 / 3) as part:
                    status = self._status(by_rule(without), part)
                self.is_sure &= run > 1 or status is not Status.UNPROVED
                is_needless = status is Status.INFEASIBLE
                kept, start = (without, start) if is_needless else (kept, start + run)
            self.is_sure &= start >= len(kept)
        return by_rule(kept)

    def _status(self, rules: Instances, control: Control) -> Status:
        constraints = tuple(_restricted(*each) for each in rules.items())
        answer = optimum_of(
            Presolved.as_written(replace(self._program, constraints=constraints)), control
        )
        return answer.status if answer.point is None else Status.OPTIMAL


def _restricted(rule: Constraint, instances: Array) -> Constraint:
    """Routes that several rules imply together do not hold of a few."""
    rule = replace(rule, implied_routes=())
    if len(instances) == len(rule.index):
        return rule
    rows = np.flatnonzero(np.isin(rule.instance, instances))
    words = tuple(rule.graph_conditions[at] for at in instances if rule.graph_conditions)
    own = replace(rule, scaled=rule.scaled.take(rows), instance=rule.instance[rows])
    return replace(own, graph_conditions=words, native=None, tasks=None)


def _fewest_to_give_up(program: Program, control: Control) -> str | None:
    """The instances are those that a point is seen to break."""
    flat = flatten(program)
    own = np.flatnonzero(flat.rows_with(Role.CONSTRAINT))
    groups = np.full(len(flat.rows), -1)
    groups[own] = distinct(joint_keys([flat.family[own], flat.instance[own]]))[1]
    answer = IntegerProgram(flat.variables, flat.objective, flat.rows).fewest_waived(
        groups, control
    )
    if answer.point is None:
        return None
    point = program.complete(answer.point[:, None])[:, 0]
    broken = {rule: found for rule in program.hard if len(found := rule.broken_instances(point))}
    count = sum(map(len, broken.values()))
    if count <= 2 * _MOST_NAMED:
        names = listing(_labels(broken), most=2 * _MOST_NAMED)
    else:
        parts = (
            f"{_counted(r, own)}, such as {_labels({r: own[:1]})[0]}" for r, own in broken.items()
        )
        names = "; ".join(parts)
    claim = "no fewer will do" if count == answer.floor else "fewer may do"
    return f"give up {names}, and all the rest can hold; {claim}"


def _labels(instances: Instances) -> list[str]:
    return [text for rule, own in instances.items() for text in rule.index.labels(rule.name, own)]


def _counted(rule: Constraint, instances: Array) -> str:
    return rule.name + f" ({len(instances):,} of {len(rule.index):,})" * bool(rule.index.axes)
