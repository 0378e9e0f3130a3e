"""Steps through the LALR table that Lark made, one token at a time.

Most steps only pass an operand up one level of precedence. Lark's own loop makes several calls for
each of those, which is half the time that an editor waits for its errors.
"""

from __future__ import annotations

from collections.abc import Callable, Collection
from functools import cache
from typing import Any, NamedTuple

from lark import Lark
from lark.parsers.lalr_analysis import Shift

from qcomp.language.grammar import statement_parser

END = "$END"


class _Reduction(NamedTuple):
    rule: str
    size: int
    # Lark's way to make the rule's tree. None if the rule's one part stands for it.
    make: Callable[[list[Any]], Any] | None


class _Table(NamedTuple):
    # By state and symbol: the next state, or what to reduce first.
    actions: dict[int, dict[str, Any]]
    start: int
    end: int


@cache
def _table(parser: Lark) -> _Table:
    lalr: Any = parser.parse_interactive().parser_state.parse_conf
    reductions = {}
    for rule in parser.rules:
        make, part = lalr.callbacks[rule], rule.expansion[0] if rule.expansion else None
        is_plain = len(rule.expansion) == 1 and part and not part.name.startswith("_")
        passes_on = is_plain and make([rule]) is rule
        size = len(rule.expansion)
        reductions[rule] = _Reduction(str(rule.origin.name), size, None if passes_on else make)
    actions = {
        state: {
            str(symbol): step if action is Shift else reductions[step]
            for symbol, (action, step) in row.items()
        }
        for state, row in lalr.states.items()
    }
    return _Table(actions, lalr.start_state, lalr.end_state)


class Automaton:
    """Reads one statement. Once it has taken END, `tree` is Lark's tree, over the given leaves."""

    def __init__(self) -> None:
        self._actions, start, self._end = _table(statement_parser())
        self._states = [start]
        self._values: list[Any] = []

    @property
    def tree(self) -> Any:
        return self._values[-1]

    @property
    def choices(self) -> Collection[str]:
        """The terminals that have a step here. A few may yet be refused, after reductions."""
        return self._actions[self._states[-1]]

    def feed(self, terminal: str, leaf: object = None) -> bool:
        """False if the terminal cannot come next. The automaton is then of no more use."""
        actions, states, values = self._actions, self._states, self._values
        while (step := actions[states[-1]].get(terminal)).__class__ is _Reduction:
            rule, size, make = step
            if make:
                kept = len(values) - size
                values[kept:] = [make(values[kept:])]
                del states[kept + 1 :]
                states.append(actions[states[-1]][rule])
            else:
                states[-1] = actions[states[-2]][rule]
            if terminal == END and states[-1] == self._end:
                return True
        if step is None:
            return False
        states.append(step)
        values.append(leaf)
        return True

    def accepted(self) -> set[str]:
        """Just the terminals that can come next."""
        return {each for each in self.choices if each.isupper() and self._would_take(each)}

    def _would_take(self, terminal: str) -> bool:
        actions, states = self._actions, self._states.copy()
        while isinstance(step := actions[states[-1]].get(terminal), _Reduction):
            del states[len(states) - step.size :]
            states.append(actions[states[-1]][step.rule])
            if terminal == END and states[-1] == self._end:
                break
        return step is not None
