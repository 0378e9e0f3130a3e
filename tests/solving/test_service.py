"""The limits that D-Wave's solvers declare, and Ctrl-C during a job. All on mocks."""

import _thread
import signal
import threading
from itertools import count

import dimod
import dwave.graphs
import pytest
from dwave.system.coupling_groups import coupling_groups
from dwave.system.testing import MockDWaveSampler

import qcomp

pytestmark = pytest.mark.filterwarnings("ignore:on a chip")
CHIP = dwave.graphs.zephyr_graph(2)
HUB = max(CHIP, key=CHIP.degree)
# The far ends of the hub's two groups of couplers.
ONE_SIDE, OTHER_SIDE = (
    [far for far, _ in group] for group in coupling_groups(CHIP) if group and group[0][1] == HUB
)


class Advantage2(MockDWaveSampler):
    def __init__(self):
        super().__init__(topology_type="zephyr", topology_shape=[2, 4], parameter_warnings=False)
        del self.properties["per_qubit_coupling_range"]
        self.properties |= {"per_group_coupling_range": [-13, 10], "h_range": [-100, 100]}
        self.sent = []

    def sample(self, bqm, **arguments):
        self.sent.append(bqm)
        return super().sample(bqm, **arguments)


def solve_star(sampler, leaves, **settings):
    """In spins, equal negative couplings from the hub to each leaf, and no fields."""
    model = qcomp.compile_problem(
        f"var hub, x[1..{len(leaves)}]: binary\n"
        f"minimize -sum((2*hub - 1) * (2*x[i] - 1) for i in 1..{len(leaves)})"
    )
    qcomp.solve(model, sampler, embedding=[[qubit] for qubit in (HUB, *leaves)], **settings)
    return sum(sampler.sent[0].adj[HUB].values())


def test_scale_factors_beyond_a_groups_range_are_refused():
    sampler = Advantage2()
    with pytest.raises(qcomp.SpecError, match=r"(?s)1\.11 times.*per_group_coupling_range"):
        solve_star(sampler, ONE_SIDE[:8], ising_scale=2, reads=1)  # 8 * -1.8 against -13
    assert not sampler.sent


def test_the_two_groups_of_a_qubit_are_limited_apart():
    total = solve_star(Advantage2(), ONE_SIDE[:7] + OTHER_SIDE[:7], ising_scale=2, reads=1)
    assert total == pytest.approx(14 * -1.8)


def test_automatic_scaling_keeps_a_groups_range():
    assert solve_star(Advantage2(), ONE_SIDE[:8], reads=1) == pytest.approx(-13)


def test_unknown_groups_are_taken_at_their_worst():
    sampler = Advantage2()
    del sampler.properties["topology"]
    assert solve_star(sampler, ONE_SIDE[:4] + OTHER_SIDE[:4], reads=1) == pytest.approx(-13)


@pytest.fixture(scope="module")
def triangle():
    """Three bits and three couplers."""
    return qcomp.compile_problem("var x[1..3]: binary\nrequire sum(x) == 1")


class Hybrid(dimod.ExactSolver):
    def __init__(self, **limits):
        self.parameters, self.uploads = {"time_limit": []}, 0
        self.properties = {
            "maximum_number_of_variables": 3,
            "maximum_number_of_biases": 6,
            "maximum_time_limit_hrs": 0.5,
        } | limits

    def sample(self, bqm, time_limit=None):
        self.uploads += 1
        return super().sample(bqm)


@pytest.mark.parametrize("by_name", [True, False])
@pytest.mark.parametrize(
    ("limits", "time_limit", "message"),
    [
        ({"maximum_number_of_variables": 2}, None, "at most 2 variables, and this model has 3"),
        ({"maximum_number_of_biases": 5}, None, "at most 5 biases, and this model has 6"),
        ({}, 1801, "at most 1800 s, not 1801 s"),
    ],
)
def test_a_hybrid_limit_is_kept_before_upload(
    limits, time_limit, message, by_name, triangle, monkeypatch
):
    sampler = Hybrid(**limits)
    monkeypatch.setattr("dwave.system.LeapHybridSampler", lambda: sampler)
    with pytest.raises(qcomp.SpecError, match=message):
        qcomp.solve(triangle, "hybrid" if by_name else sampler, time_limit=time_limit)
    assert sampler.uploads == 0


def test_a_model_at_every_hybrid_limit_is_sent(triangle, monkeypatch):
    monkeypatch.setattr("dwave.system.LeapHybridSampler", Hybrid)
    assert qcomp.solve(triangle, "hybrid", time_limit=1800).best.feasible


class StuckClient:
    """Like Ocean's: closing it can block until its job has ended, whatever `wait` says."""

    def __init__(self):
        self.job_sent, self.job_ended = threading.Event(), threading.Event()

    def wait_for_job(self):
        self.job_ended.wait(20)  # only a failing test gets to the end of this
        self.job_ended.set()

    def close(self, wait=True):
        self.wait_for_job()


def stuck_at_job(sampler, number):
    """Ctrl-C comes during that job. As on Windows, it does not wake a thread that is waiting."""
    client, jobs, sample = StuckClient(), count(1), sampler.sample

    def press_ctrl_c():
        client.job_sent.wait()
        _thread.interrupt_main()

    def stuck_sample(bqm, **arguments):
        if next(jobs) == number:
            client.job_sent.set()
            client.wait_for_job()
        return sample(bqm, **arguments)

    sampler.client, sampler.close, sampler.sample = client, client.close, stuck_sample
    threading.Thread(target=press_ctrl_c, daemon=True).start()
    return sampler


@pytest.mark.parametrize(
    ("solver", "job", "reads_kept"), [("hybrid", 1, 0), ("qpu", 1, 0), ("qpu", 2, 5)]
)
def test_ctrl_c_does_not_wait_for_a_job(solver, job, reads_kept, monkeypatch, request):
    # A run that a shell put in the background starts with Ctrl-C ignored.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    model = qcomp.compile_problem("var a, b: binary\nminimize a - b")
    sampler = stuck_at_job(Hybrid() if solver == "hybrid" else Advantage2(), job)
    sampler.properties["num_reads_range"] = [1, 5]
    for name in ("DWaveSampler", "LeapHybridSampler"):
        monkeypatch.setattr(f"dwave.system.{name}", lambda: sampler)
    with pytest.raises(KeyboardInterrupt) as caught:
        qcomp.solve(model, solver, reads=15)
    assert not sampler.client.job_ended.is_set()
    sampler.client.job_ended.set()
    assert (caught.value.result.reads if hasattr(caught.value, "result") else 0) == reads_kept
