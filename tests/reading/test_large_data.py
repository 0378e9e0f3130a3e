"""Data that is read as whole arrays, against the same data read one Python object at a time."""

import numpy as np
import pandas as pd
import pytest

import qcomp
from qcomp.columns.arrays import look_up
from qcomp.columns.short_floats import widened

RANDOM = np.random.default_rng(1)
PAIRS = RANDOM.permutation([(u, v) for u in range(3, 30, 2) for v in range(u + 2, 30, 4)])
PAIRS[::3] = PAIRS[::3, ::-1]
WEIGHTS = RANDOM.integers(1, 99, len(PAIRS)) / 4
TABLE = """given Row, Column: set
given cost[Row, Column]: real
var x[Row, Column]: binary
minimize sum(cost[r, c] * x[r, c] for r in Row, c in Column)
"""


@pytest.mark.parametrize(
    ("edges", "weights"),
    [
        (PAIRS.astype(np.uint32), None),
        (PAIRS.astype(float), None),
        (np.c_[PAIRS, WEIGHTS], WEIGHTS),
        (np.c_[PAIRS, 4 * WEIGHTS].astype(np.int16), 4 * WEIGHTS),
        (pd.DataFrame(PAIRS), None),
        (pd.DataFrame({"a": PAIRS[:, 0], "b": PAIRS[:, 1], "c": WEIGHTS}), WEIGHTS),
        (pd.DataFrame({"w": WEIGHTS, "target": PAIRS[:, 1], "source": PAIRS[:, 0]}), WEIGHTS),
    ],
)
def test_edges_in_columns_of_numbers(edges, weights):
    expected = {}
    for (u, v), weight in zip(
        np.sort(PAIRS).tolist(), [1] * len(PAIRS) if weights is None else weights
    ):
        expected[f"side[{u}]", f"side[{v}]"] = 2 * weight
        for end in (f"side[{u}]", f"side[{v}]"):
            expected[end, end] = expected.get((end, end), 0) - weight
    assert qcomp.compile_problem("max_cut", {"G": edges}).to_dict() == expected


def test_vertices_that_are_not_whole_stay_as_they_are():
    model = qcomp.compile_problem("max_cut", {"G": np.array([[0.5, 1], [1, 2]])})
    assert model.labels == ["side[0.5]", "side[1]", "side[2]"]


def test_a_large_frame_is_matched_by_its_keys():
    rows, columns = [f"r{k}" for k in range(40)], list(range(100, 130))
    frame = pd.DataFrame(RANDOM.integers(1, 99, (40, 30)), rows, columns)
    expected = {(f"x[{r},{c}]",) * 2: frame.at[r, c] for r in rows for c in columns}
    shuffled = frame.iloc[RANDOM.permutation(40), RANDOM.permutation(30)]
    for sets in ({}, {"Row": rows, "Column": columns}):
        assert qcomp.compile_problem(TABLE, {"cost": shuffled, **sets}).to_dict() == expected
    with pytest.raises(qcomp.DataError, match=r"cost\[r0,100\] is given twice"):
        qcomp.compile_problem(TABLE, {"cost": pd.concat([frame, frame.iloc[:1] + 1])})
    with pytest.raises(qcomp.DataError, match='"r39", which is not in `Row`'):
        qcomp.compile_problem(TABLE, {"cost": frame, "Row": rows[:-1]})


def test_large_nested_lists():
    cost = RANDOM.integers(1, 99, (40, 30))
    assert np.array_equal(
        qcomp.compile_problem(TABLE, {"cost": cost.tolist()}).matrix.diagonal(), cost.ravel()
    )
    with pytest.raises(qcomp.DataError, match="has a list of 30, but `Column` has 31"):
        qcomp.compile_problem(TABLE, {"cost": cost.tolist(), "Column": range(31)})


def test_short_floats_keep_the_decimals_that_they_print_as():
    any_bits = RANDOM.integers(0, 2**32, 60_000).astype(np.uint32).view(np.float32)
    round_ones = np.r_[np.arange(2000) / 1000, 2.0 ** np.arange(-60, 60), 10.0 ** np.arange(-20, 9)]
    values = np.r_[any_bits[np.isfinite(any_bits)], round_ones.astype(np.float32)]
    assert widened(values).tolist() == [float(str(each)) for each in values]


def test_many_keys_are_found_in_any_order():
    wanted = RANDOM.integers(-1, 300_000, 70_000)
    expected = np.where((wanted % 3 == 0) & (wanted < 270_000), wanted // 3, -1)
    assert np.array_equal(look_up(3 * np.arange(90_000), wanted), expected)
