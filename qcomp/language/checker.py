"""Checks statements in order, collecting every independent mistake."""

from __future__ import annotations

from dataclasses import replace
from pathlib import PurePath

from qcomp.errors import Code, QcompError, raise_together
from qcomp.language import syntax as ast
from qcomp.language.expression_checker import GRAPH_WORDS, ExpressionChecker
from qcomp.language.kinds import MEMBERS, SCALARS, UNKNOWN, Kind, Sort, Symbol, Type
from qcomp.language.parser import parse_recovering
from qcomp.language.scope import Scope
from qcomp.language.spec import Spec, Subject
from qcomp.support.source import Source

_GIVEN_KINDS = {
    "int": Kind.NUMBER,
    "real": Kind.NUMBER,
    "bool": Kind.CONDITION,
    "set": Kind.SET,
    "member": Kind.MEMBER,
}


def read_spec(source: Source) -> Spec:
    statements, syntax_errors = parse_recovering(source)
    return check_statements(source, statements, syntax_errors, Scope(statements))


def check_statements(
    source: Source, statements: list[ast.Node], syntax_errors: list[QcompError], scope: Scope
) -> Spec:
    checker = _StatementChecker(scope)
    for statement in statements:
        checker.check(statement)
        checker.refuse_undecided_sets()
    errors = [*syntax_errors, *checker.scope.errors]
    raise_together(sorted(errors, key=lambda error: error.span.start if error.span else 0))
    name = checker.problem or PurePath(source.name).stem.strip("<>")
    return Spec(
        name,
        source,
        tuple(part for each in statements for part in checker.parts.get(each, [each])),
        checker.constraint_names,
        checker.bare_sets,
        checker.splits,
        checker.graph_words,
        frozenset(checker.chosen_sets),
        checker.recurrences,
    )


