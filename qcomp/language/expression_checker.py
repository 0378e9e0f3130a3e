"""Gives each expression a type. A part that is already reported is UNKNOWN and fits anywhere."""

from __future__ import annotations

from collections.abc import Sequence

from qcomp.errors import Code, listing, plural
from qcomp.language import syntax as ast
from qcomp.language.kinds import (
    COLLECTIONS,
    MEMBERS,
    SCALARS,
    UNKNOWN,
    Kind,
    Sort,
    Symbol,
    Type,
    common_type,
)
from qcomp.language.scope import Scope

AGGREGATES = ("sum", "product", "min", "max", "all", "any")
ROUNDINGS = ("floor", "ceil", "round", "sqrt")
TRANSCENDENTALS = ("log", "exp", "sin", "cos")
# The functions of a set's order, with the number of their arguments. The set is the last.
ORDER_FUNCTIONS = {"first": 1, "last": 1, "consecutive": 1, "position": 2, "next": 2, "prev": 2}
# The conditions on a part of a graph, with the most arguments that each takes.
GRAPH_WORDS = {"connected": 2, "acyclic": 1, "circuit": 1, "routes": 2}
# The conditions on a collection, with the number of arguments. Any after the first is a number.
GLOBALS = {
    "all different": 1,
    "no_overlap": 1,
    "cumulative": 2,
}
# The words on tasks, with the parts of a task. A condition may follow those.
TASK_PARTS = {"no_overlap": ("start", "duration"), "cumulative": ("start", "duration", "use")}
FUNCTIONS = (
    *filter(str.isidentifier, GLOBALS),
    *AGGREGATES,
    *ROUNDINGS,
    *TRANSCENDENTALS,
    *ORDER_FUNCTIONS,
    "abs",
    "size",
    *GRAPH_WORDS,
)
LOGIC = ("and", "or", "xor", "implies", "iff")
SET_OPERATORS = ("union", "intersect", "without")

_OTHER_NAMES = {"len": "size", "card": "size", "count": "sum", "prod": "product", "Σ": "sum"}
_OTHER_NAMES |= {"range": "LO..HI", "degree": "deg", "forall": "all", "exists": "any"}
_OTHER_NAMES |= {"ln": "log", "previous": "prev"}
# A choice that is combined with data, or looked up in it, still has one value for each option.
_CHOICE = Type(Kind.MEMBER, variable=True)
_FILTER_ADVICE = "multiply by the condition instead, as in `sum(cost[i] * (x[i] == 1) for i in S)`"
_CHOSEN_ADVICE = (
    "such a set can only stand after `in`, or be counted: `a in {b, 3}`, `size({c[i] for i in S})`"
)
_SET_ADVICE = "go over all members and test each, as in `sum(w[u] * (u in N(c)) for u in V)`"


