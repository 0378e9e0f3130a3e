"""Each fast path against the plain way."""

import gc
import sys
import tracemalloc
from collections import Counter
from fractions import Fraction
from itertools import product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import qcomp
from qcomp.columns import polynomials
from qcomp.columns.arrays import cross, sort_order, starts_of
from qcomp.columns.numbers import Numbers
from qcomp.columns.pairs import split_by_degree
from qcomp.lowering import assembly
from qcomp.lowering.lower import draft_energy
from qcomp.model.model import compiled_of
from qcomp.qubo_files.decimals import triples

RANDOM = np.random.default_rng(1)
MODELS = {
    "even, with slack": ("dominating_set", nx.random_regular_graph(4, 60, seed=1), {}),
    "uneven weights": (
        "weighted_dominating_set",
        {"G": nx.gnp_random_graph(40, 0.1, seed=1), "weight": RANDOM.random(40)},
        {"optimize": 1},
    ),
    "dense": (
        "multi_knapsack",
        {
            "value": RANDOM.integers(1, 9, 50),
            "weight": RANDOM.integers(0, 300, (4, 50)),
            "capacity": [999] * 4,
        },
        {},
    ),
    "terms in order": ("tsp", {"dist": RANDOM.integers(0, 9, (7, 7))}, {}),
    "several polynomials": (
        "graph_colouring",
        {"G": nx.petersen_graph(), "k": 3},
        {"encoding": "domain_wall"},
    ),
    "helpers after slack": (
        "var x[1..9]: int in 0..3\nminimize max(x) + x[1] * x[2] * x[3]\nrequire sum(x) >= 9",
        None,
        {},
    ),
}


def plain_matrix(model):
    """C^T W C and the other terms, in dense arrays."""
    compiled = compiled_of(model)
    draft = draft_energy(
        compiled.layout.problem, compiled.program.declared, compiled_of(model).options
    )
    size = model.num_variables
    total = np.zeros((size + 1, size + 1))  # the last place is the constant 1
    for squares in draft.energy.squares:
        forms = squares.forms + squares.slack
        rows = np.zeros((len(forms), size + 1))
        rows[forms.owners, forms.factors[0]], rows[:, -1] = (
            forms.coefficients.floats(),
            forms.constant.floats(),
        )
        total += (rows.T * squares.weight) @ (
            rows - np.outer(squares.second_root, np.arange(size + 1) == size)
        )
    for terms in draft.energy.polynomials:
        np.add.at(total, (terms.factors[0], terms.factors[-1]), terms.coefficients.floats())
    order = np.arange(size) if draft.layout.position is None else np.argsort(draft.layout.position)
    both = (total + total.T)[np.ix_([*order, size], [*order, size])]
    return np.triu(both[:-1, :-1], 1) + np.diag(both.diagonal()[:-1] / 2 + both[:-1, -1])


@pytest.mark.parametrize("name", MODELS)
def test_assembly_in_blocks_on_any_number_of_threads(name, monkeypatch):
    spec, data, options = MODELS[name]
    for setting in ("_SMALL_BLOCK", "_LARGE_BLOCK", "_MOST_BITS_AT_ONCE"):
        monkeypatch.setattr(assembly, setting, 20)
    results = []
    for threads in (1, 3):
        monkeypatch.setattr(assembly, "available_cores", lambda threads=threads: threads)
        model = qcomp.compile_problem(spec, data, **options)
        matrix = model.matrix
        assert np.allclose(matrix.toarray(), plain_matrix(model), rtol=1e-13, atol=1e-13)
        assert matrix.data.all()
        assert all(
            (np.diff(row) > 0).all() for row in np.split(matrix.indices, matrix.indptr[1:-1])
        )
        results.append((matrix.data.tobytes(), matrix.indices.tobytes()))
    assert results[0] == results[1]


@pytest.mark.parametrize(("left", "right"), [([2, 2, 2], [3, 3, 3]), ([2, 0, 1], [1, 2, 3])])
def test_pairing(left, right):
    starts = starts_of(np.array(left)), starts_of(np.array(right))
    expected = [
        (i, j)
        for k in range(3)
        for i in range(*starts[0][k : k + 2])
        for j in range(*starts[1][k : k + 2])
    ]
    assert list(zip(*cross(*starts)[1:])) == expected


@pytest.mark.parametrize("top", [5, 2**61])
def test_sorting_by_tagged_keys(top):
    keys = RANDOM.integers(0, top, 500)
    assert np.array_equal(sort_order(keys), np.argsort(keys, kind="stable"))


FLOATS = st.lists(
    st.floats(-1e20, 1e20) | st.decimals(-99, 99, places=3).map(float), min_size=1, max_size=5
)


@settings(derandomize=True, database=None, deadline=None)
@given(FLOATS, FLOATS)
def test_columns_of_numbers_are_exact(left, right):
    left, right = (left * 70)[:70], (right * 70)[:70]
    a, b = Numbers.of_array(np.array(left)), Numbers.of_array(np.array(right))
    result = (a * b + a - Numbers.full(70, Fraction(1, 3))).sum_by(np.array([0, 70]))
    assert result.item(0) == sum(
        Fraction(repr(x)) * (Fraction(repr(y)) + 1) - Fraction(1, 3) for x, y in zip(left, right)
    )
    assert a.floats().tolist() == left


