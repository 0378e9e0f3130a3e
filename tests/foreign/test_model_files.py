"""LP, MPS, QPLIB, OPB and WBO files are read rightly, or refused with their line."""

import csv
import gzip
import json
import warnings
from itertools import product
from random import Random

import pytest

import qcomp
from qcomp.foreign.interning import interned
from tests.support.energies import lowest_energies
from tests.support.places import ROOT

FAULTS, WRITTEN = ROOT / "tests" / "data" / "faults", ROOT / "tests" / "data" / "writers"
OPTIMA = {
    "sos_on_one_line.lp": 1,
    "objname.mps": -8,
    "objsen.mps": 0,
    "thirds_pulp.lp": 6,
    "float_noise.lp": 5,
    "bracket_names.lp": 23,
    "names_inf_nan.lp": 5,
    "lazy_rows.lp": 3,
    "range_two_sided.lp": 3,
    "indicator_docplex.lp": 14,
    "range_docplex.lp": 15,
    "makespan_continuous.lp": 11,
    "cover_unbounded.lp": 31,
    "constant_pyomo.mps": 123,
    "fixed_binary_gurobi.mps": 18,
    "quadratic_row_gurobi.mps": 21,
    "tiny.qplib": -1,
    "bounded_by_quadratic_row.lp": -23,
}


def best(spec, **options):
    result = qcomp.solve(qcomp.compile_problem(spec, **options), "exact")
    assert result.optimal
    return result.best


@pytest.mark.parametrize("level", [0, 1, 2])
@pytest.mark.parametrize("name", OPTIMA)
def test_a_file_that_other_readers_misread_or_refuse(name, level):
    model = qcomp.compile_problem(FAULTS / name, optimize=level)
    assert qcomp.solve(model, "exact").best.objective == OPTIMA[name]
    assert model.exact
    if model.num_variables <= 20:
        sign = -1 if model.sense == "maximize" else 1
        assert sign * lowest_energies(model, 0)[1].min() == pytest.approx(OPTIMA[name])


@pytest.mark.parametrize(
    ("name", "cause"),
    [("variable_on_right.lp", ":4: .*on the right"), ("factor_before_bracket.lp", r":2: .*`\[`")],
)
def test_what_solvers_read_in_different_ways_is_refused(name, cause):
    with pytest.raises(qcomp.DataError, match=cause):
        qcomp.compile_problem(FAULTS / name)


def test_a_huge_cost_is_no_infinity():
    with pytest.warns(qcomp.QcompWarning, match="64-bit floats"):
        assert best(FAULTS / "huge_cost.mps").objective == -2 * 10**21 - 1


with open(WRITTEN / "optima.csv") as index:
    WRITTEN_OPTIMA = [(row["file"], float(row["optimum"])) for row in csv.DictReader(index)]


@pytest.mark.filterwarnings("ignore:the floats in")
@pytest.mark.parametrize(("name", "optimum"), WRITTEN_OPTIMA)
def test_a_file_from_a_real_writer(name, optimum):
    """From `make differential`, which found these optima by enumeration."""
    assert best(WRITTEN / name).objective == pytest.approx(optimum, abs=1e-9)


def lp(objective, rows="", rest="Binary\n x y z"):
    return f"Maximize\n {objective}\nSubject To\n {rows}\n{rest}\nEnd\n"


