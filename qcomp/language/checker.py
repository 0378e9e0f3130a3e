"""Checks statements in order, collecting every independent mistake."""

from __future__ import annotations

from dataclasses import replace
from pathlib import PurePath

from qcomp.errors import Code, raise_together
from qcomp.language import syntax as ast
from qcomp.language.expression_checker import ExpressionChecker
from qcomp.language.kinds import MEMBERS, SCALARS, Kind, Sort, Symbol, Type
from qcomp.language.parser import parse_recovering
from qcomp.language.scope import Scope
from qcomp.language.spec import Spec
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
    checker = _StatementChecker(Scope(statements))
    for statement in statements:
        checker.check(statement)
        checker.refuse_undecided_sets()
    errors = [*syntax_errors, *checker.scope.errors]
    raise_together(sorted(errors, key=lambda error: error.span.start if error.span else 0))
    name = checker.problem or PurePath(source.name).stem.strip("<>")
    return Spec(
        name, source, tuple(statements), checker.constraint_names, checker.bare_sets, checker.splits
    )


class _StatementChecker(ExpressionChecker):
    def __init__(self, scope: Scope) -> None:
        super().__init__(scope)
        self.problem: str | None = None
        self.constraint_names: dict[ast.Constraint, str] = {}
        self._objective: ast.Objective | None = None
        self._unnamed = 0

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
                    type_ = self.type_of(value)
                if type_.kind is Kind.SET and type_.sort is None and not axes:
                    type_ = replace(type_, sort=declarator.name.name)
                self.scope.declare(declarator.name, Symbol("let", type_, axes))
            case ast.Var():
                self._var(statement)
            case ast.Objective(span, _, value):
                if self._objective:
                    message = f"there is already an objective, on line {self._objective.span.line}"
                    note = "add the two into one, each with its weight"
                    self.scope.report(Code.DECLARED_TWICE, message, span, note)
                self._objective = self._objective or statement
                self.expect(value, SCALARS, "a number")
            case ast.Constraint():
                self._constraint(statement)
            case ast.Unparsed(_, names):
                self.scope.excuse(names)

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
        self.constraint_names[statement] = name.name
        with self.scope.nested():
            self.bind(statement.bindings)
            condition = statement.condition
            type_ = self.expect(condition, SCALARS, "a condition")
            is_product = isinstance(condition, ast.Operation) and condition.operators[0] == "*"
            if type_.kind in (Kind.NUMBER, Kind.MEMBER) and type_.variable and not is_product:
                note = f"compare it with something, as in `{condition.span.brief} >= 1`"
                self.mismatch(condition, type_, "a condition", note)
            if statement.price:
                self.expect(statement.price, SCALARS, "a number")
