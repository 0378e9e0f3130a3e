"""Runs the examples of the README and the manual, page by page."""

import doctest
import re
import shlex
from pathlib import Path

import openpyxl
import pytest

import qcomp
from qcomp.language.catalogue import shipped_problem
from tests.support.places import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'(?ms)^```(\w+)(?: title="(.*?)")?\n(.*?)^```$')


def run_session(text, command):
    for line, shown in re.findall(r"(?m)^\$ (.*)\n((?:(?!\$ ).*\n)*)", text):
        program, *arguments = shlex.split(line)
        if program == "cat":
            printed = Path(*arguments).read_text("utf-8")
        else:
            assert program == "qcomp"
            printed = (run := command(*arguments)).err + run.out
        pattern = "".join(
            "(?:.*\n)*" if each == "..." else re.escape(each) + "\n" for each in shown.splitlines()
        )
        assert re.fullmatch(pattern, printed), f"{line}\n{printed}"


def type_into_sheet(path, title, text):
    """A block with the title `book.xlsx#Sheet` shows that sheet, as the reader is to leave it."""
    if Path(path).exists():
        book = openpyxl.load_workbook(path)
    else:
        book = openpyxl.Workbook()
        book.active.title = title
    sheet = book[title] if title in book else book.create_sheet(title)
    for row, line in enumerate(text.splitlines(), 1):
        for column, cell in enumerate(map(str.strip, line.split("|")), 1):
            sheet.cell(row, column).value = int(cell) if cell.isdigit() else cell or None
    book.save(path)


def check_program(text):
    if stated := re.search(r"# error: (\w+)", text):
        with pytest.raises(qcomp.QcompError, match=stated[1]):
            qcomp.compile_problem(text)
    elif stated := re.search(r"# optimum: (\S+)", text):
        assert qcomp.solve(qcomp.compile_problem(text), "exact").best.objective == float(stated[1])
    else:
        assert text == shipped_problem(re.search(r"(?m)^problem (\w+)", text)[1]).read_text()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_and_links(page, command, file):
    text, names = page.read_text("utf-8"), {}
    for language, title, body in BLOCK.findall(text):
        if "#" in title:
            type_into_sheet(*title.split("#"), body)
        elif title:
            file(title, body)
        elif language == "console":
            run_session(body, command)
        elif language == "python":
            exec(body, names)
        elif language == "pycon":
            session = doctest.DocTestParser().get_doctest(body, names, page.name, None, 0)
            assert doctest.DocTestRunner().run(session, clear_globs=False).failed == 0
            names |= session.globs
        elif language == "qp":
            check_program(body)
        elif language == "sh":
            for target in re.findall(r"(?m)^make (\S+)", body):
                assert f"\n{target}:" in (ROOT / "Makefile").read_text()
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", BLOCK.sub("", text)):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            assert re.search(rf"(?im)^#+ {anchor.replace('-', ' ')}$", target.read_text("utf-8"))
