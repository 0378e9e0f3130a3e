"""Random objectives of degree two, worded in all the ways that the planner takes apart."""

from itertools import count

import numpy as np

HEAD = """given S: set
given G: graph
given p[S], A[S, S], B[S, S], w[E]: real
let n = size(S)
let next[i in S] = (i + 1) % n
var x[S], y[S, S]: binary
var s[S]: spin
var k[i in S]: int in -1..i % 3
var c[S]: one of S
var r[i in S]: one of 0..i
"""


def random_quadratic(source):
    size, random = source.randint(3, 5), np.random.default_rng(source.getrandbits(32))

    def table(*shape):
        values = source.choice(
            [
                lambda: random.integers(-3, 4, shape),
                lambda: random.integers(0, 10**11, shape),
                lambda: random.integers(-300, 300, shape) / 100,
                lambda: random.normal(size=shape),
                lambda: random.random(shape) * 10.0 ** random.integers(-9, 9, shape),
                lambda: random.choice([1 / 3, -1 / 3, 2 / 3, 0.1 + 0.2, 0.3, -0.3], shape),
            ]
        )()
        return values * (random.random(shape) < source.choice([1, 1, 0.6, 0.1]))

    edges = [(0, v) for v in range(1, size)] + [(1, 2)]
    data = {"S": range(size), "G": edges, "w": table(size), "p": table(size)}
    data |= {"A": table(size, size), "B": table(size, size)}
    writer = _Writer(source)
    objective = writer.expression(2, [], 3)
    sense = source.choice(["minimize", "maximize"])
    return f"{HEAD}{''.join(writer.lets)}{sense} {objective}\n", data


class _Writer:
    def __init__(self, source):
        self.pick, self.lets, self._numbers = source.choice, [], count()

    def expression(self, degree, indices, depth):
        """Of at most this degree."""

        def inner(own=degree):
            return self.expression(own, indices, depth - 1)

        if len(indices) < 2 and depth > 0 and self.pick([True, True, not indices]):
            return self._sum(degree, indices, depth)
        if depth <= 0:
            return self._leaf(degree, indices)
        ways = [
            lambda: f"({inner()} {self.pick('+-')} {inner(self.pick([0, degree]))})",
            lambda: f"{inner(0)} * {inner()}",
            lambda: f"{inner()} * {self._leaf(0, indices)}",
            lambda: f"{inner()} / {self.pick(['2', '0.3', f'(1 + {self._index(indices)})'])}",
            lambda: f"(if {self._test(indices)} then {inner()} else {inner()})",
            lambda: self._let(degree, indices, depth),
            lambda: f"{(twice := self._leaf(0, indices))} * {inner()} * {twice}",
        ]
        ways += [lambda: self._sum(degree, indices, depth)] * 2 * (len(indices) < 4)
        if degree == 2:
            ways += [lambda: f"{inner(1)} * {inner(1)}"] * 3 + [lambda: f"({inner(1)})^2"]
            ways += [lambda: f"{inner(0)} * ({inner(0)} * {inner(1)} - {inner(0)})^2"] * 2
        return self.pick(ways)()

    def _sum(self, degree, indices, depth):
        indices, clauses = list(indices), []
        for _ in range(self.pick([1, 2, 2])):
            name, other = f"i{next(self._numbers)}", self._index(indices)
            sets = ["S"] * 6 + ["0..n-2", f"{other}..n-1", f"N({other})", f"S without {{{other}}}"]
            clause, own = f"{name} in {self.pick(sets)}", [name]
            if self.pick(range(8)) == 0:
                clause, own = f"({name}, {name}v) in E", [name, f"{name}v"]
            indices += own
            clauses.append(clause + self.pick(["", "", f" if {self._test(indices)}"]))
        element = self.expression(degree, indices, depth - 1)
        if len(own) == 2:
            element = f"w[{own[1]}, {own[0]}] * {element}"
        return f"sum({element} for {', '.join(clauses)})"

    def _let(self, degree, indices, depth):
        name = f"part{next(self._numbers)}"
        own = [f"{name}_{place}" for place in range(self.pick([0, 1, 2]))]
        value = self.expression(degree, own, depth - 1)
        axes = f"[{', '.join(f'{each} in S' for each in own)}]" if own else ""
        self.lets.append(f"let {name}{axes} = {value}\n")
        used = f"{name}[{', '.join(self._index(indices) for _ in own)}]" if own else name
        return self.pick([used, used, f"sum({name})" if own else used])

    def _index(self, indices):
        name = self.pick(indices or ["0", "1"])
        return self.pick([name] * 12 + [f"next[{name}]", f"(n - 1 - {name})", f"({name} + 1) % n"])

    def _test(self, indices):
        i, j = self._index(indices), self._index(indices)
        tests = [f"{i} < {j}", f"{i} != {j}", f"{i} == {j}", f"({i}, {j}) in E", f"{i} < n - 1"]
        return self.pick([*tests, f"A[{i}, {j}] != 0", f"p[{i}] > B[{j}, {i}]"])

    def _leaf(self, degree, indices):
        i, j = self._index(indices), self._index(indices)
        if degree == 0:
            return self.pick(
                [f"A[{i}, {j}]", f"B[{i}, {j}]", f"A[{i}, {j}]", f"p[{i}]", f"p[{j}]", "3", i,
                 f"({self._test(indices)})", f"abs(p[{i}] - p[{j}])",
                 f"(A[{i}, {j}] - A[{j}, {i}])"]
            )  # fmt: skip
        if degree == 1:
            return self.pick(
                [f"x[{i}]", f"y[{i}, {j}]", f"s[{i}]"] * 4
                + [f"k[{i}]", f"c[{i}]", f"p[c[{i}]]", f"A[{j}, c[{i}]]", f"(c[{i}] == {j})",
                   f"(not x[{i}])", f"sum(y[{i}, S])", f"p[r[{i}]]", f"sum(x[N({i})])"]
            )  # fmt: skip
        product = f"{self._leaf(1, indices)} * {self._leaf(1, indices)}"
        return self.pick(
            [product, f"{self._leaf(0, indices)} * {product}"] * 4
            + [f"A[c[{i}], c[{j}]]", f"B[c[{i}], next[c[{j}]]]", f"y[{i}, c[{j}]]",
               f"(x[{i}] {self.pick(['and', 'or', 'xor', 'iff', 'implies', '!=', '<'])} x[{j}])",
               f"(s[{i}] == s[{j}])", f"(if x[{i}] then s[{j}] else p[{i}])"]
        )  # fmt: skip