@pytest.mark.parametrize(
    ("text", "optimum"),
    [
        (lp("3x+2y-z+1.5e1", "c:2x+2y<=3"), 18),
        (lp("x - - y + - z", "x + y + 1 =< 2"), 1),
        (lp("x + y + z", "1: 2 >= x + y + z >= 1\n 0 <= 5\n x + z <= 5"), 2),
        (lp("x + y", "c: -inf <= x + y <= 1\n d: x <= +INF\n e: >= -1"), 1),
        (lp("- [ 4 x*y - 2 z^2 ]/2 + x + y"), 2),
        (lp("x + y + z", "q: [ x * y + y * z ] <= 0 r: x + z <= 1"), 1),
        (lp("3 x - y - z", "i: x = 1 -> y + z = 2"), 1),
        (lp("x + y + z", "i: x = 0 <-> y + z >= 1"), 2),
        (lp("x + y + z", "", "User Cuts\n x + y <= 1\nBinary\n x y z"), 2),
        (lp("2 x + y + 2 z", "", "Bin\n x y z\nSOS\n S2:: z:3 x:1 y:2"), 3),
        (lp("- x", "x >= 1", "Bounds\n 2.5 <= x <= 4\nSemi-continuous\n x"), -2.5),
        (lp("- x", "", "Bounds\n 2.5 <= x <= 4\nSemis\n x"), 0),
        (lp("- x", "x >= 1", "Bounds\n x >= 2.5\nGenerals\n x\nSemis\n x"), -3),
        (lp("x - y", "", "Bounds\n 3 >= x\n -2 <= y <= 1\n x >= -1\nGeneral\n x y"), 5),
        (lp("x - y", "", "Bounds\n x <= 7\n y = 1\nBinary\n x y"), 0),
        (lp("2 k-1 + 1k + x[-1,a]", "k-1 + 1k <= 1", "Binary\n k-1 1k x[-1,a]"), 3),
        (lp("2 end + st\n + 4 bin", "end + st <= 1\n bin - end <= 0", "Binaries\nend\nbin\nst"), 6),
        ("max x + y st c: x + y <= 1 bin x y end", 1),
        ("\\ LP format - for model browsing\n" + lp("k-1", "k-1 <= 4", ""), 4),
    ],
)
def test_a_dialect_of_lp(text, optimum, file):
    assert best(file("m.lp", text)).objective == optimum


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (lp("x y"), ":2: .*`y`"),
        (lp("x + [ x * y ]"), ":2: .*`/ 2`"),
        (lp("[ x ^ 3 ] / 2"), ":2: .*exponent"),
        (lp("[ x * y + z ] / 2"), ":2: .*`z`"),
        (lp("x", "x/2 + y <= 1"), ":4: .*`x/2`"),
        (lp("x", "2 (x + y) <= 1"), r":4: .*`\(x`"),
        (lp("x", "x + y <= 1,5"), ":4: .*`1,5`"),
        (lp("x", "1 <= x + y >= 0"), ":4: .*one way"),
        (lp("x", "x + y"), ":5: .*`Binary`"),
        (lp("x", "z = 2 -> x <= 0"), ":4: .*0 or 1"),
        (lp("x", "1e999 x <= 1"), ":4: .*`1e999`"),
        (lp("x", "", "Bounds\n 2 x <= 1"), ":6: .*bound"),
        (lp("x + y", "", "Binary\n x\nGenrals\n y"), ":7: .*`Genrals`"),
        (lp("x + Bin", "", "General\nx\nBin\nBin"), ":7: .*variable or a heading"),
        (lp("x", "", "SOS\n S2:: x:1 y:1"), ":6: .*no order"),
        (lp("x", "", "General Constraints\n x = MAX ( y , z )"), ":5: .*not supported"),
        (lp("x") + "x <= 0\n", ":8: .*after `End`"),
        (lp("x", "", "Minimize\n y"), ":5: .*second objective"),
    ],
)
def test_a_fault_in_lp(text, fault, file):
    with pytest.raises(qcomp.DataError, match=fault):
        qcomp.compile_problem(file("m.lp", text))


def mps(rest, row="L", costs=(-1, -1)):
    return (
        f"NAME\nROWS\n N obj\n {row} c\nCOLUMNS\n M 'MARKER' 'INTORG'\n x obj {costs[0]} c 1\n"
        f" y obj {costs[1]} c 1\n M 'MARKER' 'INTEND'\nRHS\n r c 5\n{rest}\nENDATA\n"
    )


WIDE = "BOUNDS\n UP b x 9\n UP b y 9\n"
FIXED = """NAME          fixed
ROWS
 N  the cost
 L  row one
COLUMNS
    item a    the cost          -3.0   row one            2.0
    item b    the cost          -2.0   row one            1.0
RHS
              row one            2.0
BOUNDS
 BV           item a
 UI           item b             4.0
ENDATA
"""


