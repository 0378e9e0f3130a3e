"""Short accounts of a model and of a result, for a terminal and for a notebook."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING, Any

import numpy as np

from qcomp.columns.arrays import sum_segments
from qcomp.columns.texts import show_member
from qcomp.errors import listing, plural
from qcomp.model.model import Model, compiled_of
from qcomp.model.solution import Solution
from qcomp.program.program import ChoiceFamily

if TYPE_CHECKING:
    from qcomp.solving.result import Result

_MOST_PENALTIES = 6


def model_facts(model: Model) -> list[tuple[str, str]]:
    layout = compiled_of(model).layout
    own, slack = layout.codebook.declared_bits, layout.slack_bits
    kinds = [
        (own, "for variables"),
        (slack, "slack"),
        (model.num_variables - own - slack, "helpers"),
    ]
    parts = ", ".join(f"{count:,} {kind}" for count, kind in kinds if count)
    facts = [
        ("bits", f"{model.num_variables:,}" + f" ({parts})" * (own < model.num_variables)),
        ("couplers", f"{model.num_couplers:,}"),
        ("offset", f"{model.offset:.15g}"),
    ]
    used = [(name, each) for name, each in model.penalties.items() if len(each.weights)]
    for name, each in used[:_MOST_PENALTIES]:
        facts.append(
            (
                "weight",
                f"{each.weights_text} for {name} (bound {each.bound:.12g}, by {each.argument})",
            )
        )
    if len(used) > _MOST_PENALTIES:
        facts.append(("weight", f"and {len(used) - _MOST_PENALTIES:,} more, which `explain` lists"))
    if compiled_of(model).options.level:
        facts.append(("presolve", presolve_summary(model)))
    return [
        *facts,
        ("exact", "yes: every ground state is a feasible optimum" if model.exact else "not proved"),
    ]


def presolve_summary(model: Model) -> str:
    program, flat = compiled_of(model).program, compiled_of(model).layout.flat
    total = fixed = 0
    for family in program.declared:
        before, after = (each.variables.span[family.variables] > 0 for each in (program, flat))
        if isinstance(family, ChoiceFamily):
            before, after = (sum_segments(each, family.starts) > 0 for each in (before, after))
        total, fixed = (
            total + int(np.count_nonzero(before)),
            fixed + int(np.count_nonzero(before & ~after)),
        )
    text = f"fixed {fixed:,} of {plural(total, 'variable')}"
    return (
        text if model.num_variables else f"{text} classically, and left the sampler nothing to do"
    )


def reductions_by_rule(model: Model) -> list[tuple[str, int, int]]:
    fixed: Counter[str] = Counter()
    removed: Counter[str] = Counter()
    for rule, variables, rows in compiled_of(model).layout.flat.reductions:
        fixed[rule] += variables
        removed[rule] += rows
    return [(rule, fixed[rule], removed[rule]) for rule in fixed]


def value_lines(model: Model, solution: Solution) -> list[str]:
    """A binary family as the set that is chosen, and any other in full."""
    lines = []
    for family in compiled_of(model).program.declared:
        values = (
            solution[family.name]
            if family.name
            else {key: solution[key] for key in family.index.keys()}
        )
        if not family.index.axes:
            lines.append(f"{family.name} = {_shown(values)}")
        elif family.kind == "binary" and family.name and None not in values.values():
            lines.append(
                f"{family.name} = "
                f"{{{', '.join(show_member(key) for key, value in values.items() if value)}}}"
            )
        else:
            lines += [
                f"{label} = {_shown(value)}"
                for label, value in zip(family.index.labels(family.name), values.values())
            ]
    return lines


def _shown(value: Any) -> str:
    return "(no single value)" if value is None else show_member(value)


def result_facts(result: Result) -> list[tuple[str, str]]:
    best, info = result.best, result.info
    facts = []
    if best is not None:
        facts.append(
            ("objective", f"{best.objective} ({'optimal' if result.optimal else 'the best found'})")
        )
        if best.soft_violations:
            missed = (
                f"{name}{'' if index == () else f'[{show_member(index)}]'}".replace(
                    "[(", "["
                ).replace(")]", "]")
                for name, index, _ in best.soft_violations
            )
            facts.append(("paid for", listing(missed)))
    facts.append(("solver", result.solver))
    if result.reads > 1 or (best is None and result.reads):
        reached = f", {_percent(result.best_fraction)} with this objective" * (best is not None)
        facts.append(
            ("reads", f"{result.reads:,}: {_percent(result.feasible_fraction)} feasible{reached}")
        )
    if "physical_qubits" in info:
        breaks = (
            f"{_percent(info['chain_break_fraction'])} broken, in "
            f"{_percent(info['reads_with_breaks'])} of the reads"
        )
        facts.append(
            ("qubits", f"{info['physical_qubits']:,}, in chains of up to {info['max_chain']}")
        )
        facts.append(("chains", f"strength {info['chain_strength']:.3g}; {breaks}"))
    if best is None and result.most_broken:
        shares = (
            f"{name} ({_percent(share)} of the reads)" for name, share in result.most_broken.items()
        )
        facts.append(("broken", listing(shares, most=6)))
    return facts


def _percent(share: float) -> str:
    return (
        f"{100 * share:.0f}%" if 0.1 <= share <= 0.99 or share in (0, 1) else f"{100 * share:.3g}%"
    )


def model_html(model: Model) -> str:
    from qcomp.reports.document import Heading, Paragraph, Table, html_fragment

    heading = Heading(f"{model.name}: a QUBO at -O{compiled_of(model).options.level}", 3)
    return html_fragment(
        [heading, Table((), model_facts(model), "ll"), *map(Paragraph, model.warnings)]
    )


def result_html(result: Result) -> str:
    from qcomp.reports.document import Heading, Listing, Table, html_fragment

    lines = (
        ["no feasible solution was found"]
        if result.best is None
        else value_lines(result.model, result.best)
    )
    lines = [line if len(line) < 400 else line[:400] + " ..." for line in lines[:20]] + ["..."] * (
        len(lines) > 20
    )
    return html_fragment(
        [Heading(result.model.name, 3), Table((), result_facts(result), "ll"), Listing(lines)]
    )
