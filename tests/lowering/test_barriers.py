"""Carries, counts, and the weights that they and a known solution allow."""

import dataclasses
import itertools

import numpy as np
import pytest

import qcomp
from qcomp.certifying import matrix as certifying
from qcomp.lowering import counts
from qcomp.lowering.lower import draft_energy
from qcomp.lowering.weights.proofs import Prover
from qcomp.model.model import compiled_of
from qcomp.presolve import cost_bounds
from tests.support.energies import all_states, energies
from tests.support.promises import certificate_faults, check_promises

SIX_OF_TEN = "var x[0..9]: binary\nmaximize 9 * sum(x[0..6])\nrequire room: sum(x) <= 6\n"
KNAPSACK = """var x[0..3]: binary
maximize 41 * x[0] + 30 * x[1] + 52 * x[2] + 19 * x[3]
require fits: 23 * x[0] + 18 * x[1] + 29 * x[2] + 11 * x[3] <= 50
"""
SHIFTS = """let hours[0..1, 0..2] = [[3, 6, 9], [4, 7, 8]]
var shift[0..1]: one of 0..2
minimize abs(sum(hours[p, shift[p]] for p in 0..1) - 12) + 9 * shift[0]
"""
PRICED = """var x[0..4]: binary
minimize 2 * x[0] + 21 * x[1] + 22 * x[2] + 23 * x[3] + 24 * x[4]
require three: sum(x) == 3
require x[1] implies x[0]  require x[2] implies x[0]  require x[3] implies x[1]
require x[4] implies x[2]  require not (x[3] and x[4])
"""


def lowest_over_slack(model, count):
    """For each state of the first bits, in the order of `itertools.product`."""
    states = all_states(model.num_variables)
    keys = states[:, :count] @ 2 ** np.arange(count)[::-1]
    lowest = np.full(2**count, np.inf)
    np.minimum.at(lowest, keys, energies(model, states))
    return lowest


def test_the_bits_of_a_count_share_no_coupler():
    model = check_promises(SIX_OF_TEN, optimize=1)
    slack = [at for at, label in enumerate(model.labels) if label.startswith("room")]
    assert len(slack) == 5
    assert not np.triu(model.matrix.toarray()[np.ix_(slack, slack)], 1).any()


def test_a_count_by_ones_lets_its_sum_cross_the_whole_range_for_nothing():
    """Single flips that each cost no penalty lead from no item to six."""
    model = qcomp.compile_problem(SIX_OF_TEN, optimize=1)
    states = all_states(model.num_variables)
    objective = -9 * states[:, :7].sum(axis=1)
    free = set(map(tuple, states[energies(model, states) == objective].tolist()))
    reached = [state for state in free if not any(state[:10])]
    free -= {*reached}
    for state in reached:
        flips = {(*state[:k], 1 - state[k], *state[k + 1 :]) for k in range(len(state))}
        reached += flips & free
        free -= flips
    assert not free and max(sum(state[:10]) for state in reached) == 6


def test_carries_keep_couplers_near_the_weight_and_not_near_its_square():
    plain, carried = (
        check_promises(KNAPSACK, optimize=1, favour=favour) for favour in ("bits", "sampling")
    )
    largest = [np.abs(np.triu(each.matrix.toarray(), 1)).max() for each in (plain, carried)]
    assert largest[0] >= 23 * 29 * plain.penalties["fits"].weight
    assert largest[1] < largest[0] / 30


def test_an_equality_is_added_up_once_and_exactly():
    text = "var x[0..3]: binary\nminimize sum(x)\nrequire 7*x[0] + 6*x[1] + 5*x[2] + 2*x[3] == 13\n"
    model = check_promises(text, optimize=1)
    assert 0 < model.num_variables - 4 <= 4


def test_carries_give_way_to_a_limit_on_size():
    plain = qcomp.compile_problem(KNAPSACK, optimize=1, favour="bits")
    assert qcomp.compile_problem(KNAPSACK, optimize=1).num_variables > plain.num_variables
    limits = {"size": plain.num_variables}
    tight = qcomp.compile_problem(KNAPSACK, optimize=1, limits=limits)
    assert tight.labels == plain.labels and certificate_faults(tight) == []


def test_a_helper_over_choices_weighs_a_step_and_not_the_whole_range():
    penalty = check_promises(SHIFTS, optimize=1, encoding={"shift": "one_hot"}).penalties[
        "objective:helpers"
    ]
    assert (penalty.argument, penalty.bound) == ("late repair", 2)


def test_the_checker_refuses_a_late_repair_that_comes_before_the_choices(monkeypatch):
    model, listed = (
        qcomp.compile_problem(SHIFTS, optimize=1, encoding={"shift": "one_hot"}),
        Prover.certificates,
    )
    monkeypatch.setattr(Prover, "certificates", lambda prover: listed(prover)[::-1])
    (fault,) = certificate_faults(model)
    assert "cannot always mend it" in fault


