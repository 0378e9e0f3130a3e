"""Says what each word of a text refers to.

It reads tokens, not the syntax tree, since the statement that is being typed has no tree. The
parser says which words are keywords, as far into each statement as it gets. A test holds the
result to the checker's own declarations.
"""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import pairwise

from qcomp.language.builder import NUMBER_WORDS
from qcomp.language.parser import terminals_of
from qcomp.language.tokens import RESERVED_WORDS, Token
from qcomp.language.vocabulary import BUILT_IN_FUNCTIONS, GRAPH_NAMES, keywords

VALUE_ROLES = ("given", "let", "var")
_OPENER_OF = {"RPAR": "LPAR", "RSQB": "LSQB", "RBRACE": "LBRACE"}
_OPERAND_ENDS = ("NAME", "NUMBER", "STRING", *_OPENER_OF)


@dataclass(frozen=True, eq=False)
class Declaration:
    """`role` is one of VALUE_ROLES, `index`, `constraint` or `problem`. Places count tokens."""

    name: str
    role: str
    at: int
    statement: range
    scope: range
    # Its own part of the statement: `x[S]`, or `i in S`.
    phrase: range


class Names:
    def __init__(self, tokens: list[Token], statement_offsets: Collection[int]) -> None:
        self.tokens = tokens
        self._offsets = [token.span.start for token in tokens[:-1]]
        starts = [at for at, offset in enumerate(self._offsets) if offset in statement_offsets]
        self.statements = [range(*ends) for ends in pairwise([*starts, len(tokens) - 1])]
        # Each token's terminal, with no underscore before it.
        self.terminals: list[str] = []
        self.declarations: list[Declaration] = []
        self.referents: dict[int, Declaration] = {}
        # Each graph, and whether it is a `graph` or a `digraph`.
        self.graphs: dict[Declaration, str] = {}
        self._values: dict[str, Declaration] = {}
        self._indices: dict[tuple[int, str], list[Declaration]] = defaultdict(list)
        for statement in self.statements:
            self._read_terminals(statement)
            self._read_declarations(statement)
        self.terminals.append("END")
        for statement in self.statements:
            for at in statement:
                if at not in self.referents and (found := self._look_up(at, statement)):
                    self.referents[at] = found

    def token_at(self, offset: int) -> int | None:
        """The token under a cursor. A word that ends there counts before a symbol that starts."""
        last = bisect_right(self._offsets, offset) - 1
        touching = [at for at in (last, last - 1) if at >= 0 and offset <= self.tokens[at].span.end]
        return min(touching, key=lambda at: self.tokens[at].kind != "WORD", default=None)

    def statement_of(self, at: int) -> range:
        return next((each for each in self.statements if at in each), range(at, at))

    def uses(self, declaration: Declaration) -> list[int]:
        """The declaration is one of them."""
        return sorted(at for at, each in self.referents.items() if each is declaration)

    def graph_of(self, at: int) -> Declaration | None:
        """The graph that a name such as `V` or `G.deg` comes with."""
        if self.tokens[at].text not in GRAPH_NAMES or at in self.referents:
            return None
        if self.terminals[at - 1] == "DOT":
            return self.referents.get(at - 2)
        return next(iter(self.graphs)) if len(self.graphs) == 1 else None

    def is_number_word(self, at: int) -> bool:
        is_amount = self.terminals[at - 1] in ("LEAST", "MOST", "EXACTLY")
        is_bare = self.terminals[at + 1] not in ("LSQB", "LPAR", "DOT")
        return is_amount and is_bare and self.tokens[at].text in NUMBER_WORDS

    def _look_up(self, at: int, statement: range) -> Declaration | None:
        name = self.tokens[at].text
        if self.terminals[at] != "NAME" or self.terminals[at - 1] == "DOT":
            return None
        if self.is_number_word(at) or (
            self.terminals[at + 1] == "LPAR" and name in BUILT_IN_FUNCTIONS
        ):
            return None
        around = [each for each in self._indices[statement.start, name] if at in each.scope]
        return min(around, key=lambda each: len(each.scope), default=self._values.get(name))

    def _read_terminals(self, statement: range) -> None:
        parsed = terminals_of(self.tokens, statement.start, statement.stop)
        self.terminals += [each.lstrip("_") for each in parsed]
        for at in statement[len(parsed) :]:
            self.terminals.append(self._guessed_terminal(at))

    def _guessed_terminal(self, at: int) -> str:
        """Past a syntax error, a keyword is taken for a name where one was declared and fits."""
        kind, word = self.tokens[at][:2]
        if kind != "WORD":
            return kind.lstrip("_")
        if word in RESERVED_WORDS:
            return word.upper()
        could_be_name = word in self._values and self.terminals[-1] not in _OPERAND_ENDS
        return word.upper() if word in keywords() and not could_be_name else "NAME"

    def _read_declarations(self, statement: range) -> None:
        keyword, second = self.terminals[statement.start].lower(), statement.start + 1
        brackets = self._brackets(statement)
        axes: list[range] = []
        if keyword in VALUE_ROLES:
            axes = self._read_declarators(statement, keyword, brackets)
        elif self._terminal(second, statement) == "NAME":
            is_heading = self._terminal(second + 1, statement) in ("FOR", "COLON")
            if keyword == "problem" or (keyword in ("require", "prefer") and is_heading):
                role = "problem" if keyword == "problem" else "constraint"
                self._declare(second, role, statement, range(0), range(second, second + 1))
        for inside in axes:
            self._read_bindings(inside, statement, statement, brackets)
        self._read_generators(statement, axes, brackets)

    def _terminal(self, at: int, statement: range) -> str:
        return self.terminals[at] if at in statement else "END"

    def _brackets(self, statement: range) -> dict[int, int]:
        """Where each bracket closes. One that is left open ends with what surrounds it."""
        closers: dict[int, int] = {}
        opened: list[int] = []
        for at in statement:
            terminal = self.terminals[at]
            if terminal in _OPENER_OF.values():
                opened.append(at)
            elif any(self.terminals[each] == _OPENER_OF.get(terminal) for each in opened):
                while self.terminals[opened[-1]] != _OPENER_OF[terminal]:
                    closers[opened.pop()] = at - 1
                closers[opened.pop()] = at
        return closers | dict.fromkeys(opened, statement.stop - 1)

    def _outer(self, run: range, brackets: dict[int, int]) -> Iterator[int]:
        at = run.start
        while at < run.stop:
            yield at
            at = brackets.get(at, at) + 1

    def _read_declarators(
        self, statement: range, role: str, brackets: dict[int, int]
    ) -> list[range]:
        """Gives the inside of each declarator's brackets."""
        axes, at, declared = [], statement.start + 1, []
        while self._terminal(at, statement) == "NAME":
            end = at + 1
            if self._terminal(end, statement) == "LSQB":
                axes.append(range(end + 1, brackets[end] + 1))
                end = brackets[end] + 1
            scope = range(statement.start, len(self.tokens))
            declared.append(self._declare(at, role, statement, scope, range(at, end)))
            self._values.setdefault(declared[-1].name, declared[-1])
            at = end + 1
            if self._terminal(end, statement) != "COMMA":
                break
        if (kind := self._terminal(at, statement)) in ("GRAPH", "DIGRAPH"):
            self.graphs |= dict.fromkeys(declared, kind.lower())
        return axes

    def _read_generators(
        self, statement: range, axes: list[range], brackets: dict[int, int]
    ) -> None:
        """The indices after a `for` hold in the round or curly brackets around it, or else in the
        whole statement."""
        around, done = [statement], {each.start - 1 for each in axes}
        for at in statement:
            while at not in around[-1]:
                around.pop()
            if at in brackets and (self.terminals[at] != "LSQB" or at in done):
                around.append(range(at, brackets[at] + 1))
            elif self.terminals[at] == "FOR" and around[-1].start not in done:
                done.add(around[-1].start)
                self._read_bindings(range(at + 1, around[-1].stop), statement, around[-1], brackets)

    def _read_bindings(
        self, run: range, statement: range, scope: range, brackets: dict[int, int]
    ) -> None:
        """A binding starts after a comma or a `for`, and has only a pattern before its `in`."""
        outer = list(self._outer(run, brackets))
        joints = ("COMMA", "FOR", "COLON", "IF", *_OPENER_OF)
        pattern: list[int] | None = []
        for place, at in enumerate(outer):
            terminal = self.terminals[at]
            if terminal == "COLON":
                return
            if terminal == "FOR" or (terminal == "COMMA" and pattern is None):
                pattern = []
            elif pattern is not None and terminal in ("NAME", "LPAR"):
                pattern += range(at, brackets.get(at, at) + 1)
            elif pattern and terminal == "COMMA":
                # The S of `x[S, i in T]` is an axis of its own.
                if not self._is_pattern(pattern) or self._names_a_set(pattern[-1], statement):
                    pattern = []
            else:
                if pattern and terminal == "IN" and self._is_pattern(pattern):
                    ends = (each for each in outer[place:] if self.terminals[each] in joints)
                    phrase = range(pattern[0], next(ends, run.stop))
                    self._declare_indices(pattern, statement, scope, phrase)
                pattern = None

    def _is_pattern(self, run: list[int]) -> bool:
        parts = [self.terminals[at] for at in run]
        is_call = any(self.terminals[at : at + 2] == ["NAME", "LPAR"] for at in run)
        return set(parts) <= {"NAME", "COMMA", "LPAR", "RPAR"} and not is_call

    def _names_a_set(self, at: int, statement: range) -> bool:
        name = self.tokens[at].text
        is_declarator = self.terminals[statement.start].lower() in VALUE_ROLES
        return is_declarator and (name in self._values or bool(self.graphs and name in ("V", "E")))

    def _declare_indices(
        self, pattern: list[int], statement: range, scope: range, phrase: range
    ) -> None:
        for at in pattern:
            if self.terminals[at] == "NAME":
                alike = self._indices[statement.start, self.tokens[at].text]
                # In `var a[i in S], b[i in T]: int in 0..top[i]`, the last `i` is both.
                if not any(each.scope == scope for each in alike):
                    alike.append(self._declare(at, "index", statement, scope, phrase))

    def _declare(
        self, at: int, role: str, statement: range, scope: range, phrase: range
    ) -> Declaration:
        self.referents[at] = Declaration(self.tokens[at].text, role, at, statement, scope, phrase)
        self.declarations.append(self.referents[at])
        return self.referents[at]

    def text_of(self, run: range) -> str:
        if not run:
            return ""
        return self.tokens[run.start].span.to(self.tokens[run.stop - 1].span).text
