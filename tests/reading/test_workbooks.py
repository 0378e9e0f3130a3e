"""A workbook means what it shows. These are written by XlsxWriter, and where LibreOffice is
installed, also saved again by that."""

import shutil
import subprocess
import unicodedata

import openpyxl
import pytest
import xlsxwriter

import qcomp

TEXT = """given Items: set
given value[Items]: real
given weight[Items]: real = 1
var take[Items]: binary
maximize sum((100 * value[i] + weight[i]) * take[i] for i in Items)
"""
ROWS = [["item", "value", "weight"], ["a", 9, 6], ["b", 5, 3], ["c", 4, 2]]
PLAIN = {"a": 906, "b": 503, "c": 402}
pytestmark = pytest.mark.filterwarnings("ignore::qcomp.QcompWarning")


def write(path, edit, rows=ROWS):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("Items")
        for line, row in enumerate(rows):
            sheet.write_row(line, 0, row)
        edit(sheet, book)
    return path


def coefficients(data):
    model = qcomp.compile_problem(TEXT, data)
    return {label[5:-1]: -value for label, value in zip(model.labels, model.matrix.diagonal())}


def hidden_copy(sheet, book):
    old = book.add_worksheet("Old")
    old.write_row(0, 0, ROWS[0])
    old.write_row(1, 0, ["z", 1, 1])
    old.hide()


def merged(reference, value):
    """XlsxWriter blanks the other cells of the range."""
    return lambda sheet, _: sheet.merge_range(reference, value)


def formula(cell, text, result):
    return lambda sheet, _: sheet.write_formula(cell, text, None, result)


READ = {
    "blank formula": (formula("C2", '=IF(1>2,1,"")', ""), PLAIN | {"a": 901}),
    "noise": (formula("C2", "=0.1*3", 0.1 * 3), PLAIN | {"a": 900.3}),
    "cancelled digits": (formula("C2", "=100.1-100", 100.1 - 100), PLAIN | {"a": 900.1}),
    "merged down": (merged("C2:C4", 7), {"a": 907, "b": 507, "c": 407}),
    "merged across": (merged("B3:C3", 7), PLAIN | {"b": 707}),
    "merged note": (merged("A7:C7", "Weights were measured in May"), PLAIN),
    "marked note": (lambda sheet, _: sheet.write("A5", "Source: the shop"), PLAIN),
    "uncomputed total": (lambda sheet, _: sheet.write_row("A5", ["Total", "=SUM(B2:B4)"]), PLAIN),
    "error in an unused column": (
        lambda sheet, _: [
            sheet.write("D1", "zzz"),
            sheet.write_formula("D2", "=1/0", None, "#DIV/0!"),
        ],
        PLAIN,
    ),
    "hidden row": (lambda sheet, _: sheet.set_row(2, None, None, {"hidden": True}), PLAIN),
    "hidden old copy": (hidden_copy, PLAIN),
    "carriage return": (lambda sheet, _: sheet.write("A2", "a\r"), PLAIN),
}
REFUSED = {
    "error under a default": (
        formula("C3", "=NA()", "#N/A"),
        ":3: expected a number, but found `#N/A`",
    ),
    "error as a heading": (formula("C1", "=NA()", "#N/A"), ":1: .*the error of a formula"),
    "error as a member": (formula("A4", "=1/0", "#DIV/0!"), ":4: .*the error of a formula"),
    "figure below": (
        lambda sheet, _: sheet.write_row("A6", ["max load", 20]),
        ":6: .*stands apart",
    ),
    "word below": (lambda sheet, _: sheet.write("A6", "draft"), ":6: .*stands apart"),
}


@pytest.fixture(scope="module", params=["XlsxWriter", "LibreOffice"])
def folder(request, tmp_path_factory):
    first = tmp_path_factory.mktemp("books")
    paths = [write(first / f"{name}.xlsx", edit) for name, (edit, _) in (READ | REFUSED).items()]
    if request.param == "XlsxWriter":
        return first
    if not shutil.which("soffice"):
        pytest.skip("LibreOffice is not installed")
    profile = f"-env:UserInstallation={(first / 'profile').as_uri()}"
    convert = [
        "soffice",
        profile,
        "--headless",
        "--convert-to",
        "xlsx",
        "--outdir",
        first / "again",
    ]
    subprocess.run([*convert, *paths], check=True, capture_output=True)
    return first / "again"


@pytest.mark.parametrize("name", READ)
def test_read_as_shown(name, folder):
    if name == "blank formula" and folder.name != "again":
        pytest.skip(
            "XlsxWriter stores an empty result as no result, for another program to compute"
        )
    assert coefficients(folder / f"{name}.xlsx") == READ[name][1]


@pytest.mark.parametrize("name", REFUSED)
def test_refused_with_its_place(name, folder):
    with pytest.raises(qcomp.DataError, match=REFUSED[name][1]):
        coefficients(folder / f"{name}.xlsx")


@pytest.mark.parametrize(
    ("name", "words"),
    [("hidden row", "1 hidden row"), ("hidden old copy", "hidden"), ("merged note", "a note")],
)
def test_what_is_not_in_plain_sight_is_said(name, words, folder):
    with pytest.warns(qcomp.QcompWarning, match=words):
        coefficients(folder / f"{name}.xlsx")


