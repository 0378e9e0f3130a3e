"""QUBO files: round trips, other projects' readers, and safe writing."""

import gzip
import json
import warnings

import dimod
import numpy as np
import pytest
import scipy.io
from dimod.serialization import coo
from scipy import sparse

import qcomp
from qcomp.qubo_files import table
from qcomp.qubo_files.table import FORMATS
from tests.support.energies import all_states, energies
from tests.support.places import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::qcomp.QcompWarning")

NAMES = ["a\np qubo 0 1 1 0", 'b,"c', "<é>\r", "vartype=SPIN", "unused"]
TEXT = (
    "given S: set\ngiven a[S], b[S, S]: real = 0\nvar x[S]: binary\nmaximize 0.5 - sum(a[i] * "
    "x[i] for i in S) - sum(b[i, j] * x[i] * x[j] for i in S, j in S)"
)
STATES = all_states(5)


def model_with(linear, pairs):
    couplings = dict(zip([(NAMES[0], NAMES[1]), (NAMES[1], NAMES[3])], pairs))
    return qcomp.compile_problem(TEXT, {"S": NAMES, "a": dict(zip(NAMES, linear)), "b": couplings})


@pytest.fixture(scope="module")
def model():
    return model_with([1e-7, -2, 1e15, 1 / 3], [3, -1e-7])


def written(model, name, tmp_path):
    qcomp.write_qubo(model, tmp_path / "model", name)
    return tmp_path / "model"


@pytest.mark.parametrize("packing", ["", ".gz"])
@pytest.mark.parametrize("name", FORMATS)
def test_round_trip(name, packing, model, tmp_path):
    if name in ("ising", "pauli"):  # their fields are sums, which round
        model = model_with([2**-20, -2, 2**20, 0.25], [3, -(2**-10)])
    path = tmp_path / f"model{FORMATS[name].suffix or '.mtx'}{packing}"
    qcomp.write_qubo(model, path, None if FORMATS[name].suffix else name)
    back = qcomp.read_qubo(path)
    assert np.array_equal(back.matrix.toarray(), model.matrix.toarray())
    if FORMATS[name].offset != "lost":
        assert (back.offset, back.labels) == (model.offset, model.labels)
    assert path.read_bytes().startswith(b"\x1f\x8b") == bool(packing)


def by_bqm(bqm, labels=range(5)):
    return bqm.energies((STATES, list(labels)))


def by_dense(matrix, offset):
    return np.einsum("ij,ij->i", STATES @ matrix, STATES) + offset


def by_symmetric_lines(path, sign, offset, skip=1):
    lines = [line.split() for line in path.read_text().splitlines() if line[0] != "#"][skip:]
    matrix = np.zeros((5, 5))
    for i, j, value in lines:
        matrix[int(i) - 1, int(j) - 1] = matrix[int(j) - 1, int(i) - 1] = sign * float(value)
    return by_dense(matrix, offset)


def by_bqpjson(path, _):
    bqpjson = pytest.importorskip("bqpjson")
    document = json.loads(path.read_text())
    bqpjson.validate(document)
    assignments = (
        [{"id": bit, "value": value} for bit, value in enumerate(state)]
        for state in STATES.tolist()
    )
    return bqpjson.evaluate(
        document
        | {"solutions": [{"id": at, "assignment": each} for at, each in enumerate(assignments)]}
    )


def by_qiskit(path, _):
    quantum_info = pytest.importorskip("qiskit.quantum_info")
    document = json.loads(path.read_text())
    operator = quantum_info.SparsePauliOp.from_sparse_list(
        document["terms"], document["num_qubits"]
    )
    return operator.to_matrix().diagonal().real + document["offset"]


def by_lp(path, _):
    objective = dimod.lp.load(str(path)).objective
    samples = ({f"x{bit}": value for bit, value in enumerate(state)} for state in STATES)
    return [objective.energy(sample | {"Constant": 1}) for sample in samples]


OTHER_READERS = {
    "qbsolv": lambda path, m: by_bqm(coo.loads(path.read_text(), vartype="BINARY")) + m.offset,
    "coo": lambda path, m: by_bqm(coo.loads(path.read_text())) + m.offset,
    "json": lambda path, m: by_bqm(
        dimod.BQM.from_serializable(json.loads(path.read_text())), m.labels
    ),
    "ising": lambda path, m: by_bqm(
        dimod.BQM.from_serializable(json.loads(path.read_text())).binary, m.labels
    ),
    "bqm": lambda path, m: by_bqm(dimod.BQM.from_file(path.read_bytes()), m.labels),
    "npz": lambda path, m: by_dense(sparse.load_npz(path).toarray(), np.load(path)["offset"]),
    "mtx": lambda path, m: by_dense(scipy.io.mmread(path).toarray(), m.offset),
    "mtx_symmetric": lambda path, m: by_dense(scipy.io.mmread(path).toarray(), m.offset),
    "dense": lambda path, m: by_dense(np.loadtxt(path, skiprows=1), m.offset),
    "qs": lambda path, m: by_symmetric_lines(path, 1, float(path.read_text().split()[2])),
    "mqlib": lambda path, m: by_symmetric_lines(path, -1, m.offset),
    "orlib_bqp": lambda path, m: by_symmetric_lines(path, -1, m.offset, skip=2),
    "bqpjson": by_bqpjson,
    "pauli": by_qiskit,
    "lp": by_lp,
}