@settings(derandomize=True, database=None, deadline=None)
@given(FLOATS)
def test_lines_rendered_by_arrays(values):
    rows = np.arange(len(values)) * 333
    lines = b"".join(triples(rows, rows + 9, np.array(values), first=1)).decode()
    assert "e" not in lines
    assert [(int(i), int(j), float(v)) for i, j, v in map(str.split, lines.splitlines())] == list(
        zip(rows + 1, rows + 10, values)
    )


def test_compiling_again_and_again_keeps_no_memory():
    def held_after(times):
        for _ in range(times):
            qcomp.compile_problem("dominating_set", [(0, 1), (1, 2)])
        gc.collect()
        sys._clear_type_cache()  # the interpreter's own, which is bounded
        return tracemalloc.get_traced_memory()[0]

    tracemalloc.start()
    try:
        held = [held_after(times) for times in (30, 80, 80, 80, 80)]
        # A leak shows in every stretch; the table of interned strings is remade in at most one.
        assert sorted(np.diff(held))[-2] < 1_600
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("seed", range(20))
def test_a_quadratic_merged_as_a_matrix(seed, monkeypatch):
    monkeypatch.setattr(polynomials, "_FEWEST_AS_MATRIX", 1)
    random = np.random.default_rng(seed)
    factors = random.integers(-1, 6, (2, 40))
    values, is_bit = random.integers(-2, 3, 40), random.random(6) < 0.5
    expected = Counter()
    for (low, high), value in zip(np.sort(factors, axis=0).T.tolist(), values.tolist()):
        expected[-1 if low == high and is_bit[low] else low, high] += value
    terms = polynomials.Polynomials.of_terms(np.array([0, 40]), factors, Numbers(values))
    merged = terms.merged(is_bit)
    assert list(zip(zip(*merged.factors), merged.coefficients.integers)) == sorted(
        item for item in expected.items() if item[1]
    )


@pytest.mark.parametrize("options", ["0..2", "0..t"])
def test_a_matrix_subscripted_by_two_choices(options):
    text = (
        f"given d[0..2, 0..3]: int\nvar p[t in 0..2]: one of {options}\n"
        "minimize sum(d[p[t], p[(t + 1) % 3] + 1] for t in 0..2) + d[p[2], p[2]]"
    )
    d = RANDOM.integers(-9, 9, (3, 4))
    model = qcomp.compile_problem(text, {"d": d})
    for p in product(*(range(3 if options == "0..2" else t + 1) for t in range(3))):
        expected = sum(d[p[t], p[(t + 1) % 3] + 1] for t in range(3)) + d[p[2], p[2]]
        assert model.energy(model.encode({"p": dict(enumerate(p))})) == expected


@pytest.mark.parametrize("stride", [1, 2, 3, 7])
def test_thinned_pairs_keep_their_heads(stride):
    heads, columns = [0, 0, 0, 2, 3, 3, 5, 5, 5, 5], [1, 2, 4, 3, 4, 6, 6, 7, 8, 9]
    whole = split_by_degree(np.array([heads, columns]), Numbers(np.arange(1, 11))).pairs
    thin = whole.thinned(stride)
    assert thin.rows.tolist() == heads[::stride]
    assert thin.columns.tolist() == columns[::stride]
    assert thin.coefficients.integers.tolist() == list(range(1, 11, stride))


@pytest.mark.parametrize("axes", ["t, i] * x[(t + 1) % 70, j", "i, t] * x[j, (t + 1) % 70"])
def test_a_large_tour_is_weighed_by_its_longest_distance_whichever_index_is_first(axes):
    dist = np.random.default_rng(1).integers(1, 500, (70, 70))
    dist[68, 3] = 900
    text = f"""given dist[0..69, 0..69]: int
    var x[0..69, 0..69]: binary
    minimize sum(dist[i, j] * x[{axes}] for t in 0..69, i in 0..69, j in 0..69 if i != j)
    require rows for k in 0..69: exactly one of x[k, 0..69]
    require columns for k in 0..69: exactly one of x[0..69, k]"""
    penalties = qcomp.compile_problem(text, {"dist": dist}).penalties
    assert [each.bound for each in penalties.values()] == [900, 900]


@pytest.mark.filterwarnings("ignore:64-bit floats round")
@pytest.mark.parametrize(("distance", "is_exact"), [(1e-3, True), (2e-14, False)])
def test_a_near_tie_is_found_among_many_repeats(distance, is_exact):
    """The sample of the coefficients has only even places, so it misses the odd one."""
    gain = np.tile(1 + np.random.default_rng(1).random(50), 600)
    gain[12_345] = gain[0] + distance
    text = "given gain[0..29999]: real\nvar x[0..29999]: binary\n"
    text += "maximize sum(gain[i] * x[i] for i in 0..29999)\nrequire x[0] + x[1] == 1"
    assert qcomp.compile_problem(text, {"gain": gain}, penalty=1000).exact == is_exact
