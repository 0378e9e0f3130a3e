"""A slow, obvious interpreter of the language in exact fractions. It shares only the parser."""

import contextlib
import functools
import itertools
import math
import operator
from fractions import Fraction

import networkx as nx

from qcomp.language import syntax as ast
from qcomp.language.parser import parse
from qcomp.support.source import Source
from tests.support import planning_words
from tests.support.graph_words import accepts, chosen_part, is_circuit

COMPARE = {"==": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le}
COMPARE |= {">": operator.gt, ">=": operator.ge}
OPERATE = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": lambda a, b: Fraction(a) / b,
    "//": operator.floordiv,
    "%": operator.mod,
    "^": lambda a, b: Fraction(a) ** b,
    "xor": lambda a, b: bool(a) != bool(b),
    "iff": lambda a, b: bool(a) == bool(b),
    "union": lambda a, b: Set(dict.fromkeys([*a, *b])),
    "intersect": lambda a, b: Set(m for m in a if m in b),
    "without": lambda a, b: Set(m for m in a if m not in b),
}
AGGREGATE = {"sum": sum, "product": math.prod, "min": min, "max": max, "all": all, "any": any}
FUNCTION = {"abs": abs, "size": len, "floor": math.floor, "ceil": math.ceil}
FUNCTION["round"] = lambda *arguments: exact(round(*arguments))  # a rounded logarithm is a decimal
FUNCTION |= {name: getattr(math, name) for name in ("log", "exp", "sin", "cos", "sqrt")}
FUNCTION |= {
    "first": lambda members: members[0],
    "last": lambda members: members[-1],
    "position": lambda member, members: members.index(member),
    "next": lambda member, members: dict(itertools.pairwise(members))[member],
    "prev": lambda member, members: dict(itertools.pairwise(members[::-1]))[member],
    "consecutive": lambda members: Set(itertools.pairwise(members)),
}


class Set(list):
    pass


class Edges(Set):
    def __contains__(self, pair):
        return pair in list(self) or pair[::-1] in list(self)


class Family(dict):
    def __missing__(self, key):
        if isinstance(key, tuple) and key[::-1] in self:
            return self[key[::-1]]
        raise KeyError(key)


class Lazy(dict):
    def __init__(self, work_out):
        self.work_out = work_out

    def __missing__(self, key):
        self[key] = self.work_out(key)
        return self[key]


def exact(value):
    return Fraction(str(value)) if isinstance(value, float) else value


def graph_names(graph, directed):
    vertices = Set(sorted(graph) if all(type(v) is int for v in graph) else graph)
    pairs = (
        itertools.product(vertices, repeat=2) if directed else itertools.combinations(vertices, 2)
    )
    edges = (Set if directed else Edges)(pair for pair in pairs if graph.has_edge(*pair))

    def around(v):
        return Set(u for u in vertices if (v, u) in edges)

    return {
        "V": vertices,
        "E": edges,
        "N": Family({v: Set(u for u in vertices if u == v or u in around(v)) for v in vertices}),
        "N()": around,
        "succ()": around,
        "pred()": lambda v: Set(u for u in vertices if (u, v) in edges),
        "I()": lambda v: Edges(edge for edge in edges if v in edge),
        "within()": lambda v, k: Set(u for u in vertices if u in nx.ego_graph(graph, v, k)),
        "deg()": lambda v: len(around(v)),
    }


@functools.lru_cache(maxsize=8)
def _parsed(text):
    return parse(Source("oracle", text))


