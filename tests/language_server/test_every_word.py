"""The hover texts and both highlighters know each word of the grammar and of the checker."""

import json
import re

import pytest
from pygments import token

from qcomp.language.highlighting import QpLexer
from qcomp.language.vocabulary import BUILT_IN_FUNCTIONS, GRAPH_NAMES, keywords
from qcomp.language_server.meanings import MEANINGS
from tests.support.places import ROOT

EDITORS = ROOT / "editors"
WORDS = sorted({*keywords(), *BUILT_IN_FUNCTIONS, *GRAPH_NAMES})


def in_use(word):
    """The word with what must stand beside it, and that part of it which is to be coloured."""
    phrase = next(
        each for each in [word, *MEANINGS] if each in MEANINGS and word in (each, *each.split())
    )
    return phrase + "(x)" * (word in BUILT_IN_FUNCTIONS), phrase


def test_the_words_are_found():
    assert {"otherwise", "all different", "xor", "sqrt", "pred", "V"} <= set(WORDS)
    assert not {"name", "comma", "plus"} & set(WORDS)


def test_each_word_has_a_meaning():
    explained = {word for phrase in MEANINGS for word in (phrase, *phrase.split())}
    assert set(WORDS) - explained == set(), "add it to qcomp/language_server/meanings.py"


def test_the_textmate_grammar_knows_each_word():
    patterns = json.loads((EDITORS / "qp.tmLanguage.json").read_text("utf-8"))["patterns"]
    known = re.compile("|".join(each["match"] for each in patterns))
    found = {word: known.match(in_use(word)[0]) for word in WORDS}
    assert [word for word in WORDS if not found[word] or found[word][0] != in_use(word)[1]] == []
    assert not known.search("summit for_all step[i]")


def test_pygments_knows_each_word():
    for word in set(WORDS) - {"V", "E"}:
        text, phrase = in_use(word)
        kind, coloured = next(QpLexer().get_tokens(text))
        assert coloured == phrase
        assert kind in token.Keyword or kind is token.Name.Builtin, word


def test_the_extension_packs_the_files_that_it_names():
    package = json.loads((EDITORS / "package.json").read_text())
    (language,), (grammar,) = (package["contributes"][each] for each in ("languages", "grammars"))
    for path in (language["configuration"], grammar["path"]):
        assert json.loads((EDITORS / path).read_text("utf-8"))
        assert path.removeprefix("./") in package["files"]


@pytest.mark.parametrize("name", ["neovim.lua", "helix.toml"])
def test_the_manual_shows_each_setup_as_it_is(name):
    assert (EDITORS / name).read_text() in (ROOT / "docs" / "editors.md").read_text("utf-8")