def test_a_formula_that_was_never_computed_takes_no_default(tmp_path):
    book = openpyxl.Workbook()
    for row in [*ROWS, ["d", 1, "=2*3"]]:
        book.active.append(row)
    book.save(tmp_path / "openpyxl.xlsx")
    by_xlsxwriter = write(
        tmp_path / "b.xlsx", lambda sheet, _: sheet.write_row("A5", ["d", 1, "=2*3"])
    )
    for path in (tmp_path / "openpyxl.xlsx", by_xlsxwriter):
        for data in (path, {**qcomp.read_data(path)}):
            with pytest.raises(qcomp.DataError, match=r":5: .*a formula that was never"):
                coefficients(data)


def test_a_title_that_is_merged_across_the_table_is_still_a_title(tmp_path):
    path = write(tmp_path / "b.xlsx", merged("A1:C1", "value"), rows=[[], *ROWS])
    assert coefficients(path) == PLAIN


def test_an_error_in_a_csv_export_is_no_member(file):
    with pytest.raises(qcomp.DataError, match=r":3: .*`#REF!`"):
        qcomp.compile_problem("vertex_cover", file("g.csv", "source,target\na,b\n#REF!,c\n"))


COMPOSED, DECOMPOSED = (unicodedata.normalize(form, "Zoé") for form in ("NFC", "NFD"))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("g.edges", f"{DECOMPOSED} b\n{COMPOSED} c\n"),
        ("g.json", '[["Zoe\\u0301", "b"], ["Zo\\u00e9", "c"]]'),
        ("g.csv", f"source,target\n{DECOMPOSED},b\n{COMPOSED},c\n"),
    ],
)
def test_two_spellings_of_an_accent_are_one_member(name, text, file):
    best = qcomp.solve(qcomp.compile_problem("vertex_cover", file(name, text)), "exact").best
    assert best.chosen("x") == [COMPOSED]


def test_two_files_may_spell_an_accent_differently(file):
    values = file("v.csv", f"Items,value\n{COMPOSED},2\n")
    weights = file("w.csv", f"Items,weight\n{DECOMPOSED},3\n")
    assert list(coefficients([values, weights]).values()) == [203]


@pytest.mark.parametrize(
    "edit",
    [
        lambda sheet: (sheet.write(0, 0, "cap"), sheet.merge_range(0, 1, 0, 2, 1)),
        lambda sheet: (sheet.merge_range(0, 0, 0, 1, "cap"), sheet.write(0, 2, 1)),
        lambda sheet: sheet.write_row(0, 0, ["cap", 1, "kg"]),
    ],
    ids=["merged value", "merged name", "with a unit"],
)
def test_a_scalar_above_a_table_is_read_and_takes_no_default(edit, tmp_path):
    path = write(tmp_path / "a.xlsx", lambda sheet, _: edit(sheet), [[], [], *ROWS])
    text = TEXT + "given cap: int = 9\nrequire sum(take) <= cap\n"
    assert qcomp.solve(qcomp.compile_problem(text, path), "exact").best.objective == 906


def test_a_merged_row_that_heads_a_section_is_no_item(tmp_path):
    rows = [*ROWS[:2], [], *ROWS[2:]]
    path = write(tmp_path / "a.xlsx", lambda sheet, _: sheet.merge_range("A3:C3", "Tools"), rows)
    assert coefficients(path) == PLAIN


GRID = "given Plant, Week: set given d[Plant, Week]: int = 0 var x: binary maximize x * sum(d)\n"


def test_a_header_of_two_merged_rows_is_never_data(tmp_path):
    def edit(sheet, _):
        sheet.merge_range("A1:A2", "Plant")
        sheet.merge_range("B1:C1", "Week")

    path = write(tmp_path / "d.xlsx", edit, [[], [None, "p", "q"], ["a", 2, 2], ["b", 2, 2]])
    with pytest.raises(qcomp.DataError):
        qcomp.compile_problem(GRID, path)


@pytest.mark.parametrize(
    "text",
    [
        "Plant,1,2\na,5,6\nb,7,8\n",
        "```csv\nPlant,p,q\na,5,6\nb,7,8\n```\n",
        ",p,q,,All costs are in euros.\na,5,6\nb,7,8\n",
    ],
)
def test_headings_of_numbers_and_notes_beside_a_matrix_are_no_entries(text, tmp_path):
    (tmp_path / "d.csv").write_text(text)
    text = GRID.replace("sum(d)", "(sum(d) + 100 * size(Week) + 1000 * size(Plant))")
    assert qcomp.compile_problem(text, tmp_path / "d.csv").matrix[0, 0] == -2226


@pytest.mark.parametrize("note", ["Note: roads only, no rail", "Source:,survey 2026"])
def test_a_note_of_two_cells_is_no_edge(note, tmp_path):
    (tmp_path / "g.csv").write_text(f"source,target\na,b\nb,c\n\n{note}\n")
    model = qcomp.compile_problem("vertex_cover", tmp_path / "g.csv")
    assert [each for each in model.labels if each[0] == "x"] == ["x[a]", "x[b]", "x[c]"]


def test_a_half_beside_a_large_number_is_not_noise(tmp_path):
    rows = [ROWS[0], ["a", 0, 10**12 + 0.5]]
    assert coefficients(write(tmp_path / "a.xlsx", lambda *_: None, rows)) == {"a": 10**12 + 0.5}
