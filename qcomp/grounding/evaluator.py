"""Evaluates an expression once for all the rows of a frame."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial, reduce
from itertools import groupby, islice

import numpy as np

from qcomp.builder import arithmetic, data_arithmetic
from qcomp.builder.algebra import Algebra
from qcomp.builder.calendar import as_dates, dated_sum, dates_in
from qcomp.builder.chosen_sets import is_among, number_of_values
from qcomp.builder.comparing import compare, compare_chain, has_value, is_member
from qcomp.builder.conditions import (
    Branch,
    Condition,
    Truth,
    all_of,
    junction,
    settled_rows,
)
from qcomp.builder.frame import Frame
from qcomp.builder.gaps import UNDEFINED
from qcomp.builder.globals.base import Built, global_named
from qcomp.builder.ordering import check_one_order
from qcomp.builder.tabulating import Tabulator
from qcomp.builder.transcendentals import transcendental
from qcomp.builder.values import (
    Cases,
    Collection,
    Listed,
    Value,
    as_collection,
    as_members,
    as_numbers,
    as_sets,
    depends_on_choices,
    gathered,
    is_data,
)
from qcomp.columns.arrays import Array, all_rows, join
from qcomp.columns.index import Index
from qcomp.columns.members import Members, Symbols
from qcomp.columns.numbers import Numbers
from qcomp.columns.sets import Sets
from qcomp.errors import Code, DataError, QcompError, SpecError, located
from qcomp.grounding import table_literals
from qcomp.grounding.absences import Absence, missing_numbers
from qcomp.grounding.bindings import expand
from qcomp.grounding.case_splits import by_its_guard, by_its_sets
from qcomp.grounding.graphs import GraphNames
from qcomp.grounding.ordered_sets import by_order, product_of
from qcomp.grounding.planning.plans import PlannedTable
from qcomp.grounding.spelling import check_spelling
from qcomp.grounding.tables import Table
from qcomp.language import syntax as ast
from qcomp.language.expression_checker import (
    AGGREGATES,
    FUNCTIONS,
    GLOBALS,
    LOGIC,
    ORDER_FUNCTIONS,
    SET_OPERATORS,
    TRANSCENDENTALS,
)
from qcomp.language.spec import Spec

_WORTH_HOISTING = (ast.Call, ast.Operation, ast.Range, ast.SetBuilder, ast.SetLiteral, ast.Count)

# With fewer cases than this in all, a choice is compared with data case by case.
_FEWEST_CASES_JOINED = 2**18


class Evaluator:
    def __init__(self, spec: Spec) -> None:
        self.spec = spec
        self.algebra = Algebra()
        self.tabulator = Tabulator(self.algebra)
        self.warnings: list[str] = []
        self.absences: list[Absence] = []
        self.tables: dict[str, Table] = {}
        self.graphs: dict[str, GraphNames] = {}
        self._gaps, self._depth = self.tabulator.gaps, 0

    def evaluate(self, node: ast.Node, frame: Frame) -> Value:
        gaps, absences = len(self._gaps.found), len(self.absences)
        self._depth += 1
        try:
            if node in frame.assumed:
                return frame.assumed[node]
            evaluate = self._evaluate
            if node in self.spec.splits and not isinstance(node, ast.Count):
                evaluate = partial(by_its_sets, self, self._evaluate)
            if frame.size > 1 and isinstance(node, _WORTH_HOISTING) and frame.has_only_indices:
                if node.names.isdisjoint(frame.indices):
                    return evaluate(node, Frame()).take(np.zeros(frame.size, np.int64))
            return evaluate(node, frame)
        except QcompError as error:
            error.span = error.span or node.span
            if error.code not in UNDEFINED or self._gaps.are_allowed:
                raise
            if (value := by_its_guard(self, node, frame)) is not None:
                return value
            if self._depth > 1:
                raise
            del self.absences[absences:]
            return self._with_gaps(node, frame)
        finally:
            self._depth -= 1
            for gap in self._gaps.found[gaps:]:
                gap.span, gap.owner = gap.span or node.span, self.algebra.helpers.owner

    def _with_gaps(self, node: ast.Node, frame: Frame) -> Value:
        self._gaps.are_allowed = True
        try:
            return self.evaluate(node, frame)
        finally:
            self._gaps.are_allowed = False

    def _guarded(self, frame: Frame, rows: Array, guard: Condition) -> Frame:
        """These rows, whose values are read only where the guard holds."""
        if self._gaps.are_allowed:
            frame = replace(frame, guards=(*frame.guards, guard))
        return frame.take(rows)

    def has_variables(self, node: ast.Node) -> bool:
        tables = (self.tables[name] for name in node.names if name in self.tables)
        return any(
            isinstance(each, PlannedTable)
            or not isinstance(each.values, Numbers | Members | Truth | Sets)
            for each in tables
        ) or any(map(node.contains, self.spec.bare_sets))

    def by_entry(self, node: ast.Node, index: Index, frame: Frame) -> Value:
        """The value of a `let`, or a default. The frame has a row for each entry of the index."""
        if not isinstance(node, ast.TableLiteral):
            return self.evaluate(node, frame)
        table_literals.check_fit(node, index)
        cells = node.cells
        numbers = [cell.value for cell in cells if isinstance(cell, ast.Number)]
        if len(numbers) == len(cells):
            return Numbers.of_fractions(numbers)
        rows = np.arange(len(cells))[:, None]
        pieces = [(row, self.evaluate(cell, frame.take(row))) for row, cell in zip(rows, cells)]
        with located(node.span):
            return self.algebra.interleave(pieces)

    def cases(self, node: ast.Node, frame: Frame) -> Value:
        """The value, with a number of variables taken apart into a case for each value."""
        with located(node.span):
            return self.tabulator.cases(self.evaluate(node, frame))

    def numbers(self, node: ast.Node, frame: Frame) -> Numbers:
        value = self.evaluate(node, frame)
        with located(node.span):
            return as_numbers(value)

    def whole_numbers(self, node: ast.Node, frame: Frame, what: str) -> Array:
        with located(node.span):
            return data_arithmetic.whole_numbers(self.numbers(node, frame), frame, what)

    def condition(self, node: ast.Node, frame: Frame) -> Condition:
        with located(node.span):
            return self.algebra.condition(self.evaluate(node, frame))

    def truth(self, node: ast.Node, frame: Frame) -> Array:
        condition = self.condition(node, frame)
        assert isinstance(condition, Truth), "the checker keeps variables out of filters"
        return condition.holds

    def global_constraint(self, node: ast.Node, frame: Frame) -> Built | None:
        """None if the node is no global constraint over a collection."""
        arguments: Sequence[ast.Node]
        match node:
            case ast.AllDifferent(_, collection):
                name, arguments = "all different", [collection]
            case ast.Call(_, ast.Name(_, name, None), arguments) if name in GLOBALS:
                pass
            case _:
                return None
        with located(node.span):
            items, *numbers = self.each(arguments, frame)
            built = global_named(name).build(self.algebra, as_collection(items), *numbers)
        if built.tasks and len(names := self._item_names(arguments[0], frame)) == len(
            built.tasks.names
        ):
            return built._replace(tasks=replace(built.tasks, names=names))
        return built

    def _item_names(self, collection: ast.Node, frame: Frame) -> tuple[str, ...]:
        """The members that a generator or a family goes through."""
        if isinstance(collection, ast.Generator):
            return tuple(Index.of_columns(expand(collection.bindings, frame, self).members).texts())
        if isinstance(collection, ast.Name) and collection.name in self.tables:
            return tuple(self.tables[collection.name].index.texts()) * frame.size
        return ()

    def each(self, nodes: Sequence[ast.Node], frame: Frame) -> list[Value]:
        return [self.evaluate(node, frame) for node in nodes]

    def _evaluate(self, node: ast.Node, frame: Frame) -> Value:
        size, algebra = frame.size, self.algebra
        match node:
            case ast.Number(_, value):
                return Numbers.full(size, value)
            case ast.Text(_, text):
                return Members(Symbols([text]), np.zeros(size, np.int64))
            case ast.Boolean(_, holds):
                return Truth(np.full(size, holds))
            case ast.Name(_, name, None) if name in frame.indices:
                return frame.indices[name]
            case ast.Name(_, name, None) if name in self.tables:
                return self.tables[name].whole(frame)
            case ast.Name(_, name):
                return self._graph(node).set_named(name).take(np.zeros(size, np.int64))
            case ast.Subscript(_, ast.Name(_, name, None)) if name in self.tables:
                entries, absence = self._entries(node, frame)
                self._note(absence)
                return entries
            case ast.AllDifferent() | ast.Call() if built := self.global_constraint(node, frame):
                return built.condition
            case ast.Call(_, ast.Name(_, name, None), arguments) if name in ORDER_FUNCTIONS:
                return by_order(name, self.each(arguments, frame), arguments[-1].span.brief, frame)
            case ast.Call(_, ast.Name(_, "within") as target, (vertex, steps)):
                centres = as_members(self.evaluate(vertex, frame))
                radii = self.whole_numbers(steps, frame, "the number of steps")
                return self._graph(target).within(centres, radii, frame)
            case ast.Call(_, ast.Name(_, "size", None), (of,)) if of in self.spec.chosen_sets:
                return number_of_values(self.tabulator, self._chosen_members(of, frame))
            case ast.Call(_, ast.Name(_, name, None), arguments) if name in FUNCTIONS:
                return self._call(name, self.each(arguments, frame), frame)
            case ast.Subscript(_, target, (vertex,)) | ast.Call(_, target, (vertex,)):
                function = target.name if isinstance(node, ast.Call) else "N[]"
                return self._graph(target).apply(
                    function, as_members(self.evaluate(vertex, frame)), frame
                )
            case ast.Prefix(_, "not", operand):
                return self.condition(operand, frame).negated()
            case ast.Prefix(_, sign, operand):
                term = self.evaluate(operand, frame)
                return algebra.negative(term) if sign == "-" else algebra.add([term])
            case ast.Operation():
                return self._operation(node, frame)
            case ast.Compare(_, operands, signs):
                if (joined := self._joined(node, frame)) is not None:
                    return joined
                values = self.each(operands, frame)
                check_spelling(operands, values, self.warnings)
                return compare_chain(algebra, values, signs)
            case ast.Membership():
                inside = self._membership(node, frame)
                return inside.negated() if node.negated else inside
            case ast.Count(_, sign, amount):
                return compare(algebra, self.count(node, frame), sign, self.evaluate(amount, frame))
            case ast.Conditional():
                return self._conditional(node, frame)
            case ast.Range():
                return self._range(node, frame)
            case ast.Listing(_, items):
                return Listed(tuple(self.each(items, frame)))
            case ast.SetLiteral(_, items):
                members = [as_members(value) for value in self.each(items, frame)]
                empty = Members(Symbols([]), np.zeros(0, np.int64))
                owners = join([np.arange(size)] * len(items))
                return Sets.collect(size, owners, Members.concat(members or [empty]))
            case ast.Generator(_, element, bindings):
                inner = expand(bindings, frame, self)
                return gathered(size, inner.origin, self.evaluate(element, inner.frame))
            case ast.SetBuilder(_, element, bindings):
                inner = expand(bindings, frame, self)
                return Sets.collect(
                    size, inner.origin, as_members(self.evaluate(element, inner.frame))
                )
        raise AssertionError(node)

    def _joined(self, node: ast.Compare, frame: Frame) -> Condition | None:
        """`bin[i] == b`, where many rows would each go through all the options of one choice."""
        if node.operators not in (("==",), ("!=",)) or not frame.has_only_indices:
            return None
        for choice, other in (node.operands, node.operands[::-1]):
            table = (
                self.tables.get(choice.target.name) if isinstance(choice, ast.Subscript) else None
            )
            if not (isinstance(choice, ast.Subscript) and type(table) is Table):
                continue
            if not isinstance(choices := table.values, Cases) or frame.size <= 2 * len(choices):
                continue
            if frame.size * len(choices.values) < _FEWEST_CASES_JOINED * len(choices):
                continue
            rest = (other, *choice.arguments)
            if isinstance(other, ast.Text) or any(self.has_variables(each) for each in rest):
                continue
            wanted, *subscripts = self.each(rest, frame)
            if all(map(is_data, (wanted, *subscripts))):
                places = replace(table, values=Numbers(np.arange(len(choices))))
                with located(choice.span):
                    entries = as_numbers(places.subscripted(subscripts, frame, self.algebra))
                holds = has_value(choices, entries.integers, wanted)
                return holds if node.operators == ("==",) else holds.negated()
        return None

    def _entries(self, node: ast.Subscript, frame: Frame) -> tuple[Value, Absence | None]:
        """A missing number is read as 0, for now."""
        table = self.tables[node.target.name]
        subscripts = [self.cases(each, frame) for each in node.arguments]
        is_slice = any(isinstance(each, Sets) for each in subscripts)
        with located(node.span):
            try:
                return table.subscripted(subscripts, frame, self.algebra, self._gaps), None
            except DataError:
                if is_slice or table.missing is None or not isinstance(table.values, Numbers):
                    raise
            reads, value = (
                each.subscripted(subscripts, frame, self.algebra, self._gaps)
                for each in (missing_numbers(table), replace(table, missing=None))
            )
        return value, Absence(table, self.algebra.polynomial(reads), frame, node.span)

    def _note(self, absence: Absence | None) -> None:
        if absence:
            absence.refuse_certain()
            self.absences.append(absence)

    def _graph(self, name: ast.Name) -> GraphNames:
        return self.graphs[name.graph or self.spec.graphs[0]]

    def _ends(self, node: ast.Range, frame: Frame) -> tuple[Array, Array]:
        low, high = (
            self.whole_numbers(end, frame, "the end of a range") for end in (node.low, node.high)
        )
        return low, high

    def _range(self, node: ast.Range, frame: Frame) -> Sets:
        """From a date, it holds dates."""
        numbers = Sets.between(*self._ends(node, frame))
        if (like := dates_in(self.evaluate(node.low, frame))) is None:
            return numbers
        owners, days = numbers.expand()
        dates = as_dates(as_numbers(days), like) if len(days) else None
        return numbers if dates is None else Sets.collect(frame.size, owners, dates)

    def _call(self, function: str, arguments: list[Value], frame: Frame) -> Value:
        first = arguments[0]
        if function in AGGREGATES:
            whole = first if len(arguments) == 1 else Listed(tuple(arguments))
            items = as_collection(whole)
            if function in ("min", "max"):
                check_one_order([part for _, part in items.parts])
            return self.algebra.aggregate(function, items, frame)
        if function == "size":
            return Numbers((first if isinstance(first, Sets) else as_collection(first)).counts)
        if function == "abs":
            return self.algebra.absolute(first)
        if len(arguments) == 2:
            return self.tabulator.applied(data_arithmetic.to_digits, arguments, frame)
        on_data = transcendental if function in TRANSCENDENTALS else data_arithmetic.rounding
        return self.tabulator.applied(partial(on_data, function), arguments, frame)

    def count(self, node: ast.Count, frame: Frame) -> Value:
        """Only the number is split into cases, so that its comparison stays one row."""
        return by_its_sets(self, self._number_that_hold, node, frame)

    def _number_that_hold(self, node: ast.Count, frame: Frame) -> Value:
        items = self.evaluate(node.collection, frame)
        with located(node.collection.span):
            if family := self.spec.bare_sets.get(node.collection):
                items = self.tables[family].subscripted([items], frame, self.algebra)
            collection = as_collection(items)
            parts = tuple((o, self.algebra.condition(part)) for o, part in collection.parts)
            return self.algebra.aggregate("sum", Collection(frame.size, parts), frame)

    def _membership(self, node: ast.Membership, frame: Frame) -> Condition:
        member, container = self.evaluate(node.member, frame), node.container
        if container in self.spec.chosen_sets:
            if isinstance(container, ast.Range):
                return self._is_between(member, container, frame)
            return is_among(self.algebra, member, self._chosen_members(container, frame))
        if isinstance(container, ast.Range) and not (is_data(member) or depends_on_choices(member)):
            value = self.algebra.simplified(member)
            if value.constant.is_whole().all() and value.coefficients.is_whole().all():
                low, high = map(Numbers, self._ends(container, frame))
                return compare_chain(self.algebra, [low, value, high], ["<=", "<="])
        sets = as_sets(self.evaluate(container, frame))
        check_spelling([node.member, container], [member, sets], self.warnings)
        return is_member(self.algebra, member, sets)

    def _chosen_members(self, node: ast.Node, frame: Frame) -> Collection:
        if isinstance(node, ast.SetBuilder):
            inner = expand(node.bindings, frame, self)
            return gathered(frame.size, inner.origin, self.evaluate(node.element, inner.frame))
        assert isinstance(node, ast.SetLiteral)
        rows = all_rows(frame.size)
        return Collection(frame.size, tuple((rows, each) for each in self.each(node.items, frame)))

    def _is_between(self, member: Value, ends: ast.Range, frame: Frame) -> Condition:
        def is_whole(value: Value) -> bool:
            terms = self.algebra.simplified(value)
            return bool(terms.constant.is_whole().all() and terms.coefficients.is_whole().all())

        low, high = self.each((ends.low, ends.high), frame)
        if not (is_whole(low) and is_whole(high)):
            raise SpecError(Code.WRONG_KIND, "the end of a range must be a whole number", ends.span)
        inside = compare_chain(self.algebra, [low, member, high], ["<=", "<="])
        if is_whole(member):
            return inside
        one, zero = Numbers.full(frame.size, 1), Numbers.zeros(frame.size)
        fraction = arithmetic.divide_whole(self.tabulator, "%", member, one, frame)
        return all_of([inside, compare(self.algebra, fraction, "==", zero)])

    def _operation(self, node: ast.Operation, frame: Frame) -> Value:
        operators, algebra = node.operators, self.algebra
        if operators[0] in LOGIC:
            return self._logic(node, frame)
        if operators[0] in ("+", "-"):
            signs, terms = ("+", *operators), self.each(node.operands, frame)
            signed = [algebra.negative(t) if sign == "-" else t for sign, t in zip(signs, terms)]
            return dated_sum(algebra.add(signed), terms, signs)
        if operators[0] == "^":
            operands = node.operands
            match operands:
                case (base_node, ast.Number(_, 2) as two) if algebra.helpers.style.is_optimised:
                    operands = (ast.without_abs(base_node), two)
            *bases, result = self.each(operands, frame)
            for base in reversed(bases):
                result = arithmetic.power(self.tabulator, base, result, frame)
            return result
        if self._gaps.are_allowed and (tests := self._tests_among_factors(node)):
            test = all_of([self.condition(each, frame) for each in tests])
            rows = np.flatnonzero(~settled_rows(test, as_true=False))
            value = self._term(node, self._guarded(frame, rows, test))
            whole = algebra.polynomial(value).sum_into(rows, frame.size)
            return whole.constant if is_data(value) else whole
        return self._term(node, frame)

    def _tests_among_factors(self, node: ast.Operation) -> list[ast.Node]:
        """`(n > 0) * log(n)` is a guard too."""

        def is_test(factor: ast.Node) -> bool:
            match factor:
                case ast.Name(_, name) | ast.Subscript(_, ast.Name(_, name)):
                    table = self.tables.get(name)
                    is_single = isinstance(factor, ast.Subscript) or not (
                        table and table.index.axes
                    )
                    return (
                        type(table) is Table and isinstance(table.values, Condition) and is_single
                    )
                case ast.Operation(_, _, (operator, *_)) | ast.Prefix(_, operator):
                    return operator in (*LOGIC, "not")
            return isinstance(factor, ast.Compare | ast.Membership | ast.Count)

        factors = zip(("*", *node.operators), node.operands)
        return [each for sign, each in factors if sign == "*" and is_test(each)]

    def _term(self, node: ast.Operation, frame: Frame) -> Value:
        operators, algebra = node.operators, self.algebra
        if set(operators) == {"*"}:
            return self._product(node, frame)
        result = self.evaluate(node.operands[0], frame)
        for operator, operand in zip(operators, node.operands[1:]):
            right = self.evaluate(operand, frame)
            if operator in SET_OPERATORS:
                if operator != "union":
                    check_spelling([node.operands[0], operand], [result, right], self.warnings)

                result = getattr(as_sets(result), operator)(right)
            elif operator == "*":
                result = algebra.multiply(result, right)
            elif operator == "/":
                with located(operand.span):
                    inverse = self.tabulator.applied(data_arithmetic.reciprocal, [right], frame)
                result = algebra.multiply(result, inverse)
            else:
                result = arithmetic.divide_whole(self.tabulator, operator, result, right, frame)
        return result

    def _product(self, node: ast.Operation, frame: Frame) -> Value:
        algebra = self.algebra
        factors = self._factors(node, frame)
        if len(node.operands) >= algebra.fewest_spins:
            factors = iter(algebra.with_spins_multiplied(list(factors)))
        result = next(factors)
        if isinstance(result, Sets):
            return product_of([result, *map(as_sets, factors)])
        for factor in factors:
            result = algebra.multiply(result, factor)
        return result

    def _factors(self, node: ast.Operation, frame: Frame) -> Iterator[Value]:
        """Each in its turn. A missing entry counts only where the other factors are not zero."""
        others: list[Value] = []
        absence = None
        for operand in node.operands:
            if not absence and isinstance(operand, ast.Subscript) and self._may_lack(operand):
                value, absence = self._entries(operand, frame)
                others += [] if absence else [value]
            else:
                others.append(value := self.evaluate(operand, frame))
            yield value
        if absence:
            weight = self.algebra.simplified(reduce(self.algebra.multiply, others))
            self._note(absence.only_where(weight, self.algebra.variables))

    def _may_lack(self, node: ast.Subscript) -> bool:
        table = None if node.target.graph else self.tables.get(node.target.name)
        return table is not None and table.missing is not None and node not in self.spec.splits

    def _logic(self, node: ast.Operation, frame: Frame) -> Condition:
        """Each run of one operator is joined at once. Only `or` and `xor` share a node."""
        operands = iter(node.operands)
        result = self.condition(next(operands), frame)
        for operator, run in groupby(node.operators):
            rest = list(islice(operands, len(list(run))))
            if operator in ("iff", "xor"):
                parts = [result, *(self.condition(operand, frame) for operand in rest)]
                result = arithmetic.parity(self.algebra, operator, parts)
            else:
                result = self.junction(operator, result, rest, frame)
        return result

    def junction(
        self,
        operator: str,
        first: Condition,
        rest: Sequence[ast.Node],
        frame: Frame,
        read: Callable[[ast.Node, Frame], Condition] | None = None,
    ) -> Condition:
        """As in Python, an operand is not looked at where the data has settled the answer."""
        is_any, rows, size = operator != "and", all_rows(frame.size), frame.size
        parts: list[tuple[Array, Condition]] = []
        for place in range(len(rest) + 1):
            part = (read or self.condition)(rest[place - 1], frame) if place else first
            # `a implies b implies c` is `not a or not b or c`.
            part = part.negated() if operator == "implies" and place < len(rest) else part
            parts.append((rows, part))
            settled = settled_rows(part, as_true=is_any)
            if settled.any() or self._gaps.are_allowed:
                guard = part.negated() if is_any else part
                rows, frame = rows[~settled], self._guarded(frame, np.flatnonzero(~settled), guard)
        return junction(is_any, size, parts)

    def _conditional(self, node: ast.Conditional, frame: Frame) -> Value:
        test, algebra, size = self.condition(node.condition, frame), self.algebra, frame.size
        pieces = []
        for branch, skipped in ((node.then, False), (node.otherwise, True)):
            rows = np.flatnonzero(~settled_rows(test, as_true=skipped))
            own = self._guarded(frame, rows, test.negated() if skipped else test)
            before = len(self.absences)
            pieces.append((rows, self.evaluate(branch, own)))
            for at, absence in enumerate(self.absences[before:], before):
                if absence.frame is own:
                    is_taken = algebra.simplified((test.negated() if skipped else test).take(rows))
                    self.absences[at] = absence.only_where(is_taken, algebra.variables)
        if isinstance(test, Truth):
            return algebra.interleave(pieces)
        if all(isinstance(value, Condition) for _, value in pieces):
            yes, no = (junction(False, size, [(rows, algebra.condition(v))]) for rows, v in pieces)
            return Branch(test, yes, no)
        then, otherwise = (algebra.polynomial(value).sum_into(rows, size) for rows, value in pieces)
        return algebra.add([otherwise, algebra.multiply(test, then - otherwise)])