@pytest.mark.parametrize("large", [1e15, 7])
@pytest.mark.parametrize("name", [name for name in FORMATS if name != "qpm"])
def test_another_reader_gets_the_same_energies(name, large, tmp_path):
    model = model_with([1e-7, -2, large, 1 / 3], [3, -1e-7])
    found = OTHER_READERS[name](written(model, name, tmp_path), model)
    noise = 1e-15 * large if name in ("ising", "pauli") else 0
    assert list(found) == pytest.approx(
        energies(model, STATES).tolist(), rel=1e-15, abs=1e-13 + noise
    )


@pytest.mark.parametrize("name", [name for name in FORMATS if name != "mqlib"])
def test_a_model_with_no_bits(name, tmp_path):
    back = qcomp.read_qubo(written(qcomp.compile_problem("minimize 0\n"), name, tmp_path), name)
    assert (back.num_variables, back.offset) == (0, 0)


@pytest.mark.parametrize("name", FORMATS)
def test_a_format_says_what_it_cannot_hold(name, model, tmp_path):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        written(model, name, tmp_path)
    text = " ".join(str(each.message) for each in caught)
    assert ("offset (-0.5)" in text) == (
        name in ("coo", "mqlib", "orlib_bqp", "dense", "mtx", "mtx_symmetric")
    )
    assert ("labels" in text) == (
        name not in ("qpm", "qbsolv", "json", "ising", "bqm", "npz", "bqpjson", "pauli")
    )


@pytest.mark.parametrize(
    "path",
    sorted((ROOT / "tests" / "data" / "version_1").glob("model.*")),
    ids=lambda path: path.suffix,
)
def test_files_of_format_version_1_still_open(path):
    back = qcomp.read_qubo(path)
    assert (back.labels, back.offset, back.sense) == (["a", "n#0", "n#1"], -4.5, "maximize")
    assert back.matrix.toarray().tolist() == [[-2, 1, 2], [0, 0, 0], [0, 0, 0]]


def test_a_later_version_is_refused(model, tmp_path):
    path = written(model, "qbsolv", tmp_path)
    path.write_text(path.read_text().replace("qbsolv : 1", "qbsolv : 2"))
    with pytest.raises(qcomp.DataError, match="version 2"):
        qcomp.read_qubo(path)


def test_mqlib_and_qs_are_not_guessed(file):
    with pytest.raises(qcomp.DataError, match=r"`mqlib`.*`qs`"):
        qcomp.read_qubo(file("model.txt", "2 1\n1 2 3\n"))


def test_the_papers_mirrored_matrix(file):
    assert qcomp.read_qubo(file("q.txt", "2\n1 4\n4 -3\n")).matrix.toarray().tolist() == [
        [1, 4],
        [0, -3],
    ]


def test_a_model_from_a_file_decodes_by_label(q3, tmp_path):
    back = qcomp.read_qubo(written(q3, "qbsolv", tmp_path))
    solution = back.decode([1] + [0] * 23)
    assert (solution["x[0]"], solution["x[1]"], solution.objective, solution.feasible) == (
        1,
        0,
        9,
        True,
    )


def test_a_pickle_in_an_npz_is_not_loaded(tmp_path):
    np.savez(tmp_path / "model.npz", shape=np.array([1, 1], object))
    with pytest.raises(qcomp.DataError, match="allow_pickle"):
        qcomp.read_qubo(tmp_path / "model.npz")


@pytest.mark.parametrize("failure", [KeyboardInterrupt, OSError])
def test_a_failed_write_leaves_the_old_file(failure, q3, file, monkeypatch, tmp_path):
    def write_half(_):
        yield b"half"
        raise failure

    path = file("old.qubo", "precious")
    monkeypatch.setitem(FORMATS, "qbsolv", table.QuboFormat(write_half, None, ".qubo"))
    with pytest.raises((KeyboardInterrupt, qcomp.DataError)):
        qcomp.write_qubo(q3, path)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["precious"]


def test_a_gzip_file_that_is_cut_off(file):
    with pytest.raises(qcomp.DataError, match="cut off"):
        qcomp.read_qubo(file("m.qubo.gz", gzip.compress(b"p qubo 0 1 1 0\n0 0 1\n")[:-6]))


@pytest.mark.parametrize("name", FORMATS)
def test_an_empty_file_is_no_model(name, file):
    with pytest.raises(qcomp.DataError):
        qcomp.read_qubo(file("empty", ""), name)


def test_an_unknown_kind_of_variable_is_named(q3, file, tmp_path):
    text = written(q3, "json", tmp_path).read_text().replace('"BINARY"', '"INTEGER"')
    with pytest.raises(qcomp.DataError, match=r"`variable_type` must be .* not 'INTEGER'"):
        qcomp.read_qubo(file("m.json", text))


@pytest.mark.parametrize("name", FORMATS)
def test_a_sense_is_kept_or_its_loss_is_announced(name, tmp_path):
    model = qcomp.compile_problem("var a, b: binary maximize a + 2*a*b\n")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        path = written(model, name, tmp_path)
    is_announced = any("maximises" in str(each.message) for each in caught)
    assert qcomp.read_qubo(path, name).sense == "maximize" or is_announced
    assert is_announced == (name in ("bqm", "dense"))