class Oracle:
    def __init__(self, text, data=None):
        self.statements = _parsed(text)
        self.data = data or {}
        self.domains = {}
        self.binary_families = []
        with contextlib.suppress(ZeroDivisionError, KeyError):  # a rule may bar the first point
            self.judge(None)

    def points(self, fix=None):
        """Every assignment that has the values of `fix`, in the shape of `Solution.values`."""
        domains = dict(self.domains)
        for name, own in (fix or {}).items():
            for key, value in own.items() if isinstance(own, dict) else [((), own)]:
                domains[name, key] = [value]
        for values in itertools.product(*domains.values()):
            yield self.shaped(values)

    def ranked(self, fix=None):
        """The solutions, best first. Each comes after its objectives, as they are minimised."""
        found = []
        for point in self.points(fix):
            objective, hard, _ = self.judge(point)
            if not hard:
                found.append(((self.sign * objective, *(s * v for s, v in self.later)), point))
        return sorted(found, key=operator.itemgetter(0))

    def shaped(self, values):
        point = {name: {} for name in self.indexed}
        for (name, key), value in zip(self.domains, values):
            if name in self.indexed:
                point[name][key] = value
            else:
                point[name] = value
        return point

    def judge(self, point):
        """The objective, and the broken hard and soft instances. With None, find the domains."""
        scope, objective, cost, sign, hard, soft, unnamed = {}, 0, 0, 1, [], [], 0
        self.later = []  # the objectives that `then` ranks below the first, each with its sign
        if point is None:
            self.indexed = []
        for statement in self.statements:
            if isinstance(statement, ast.Given):
                for declarator in statement.declared:
                    self.given(declarator, statement, scope)
            elif isinstance(statement, ast.Var):
                for declarator in statement.declared:
                    scope[declarator.name.name] = self.var(
                        declarator, statement.domain, scope, point
                    )
            elif isinstance(statement, ast.Let):
                entries = self.entries(statement.declared.axes, statement.value, scope)
                values = self.worked_out(statement.declared.name.name, entries)
                scope[statement.declared.name.name] = (
                    values if statement.declared.axes else values[()]
                )
            elif isinstance(statement, ast.Objective) and statement.is_next:
                own = -1 if statement.sense == "maximize" else 1
                self.later.append((own, self.value(statement.value, scope)))
            elif isinstance(statement, ast.Objective):
                objective = self.value(statement.value, scope)
                sign = -1 if statement.sense == "maximize" else 1
            elif isinstance(statement, ast.Constraint):
                unnamed += statement.name is None
                name = statement.name.name if statement.name else f"_{unnamed}"
                for key, inner in self.bindings(statement.bindings, scope):
                    if self.value(statement.condition, inner):
                        continue
                    (soft if statement.price else hard).append((name, key))
                    if statement.price:
                        units = self.miss(statement.condition, inner) if statement.per_unit else 1
                        cost += units * self.value(statement.price, inner)
        self.sign, self.scope = sign, scope
        return objective + sign * cost, hard, soft

    def worked_out(self, name, entries):
        """Each entry when it is first read, since it may read the others."""
        cells = {key: (cell, inner) for key, cell, inner in entries}

        def entry(key):
            cell, inner = cells[key]
            return self.value(cell, inner | {name: own})

        own = Lazy(entry)
        return Family({key: own[key] for key in cells})

    def given(self, declarator, statement, scope):
        name, kind = declarator.name.name, statement.type.kind
        if "graph" in kind:
            scope[name] = graph_names(self.data[name], kind == "digraph")
            scope.update(scope[name])
            return
        convert = Set if kind == "set" else exact
        supplied = self.data.get(name, {}) if declarator.axes else {(): self.data.get(name)}
        values = Family()
        for key, default, inner in self.entries(declarator.axes, statement.default, scope):
            given = supplied.get(key)
            values[key] = self.value(default, inner) if given is None else convert(given)
        scope[name] = values if declarator.axes else values[()]

    def entries(self, axes, value, scope):
        """Each key of an index, with its own part of the value and its scope."""
        cells = value.cells if isinstance(value, ast.TableLiteral) else itertools.repeat(value)
        return [(key, cell, inner) for (key, inner), cell in zip(self.bindings(axes, scope), cells)]

    def var(self, declarator, domain, scope, point):
        name = declarator.name.name
        if point is not None:
            return Family(point[name]) if declarator.axes else point[name]
        first = Family()
        for key, inner in self.bindings(declarator.axes, scope):
            self.domains[name, key] = self.domain(domain, inner)
            first[key] = self.domains[name, key][0]
        if declarator.axes:
            self.indexed.append(name)
            self.binary_families += [name] * (domain.kind == "binary")
        return first if declarator.axes else first[()]

    def domain(self, domain, scope):
        if domain.kind in ("binary", "spin"):
            return [0, 1] if domain.kind == "binary" else [-1, 1]
        if domain.options:
            return list(self.value(domain.options, scope))
        low, high = self.value(domain.low, scope), self.value(domain.high, scope)
        if domain.kind == "int":
            return list(range(math.ceil(low), math.floor(high) + 1))
        step = self.value(domain.step, scope)
        return [low + k * step for k in range((high - low) // step + 1)]

    def bindings(self, bindings, scope, members=()):
        if not bindings:
            yield members[0] if len(members) == 1 else members, scope
            return
        for member in self.value(bindings[0].source, scope):
            inner = dict(scope)
            self.unpack(bindings[0].pattern, member, inner)
            if all(self.value(test, inner) for test in bindings[0].filters):
                yield from self.bindings(bindings[1:], inner, (*members, member))

    def unpack(self, pattern, member, scope):
        if isinstance(pattern, ast.Name):
            scope[pattern.name] = member
        elif pattern:
            for item, part in zip(pattern.items, member, strict=True):
                self.unpack(item, part, scope)

    def miss(self, node, scope):
        if isinstance(node, ast.Count):
            sides, signs = (
                [self.count(node, scope), self.value(node.amount, scope)],
                [node.operator],
            )
        else:
            sides, signs = [self.value(each, scope) for each in node.operands], node.operators
        links = zip(sides, signs, sides[1:])
        return sum(abs(a - b) for a, sign, b in links if not COMPARE[sign](a, b))

    def count(self, node, scope):
        items = self.value(node.collection, scope)
        if isinstance(items, Set):
            (family,) = self.binary_families
            items = [scope[family][member] for member in items]
        return sum(self.items(items))

    def graph_word(self, word, arguments, scope):
        """The family is a generator or a name, over the graph that it names or the only one."""
        family, *terminals = arguments
        if isinstance(family, ast.Generator):
            entries = self.bindings(family.bindings, scope)
            values = {key: self.value(family.element, inner) for key, inner in entries}
            source = family.bindings[0].source
        else:
            values = self.value(family, scope)
            declarators = (part for each in self.statements for part in each.children())
            (source,) = (
                each.axes[0].source
                for each in declarators
                if isinstance(each, ast.Declarator) and each.name.name == family.name
            )
        if word == "circuit" and getattr(source, "name", None) != "E":
            return is_circuit(nx.DiGraph(list(values.items())))
        graph = self.data[source.graph or "G"]
        part = chosen_part(graph, [key for key in values if values[key]], source.name == "E")
        return accepts(
            word, graph, part, source.name == "E", *(self.value(t, scope) for t in terminals)
        )

    def routes(self, family, depot, scope):
        """The places are a digraph's vertices, or else those of the family's pairs."""
        if isinstance(family, ast.Generator):
            entries = self.bindings(family.bindings, scope)
            values = {key: self.value(family.element, inner) for key, inner in entries}
        else:
            values = self.value(family, scope)
        graphs = [each for each in self.data.values() if isinstance(each, nx.DiGraph)]
        places = graphs[0] if graphs else planning_words.places_of(values)
        arcs = [arc for arc in values if values[arc]]
        return planning_words.routes(places, arcs, self.value(depot, scope))

    def tasks(self, value):
        if isinstance(value, Family):
            return list(value.values())
        if isinstance(value, tuple) and not isinstance(value[0], list | tuple | Family):
            return [value]
        return [task for each in value for task in self.tasks(each)]

    def items(self, value):
        if isinstance(value, Family):
            return list(value.values())
        if isinstance(value, list | tuple):
            return [item for each in value for item in self.items(each)]
        return [value]

    def value(self, node, scope):
        def of(child):
            return self.value(child, scope)

        match node:
            case ast.Number(_, number):
                return int(number) if number.denominator == 1 else number
            case ast.Text(_, value) | ast.Boolean(_, value):
                return value
            case ast.Name(_, name, graph):
                return (scope[graph] if graph else scope)[name]
            case ast.Subscript(_, target, arguments):
                keys = [of(argument) for argument in arguments]
                grid = itertools.product(*(key if isinstance(key, Set) else [key] for key in keys))
                wanted, family = [key[0] if len(key) == 1 else key for key in grid], of(target)
                if not any(isinstance(key, Set) for key in keys):
                    return family[wanted[0]]
                found = []
                for key in wanted:  # a slice passes over what a filter left out
                    with contextlib.suppress(*[KeyError] * (len(keys) > 1)):
                        found.append(family[key])
                return found
            case ast.Call(_, ast.Name(_, "connected" | "acyclic" | "circuit" as word), arguments):
                return self.graph_word(word, arguments, scope)
            case ast.Call(_, ast.Name(_, "routes"), (family, depot)):
                return self.routes(family, depot, scope)
            case ast.Call(_, ast.Name(_, "no_overlap" | "cumulative" as word), (tasks, *rest)):
                return getattr(planning_words, word)(self.tasks(of(tasks)), *map(of, rest))
            case ast.Call(_, ast.Name(_, name, graph), arguments):
                values = [of(argument) for argument in arguments]
                if name in AGGREGATE:
                    return AGGREGATE[name](self.items(values))
                return (FUNCTION.get(name) or (scope[graph] if graph else scope)[name + "()"])(
                    *values
                )
            case ast.Prefix(_, sign, operand):
                return {"not": operator.not_, "-": operator.neg, "+": operator.pos}[sign](
                    of(operand)
                )
            case ast.Operation(_, operands, ("and", *_)):
                return all(of(operand) for operand in operands)
            case ast.Operation(_, operands, ("or" | "xor", *_) as signs):
                result = bool(of(operands[0]))
                for sign, operand in zip(signs, operands[1:]):
                    result = (
                        (result or bool(of(operand)))
                        if sign == "or"
                        else result != bool(of(operand))
                    )
                return result
            case ast.Operation(_, (*premises, conclusion), ("implies", *_)):
                return not all(map(of, premises)) or bool(of(conclusion))
            case ast.Operation(_, (*bases, exponent), ("^", *_)):
                result = of(exponent)
                for base in reversed(bases):
                    result = OPERATE["^"](of(base), result)
                return result
            case ast.Operation(_, operands, signs):
                result = of(operands[0])
                if isinstance(result, Set) and signs[0] == "*":
                    return Set(itertools.product(*map(of, operands)))
                for sign, operand in zip(signs, operands[1:]):
                    result = OPERATE[sign](result, of(operand))
                return result
            case ast.Compare(_, operands, signs):
                sides = [of(operand) for operand in operands]
                if isinstance(sides[0], str):
                    (order,) = (
                        s for s in scope.values() if isinstance(s, Set) and {*sides} <= {*s}
                    )
                    sides = [order.index(side) for side in sides]
                return all(COMPARE[sign](a, b) for a, sign, b in zip(sides, signs, sides[1:]))
            case ast.Membership(_, member, container, negated):
                return (of(member) in of(container)) != negated
            case ast.Count(_, sign, amount):
                return COMPARE[sign](self.count(node, scope), of(amount))
            case ast.AllDifferent(_, collection):
                items = self.items(of(collection))
                return len(set(items)) == len(items)
            case ast.Conditional(_, test, then, otherwise):
                return of(then) if of(test) else of(otherwise)
            case ast.Range(_, low, high):
                return Set(range(int(of(low)), int(of(high)) + 1))
            case ast.Listing(_, items):
                return tuple(map(of, items))
            case ast.SetLiteral(_, items):
                return Set(dict.fromkeys(map(of, items)))
            case ast.Generator(_, element, bindings):
                return [self.value(element, inner) for _, inner in self.bindings(bindings, scope)]
            case ast.SetBuilder(_, element, bindings):
                members = (
                    self.value(element, inner) for _, inner in self.bindings(bindings, scope)
                )
                return Set(dict.fromkeys(members))
        raise NotImplementedError(node)
