"""Every word of the language, gathered from the grammar and the checker's tables."""

from __future__ import annotations

from functools import cache

from qcomp.language.expression_checker import FUNCTIONS
from qcomp.language.grammar import statement_parser
from qcomp.language.parser import NOT_WORDS
from qcomp.language.scope import GRAPH_FUNCTIONS, GRAPH_SETS

# What comes with each kind of graph.
NAMES_OF_GRAPHS = {
    kind: tuple(dict.fromkeys((*GRAPH_SETS[kind], *GRAPH_FUNCTIONS[kind]))) for kind in GRAPH_SETS
}
GRAPH_NAMES = frozenset().union(*NAMES_OF_GRAPHS.values())
BUILT_IN_FUNCTIONS = frozenset(FUNCTIONS).union(*GRAPH_FUNCTIONS.values())


def keyword_of(terminal: str) -> str | None:
    """How a terminal of the grammar is written, if it is a word or two."""
    word = terminal.lstrip("_").lower()
    if "_" in word:
        return word.replace("_", " ")
    return word if word.isalpha() and word not in NOT_WORDS else None


@cache
def keywords() -> frozenset[str]:
    symbols = {symbol for rule in statement_parser().rules for symbol in rule.expansion}
    return frozenset(filter(None, (keyword_of(each.name) for each in symbols if each.is_term)))