@pytest.mark.parametrize(
    ("text", "optimum"),
    [
        (mps(""), -2),
        (mps("BOUNDS\n PL b x"), -5),
        (mps("RANGES\n r c 2\n" + WIDE, "L", (1, 1)), 3),
        (mps("RANGES\n r c -2\n" + WIDE, "G"), -7),
        (mps("RANGES\n r c 2\n" + WIDE, "E"), -7),
        (mps("RANGES\n r c -2\n" + WIDE, "E", (1, 1)), 3),
        (mps("BOUNDS\n MI b x\n UP b x 2\n FX b y 9"), -5),
        (mps("BOUNDS\n FR b x\n LI b y -1\n UI b y 1D0", "G", (2, 1)), 9),
        (mps("BOUNDS\n UP b x -2\n BV b y 1"), 1),
        (mps("BOUNDS\n LO x 6\n SC x 8\n UP y 2"), -2),
        (mps(WIDE + "QMATRIX\n x y 1\n y x 1\n x x 2\n y y 2"), 0),
        (mps(WIDE + "QSECTION obj\n y x -1"), -11),
        (mps(WIDE + "QCMATRIX c\n x x 1\n y y 1"), -2),
        (mps(WIDE + "SOS\n S1 SOS s 1\n s x 1\n s y 2", "N"), -9),
        (mps("BOUNDS\n BV b x\n UP b y 9\nINDICATORS\n IF c x 1"), -9),
        (mps("BOUNDS\n FX b x 0\n UP b y 9\nINDICATORS\n OI c x 0"), -9),
        (FIXED, -4),
        (mps(WIDE + "SOS\n S1\n x 1\n y 2", "N") + "IMPORTANCES\nx 2\n", -9),
    ],
)
def test_a_dialect_of_mps(text, optimum, file):
    assert best(file("m.mps", text)).objective == optimum


@pytest.mark.parametrize(
    ("rest", "fault"),
    [
        (" other obj 1", ":12: .*second set"),
        (" r c 6", ":12: .*second value"),
        ("BOUNDS\n XX b x 1", ":13: .*`XX`"),
        ("BOUNDS\n UP b x 1 2", ":13: expected"),
        ("GENCONS\n MAX g", ":12: .*not supported"),
        ("QMATRIX\n x y 1", ":13: .*both sides"),
        ("QUADOBJ\n x y 1\n y x 1", ":13: .*both sides"),
        ("INDICATORS\n IF c x 2", ":13: expected"),
        ("ENDATA\nBOUNDS", ":13: .*after `ENDATA`"),
    ],
)
def test_a_fault_in_mps(rest, fault, file):
    with pytest.raises(qcomp.DataError, match=fault):
        qcomp.compile_problem(file("m.mps", mps(rest)))


def test_every_block_of_qplib():
    """An entry off the diagonal is halved too, as the library's own solutions show."""
    points = [
        (4 * a * b - a * a + a + b - 2 * c + 0.5, a, b, c)
        for a, b, c in product(range(4), range(2), range(-1, 4))
        if a * c + b <= 4 and 2 <= a + b + c <= 5
    ]
    answer = best(WRITTEN / "mixed.qplib")
    assert (answer.objective, answer["amount"], answer["x2"], answer["x3"]) in points
    assert answer.objective == max(points)[0]


def random_opb(random, is_soft):
    """The text, and the cost of each point that has one."""

    def terms():
        return [
            (
                random.randint(-5, 5),
                [(v, random.random() < 0.6) for v in random.sample(range(8), k)],
            )
            for k in random.choices([1, 1, 2, 3, 8], k=3)
        ]

    def shown(some):
        return " ".join(f"{c:+} " + " ".join(f"{'~' * n}x{v + 1}" for v, n in p) for c, p in some)

    def value(some, point):
        return sum(c * all(point[v] != n for v, n in p) for c, p in some)

    goal, top = [] if is_soft else terms(), random.randint(4, 12)
    rows = [(terms(), random.randint(-1, 2), is_soft * random.randint(0, 5)) for _ in range(3)]
    lines = [f"soft: {top} ;" if is_soft else f"min: {shown(goal)} ;"]
    lines += [f"{f'[{w}] ' * (w > 0)}{shown(some)} >= {limit};" for some, limit, w in rows]
    costs = []
    for point in product((0, 1), repeat=8):
        missed = [w for some, limit, w in rows if value(some, point) < limit]
        if 0 not in missed and sum(missed) < top:
            costs.append(value(goal, point) + sum(missed))
    return "* #variable= 8 #constraint= 3\n" + "\n".join(lines) + "\n", costs