class _StatementChecker(ExpressionChecker):
    def __init__(self, scope: Scope) -> None:
        super().__init__(scope)
        self.problem: str | None = None
        self.constraint_names: dict[ast.Constraint, str] = {}
        self.graph_words: dict[ast.Node, Subject] = {}
        self.recurrences: dict[str, Kind] = {}
        # A `require` that joins words for graphs by `and` is one statement for each.
        self.parts: dict[ast.Node, list[ast.Constraint]] = {}
        self._objective: ast.Objective | None = None
        self._unnamed, self._has_unparsed = 0, False

    def check(self, statement: ast.Node) -> None:
        match statement:
            case ast.Problem(span, name):
                if self.problem:
                    self.scope.report(Code.DECLARED_TWICE, "the problem already has a name", span)
                self.problem = name
            case ast.Given():
                self._given(statement)
            case ast.Let(_, declarator, value):
                with self.scope.nested():
                    axes = self.bind(declarator.axes)
                    own = declarator.name.name
                    if axes and own not in self.scope.symbols and _subscripts(value, own):
                        type_ = self._recurrence(declarator.name, axes, value)
                    else:
                        type_ = self.type_of(value)
                if type_.kind is Kind.SET and type_.sort is None and not axes:
                    type_ = replace(type_, sort=declarator.name.name)
                self.scope.declare(declarator.name, Symbol("let", type_, axes))
            case ast.Var():
                self._var(statement)
            case ast.Objective(span, _, value):
                if statement.is_next and not (self._objective or self._has_unparsed):
                    message = "`then` ranks an objective below another, but none comes before it"
                    self.scope.report(Code.SYNTAX, message, span, "leave out the `then`")
                if self._objective and not statement.is_next:
                    message = f"there is already an objective, on line {self._objective.span.line}"
                    note = (
                        "add the two into one, each with its weight; or write "
                        f"`then {statement.sense}` if this one only breaks ties"
                    )
                    self.scope.report(Code.DECLARED_TWICE, message, span, note)
                self._objective = self._objective or statement
                self.expect(value, SCALARS, "a number")
            case ast.Constraint():
                self._constraint(statement)
            case ast.Unparsed(_, names):
                self.scope.excuse(names)
                self._has_unparsed = True

    def _recurrence(self, name: ast.Name, axes: tuple[Sort, ...], value: ast.Node) -> Type:
        """A first pass, in which its own entries fit anywhere, shows what kind they are."""
        symbols = self.scope.symbols
        symbols[name.name] = Symbol("let", UNKNOWN, axes)
        found = self.type_of(value)
        is_variable = any(symbols[each].type.variable for each in value.names & symbols.keys())
        is_variable |= any(map(value.contains, self.bare_sets))
        kind = Kind.MEMBER if found.kind in (Kind.UNKNOWN, Kind.TEXT) else found.kind
        symbols[name.name] = Symbol("let", Type(kind, is_variable, found.sort), axes)
        self.recurrences[name.name] = kind
        return self.expect(value, (*MEMBERS, Kind.SET), "a single value").depending(is_variable)

    def _given(self, statement: ast.Given) -> None:
        kind = statement.type.kind
        for declarator in statement.declared:
            if kind not in _GIVEN_KINDS:
                if declarator.axes or statement.default:
                    message = "a graph takes no index and no default"
                    self.scope.report(Code.WRONG_KIND, message, statement.span)
                self.scope.declare_graph(declarator.name)
                continue
            with self.scope.nested():
                axes = self.bind(declarator.axes)
                sort: Sort = None
                if kind in ("set", "member"):
                    sort = self._member_sort(statement.type.members) or declarator.name.name
                if statement.default:
                    kinds = {"set": (Kind.SET,), "member": MEMBERS}.get(kind, SCALARS)
                    self.expect_data(
                        statement.default, kinds, _GIVEN_KINDS[kind].value, "a default"
                    )
            type_ = Type(_GIVEN_KINDS[kind], sort=sort)
            self.scope.declare(declarator.name, Symbol("given", type_, axes))

    def _member_sort(self, members: ast.Node | None) -> Sort:
        if isinstance(members, ast.Listing):
            return tuple(map(self._member_sort, members.items))
        return self.expect(members, (Kind.SET,), "a set").sort if members else None

    def _var(self, statement: ast.Var) -> None:
        domain = statement.domain
        for declarator in statement.declared:
            with self.scope.nested():
                axes = self.bind(declarator.axes)
                for bound in filter(None, (domain.low, domain.high, domain.step)):
                    self.expect_data(bound, SCALARS, "a number", "a variable's bounds")
                type_ = Type(Kind.CONDITION if domain.kind == "binary" else Kind.NUMBER)
                if domain.options:
                    type_ = self.expect(domain.options, (Kind.SET,), "a set").member()
            symbol = Symbol("var", type_.depending(True), axes, binary=domain.kind == "binary")
            self.scope.declare(declarator.name, symbol)

    def _constraint(self, statement: ast.Constraint) -> None:
        if statement.name is None:
            self._unnamed += 1
        name = statement.name or ast.Name(statement.span, f"_{self._unnamed}")
        self.scope.declare_constraint(name)
        self.parts[statement] = parts = _apart(statement)
        for number, part in enumerate(parts, 1):
            self.constraint_names[part] = name.name + f".{number}" * (number > 1)
            self._rule(part)

    def _rule(self, statement: ast.Constraint) -> None:
        with self.scope.nested():
            self.bind(statement.bindings)
            condition = statement.condition
            if (
                isinstance(condition, ast.Call)
                and _is_graph_word(condition)
                and not statement.price
            ):
                self._graph_word(condition)
                return
            type_ = self.expect(condition, SCALARS, "a condition")
            is_product = isinstance(condition, ast.Operation) and condition.operators[0] == "*"
            if type_.kind in (Kind.NUMBER, Kind.MEMBER) and type_.variable and not is_product:
                note = f"compare it with something, as in `{condition.span.brief} >= 1`"
                self.mismatch(condition, type_, "a condition", note)
            if statement.price:
                self.expect(statement.price, SCALARS, "a number")

    def _graph_word(self, call: ast.Call) -> None:
        word = call.target.name
        if word == "routes":
            self._routes(call)
            return
        if not 1 <= len(call.arguments) <= GRAPH_WORDS[word]:
            more = ", and perhaps a set of vertices" * (GRAPH_WORDS[word] > 1)
            self.scope.report(Code.ARGUMENT_COUNT, f"`{word}` takes a family{more}", call.span)
            return
        family, *terminals = call.arguments
        for node in terminals:
            self.expect(node, (Kind.SET,), "a set")
        item = self.expect(family, (Kind.COLLECTION,), "a family").item
        if item is None:
            return
        subjects: dict[Sort, Subject] = {}
        for graph, symbol in self.scope.symbols.items():
            if symbol.type.kind is Kind.GRAPH:
                subjects[f"{graph}.V", f"{graph}.V"] = Subject(graph, over_edges=True)
                subjects[f"{graph}.V"] = Subject(graph, over_edges=False)
        subject = subjects.get(self._sort_of_keys(family))
        if word == "circuit" and not (subject and subject.over_edges):
            subject = None if item.kind is Kind.CONDITION else Subject(None, over_edges=True)
        if subject is None:
            wanted = (
                "`E`, or one of successors"
                if word == "circuit"
                else "the `V` or the `E` of a graph"
            )
            message = f"`{word}` needs a family over {wanted}, which `{family.span.brief}` is not"
            note = "a slice such as `x[E, k]`, or a generator `(... for e in E)`, will do too"
            self.scope.report(Code.WRONG_KIND, message, family.span, note)
        else:
            self.graph_words[call] = subject

    def _routes(self, call: ast.Call) -> None:
        note = 'write `routes(go, "Depot")`, after `var go[Stop, Stop]: binary`'
        if len(call.arguments) != GRAPH_WORDS["routes"]:
            message = "`routes` takes a family over pairs of places, and the depot"
            self.scope.report(Code.ARGUMENT_COUNT, message, call.span, note)
            return
        family, depot = call.arguments
        self.expect_data(depot, MEMBERS, "a place", "the depot")
        if self.expect(family, (Kind.COLLECTION,), "a family").item is not None:
            sort = self._sort_of_keys(family)
            graphs = [
                name for name, each in self.scope.symbols.items() if each.type.kind is Kind.GRAPH
            ]
            own = [name for name in graphs if sort == (f"{name}.V",) * 2]
            self.graph_words[call] = Subject(own[0] if own else None, over_edges=True)

    def _sort_of_keys(self, family: ast.Node) -> Sort:
        sorts: tuple[Sort, ...] = ()
        if isinstance(family, ast.Name):
            sorts = self.scope.symbols[family.name].axes
        elif isinstance(family, ast.Subscript):
            types = map(self.type_of, family.arguments)
            sorts = tuple(each.sort for each in types if each.kind is Kind.SET)
        elif isinstance(family, ast.Generator):
            with self.scope.nested():
                sorts = self.bind(family.bindings)
                self.expect(family.element, MEMBERS, "a single value")
        return sorts[0] if len(sorts) == 1 else sorts


def _is_graph_word(node: ast.Node) -> bool:
    return isinstance(node, ast.Call) and node.target.name in GRAPH_WORDS and not node.target.graph


def _apart(statement: ast.Constraint) -> list[ast.Constraint]:
    whole = statement.condition
    if statement.price or not isinstance(whole, ast.Operation) or whole.operators[0] != "and":
        return [statement]
    words = [*filter(_is_graph_word, whole.operands)]
    rest = tuple(each for each in whole.operands if each not in words)
    others = [ast.Operation(whole.span, rest, ("and",) * (len(rest) - 1))] if rest[1:] else rest
    return (
        [replace(statement, condition=each) for each in (*words, *others)] if words else [statement]
    )


def _subscripts(node: ast.Node, name: str) -> bool:
    if isinstance(node, ast.Subscript) and node.target.name == name and not node.target.graph:
        return True
    return name in node.names and any(_subscripts(each, name) for each in node.children())
