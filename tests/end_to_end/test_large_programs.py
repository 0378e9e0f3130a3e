"""Random programs that are too large to enumerate. QCOMP_LARGE sets how many of each kind."""

import os
import random
from collections import defaultdict
from itertools import product

import numpy as np
import pytest

import qcomp
from qcomp.lowering.lower import draft_energy
from qcomp.lowering.penalties import BY_NAME, FORMS
from qcomp.lowering.penalties.form import Cost
from qcomp.lowering.penalties.square import BY_ONES, BY_TWOS
from qcomp.lowering.penalties.tree import ClauseTree
from qcomp.lowering.penalties.truth_table import TruthTable
from qcomp.model.model import compiled_of
from qcomp.presolve import rules
from qcomp.program.plain import plain_rows
from tests.support.large_programs import KINDS, large_program, prefer_trees
from tests.support.promises import certificate_faults

SEEDS = range(int(os.environ.get("QCOMP_LARGE", 2)))
pytestmark = pytest.mark.filterwarnings("ignore:64-bit floats")


def drawn(kind, seed, monkeypatch):
    if seed % 3 == 2:
        prefer_trees(monkeypatch)
    draw = random.Random(f"{kind.__name__} {seed}")
    program = large_program(kind, draw)
    encoding = draw.choice([None] * 4 + ["log", "sparse", "unary"])
    if encoding == "unary":  # only rows that count have few enough values for it
        rows = [line for line in program.lines if line.startswith("require")]
        is_small = (
            not any(len(w) > 1 for w in line.replace("-", "").split() if w.isdigit())
            for line in rows
        )
        encoding = {f"_{k}": "unary" for k, fits in enumerate(is_small, 1) if fits}
    return program, program.text(), encoding


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", KINDS)
def test_the_matrix_and_every_claim_agree_with_cp_sat(kind, seed, monkeypatch):
    program, text, encoding = drawn(kind, seed, monkeypatch)
    optimum, sign = program.optimum(), program.sign
    assert 20 <= program.size <= 220
    for level in (0, 1, 2):
        model = qcomp.compile_problem(text, optimize=level, encoding=encoding)
        exact = qcomp.solve(model, "exact")
        assert (exact.best.objective, exact.optimal) == (optimum, True)
        if model.exact:
            assert certificate_faults(model) == []
            assert exact.best.energy == sign * optimum
            attack_with_tabu(model, exact.best, seed)
        first = qcomp.solve(model, "search", seed=seed, max_calls=15)
        start = planted_values(program)
        for result in (first, qcomp.solve(model, "search", seed=seed, max_calls=15, start=start)):
            assert not result.optimal or result.best.objective == optimum
            assert result.bound is None or sign * result.bound <= sign * optimum
            assert result.optimal or result.info["stopped"] != "no better solution exists"


def planted_values(program):
    values = defaultdict(dict)
    for factor, value in program.planted.items():
        name, _, rest = factor.strip("()").partition("[")
        entry, _, option = rest.partition("] == ")
        if not rest:
            values[name] = value
        elif not option or value:
            values[name][int(entry.rstrip("]"))] = int(option or value)
    return dict(values)


def attack_with_tabu(model, best, seed):
    """From random bits and from the optimum: whatever is as low as that must be optimal too."""
    from dwave.samplers import TabuSampler

    if not model.num_variables:
        return
    starts = np.random.default_rng(seed).integers(0, 2, (4, model.num_variables))
    starts[0] = model.encode(best)
    samples = TabuSampler().sample(
        model.to_bqm(),
        initial_states=(starts, model.labels),
        seed=seed,
        timeout=10**6,
        num_restarts=0,
        coefficient_z_first=1,
        lower_bound_z=100 * model.num_variables,
    )
    for sample in samples.samples():
        found = model.decode(dict(sample))
        assert found.energy >= best.energy
        assert found.energy > best.energy or (found.feasible and found.objective == best.objective)


NAMED = {**BY_NAME, "by twos": BY_TWOS, "by ones": BY_ONES}
FORM_NAMES = [
    next((name for name, each in NAMED.items() if each is form), type(form).__name__)
    for form in FORMS
]


def variables_of(row):
    return {variable for term, _ in row.sum for variable in term}


def meetings(text, encoding, monkeypatch):
    """The pairs of a form and a rule that had changed a variable of its row, or a row on one."""
    touched, record = defaultdict(set), rules._with_record

    def noting(before, name, after):
        changed = set(plain_rows(before.rows)) ^ set(plain_rows(after.rows))
        touched[name].update(*map(variables_of, changed))
        return record(before, name, after)

    with monkeypatch.context() as patch:
        patch.setattr(rules, "_with_record", noting)
        model = qcomp.compile_problem(text, optimize=2, encoding=encoding)
    compiled = compiled_of(model)
    flat = compiled.layout.lowered
    plan = draft_energy(compiled.layout.problem, compiled.program.declared, compiled.options).plan
    owner = dict(zip(compiled.layout.problem.wall_bits, compiled.layout.problem.wall_owners))
    found = set()
    for number, (form, row) in enumerate(zip(plan.forms, plain_rows(flat.rows))):
        read = {owner.get(each, each) for each in variables_of(row)}
        found |= {(FORM_NAMES[form], rule) for rule, own in touched.items() if own & read}
        if flat.evidence and flat.evidence.window:
            low, high = (ends[number] for ends in flat.evidence.window)
            if (low, high) != (flat.rows.lower[number], flat.rows.upper[number]):
                found.add((FORM_NAMES[form], "window"))
    return model, found


