"""The LALR tables that Lark derives from grammar.lark, kept in tables.json.

Deriving them takes longer than compiling a small problem. After a change to the grammar, run
`python -m qcomp.language.tables`; a test fails until you do.
"""

from __future__ import annotations

import json
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

STORED = Path(__file__).with_name("tables.json")


class Rule(NamedTuple):
    """Replaces `size` values by one `symbol`, which the builder's `method` makes from `parts`.

    A part is the place of a value, None for an absent option, or [place] for a list to splice in.
    Without a method, the parts stay a list; if `passes`, a single part stands for itself.
    """

    symbol: str
    size: int
    method: str | None
    parts: list[int | list[int] | None]
    passes: bool


class Tables(NamedTuple):
    """In each state, a symbol leads to another state n >= 0, or to the rule -1 - n."""

    states: list[dict[str, int]]
    rules: list[Rule]


@cache
def load() -> Tables:
    stored = json.loads(STORED.read_bytes())
    return Tables(stored["states"], [Rule(*rule) for rule in stored["rules"]])


def derive() -> Tables:
    """States and rules are numbered as they are reached, since Lark's own order varies."""
    import lark

    class Unused(lark.lexer.Lexer):
        def __init__(self, configuration: Any) -> None:
            pass

        def lex(self, *state: Any) -> Any:
            return iter(())

    grammar = lark.Lark(
        STORED.with_name("grammar.lark").read_text("utf-8"), parser="lalr", lexer=Unused
    )
    table: Any = grammar.parse_interactive().parser_state.parse_conf.parse_table
    reached = [table.start_states["start"]]
    rules: list[Any] = []
    states: list[dict[str, int]] = []
    for state in reached:
        states.append({})
        for symbol, (action, target) in sorted(table.states[state].items()):
            known = reached if str(action) == "Shift" else rules
            known += [target] * (target not in known)
            states[-1][str(symbol)] = (
                known.index(target) if known is reached else -1 - known.index(target)
            )
    return Tables(states, [_rule(rule) for rule in rules])


def _rule(rule: Any) -> Rule:
    symbols = iter(enumerate(rule.expansion))
    parts: list[int | list[int] | None] = []
    for is_absent in rule.options.empty_indices or [False] * len(rule.expansion):
        place, symbol = (0, None) if is_absent else next(symbols)
        if symbol is None:
            parts.append(None)
        elif not symbol.name.startswith("_"):
            parts.append(place)
        elif not symbol.is_term:
            parts.append([place])
    name = str(rule.origin.name)
    method = None if name.startswith("_") else str(rule.alias or name)
    return Rule(name, len(rule.expansion), method, parts, rule.options.expand1 and not rule.alias)


if __name__ == "__main__":
    STORED.write_text(json.dumps(derive()._asdict(), separators=(",", ":")) + "\n")
