"""Formatting keeps the syntax tree and the comments, and a second pass changes nothing."""

import dataclasses
import os
import re
from random import Random

import pytest

from qcomp.errors import QcompError
from qcomp.formatting import wrapping
from qcomp.language import syntax as ast
from qcomp.language.parser import parse
from qcomp.language.tokens import STATEMENT_WORDS, tokenize
from qcomp.support.source import Source
from tests.formatting.test_layout import layout
from tests.project.test_docs import BLOCK, PAGES
from tests.support.places import ROOT
from tests.support.random_programs import random_program
from tests.support.random_syntax import random_statements

PROGRAMS = int(os.environ.get("QCOMP_PROGRAMS", 15))
STRING_OR_COMMENT = re.compile(r""""(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|“.*?”|‘.*?’|(#.*)""")


def shape(value):
    if isinstance(value, ast.Node):
        fields = [each.name for each in dataclasses.fields(value) if each.name != "span"]
        return type(value), [shape(getattr(value, name)) for name in fields]
    return [shape(each) for each in value] if isinstance(value, tuple | list) else value


def tree(text):
    return shape(parse(Source("model.qp", text)))


def comments(text):
    return [each.rstrip() for each in STRING_OR_COMMENT.findall(text) if each]


def checked_layout(text):
    result = layout(text)
    assert tree(result) == tree(text), text
    assert comments(result) == comments(text), text
    assert layout(result) == result, text
    return result


def respaced(text, random, gaps):
    """A gap at random before each token, but for a word that would then start a statement."""
    tokens = {token.span.start: token for token in tokenize(Source("model.qp", text))[:-1]}
    return "".join(
        ("\n" if token.starts_line else " ") + token.span.text
        if token.text in STATEMENT_WORDS or token.starts_line
        else random.choice(gaps).replace("?", str(start)) + token.span.text
        for start, token in tokens.items()
    )


@pytest.mark.parametrize("writer", [lambda random: random_program(random)[0], random_statements])
def test_random_programs(writer, monkeypatch):
    for seed in range(PROGRAMS):
        random = Random(seed)
        text = writer(random)
        # Narrow pages reach the ways to wrap that short programs would not.
        monkeypatch.setattr(wrapping, "WIDTH", random.choice([100, 100, 40, 10]))
        plain = layout(respaced(text, random, [" "]))
        assert checked_layout(respaced(text, random, [" ", "\t ", "\n", "\n\n  "])) == plain
        gaps = [" "] * random.choice([2, 30]) + [" # ? 'é\n", "\n#?😀 # \n\n", " #?\n #?\n"]
        checked_layout(respaced(text, random, gaps))


def test_lines_are_as_short_as_promised():
    for seed in range(PROGRAMS):
        text = re.sub(r"\b([a-c])\b", r"\1_with_a_long_name", random_program(Random(seed))[0])
        assert max(map(len, layout(text).splitlines())) <= 100, text


def test_every_file_at_hand():
    paths = [
        path for folder in (ROOT / "tests", ROOT.parent / "shared") for path in folder.rglob("*.qp")
    ]
    formatted = 0
    for path in paths:
        text = path.read_text("utf-8")
        try:
            tree(text)
        except QcompError:
            with pytest.raises(QcompError):
                layout(text)
        else:
            checked_layout(text)
            formatted += 1
    assert formatted > len(paths) / 2


def test_a_layout_that_changed_the_model_would_be_refused(monkeypatch):
    monkeypatch.setattr("qcomp.formatting.formatter.wrapped", lambda words: ["minimize 2"])
    with pytest.raises(AssertionError, match="would have changed"):
        layout("minimize 1")


def test_the_shipped_problems_are_in_the_layout(command):
    run = command("format", "--check", ROOT / "problems")
    assert (run.status, run.out) == (0, ""), "run `qcomp format problems`"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_manual_is_in_the_layout(page):
    for language, _, body in BLOCK.findall(page.read_text("utf-8")):
        if language == "qp" and "# error: Q101" not in body:
            assert body == layout(body), f"write it as\n{layout(body)}"
