"""The server's reading of names against the checker's, and its requests on damaged text."""

import os
from contextlib import suppress
from itertools import pairwise
from random import Random

import pytest

from qcomp.errors import SpecError
from qcomp.language.catalogue import problem_names, shipped_problem
from qcomp.language_server.colouring import colours
from qcomp.language_server.completion import offers
from qcomp.language_server.document import Document, Edit
from qcomp.language_server.fixes import fixes
from qcomp.language_server.hover import describe
from qcomp.language_server.names import VALUE_ROLES
from qcomp.language_server.outline import outline
from qcomp.language_server.renaming import renamed
from tests.support.random_programs import random_program
from tests.support.random_syntax import random_statements

PROGRAMS = int(os.environ.get("QCOMP_PROGRAMS", 20))
SHIPPED = [shipped_problem(name).read_text("utf-8") for name in problem_names()]


def test_giving_each_declaration_a_name_of_its_own_leaves_a_sound_model():
    """A use that was missed, or given to the wrong declaration, would be an undeclared name."""
    for text in [*SHIPPED, *(random_program(Random(seed))[0] for seed in range(PROGRAMS))]:
        document = Document(text)
        names = document.names
        declared = {
            names.tokens[each.at].span.start: each.role
            for each in names.declarations
            if each.role in (*VALUE_ROLES, "index")
        }
        assert declared == {start: symbol.role for start, symbol in document.symbols.items()}, text
        after = document.edited(
            Edit(names.tokens[at].span.start, names.tokens[at].span.end, f"name_{each.at}")
            for at, each in names.referents.items()
        )
        assert [each.code for each in after.errors] == [each.code for each in document.errors], text


def ask_everything(text, random):
    document = Document(text)
    runs = list(colours(document))
    assert all(end <= start for (_, end, _), (start, _, _) in pairwise(runs))
    assert all(each.whole.start <= each.selected.start for each in outline(document.names))
    for error in document.errors[:2]:
        assert all(document.edited(fix.edits).text != text for fix in fixes(document, error))
    for offset in (0, len(text), random.randint(0, len(text))):
        assert all(offer.label for offer in offers(document, offset))
    for at in range(len(document.names.tokens) - 1):
        describe(document, at)
    for declaration in document.names.declarations[-1:]:
        with suppress(SpecError):
            assert renamed(document, declaration, "fresh")


def test_damaged_text_gets_answers():
    for seed in range(3 * PROGRAMS):
        random = Random(seed)
        text = random.choice(SHIPPED) if seed % 3 else random_statements(random)
        for _ in range(random.randint(0, 3)):
            start = random.randint(0, len(text))
            scrap = random.choice([*'()[]{},.:="#\n😀∉²', "", " for ", " in ", "\nvar ", " if "])
            text = text[:start] + scrap + text[start + random.choice([0, 1, 5, 999]) :]
        ask_everything(text, random)


@pytest.mark.parametrize("text", ["", "#", ".", "var", "minimize " + "(" * 500, "minimize 1e9999"])
def test_odd_text_gets_answers(text):
    ask_everything(text, Random(0))
