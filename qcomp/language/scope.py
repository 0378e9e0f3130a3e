"""Which names exist at a point in a file, and the mistakes found so far."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from qcomp.errors import Code, QcompError, SpecError, did_you_mean, listing
from qcomp.language import syntax as ast
from qcomp.language.kinds import UNKNOWN, Kind, Symbol, Type
from qcomp.support.source import Span

GRAPH_SETS = {"graph": ("V", "E", "N"), "digraph": ("V", "E")}
GRAPH_FUNCTIONS = {"graph": ("N", "I", "deg", "within"), "digraph": ("succ", "pred", "within")}


class Scope:
    def __init__(self, statements: Sequence[ast.Node]) -> None:
        self.symbols: dict[str, Symbol] = {}
        self.errors: list[QcompError] = []
        self._reported: set[tuple[int, str]] = set()
        self._excused: set[str] = set()
        self._constraints: dict[str, int] = {}
        self._declared_on: dict[str, Span] = {}
        self._graph_kinds: dict[str, str] = {}
        for statement in statements:
            if isinstance(statement, ast.Given | ast.Var | ast.Let):
                declared = statement.declared
                for declarator in declared if isinstance(declared, tuple) else [declared]:
                    self._declared_on.setdefault(declarator.name.name, declarator.span)
                    if isinstance(statement, ast.Given) and statement.type.kind in GRAPH_SETS:
                        self._graph_kinds[declarator.name.name] = statement.type.kind

    def report(self, code: Code, message: str, span: Span, note: str | None = None) -> Type:
        if (span.start, message) not in self._reported:
            self._reported.add((span.start, message))
            self.errors.append(SpecError(code, message, span, note))
        return UNKNOWN

    @property
    def has_excuses(self) -> bool:
        return bool(self._excused)

    def excuse(self, names: Iterable[str]) -> None:
        self._excused.update(names)
        if self._excused & {"graph", "digraph", "Graph"}:
            self._excused.update(*GRAPH_SETS.values(), *GRAPH_FUNCTIONS.values())

    @contextmanager
    def nested(self) -> Iterator[None]:
        """Forget the indices that are declared inside."""
        count = len(self.symbols)
        yield
        while len(self.symbols) > count:
            self.symbols.popitem()

    def declare(self, name: ast.Name, symbol: Symbol) -> None:
        earlier = self.symbols.get(name.name)
        if earlier:
            self._report_clash(name, earlier.role, earlier.position)
        elif symbol.role == "var" and name.name in self._constraints:
            self._report_clash(name, "constraint", self._constraints[name.name])
        else:
            self.symbols[name.name] = replace(symbol, position=name.span.start)

    def declare_graph(self, name: ast.Name) -> None:
        self.declare(name, Symbol("given", Type(Kind.GRAPH)))
        if len(self._graph_kinds) == 1:
            for short in GRAPH_SETS[self._graph_kinds[name.name]]:
                self.declare(ast.Name(name.span, short), Symbol("graph", UNKNOWN))

    def declare_constraint(self, name: ast.Name) -> None:
        """Options name variables and constraints alike, so those two may not share a name."""
        earlier = self.symbols.get(name.name)
        if name.name in self._constraints:
            self._report_clash(name, "constraint", self._constraints[name.name])
        elif earlier and earlier.role == "var":
            self._report_clash(name, earlier.role, earlier.position)
        self._constraints.setdefault(name.name, name.span.start)

    def _report_clash(self, name: ast.Name, role: str, position: int) -> None:
        line = Span(name.span.source, position, position).line
        what = {"graph": "by the graph", "index": "as an index", "constraint": "as a constraint"}
        message = (
            f"`{name.name}` is already declared {what.get(role, f'by `{role}`')} on line {line}"
        )
        self.report(Code.DECLARED_TWICE, message, name.span, "choose another name")

    def graph_of(self, name: ast.Name, called: bool) -> str | None:
        """The graph that `V`, `G.N` or `deg` belongs to; None if it is no such name."""
        offered = GRAPH_FUNCTIONS if called else GRAPH_SETS
        owners = [
            graph
            for graph, kind in self._graph_kinds.items()
            if name.name in offered[kind] and graph in self.symbols
        ]
        if name.graph:
            return name.graph if name.graph in owners else None
        return owners[0] if owners and len(self._graph_kinds) == 1 else None

    def unknown(self, name: ast.Name, others: Iterable[str] = ()) -> Type:
        word = name.graph if name.graph and name.graph not in self.symbols else name.name
        if word in self._excused:
            return UNKNOWN
        if name.graph in self.symbols and name.graph not in self._graph_kinds:
            return self.report(Code.WRONG_KIND, f"`{name.graph}` is not a graph", name.span)
        shown = name.span.brief.strip("() ") if name.graph in self.symbols else word
        note = self._graph_advice(name) or self._advice(word, name.span, others)
        return self.report(Code.UNKNOWN_NAME, f"`{shown}` is not declared", name.span, note)

    def _advice(self, word: str, span: Span, others: Iterable[str]) -> str | None:
        if word in self._declared_on and self._declared_on[word].start > span.start:
            return f"it is declared later, on line {self._declared_on[word].line}: move that up"
        if word in self._constraints:
            return f"`{word}` names a constraint, which has no value"
        if len(word) == 1 and word.islower():
            return f"declare it with `given` or `var`, or bind it as an index: `for {word} in SET`"
        return did_you_mean(word, [*others, *self.symbols]) or (
            f'declare it with `given`, `let` or `var`; a string needs quotes: "{word}"'
        )

    def _graph_advice(self, name: ast.Name) -> str | None:
        offers = {kind: {*GRAPH_SETS[kind], *GRAPH_FUNCTIONS[kind]} for kind in GRAPH_SETS}
        graphs = [g for g in self._graph_kinds if g in self.symbols and name.graph in (g, None)]
        if not any(name.name in names for names in offers.values()) and not (name.graph and graphs):
            return None
        if not graphs:
            return "it comes with a graph: write `given G: graph` before this"
        having = [graph for graph in graphs if name.name in offers[self._graph_kinds[graph]]]
        if having and not name.graph and len(self._graph_kinds) > 1:
            return f"say which graph: {listing((f'`{g}.{name.name}`' for g in having), 'or')}"
        if self._graph_kinds[graphs[0]] == "digraph":
            return "a digraph has `V`, `E`, `succ(v)`, `pred(v)` and `within(v, k)`"
        return "a graph has `V`, `E`, `N(v)`, `N[v]`, `I(v)`, `deg(v)` and `within(v, k)`"
