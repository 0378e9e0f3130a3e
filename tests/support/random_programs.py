"""Small random programs over the whole grammar."""

import itertools

import networkx as nx

from tests.support.oracle import Oracle

NUMBER_ENCODINGS = ["log", "unary", "one_hot", "domain_wall", "bounded:2", "bounded:3"]
CHOICE_ENCODINGS = ["one_hot", "domain_wall", "log"]
ROW_ENCODINGS = ["log", "paired", "unary", "sparse"]
MOST_POINTS = 72

PREAMBLE = """\
given G: graph
given D: digraph
given Colours: set
given w[G.V]: real
given len[G.E]: int = 1
given k: int
given price[Colours]: real
given gap[Colours, Colours]: int = 0
given flag[G.V]: bool = false
given likes[G.V]: set of Colours = {}
given rank[Colours]: int = [2, 0, 1]
let turn[G.V, 0..1] = [[1, -1], [0, 2], [3, 0]]
"""

# Each has the number of its points, and what it offers: bits, numbers and choices.
DECLARATIONS = [
    ("a: binary", 2, ["a"], [], []),
    ("b, c: binary", 4, ["b", "c"], [], []),
    ("x[G.V]: binary", 8, ["x[{v}]"], [], []),
    ("x[G.V]: binary", 8, ["x[{v}]"], [], []),
    ("s: spin", 2, [], ["s"], []),
    ("t[0..1]: spin", 4, [], ["t[0]", "t[1]", "t[{v} % 2]"], []),
    ("n: int in {low}..{low} + {width}", 5, [], ["n"], []),
    ("m: int in -1..1", 3, [], ["m"], []),
    ("q[i in 0..2]: int in 1..i + 1", 6, [], ["q[{v}]"], []),
    ("r: real in -0.5..0.3 step 0.25", 4, [], ["r"], []),
    ("p: one of Colours", 3, [], [], ["p"]),
    ("paint[0..1]: one of Colours", 9, [], [], ["paint[0]", "paint[1]", "paint[{v} % 2]"]),
    ("pick: one of {{2, 0, 1}}", 3, ["(pick in G.N[{v}])"], ["pick", "w[pick]"], []),
    ("y[(i, j) in G.E if i == 0]: int in 0..1", 4, [], ["sum(y)"], []),
]


def random_program(random):
    """The text, its data, and options for `compile_problem`."""
    return _Writer(random).program()


def random_plan(random):
    """Likewise, with a word for planning, ranked objectives, and values that are fixed."""
    return _Writer(random).plan()


