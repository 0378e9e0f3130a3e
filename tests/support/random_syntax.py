"""Statements drawn from the grammar's own rules, so new syntax is covered from the day it lands.

They parse, but mean nothing.
"""

from collections import defaultdict
from functools import cache

from qcomp.errors import QcompError
from qcomp.language.grammar import statement_parser
from qcomp.language.parser import parse
from qcomp.support.source import Source

TEXTS = {
    "NAME": ["a", "b", "e", "é", "𝑥", "total_cost", "a_name_that_is_rather_long", "step", "let"],
    "NUMBER": ["1", "2.", ".5", "1e3", "1_000"],
    "STRING": ['"a  b"', "'#'", '"\\""', "“😀”"],
    "COMPARE": ["==", "<", "≤", "!="],
    "PLUS": ["+"],
    "MINUS": ["-", "−"],
    "TIMES": ["*", "/", "//", "%", "×"],
    "POWER": ["^", "**"],
    "NOT": ["not", "¬"],
    "IN": ["in", "∈"],
    "MINIMIZE": ["minimize", "minimise"],
    **dict(zip(["LPAR", "RPAR", "LSQB", "RSQB", "LBRACE", "RBRACE"], "()[]{}")),
    **dict(zip(["_COMMA", "_COLON", "_ASSIGN", "_DOT"], ",:=.")),
    "_RANGE": [".."],
}


@cache
def rules():
    """By name, with the one that yields the fewest tokens first."""
    found, fewest = defaultdict(list), defaultdict(lambda: 1000)
    for rule in statement_parser().rules:
        found[rule.origin.name].append(rule.expansion)

    def size(expansion):
        return sum(1 if symbol.is_term else fewest[symbol.name] for symbol in expansion)

    for _ in found:
        fewest.update({name: min(map(size, each)) for name, each in found.items()})
    return {name: sorted(each, key=size) for name, each in found.items()}


def _statement(random):
    words, pending, choices_left = [], [("start", False)], random.choice([8, 20, 40])
    while pending:
        name, is_terminal = pending.pop()
        if is_terminal:
            words.append(random.choice(TEXTS.get(name, [name.lower().replace("_", " ").strip()])))
            continue
        is_free = choices_left > 0 and (len(words) < 2 or random.random() < 0.35)
        expansion = random.choice(rules()[name]) if is_free else rules()[name][0]
        choices_left -= expansion is not rules()[name][0]
        pending += [(symbol.name, symbol.is_term) for symbol in reversed(expansion)]
    return " ".join(words).replace("^ 1 ", "² ").replace("not ∈", "∉")


def random_statements(random, count=3):
    lines = []
    while len(lines) < count:
        line = _statement(random)
        try:
            parse(Source("model.qp", line))
        except QcompError:  # such as a name that is a keyword where it fell
            continue
        lines.append(line)
    return "\n".join(lines) + "\n"
