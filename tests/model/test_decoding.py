"""`decode_all` and `qcomp decode`, on what other libraries really hand out."""

import json

import dimod
import numpy as np
import pytest

import qcomp

# The one optimum is 1 1 0 0, which reads differently backwards. `idle` has no entry in the matrix.
TEXT = "var a, b, c, idle: binary maximize 3*a + 2*b + c require two: a + b + c == 2\n"
BEST = {"a": 1, "b": 1, "c": 0, "idle": 0}


@pytest.fixture(scope="module")
def model():
    return qcomp.compile_problem(TEXT)


def by_position(model):
    entries = model.matrix.tocoo()
    return dict(zip(zip(entries.row.tolist(), entries.col.tolist()), entries.data))


@pytest.mark.parametrize("vartype", ["BINARY", "SPIN"])
def test_dimod_sample_sets(model, vartype):
    for bqm in (model.to_bqm(), dimod.BQM.from_qubo(by_position(model))):
        samples = dimod.ExactSolver().sample(bqm.change_vartype(vartype, inplace=False))
        for form in (samples, samples.to_pandas_dataframe().iloc[:, ::-1], list(samples.samples())):
            result = model.decode_all(form)
            assert (result.best.objective, result.feasible_fraction) == (5, 3 / 8)
            assert result.best.values | {"idle": 0} == BEST


def test_occurrences_are_counted(model):
    rows = ([[1, 1, 0, 0], [0, 0, 0, 0]], model.labels)
    samples = dimod.SampleSet.from_samples(rows, "BINARY", 0, num_occurrences=[3, 1])
    result = model.decode_all(samples)
    assert (result.reads, result.best_fraction, result.most_broken) == (4, 0.75, {"two": 0.25})


def test_openjij(model, command, file):
    openjij = pytest.importorskip("openjij")

    response = openjij.SASampler().sample_qubo(by_position(model), num_reads=30, seed=1)
    energies = response.record.energy + model.offset
    assert model.decode_all(response).best.objective == -energies.min()
    file("m.qp", TEXT), file("r.json", json.dumps(response.to_serializable()))
    assert f"objective  {-energies.min():g} " in command("decode", "m.qp", "--sample", "r.json").out


def test_qiskit_counts(model, command, file):
    from qiskit import ClassicalRegister, QuantumCircuit
    from qiskit.primitives import StatevectorSampler
    from qiskit.providers.basic_provider import BasicSimulator

    circuit = QuantumCircuit(4)
    circuit.x([0, 1])
    bits = StatevectorSampler().run([circuit.measure_all(False)], shots=7).result()[0].data.meas
    circuit.add_register(ClassicalRegister(1), ClassicalRegister(3))
    circuit.measure(range(4), range(4))
    counts = BasicSimulator().run(circuit, shots=7).result().get_counts()
    forms = [bits, bits.get_counts(), bits.get_int_counts(), bits.get_bitstrings()]
    for form in (*forms, counts, counts.hex_outcomes()):
        result = model.decode_all(form, order="qiskit")
        assert (result.best.values, result.reads) == (BEST, 7)
    with pytest.raises(qcomp.DataError, match="order must be stated"):
        model.decode_all(counts)
    file("m.qp", TEXT), file("c.json", json.dumps(counts))
    assert "--order qiskit" in command("decode", "m.qp", "--sample", "c.json").err
    run = command("decode", "m.qp", "--sample", "c.json", "--order", "qiskit", "--json")
    assert json.loads(run.out)["values"] == BEST


def test_arrays_lists_and_spins(model):
    bits = np.array([[0, 1, 1, 0], [1, 1, 0, 0]])
    for form in (bits, bits > 0, 2.0 * bits - 1, bits.tolist(), ["0110", "1100"], bits[1], BEST):
        assert model.decode_all(form).best.values == BEST
    assert model.decode_all({"1100": 2}, order="labels").best.values == BEST


@pytest.mark.parametrize(
    ("samples", "order", "message"),
    [
        ([], None, "no sample"),
        (None, None, "a 2-D array"),
        (np.zeros((1, 1, 4)), None, "a 2-D array"),
        ([[1, 1, 0, 0], [1, 0]], None, "sample 2 has 2 bits"),
        ([[1, 0, -1, 0]], None, "both 0 and -1"),
        ([[1, 0.5, 0, 0]], None, "bit 1 of the sample"),
        (["10x0"], None, "bit 2 of the sample"),
        ([{"a": 1, "b": 0}], None, "lacks c"),
        ([BEST | {"z": 0}], None, "unknown z"),
        ({"0011": -0.5}, "qiskit", "count"),
        ({"0x1f": 1}, "qiskit", "has 5 bits"),
        ([BEST], "qiskit", "take no `order`"),
        (["0011"], "backwards", "`order` is"),
    ],
)
def test_what_is_no_sample_is_refused(model, samples, order, message):
    with pytest.raises(qcomp.QcompError, match=message):
        model.decode_all(samples, order=order)


def test_two_branches_of_a_wall_never_add_up_beyond_its_range():
    text = """var n: int in 0..3 var a, b, c: binary
    maximize 2 * n + a + c require 5 * n + 9 * a + 7 * c + 3 * b - 7 * n * b >= 10"""
    model = qcomp.compile_problem(text, optimize=1)
    bits = [label.startswith("n#") for label in model.labels]
    assert sum(bits) == 6
    solution = model.decode([*map(int, bits)])
    assert (solution["n"], solution.feasible) == (None, False)