@pytest.mark.parametrize("seed", range(24))
def test_opb_and_wbo_with_products(seed, file):
    text, costs = random_opb(Random(seed), is_soft=seed % 2)
    path = file("m.wbo" if seed % 2 else "m.opb", text)
    if costs:
        assert best(path).objective == min(costs)
    else:
        with pytest.raises(qcomp.InfeasibleError):
            best(path)


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("min: +1 x1\n+1 x1 >= 1;", ":2: .*`>=`"),
        ("+1 x1 >= 1;\n+1 x1 +2 >= 1;", r":2: .*`\+2`"),
        ("[2] +1 x1 >= 1;", ":1: .*`soft:`"),
        ("* #variable= 1 #constraint= 2\n+1 x1 >= 1;", ":2: .*promises 2"),
        ("+9007199254740993 x1 >= 1;", ":1: .*digits"),
    ],
)
def test_a_fault_in_opb(text, fault, file):
    with pytest.raises(qcomp.DataError, match=fault):
        qcomp.compile_problem(file("m.opb", text))


@pytest.mark.parametrize("name", ["model", "model.txt.gz", "model.mps", "-"])
@pytest.mark.parametrize(
    ("text", "optimum"),
    [
        ((FAULTS / "indicator_docplex.lp").read_text(), 14),
        ((FAULTS / "objname.mps").read_text(), -8),
        ((FAULTS / "tiny.qplib").read_text(), -1),
        ("min: -2 x1 x2 +1 ~x1;\n", -2),
    ],
    ids=["lp", "mps", "qplib", "opb"],
)
def test_a_format_is_known_by_its_content(name, text, optimum, file, command):
    file(name, gzip.compress(text.encode()) if name.endswith(".gz") else text)
    run = command("solve", name, "--solver", "exact", "--json", stdin=text)
    assert json.loads(run.out)["objective"] == optimum


def test_the_limit_on_source_is_not_that_on_models(file):
    path = file("model", (FAULTS / "lazy_rows.lp").read_text())
    assert best(path, limits={"source": 20}).objective == 3
    for name in ("file", "size", "terms"):
        with pytest.raises(qcomp.LimitError, match=f"--limit {name}"):
            qcomp.compile_problem(path, limits={"source": 20, name: 2})


def test_an_answer_as_a_sol_file(command, tmp_path):
    run = command("solve", FAULTS / "range_docplex.lp", "--solver", "exact", "-o", "best.sol")
    assert "Rgc1 = -2" in run.out
    lines = ["# Objective value = 15", "x_0 0", "x_1 0", "x_2 1", "x_3 1", "Rgc1 -2"]
    assert (tmp_path / "best.sol").read_text().splitlines() == lines


def test_a_saved_model_keeps_what_was_derived(tmp_path):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        qcomp.write_qubo(qcomp.compile_problem(FAULTS / "range_docplex.lp"), tmp_path / "m.qpm")
    model = qcomp.read_qubo(tmp_path / "m.qpm")
    answer = qcomp.solve(model, "exact").best
    assert answer["Rgc1"] == -2
    assert model.decode(model.encode(answer)) == answer


def test_words_are_equal_only_if_all_their_bytes_are():
    random = Random(0)
    words = ["é" * random.randint(0, 80) + random.choice(["a", "b", "ab"]) for _ in range(3000)]
    spellings, ids, _ = interned(" \n".join(words).encode())
    assert spellings == list(dict.fromkeys(words))
    assert [spellings[at] for at in ids] == words