def test_a_priced_equality_is_lighter_where_a_miss_loses_its_price():
    model = check_promises(PRICED, optimize=1)
    lowest = dict(zip(itertools.product((0, 1), repeat=5), lowest_over_slack(model, 5)))
    # Both hold the other rows. The first has a bit too few, and the second one too many.
    short, over = lowest[1, 1, 0, 0, 0] - 23, lowest[1, 1, 1, 1, 0] - 68
    assert 0 < over < 5 and short > 22


def test_the_checker_refuses_a_light_weight_on_the_priced_side(monkeypatch):
    sides = Prover.unpriced_sides
    monkeypatch.setattr(Prover, "unpriced_sides", lambda prover: sides(prover)[::-1])
    (fault,) = certificate_faults(qcomp.compile_problem(PRICED, optimize=1))
    assert "price" in fault.lower()


def test_the_checker_refuses_high_digits_that_do_not_pay_for_a_repair(monkeypatch):
    text = """var x[0..3]: binary  maximize 9 * sum(x) + 99 * x[0] * x[1]
    require fits: 23 * x[0] + 18 * x[1] + 29 * x[2] + 11 * x[3] <= 45
    """
    monkeypatch.setattr(cost_bounds.CostReasoning, "with_evidence", lambda _, flat, windows: flat)
    assert check_promises(text, optimize=1).penalties["fits"].argument == "local repair"
    monkeypatch.setattr(Prover, "unit_prices", lambda _, weights: weights / 1024)
    (fault,) = certificate_faults(qcomp.compile_problem(text, optimize=1))
    assert "pays for no repair" in fault


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda order: order._replace(weight=-order.weight), "negative weight"),
        (lambda order: order._replace(bits=[0, *order.bits]), "not its own"),
        (lambda order: order._replace(bits=[*order.bits, order.bits[0]]), "not its own"),
    ],
)
def test_the_checker_refuses_an_order_that_sorting_would_not_make_free(change, words, monkeypatch):
    write = certifying.energy_certificate

    def forged(*given):
        certificate = write(*given)
        (penalty,) = certificate.penalties
        changed = penalty._replace(orders=[*map(change, penalty.orders)])
        return dataclasses.replace(certificate, penalties=[changed])

    monkeypatch.setattr(certifying, "energy_certificate", forged)
    (fault,) = certificate_faults(qcomp.compile_problem(SIX_OF_TEN, optimize=1))
    assert words in fault


def test_the_checker_refuses_an_order_over_bits_of_two_sizes(monkeypatch):
    """With few bits to a count, its lowest are smaller than the rest."""
    monkeypatch.setitem(vars(counts.TUNING), "most_bits_of_a_count", 3)
    text = "var x[0..15]: binary\nmaximize sum(x)\nrequire sum(x) <= 14\n"
    assert certificate_faults(qcomp.compile_problem(text, optimize=1)) == []

    def all_rungs(energy, ladders, first_bit, curvature, origin):
        bits = first_bit + np.arange(len(ladders.rungs))
        energy.add_orders(counts.Orders(ladders.starts, bits, curvature, origin))

    monkeypatch.setattr("qcomp.lowering.slack.add_orders", all_rungs)
    (fault,) = certificate_faults(qcomp.compile_problem(text, optimize=1))
    assert "stand alike" in fault


def test_a_capacity_with_a_switch_is_weighed_by_a_relaxation_that_opens_it_whole(monkeypatch):
    text = """var x[0..3], open: binary  minimize 100 * open
    require 3 * x[0] + 4 * x[1] + 5 * x[2] + 6 * x[3] <= 12 * open
    require served: x[0] + x[1] >= 1
    require x[0] == x[1]
    """

    def floor():
        return check_promises(text, optimize=1)._compiled.layout.lowered.evidence.floor

    assert floor() == pytest.approx(50)
    monkeypatch.setattr("qcomp.reformulation.steps.with_implied_switches", lambda _: None)
    assert floor() == pytest.approx(100 * 3.5 / 12)


def test_the_switch_of_a_flow_outweighs_the_equalities_that_hold_it():
    text = """let Arc = {(a, b) for a in 0..2 for b in 0..2 if a != b}
    var flow[Arc]: int in 0..8  var on[Arc]: binary
    minimize sum(flow) + 5 * sum(on)
    require served for v in 1..2: sum(flow[u, v] - flow[v, u] for u in 0..2 if u != v) == v
    require pipe for a in Arc: flow[a] <= 8 * on[a]
    """
    model = qcomp.compile_problem(text, optimize=1)
    assert certificate_faults(model) == []
    assert model.penalties["pipe"].weight > 8 * model.penalties["served"].weight


def test_a_helper_that_cannot_mend_its_row_still_pays_for_each_unit_of_a_large_miss():
    """At -O2 a good solution leaves the helper a range far below the sum's."""
    text = """given size[0..1, 0..11]: int  var x[0..11]: binary
    minimize sum(abs(sum(size[k, i] * x[i] for i in 0..11) - 300) for k in 0..1)
    """
    data = {"size": np.random.default_rng(1).integers(1, 99, (2, 12))}
    compiled = compiled_of(qcomp.compile_problem(text, data, optimize=2))
    draft = draft_energy(compiled.layout.problem, compiled.program.declared, compiled.options)
    assert draft.prover.is_repaired.tolist() == [False, False]
    assert (draft.weights.price >= 2).all()
