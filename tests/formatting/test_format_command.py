import os

import pytest

UNTIDY, TIDY = "var é:binary #ça\nminimize 2*é", "var é: binary  #ça\nminimize 2 * é\n"


def test_check_changes_nothing(command, file):
    untidy, tidy = file("untidy.qp", UNTIDY), file("tidy.qp", TIDY)
    run = command("format", "--check", "tidy.qp", "untidy.qp")
    assert (run.status, run.out) == (1, "would format untidy.qp\n")
    assert untidy.read_text("utf-8") == UNTIDY
    assert command("format", "--check", tidy).status == 0


def test_a_file_that_does_not_parse_is_left_and_the_others_are_done(command, file):
    broken, untidy = file("broken.qp", "var a:binary\nminimize a +"), file("untidy.qp", UNTIDY)
    run = command("format", "broken.qp", "missing.qp", "untidy.qp")
    assert run.status == 2
    assert "broken.qp:2:12" in run.err
    assert "cannot read missing.qp" in run.err
    assert broken.read_text() == "var a:binary\nminimize a +"
    assert untidy.read_text("utf-8") == TIDY


def test_a_tidy_file_is_not_written(command, file):
    os.utime(path := file("tidy.qp", TIDY), (1, 1))
    assert command("format", path).out == ""
    assert path.stat().st_mtime == 1


@pytest.mark.parametrize(
    ("mark", "encoding"),
    [("", "utf-8"), ("\ufeff", "utf-8"), ("\ufeff", "utf-16-be"), ("", "cp1252")],
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_a_file_keeps_its_encoding_and_line_ends(mark, encoding, line_end, command, file):
    def saved(text):
        return (mark + text.replace("\n", line_end)).encode(encoding)

    path = file("model.qp", saved(UNTIDY))
    assert command("format", path).status == 0
    assert path.read_bytes() == saved(TIDY)
    assert command("format", "--check", path).status == 0


def test_a_folder_stands_for_its_models(command, file, tmp_path):
    for folder in ("inner", ".hidden"):
        (tmp_path / folder).mkdir()
    paths = [file(name, UNTIDY) for name in ("inner/a.qp", ".hidden/b.qp", "notes.txt")]
    assert command("format", ".").status == 0
    assert [path.read_text("utf-8") for path in paths] == [TIDY, UNTIDY, UNTIDY]


def test_standard_input(command):
    assert command("format", "-", stdin=UNTIDY).out == TIDY
    assert command("format", "-", stdin=TIDY).out == TIDY
    assert command("format", "-", stdin="minimize (").out == ""