RULES = [
    *rules.KEEP_AN_OPTIMUM,
    "chained bounds",
    "fewest used",
    "symmetry",
    "cost bounds",
    "window",
]
OUT_OF_REACH = {
    # A window gives a linear row a second limit. These forms take products, equalities or clauses.
    *product(["Direct", "TwoWeights", "GatedClause"], ["window"]),
}
# By kind, seeds whose programs bring about nearly every meeting between them.
MEETING_SEEDS = {
    "covers_or_packs": (49, 50, 52, 119, 125, 143, 155),
    "interchangeable": (17, 24, 42, 49, 56, 133, 134, 163, 192),
    "with_choices": (42, 63, 194),
    "with_integers": (8, 21, 49, 101, 129, 186),
    "with_small_rows": (39, 168),
}
MEMBERS_OF_CLAUSES = (
    "034678 1238 01236 24578 027 34568 2568 125 123458 015 028 012678 013478 023467 124568 247 "
    "03567 014 0278"
)
CLAUSES = "".join(
    f"require at least one of x[{{{', '.join(each)}}}]\n" for each in MEMBERS_OF_CLAUSES.split()
)
# The rest, each with the form that is made to look the cheapest, if any.
RARE_MEETINGS = [
    (
        """var x[0..6]: binary
        minimize 8*x[0] + 3*x[1] + 8*x[2] + 8*x[3] + 7*x[4] + 5*x[5] + 9*x[6]
        require x[6] + 2*x[2] + 2*x[0] + 2*x[1] >= 2  require x[2] + 2*x[5] + 2*x[0] + x[4] >= 2
        require 3*x[0] + 3*x[5] + 2*x[4] >= 3  require 2*x[1] + x[3] + x[4] >= 3
        require 3*x[0] + x[3] + 2*x[1] >= 3""",
        TruthTable,
    ),
    ("var x[0..8]: binary minimize x[0] + 8*sum(x)\n" + CLAUSES, ClauseTree),
    (
        """var x[0..8], y, z: binary  minimize 8*sum(x) + x[1]*x[2] - 2*y - z
        require y + z + x[0] <= 1\n"""
        + CLAUSES,
        ClauseTree,
    ),
    (
        """var at[1..4]: one of 1..4  var y[1..2]: binary
        minimize sum((3 + at[k]) * (5 + at[k + 1]) for k in 1..3) + y[1] + 2*y[2]
        require apart for k in 1..3: at[k] != at[k + 1]
        require at[1] != 1 or y[1] or y[2]  require at[2] != 2 or y[1] or y[2]""",
        ClauseTree,
    ),
    (
        """var c[0..8]: one of 0..2  minimize sum(c[i] != c[i + 1] for i in 0..7)
        require for k in 0..2: sum(c[i] == k for i in 0..8) <= 4""",
        None,
    ),
    (
        """var c[0..8]: one of 0..2  require c[0] != c[1]
        require for k in 0..2: sum(c[i] == k for i in 0..8) <= 6""",
        None,
    ),
    (
        """var c[0..7]: one of 0..3  var used[0..3], y[0..11]: binary
        minimize 9*sum(used) + sum(y)
        require for i in 0..7: used[c[i]]
        require sum(y) + sum(used) >= 4
        require for i in 0..6: c[i] != c[i + 1]  require c[0] != c[6]""",
        None,
    ),
]


def test_each_form_meets_each_rule_that_can_reach_it(monkeypatch):
    reached = set()
    for kind in KINDS:
        for seed in MEETING_SEEDS.get(kind.__name__, ()):
            with monkeypatch.context() as patch:
                _, text, encoding = drawn(kind, seed, patch)
                model, found = meetings(text, encoding, patch)
                assert not model.exact or certificate_faults(model) == []
            reached |= found
    for text, favourite in RARE_MEETINGS:
        with monkeypatch.context() as patch:
            if favourite:
                prefer_trees(patch)
                patch.setattr(favourite, "cost", lambda _, rows: Cost(*-np.ones((2, len(rows)))))
            model, found = meetings(text, None, patch)
            assert model.exact and certificate_faults(model) == []
            assert qcomp.verify(model).status == "proved"
        reached |= found
    # One has no proof. The other is only for gates, whose own tests run it at every level.
    proved = set(FORM_NAMES) - {"unbalanced", "MissPolynomial"}
    assert set(product(proved, RULES)) - reached == OUT_OF_REACH