class ExpressionChecker:
    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.bare_sets: dict[ast.Node, str] = {}
        self.splits: dict[ast.Node, tuple[ast.Node, ...]] = {}
        self.chosen_sets: set[ast.Node] = set()
        # Variables that pick a set, each with the indices that it uses, until a value is reached.
        self._undecided: list[tuple[ast.Node, set[str]]] = []

    def expect(self, node: ast.Node, kinds: Sequence[Kind], wanted: str) -> Type:
        return self._fitted(node, self.type_of(node), kinds, wanted)

    def _fitted(self, node: ast.Node, found: Type, kinds: Sequence[Kind], wanted: str) -> Type:
        return found if found.kind in (*kinds, Kind.UNKNOWN) else self.mismatch(node, found, wanted)

    def expect_data(self, node: ast.Node, kinds: Sequence[Kind], wanted: str, use: str) -> Type:
        found = self.expect(node, kinds, wanted)
        return self._needs_data(node, use) if found.variable else found

    def mismatch(self, node: ast.Node, found: Type, wanted: str, note: str | None = None) -> Type:
        text = node.span.brief
        if note is None and found.kind is Kind.GRAPH:
            note = f"its vertices are `{text}.V` and its edges `{text}.E`"
        elif note is None and found.kind is Kind.COLLECTION and wanted != "a set":
            one = f"pick one with a subscript, `{text}[i]`, or " * isinstance(node, ast.Name)
            note = f"{one}combine them, as in `sum({text})`"
        elif note is None and found.kind is Kind.SET:
            note = f"its number of members is `size({text})`"
        elif (
            note is None and found.kind is Kind.NUMBER and wanted == "a set" and not found.variable
        ):
            note = f"write a range, such as `1..{text}`"
        message = f"expected {wanted}, but `{text}` is {found.kind.value}"
        return self.scope.report(Code.WRONG_KIND, message, node.span, note)

    def _needs_data(self, node: ast.Node, use: str) -> Type:
        message = f"{use} cannot depend on a variable, but `{node.span.brief}` does"
        note = {"a filter": _FILTER_ADVICE, "this set": _SET_ADVICE}.get(use)
        note = _CHOSEN_ADVICE if use in ("a set", "a range") else note
        return self.scope.report(Code.NEEDS_DATA, message, node.span, note)

    def bind(self, bindings: Sequence[ast.Binding]) -> tuple[Sort, ...]:
        """Declare the indices, and give the sort of each binding's members."""
        sorts = []
        for binding in bindings:
            member = self.expect(binding.source, (Kind.SET,), "a set").member()
            self._declare_pattern(binding.pattern, member)
            for condition in binding.filters:
                self.expect_data(condition, SCALARS, "a condition", "a filter")
            sorts.append(member.sort)
        return tuple(sorts)

    def _declare_pattern(self, pattern: ast.Node | None, member: Type) -> None:
        if isinstance(pattern, ast.Name):
            self.scope.declare(pattern, Symbol("index", member))
        elif isinstance(pattern, ast.Listing):
            sorts = member.sort if isinstance(member.sort, tuple) else ()
            for item, sort in zip(pattern.items, (*sorts, *[None] * len(pattern.items))):
                self._declare_pattern(item, Type(member.kind, sort=sort))

    def _case_by_case(self, argument: ast.Node, found: Type) -> Type:
        """`N(c)` counts as data: the nearest single value around it is worked out for each c."""
        if found.variable:
            self._undecided.append((argument, {*filter(self._is_index, argument.names)}))
        return Type(found.kind, False, found.sort, found.item)

    def _is_index(self, name: str) -> bool:
        return name in self.scope.symbols and self.scope.symbols[name].role == "index"

    def refuse_undecided_sets(self) -> None:
        while self._undecided:
            self._needs_data(self._undecided.pop()[0], "this set")

    def type_of(self, node: ast.Node) -> Type:
        before = len(self._undecided)
        found = self._type_of(node)
        if len(self._undecided) == before or found.kind in COLLECTIONS:
            return found
        own, self._undecided[before:] = self._undecided[before:], []
        for argument, indices in own:
            if not all(map(self._is_index, indices)):
                return self._needs_data(argument, "this set")
        self.splits[node] = tuple(argument for argument, _ in own)
        return found.depending(True)

    def _type_of(self, node: ast.Node) -> Type:
        match node:
            case ast.Number():
                return Type(Kind.NUMBER)
            case ast.Text():
                return Type(Kind.TEXT)
            case ast.Boolean():
                return Type(Kind.CONDITION)
            case ast.Name():
                return self._name(node)
            case ast.Subscript():
                return self._subscript(node)
            case ast.Call():
                return self._call(node)
            case ast.Prefix(_, "not", operand):
                return _result(Kind.CONDITION, self.expect(operand, SCALARS, "a condition"))
            case ast.Prefix(_, _, operand):
                return _result(Kind.NUMBER, self.expect(operand, SCALARS, "a number"))
            case ast.Operation():
                return self._operation(node)
            case ast.Compare():
                return self._compare(node)
            case ast.Membership(_, member, container):
                found = self.expect(member, MEMBERS, "a member")
                return _result(Kind.CONDITION, found, self._perhaps_chosen(container, (Kind.SET,)))
            case ast.Count(_, _, amount, collection):
                wanted = self.expect(amount, SCALARS, "a number")
                return _result(Kind.CONDITION, wanted, self._counted(collection))
            case ast.AllDifferent(_, collection):
                return _result(Kind.CONDITION, self.expect(collection, COLLECTIONS, "a collection"))
            case ast.Conditional():
                return self._conditional(node)
            case ast.Range(_, low, high):
                for end in (low, high):
                    self.expect_data(end, SCALARS, "a number", "a range")
                return Type(Kind.SET, sort="..")
            case ast.Listing(_, items):
                types = [self.type_of(item) for item in items]
                item = common_type([each.item or each for each in types])
                return Type(Kind.LISTING, item.variable, tuple(each.sort for each in types), item)
            case ast.SetLiteral(_, items):
                types = [self.expect_data(item, MEMBERS, "a member", "a set") for item in items]
                return Type(Kind.SET, sort=common_type(types).sort)
            case ast.TableLiteral():
                types = [self.expect(cell, (*MEMBERS, Kind.SET), "a value") for cell in node.cells]
                for cell, found in zip(node.cells, types):
                    if (found.kind is Kind.SET) != (types[0].kind is Kind.SET):
                        self._check_alike(cell, types[0], found)
                return common_type(types) if types else Type(Kind.NUMBER)
            case ast.Generator(_, element, bindings):
                with self.scope.nested():
                    self.bind(bindings)
                    item = self.expect(element, (*MEMBERS, Kind.COLLECTION), "a value")
                return Type(Kind.COLLECTION, item.variable, item=item.item or item)
            case ast.SetBuilder(_, element, bindings):
                with self.scope.nested():
                    self.bind(bindings)
                    sort = self.expect_data(element, MEMBERS, "a member", "a set").sort
                return Type(Kind.SET, sort=sort)
        raise AssertionError(node)

    def _perhaps_chosen(self, node: ast.Node, kinds: Sequence[Kind]) -> Type:
        """After `in`, and in `size`, a set that is written out may depend on variables."""
        match node:
            case ast.Range(_, low, high):
                types = [self.expect(end, SCALARS, "a number") for end in (low, high)]
            case ast.SetLiteral(_, items):
                types = [self.expect(item, MEMBERS, "a member") for item in items]
            case ast.SetBuilder(_, element, bindings):
                with self.scope.nested():
                    self.bind(bindings)
                    types = [self.expect(element, MEMBERS, "a member")]
            case _:
                return self.expect(node, kinds, "a set")
        if (found := _result(Kind.SET, *types)).variable:
            self.chosen_sets.add(node)
        return found

    def _symbol(self, name: ast.Name) -> Symbol | None:
        symbol = None if name.graph else self.scope.symbols.get(name.name)
        return None if symbol and symbol.role == "graph" else symbol

    def _name(self, name: ast.Name) -> Type:
        if symbol := self._symbol(name):
            whole = Type(Kind.COLLECTION, symbol.type.variable, item=symbol.type)
            return whole if symbol.axes else symbol.type
        graph = self.scope.graph_of(name, called=False)
        if graph and name.name != "N":
            return _graph_type(graph, name.name)
        if (name.name in FUNCTIONS and not name.graph) or self.scope.graph_of(name, called=True):
            message = f"`{name.name}` is a function, and needs an argument"
            return self.scope.report(
                Code.WRONG_KIND, message, name.span, f"write `{name.name}(...)`"
            )
        return self.scope.unknown(name)

    def _subscript(self, node: ast.Subscript) -> Type:
        name, symbol = node.target, self._symbol(node.target)
        if name.name == "N" and not symbol and (graph := self.scope.graph_of(name, called=False)):
            return self._graph_function(graph, node)
        types = [self.expect(each, (*MEMBERS, Kind.SET), "a subscript") for each in node.arguments]
        if symbol is None and (name.name in FUNCTIONS or self.scope.graph_of(name, called=True)):
            message = f"`{name.name}` is a function, so it takes round brackets"
            return self.scope.report(
                Code.WRONG_KIND, message, node.span, f"write `{name.name}(...)`"
            )
        if symbol is None and not self.scope.graph_of(name, called=False):
            return self.scope.unknown(name)
        if symbol is None or not symbol.axes:
            message = f"`{name.name}` has no index, so it takes no subscript"
            return self.scope.report(Code.ARGUMENT_COUNT, message, node.span)
        tuples_possible = (Kind.MEMBER, Kind.LISTING, Kind.SET, Kind.UNKNOWN)
        if len(types) < len(symbol.axes) and not any(t.kind in tuples_possible for t in types):
            message = (
                f"`{name.name}` takes {plural(len(symbol.axes), 'subscript')}, not {len(types)}"
            )
            return self.scope.report(Code.ARGUMENT_COUNT, message, node.span)
        if symbol.type.kind is Kind.SET:
            types = [self._case_by_case(*each) for each in zip(node.arguments, types)]
        item = symbol.type.depending(any(each.variable for each in types))
        if item.variable and not symbol.type.variable and item.kind is Kind.NUMBER:
            item = _CHOICE
        if any(each.kind is Kind.UNKNOWN for each in types):
            return UNKNOWN
        sliced = any(each.kind is Kind.SET for each in types)
        return Type(Kind.COLLECTION, item.variable, item=item) if sliced else item

    def _call(self, node: ast.Call) -> Type:
        name, arguments = node.target.name, node.arguments
        if graph := self.scope.graph_of(node.target, called=True):
            return self._graph_function(graph, node)
        if name not in FUNCTIONS or node.target.graph:
            return self._not_a_function(node)
        if name in AGGREGATES and arguments:
            whole = arguments[0] if len(arguments) == 1 else ast.Listing(node.span, arguments)
            found = self._items(whole, members=name in ("min", "max"))
            kept = name in ("min", "max") and found.kind in (Kind.MEMBER, Kind.TEXT, Kind.CONDITION)
            kind = Kind.CONDITION if name in ("all", "any") else Kind.NUMBER
            return Type(found.kind if kept else kind, found.variable, found.sort if kept else None)
        if name in GLOBALS:
            return self._global(node)
        if name in GRAPH_WORDS:
            message = f"`{name}` can only stand alone in a `require`"
            note = f"write `require {node.span.brief}` as a statement of its own"
            return self.scope.report(Code.WRONG_KIND, message, node.span, note)
        if name in ORDER_FUNCTIONS:
            return self._order_function(node)
        if len(arguments) != 1 and (name, len(arguments)) != ("round", 2):
            message = f"`{name}` takes one argument, not {len(arguments)}"
            return self.scope.report(Code.ARGUMENT_COUNT, message, node.span)
        if name == "size":
            is_range = isinstance(arguments[0], ast.Range)
            found = (
                self.expect(arguments[0], COLLECTIONS, "a set")
                if is_range
                else self._perhaps_chosen(arguments[0], COLLECTIONS)
            )
            return Type(Kind.NUMBER, found.variable and arguments[0] in self.chosen_sets)
        for digits in arguments[1:]:
            self.expect_data(digits, SCALARS, "a number", "the number of digits")
        return _result(Kind.NUMBER, self.expect(arguments[0], SCALARS, "a number"))

    def _global(self, node: ast.Call) -> Type:
        name, given = node.target.name, len(node.arguments)
        if given != GLOBALS[name]:
            message = f"`{name}` takes {plural(GLOBALS[name], 'argument')}, not {given}"
            note = task_advice(name) if name in TASK_PARTS else None
            return self.scope.report(Code.ARGUMENT_COUNT, message, node.span, note)
        items = self.expect(node.arguments[0], COLLECTIONS, "a collection")
        numbers = [self.expect(each, SCALARS, "a number") for each in node.arguments[1:]]
        return _result(Kind.CONDITION, items, *numbers)

    def _order_function(self, node: ast.Call) -> Type:
        name = node.target.name
        if len(node.arguments) != ORDER_FUNCTIONS[name]:
            wanted = "a member and its set" if ORDER_FUNCTIONS[name] == 2 else "one set"
            return self.scope.report(Code.ARGUMENT_COUNT, f"`{name}` takes {wanted}", node.span)
        for member in node.arguments[:-1]:
            self._case_by_case(member, self.expect(member, MEMBERS, "a member"))
        ordered = self.expect(node.arguments[-1], (Kind.SET,), "a set")
        if name == "consecutive":
            return Type(Kind.SET, sort=(ordered.sort, ordered.sort))
        return Type(Kind.NUMBER) if name == "position" else ordered.member()

    def _not_a_function(self, node: ast.Call) -> Type:
        name, symbol = node.target, self._symbol(node.target)
        if symbol:
            inner = ", ".join(argument.span.brief for argument in node.arguments)
            note = f"write `{name.name}[{inner}]`"
            if not symbol.axes:
                note = f"to multiply, write `{name.name} * ({inner})`"
            message = f"`{name.name}` is not a function"
            return self.scope.report(Code.WRONG_KIND, message, node.span, note)
        if name.name in _OTHER_NAMES:
            message, note = f"there is no `{name.name}`", f"write `{_OTHER_NAMES[name.name]}`"
            return self.scope.report(Code.UNKNOWN_NAME, message, name.span, note)
        return self.scope.unknown(name, FUNCTIONS)

    def _graph_function(self, graph: str, node: ast.Call | ast.Subscript) -> Type:
        name = node.target.name
        if len(node.arguments) != 1 + (name == "within"):
            wanted = "a vertex and a number of steps" if name == "within" else "one vertex"
            return self.scope.report(Code.ARGUMENT_COUNT, f"`{name}` takes {wanted}", node.span)
        self._case_by_case(node.arguments[0], self.expect(node.arguments[0], MEMBERS, "a vertex"))
        for steps in node.arguments[1:]:
            self.expect_data(steps, SCALARS, "a number", "the number of steps")
        return _graph_type(graph, name)

    def _items(self, node: ast.Node, members: bool = False, found: Type | None = None) -> Type:
        """The type of one item of a collection. A single value is a collection of one."""
        found = found or self.type_of(node)
        item = found.member() if found.kind is Kind.SET else found.item or found
        if item.kind in (*SCALARS, Kind.UNKNOWN) or (members and item.kind is Kind.TEXT):
            return item
        message = f"expected numbers or conditions, but `{node.span.brief}` has {item.kind.value}"
        return self.scope.report(Code.WRONG_KIND, message, node.span)

    def _counted(self, node: ast.Node) -> Type:
        """After `of`, a bare set stands for the one binary family over its kind of member."""
        found = self.type_of(node)
        if found.kind is not Kind.SET:
            return self._items(node, found=found)
        families = {
            name: symbol.axes[0] if len(symbol.axes) == 1 else symbol.axes
            for name, symbol in self.scope.symbols.items()
            if symbol.binary and symbol.axes
        }
        matching = [name for name, sort in families.items() if sort == found.sort]
        if not matching:
            matching = [name for name, sort in families.items() if _may_match(sort, found.sort)]
        text = node.span.brief
        if len(matching) == 1:
            self.bare_sets[node] = matching[0]
            return Type(Kind.CONDITION, variable=True)
        if not matching and self.scope.has_excuses:
            return UNKNOWN
        message = f"`{text}` is a set, and no binary family is declared over its members"
        if matching:
            message = f"`{text}` could stand for {listing((f'`{n}`' for n in matching), 'or')}"
        note = f"name the variables: `{next(iter(matching or families), 'x')}[{text}]`"
        return self.scope.report(Code.BARE_SET, message, node.span, note)

    def _operation(self, node: ast.Operation) -> Type:
        first = node.operators[0]
        if first in SET_OPERATORS:
            types = [self.expect(operand, (Kind.SET,), "a set") for operand in node.operands]
            mixed = "union" in node.operators
            return Type(Kind.SET, sort=common_type(types).sort if mixed else types[0].sort)
        if first in LOGIC:
            types = [self.expect(operand, SCALARS, "a condition") for operand in node.operands]
            return _result(Kind.CONDITION, *types)
        result = self.type_of(node.operands[0])
        if result.kind is Kind.SET and set(node.operators) == {"*"}:
            types = [
                result,
                *(self.expect(each, (Kind.SET,), "a set") for each in node.operands[1:]),
            ]
            return Type(Kind.SET, sort=tuple(each.sort for each in types))
        result = self._fitted(node.operands[0], result, SCALARS, "a number")
        for operator, right in zip(node.operators, node.operands[1:]):
            found = self.expect(right, SCALARS, "a number")
            varying = [each.kind for each in (result, found) if each.variable]
            is_choice = varying == [Kind.MEMBER] and operator in ("+", "-", "*")
            result = _CHOICE if is_choice else _result(Kind.NUMBER, result, found)
        return result

    def _compare(self, node: ast.Compare) -> Type:
        sets_allowed = (Kind.SET,) * all(each in ("==", "!=") for each in node.operators)
        types = [self.expect(each, (*MEMBERS, *sets_allowed), "a value") for each in node.operands]
        for operand, left, right in zip(node.operands[1:], types, types[1:]):
            self._check_alike(operand, left, right)
        return _result(Kind.CONDITION, *types)

    def _conditional(self, node: ast.Conditional) -> Type:
        condition = self.expect(node.condition, SCALARS, "a condition")
        kinds = SCALARS if condition.variable else (*MEMBERS, Kind.SET)
        branches = [self.expect(each, kinds, "a number") for each in (node.then, node.otherwise)]
        self._check_alike(node.otherwise, *branches)
        return common_type(branches).depending(condition.variable)

    def _check_alike(self, node: ast.Node, left: Type, right: Type) -> None:
        kinds = {left.kind, right.kind}
        numeric = kinds <= {Kind.NUMBER, Kind.CONDITION}
        if len(kinds) == 2 and not numeric and Kind.UNKNOWN not in kinds:
            if Kind.MEMBER not in kinds or Kind.SET in kinds:
                note = "to test for a member, write `in`" if Kind.SET in kinds else None
                self.mismatch(node, right, left.kind.value, note)


def task_advice(word: str) -> str:
    task = ", ".join(f"{part}[t]" for part in TASK_PARTS[word])
    tasks = f"({task}) for t in Task"
    call = f"{word}({tasks})" if GLOBALS[word] == 1 else f"{word}(({tasks}), capacity)"
    return f"write `{call}`; a task may end with the condition on which it counts"


def _result(kind: Kind, *operands: Type) -> Type:
    return Type(kind, any(operand.variable for operand in operands))


def _graph_type(graph: str, name: str) -> Type:
    vertex = f"{graph}.V"
    if name == "deg":
        return Type(Kind.NUMBER)
    return Type(Kind.SET, sort=(vertex, vertex) if name in ("E", "I") else vertex)


def _may_match(family: Sort, wanted: Sort) -> bool:
    """Written-out members and ranges belong to no set in particular."""
    if isinstance(family, tuple) and isinstance(wanted, tuple):
        return len(family) == len(wanted) and all(map(_may_match, family, wanted))
    if isinstance(family, tuple) != isinstance(wanted, tuple):
        return False
    return family == wanted or bool({family, wanted} & {None, ".."})