class _Writer:
    def __init__(self, random):
        self.random = random
        self.bits, self.numbers, self.choices, self.names = [], [], [], {}
        self.indices = []
        self.fresh = (f"i{k}" for k in itertools.count())

    def pick(self, *options):
        option = self.random.choice(options)
        return option() if callable(option) else option

    def program(self):
        random, data = self.random, self.data()
        lines = [PREAMBLE, *self.declarations()]
        for name in ("f", "g")[: random.randrange(3)]:
            is_number = random.random() < 0.5
            with_index = self.bound(
                "v", lambda is_number=is_number: (self.number if is_number else self.condition)(1)
            )
            lines.append(f"let {name}[v in G.V] = {with_index}")
            (self.numbers if is_number else self.bits).append(name + "[{v}]")
        if random.random() < 0.9:
            terms = " + ".join(
                self.number(random.randrange(3)) for _ in range(random.randint(1, 3))
            )
            lines.append(f"{self.pick('minimize', 'maximize')} {terms}")
        oracle = Oracle("\n".join(lines), data)
        planted = oracle.shaped([random.choice(domain) for domain in oracle.domains.values()])
        for number in range(random.randint(0, 3)):
            for _ in range(3):  # mostly such that one point satisfies them all
                line = self.constraint(f"rule{number}")
                if not Oracle("\n".join([*lines, line]), data).judge(planted)[1]:
                    break
            lines.append(line)
            self.names[f"rule{number}"] = ROW_ENCODINGS
        by_name = {
            name: random.choice(kinds)
            for name, kinds in self.names.items()
            if random.random() < 0.5
        }
        encoding = self.pick(
            None, by_name, by_name, random.choice(NUMBER_ENCODINGS + ROW_ENCODINGS)
        )
        return "\n".join(lines) + "\n", data, {"encoding": encoding}

    def plan(self):
        random, (text, data, options) = self.random, self.program()
        oracle = Oracle(text, data)
        _, planted = random.choice(oracle.ranked() or [(None, next(oracle.points()))])
        for _ in range(4):  # mostly such that a solution is left
            word = f"require word: {self.planning_word()}\n"
            if not Oracle(text + word, data).judge(planted)[1]:
                break
        text += word
        for _ in range(random.randrange(3) * ("imize" in text)):
            text += f"then {self.pick('minimize', 'maximize')} {self.number(random.randrange(2))}\n"
        fix = {
            name: dict(random.sample(list(own.items()), len(own) // 2 + 1))
            if own and isinstance(own, dict)
            else own
            for name, own in planted.items()
            if random.random() < 0.3
        }
        return text, data, options | {"fix": fix}

    def planning_word(self):
        u, v = next(self.fresh), next(self.fresh)

        def size():
            return self.pick("0", "1", "1", "2", lambda: f"1 + {self.condition(0)}")

        def tasks(*sizes):
            parts = [lambda: self.number(0), *sizes, *self.pick([], [lambda: self.condition(0)])]
            return self.bound(
                u, lambda: f"(({', '.join(part() for part in parts)}) for {u} in G.V)"
            )

        test = self.bound(u, lambda: self.condition(0))
        arc = f"({v} == ({u} + 1 + {test}) % 3 or ({u} == 0 and {self.condition(0)}))"
        return self.pick(
            lambda: f"no_overlap({tasks(size)})",
            lambda: f"cumulative({tasks(size, size)}, 1 + {size()})",
            f"routes(({arc} for {u} in G.V, {v} in G.V if {u} != {v}), {self.pick(0, 0, 1)})",
        )

    def data(self):
        random, colours = self.random, ["red", "green", "blue"]
        graph, digraph = nx.empty_graph(3), nx.empty_graph(3, nx.DiGraph)
        graph.add_edges_from(
            e for e in itertools.combinations(range(3), 2) if random.random() < 0.7
        )
        digraph.add_edges_from(
            e for e in itertools.permutations(range(3), 2) if random.random() < 0.5
        )
        reals = [-2, -1, 0, 1, 2, 3, 0.5, -1.5, 0.1, 0.3]
        return {
            "G": graph,
            "D": digraph,
            "Colours": colours,
            "w": {v: random.choice(reals) for v in graph},
            "len": {edge: random.randint(-1, 3) for edge in graph.edges if random.random() < 0.7},
            "k": random.randint(0, 2),
            "price": {colour: random.choice(reals) for colour in colours},
            "gap": {pair: random.randint(-2, 3) for pair in itertools.permutations(colours, 2)},
            "flag": {random.randrange(3): True},
            "likes": {v: random.sample(colours, random.randint(0, 3)) for v in (0, 1)},
        }

    def declarations(self):
        points, wanted = 1, self.random.randint(1, 4)
        for text, size, bits, numbers, choices in self.random.sample(
            DECLARATIONS, len(DECLARATIONS)
        ):
            name = text.split(":")[0].split("[")[0].split(",")[0]
            if points * size > MOST_POINTS or name in self.names or len(self.names) == wanted:
                continue
            points *= size
            self.names[name] = CHOICE_ENCODINGS if "one of" in text else NUMBER_ENCODINGS
            self.bits, self.numbers = self.bits + bits, self.numbers + numbers
            self.choices = self.choices + choices
            yield "var " + text.format(
                low=self.random.randint(-3, 2), width=self.random.randint(0, 4)
            )

    def constraint(self, name):
        heading, indices = self.pick(("", []), ("", []), self.bindings)
        self.indices += indices
        depth, kind = self.random.randrange(3), self.random.random()
        if kind < 0.08:
            line = f"require {name} {heading}: {self.graph_word()}"
        elif kind < 0.7:
            line = f"require {name} {heading}: {self.requirement(depth)}"
        elif kind < 0.85:
            line = (
                f"prefer {name} {heading}: {self.requirement(depth)} otherwise pay "
                f"{self.constant()}"
            )
        else:
            measured = self.pick(
                lambda: self.comparison(depth, ["<=", ">=", "=="]), lambda: self.count(0)
            )
            line = f"prefer {name} {heading}: {measured} otherwise pay {self.constant()} per unit"
        self.indices = []
        return line

    def graph_word(self):
        u, v, graph = next(self.fresh), next(self.fresh), self.pick("G", "D")
        test = self.bound(u, lambda: self.condition(self.pick(0, 0, 1)))
        vertices, edges = f"({test} for {u} in {graph}.V)", f"({test} for ({u}, {v}) in {graph}.E)"
        family = self.pick(vertices, edges)
        successors = f"((({u} + 1 + {test}) % 3) for {u} in G.V)"
        return self.pick(
            f"connected({family})",
            f"connected({family}, {self.vertices()})",
            f"acyclic({family})",
            f"circuit({self.pick(edges, successors)})",
        )

    def requirement(self, depth):
        return self.pick(lambda: self.condition(depth), lambda: self.comparison(depth))

    def bound(self, index, write):
        self.indices.append(index)
        text = write()
        self.indices.pop()
        return text

    def over(self, write):
        """`EXPR for BINDINGS`."""
        heading, indices = self.bindings()
        outer, self.indices = self.indices, self.indices + indices
        text = f"{write()} {heading}"
        self.indices = outer
        return text

    def bindings(self):
        u, v = next(self.fresh), next(self.fresh)
        return self.pick(
            lambda: (f"for {u} in {self.vertices()}", [u]),
            lambda: (f"for {u} in {self.vertices()} if {self.bound(u, self.fact)}", [u]),
            (f"for ({u}, {v}) in G.E", [u, v]),
            lambda: (f"for ({u}, {v}) in consecutive({self.vertices()})", [u, v]),
            lambda: (f"for ({u}, {v}) in {{2, 0}} * G.N({self.vertex()})", [u, v]),
            (f"for {u}, {v} in D.E if {u} < {v}", [u, v]),
            (f"for {u} in 0..1 for {v} in G.N({u})", [u, v]),
            (
                f"for {u} in G.V, {v} in G.V if ({u}, {v}) in {self.pick('G.E', 'D.E')} and {u} < "
                f"{v}",
                [u, v],
            ),
        )

    def vertex(self):
        if self.indices and self.random.random() < 0.85:
            index = self.random.choice(self.indices)
            return self.pick(index, index, index, f"(({index} + 1) % 3)")
        return str(self.random.randrange(3))

    def vertices(self):
        u = next(self.fresh)
        return self.pick(
            "G.V",
            "G.V",
            f"G.N[{self.vertex()}]",
            f"G.N({self.vertex()})",
            f"D.succ({self.vertex()})",
            f"D.pred({self.vertex()})",
            f"{self.pick('G', 'D')}.within({self.vertex()}, k)",
            f"0..{self.vertex()}",
            f"{{{self.vertex()}, 2}}",
            f"{{{u} for {u} in G.V if w[{u}] > 0}}",
            lambda: (
                f"({self.vertices()} {self.pick('union', 'intersect', 'without')} "
                f"{self.vertices()})"
            ),
        )

    def fact(self):
        v = self.vertex()
        return self.pick(
            f"flag[{v}]",
            f"not flag[{v}]",
            f"w[{v}] >= 0.5",
            f"G.deg({v}) > k",
            f"{v} != {self.vertex()}",
            f"{v} == {self.vertex()}",
            f"{v} in G.N({self.vertex()})",
            f'"red" not in likes[{v}]',
            f"({v} > 0 and w[{v} - 1] < 1)",
            "true",
        )

    def constant(self):
        v, e = self.vertex(), next(self.fresh)
        return self.pick(
            *("1", "1", "2", "2", "3", "-1", "(-2)", "0.5", "0.1", "(1/3)", "k", f"w[{v}]", v),
            f"size(likes[{v}])",
            f"turn[{v}, k % 2]",
            f"(position({v}, {{2, 0, 1}}) - {self.pick('first', 'last')}(G.N[{v}]))",
            f"{self.pick('next', 'prev')}({v}, {{-1, 1, 0, 2, 4}})",
            f"round({self.pick('log', 'exp', 'sin', 'cos')}({v} + 0.5), 1)",
            f"sum(len[{e}] for {e} in G.I({v}))",
            f"{self.pick('floor', 'ceil', 'round', 'abs')}(w[{v}])",
            f"(w[{v}] {self.pick('//', '%')} {self.pick('2', '-2', '0.4')})",
        )

    def atom(self, templates):
        return self.random.choice(templates).format(v=self.vertex())

    def number(self, depth):
        atoms = self.bits + self.numbers + [f"price[{choice}]" for choice in self.choices]

        def inner():
            return self.number(self.random.randrange(depth))

        if depth == 0:
            return self.pick(
                self.atom(atoms), self.atom(atoms), f"{self.constant()} * {self.atom(atoms)}"
            )
        options = [
            lambda: f"({inner()} + {inner()})",
            lambda: f"({inner()} - {inner()} + {self.constant()})",
            lambda: f"({inner()} * {inner()})",
            lambda: f"({inner()} / {self.pick('2', '-4', '0.5')})",
            lambda: f"({inner()} - 1) ^ {self.pick('0', '2', '2', '3', self.vertex())}",
            lambda: f"abs({inner()} - {self.constant()})",
            lambda: f"{self.pick('min', 'max')}({inner()}, {self.pick(inner, self.constant)})",
            lambda: (
                f"{self.pick('min', 'max')}({self.bound('z' + str(len(self.indices)), inner)} for "
                f"z{len(self.indices)} in G.V)"
            ),
            lambda: f"sum({self.over(inner)})",
            lambda: f"sum({self.over(inner)})",
            lambda: f"product({self.over(lambda: self.number(0))})",
            lambda: f"product(1 - 2 * {self.condition(0)} for {next(self.fresh)} in 1..5)",
            lambda: (
                f"(if {self.condition(depth - 1)} then {inner()} else "
                f"{self.pick(inner, self.constant)})"
            ),
            lambda: f"{self.constant()} * {self.condition(depth - 1)}",
        ]
        options += [
            lambda: f"({inner()} {self.pick('//', '%')} {self.pick('2', '3', '-2', '1.5')})"
        ]
        options += [lambda: self.tabulated(self.atom(self.bits + self.numbers or ["k"]))]
        if self.choices:
            options.append(lambda: f"gap[{self.atom(self.choices)}, {self.atom(self.choices)}]")
            options.append(lambda: self.of_a_choice(self.atom(self.choices)))
        return self.pick(*options)

    def tabulated(self, x):
        u = next(self.fresh)
        return self.pick(
            f"(6 / (abs({x}) + 1))",
            f"(2 ^ floor({x} % 3))",
            f"{self.pick('floor', 'ceil', 'round')}({x} / 2)",
            f"round({self.pick('sin', 'cos')}({x}), 1)",
            f"w[floor({x}) % 3]",
            f"G.deg(floor({x}) % 3)",
            f"sum(w[{u}] for {u} in D.succ(({x} > 0) + 1))",
        )

    def of_a_choice(self, choice):
        return self.pick(
            f"position({choice}, Colours)",
            f"(6 / (rank[{choice}] + 1))",
            f"size(G.within(rank[{choice}], 1))",
            f"({self.vertex()} in G.N(rank[{choice}]))",
        )

    def comparison(self, depth, signs=("<=", ">=", "==", "!=", "<", ">")):
        left = " + ".join(
            self.number(self.random.randint(0, depth)) for _ in range(self.random.randint(1, 3))
        )
        if self.random.random() < 0.2:
            sign = self.random.choice([each for each in signs if each not in ("==", "!=")])
            low, high = ("-1", self.constant())[:: 1 if "<" in sign else -1]
            return f"{low} {sign} {left} {sign} {self.pick(high, lambda: self.number(0))}"
        return (
            f"{left} {self.random.choice(signs)} {self.pick(self.constant, lambda: self.number(0))}"
        )

    def count(self, depth):
        def item():
            return self.condition(depth)

        collections = [lambda: f"({item()}, {item()}, {item()})", lambda: f"({self.over(item)})"]
        if "x" in self.names:
            collections += ["x", f"x[{self.vertices()}]", f"G.N[{self.vertex()}]"]
        amount = self.pick("one", "one", "two", "1", "k", "(k + 1)")
        return (
            f"{self.pick('at least', 'at most', 'exactly')} {amount} of {self.pick(*collections)}"
        )

    def condition(self, depth):
        def inner():
            return self.condition(self.random.randrange(depth))

        if depth == 0:
            options = [
                lambda: f"({self.number(0)} {self.pick('<=', '>', '==', '!=')} {self.constant()})"
            ]
            options += (
                [lambda: self.atom(self.bits), lambda: f"(not {self.atom(self.bits)})"]
                * 2
                * bool(self.bits)
            )
            return self.pick(*options, *[self.about_choices] * 2 * bool(self.choices))
        return self.pick(
            lambda: (
                f"({inner()} {self.pick('and', 'or', 'xor', 'implies', 'iff', '==', '!=', '<=')} "
                f"{inner()})"
            ),
            lambda: f"({inner()} {self.pick('and', 'or', 'implies')} {inner()})",
            lambda: f"({inner()} or {inner()} or {self.pick(inner, self.fact)})",
            lambda: f"({self.fact()} {self.pick('and', 'implies', 'iff')} {inner()})",
            lambda: f"(not {inner()})",
            lambda: (
                "(" + self.pick(" xor ", " iff ").join(self.condition(0) for _ in range(4)) + ")"
            ),
            lambda: f"({self.comparison(depth - 1)})",
            lambda: f"({self.count(depth - 1)})",
            lambda: f"{self.pick('all', 'any')}({self.over(inner)})",
            lambda: f"(if {self.pick(inner, self.fact)} then {inner()} else {inner()})",
            lambda: (
                f"(all different ({self.number(0)}, {self.number(0)}, "
                f"{self.pick('1', lambda: self.number(0))}))"
            ),
            lambda: (
                f"({self.number(0)} {self.pick('in', 'not in')} {self.pick('{-1, 2}', '0..1')})"
            ),
        )

    def about_choices(self):
        one, other = self.atom(self.choices), self.atom(self.choices)
        colour = self.pick('"red"', '"green"', '"blue"')
        return self.pick(
            f"({one} {self.pick('==', '!=', '<', '>=')} {colour})",
            f"({one} {self.pick('==', '!=', '!=', '<')} {other})",
            f"({one} {self.pick('in', 'not in')} likes[{self.vertex()}])",
            f"(gap[{one}, {other}] > 0)",
            f"(all different ({one}, {other}, {colour}))",
            f"(all different ({one}, {self.pick(other, colour)}))",
            *["(all different paint)"] * ("paint" in self.names),
        )
