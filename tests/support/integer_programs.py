"""Random programs over small integers and choices, on which reformulation and the arguments for
weights act. Rows of different kinds share their variables, as they do in real models."""


def long_float(random, size=3):
    return f"{random.uniform(-size, size):.17f}"


def _price(random):
    return random.choice([random.randint(-3, 6), random.randint(1, 4), long_float(random)])


def _integers(random, names, widest=3):
    lows = [random.randint(-2, 2) for _ in names]
    return [
        f"var {n}: int in {low}..{low + random.randint(2, widest)}" for n, low in zip(names, lows)
    ]


def _comparison(random, names):
    a, b = random.sample(names, 2)
    left = random.choice([a, a, a, f"2*{a}", f"-{a}"])
    return f"{left} + {random.randint(-2, 2)} {random.choice(['<=', '<', '>=', '>'])} {b}"


def _on_two(random, names):
    a, b = random.sample(names, 2)
    k, d = random.randint(0, 3), random.randint(1, 2)
    return random.choice(
        [
            _comparison(random, names),
            f"{a} != {b} + {k - 1}",
            f"({a} + {d} <= {b} or {b} + {k} <= {a})",
            f"abs({a} - {b}) {random.choice(['>=', '<=', '!='])} {d}",
            f"{a} * {b} {random.choice(['<=', '>=', '!=', '=='])} {k}",
            f"max({a}, {b}) {random.choice(['<=', '>='])} {k}",
            f"({a} > {k - 1} implies {b} != {d})",
            f"{a} * {a} != {random.choice([0, 1, 4])}",
        ]
    )


def _objective(random, names, others=()):
    def term():
        a, b = random.sample(names, 2)
        return random.choice(
            [
                a,
                f"{a} * {b}",
                f"{a} * {a}",
                f"abs({a} - {b})",
                f"abs({a} - 1)",
                f"max({', '.join(names)})",
                f"({a} > 0 and {b} < 2)",
                f"({a} == {b})",
                f"{a} * {a} * {b}",
                *others,
            ]
        )

    terms = " + ".join(f"{_price(random)} * {term()}" for _ in range(random.randint(1, 3)))
    return f"{random.choice(['minimize', 'minimize', 'maximize'])} {terms}"


def _stated(random, condition):
    return random.choice([f"require {condition}"] * 5 + [f"prefer {condition} otherwise pay 3"])


def compared_integers(random):
    names = ["a", "b", "c"]
    lines = [*_integers(random, names), _objective(random, names)]
    lines += [_stated(random, _on_two(random, names)) for _ in range(random.randint(1, 3))]
    if random.random() < 0.3:
        total = random.choice(["a + b + c", "abs(a) + abs(b) + c", "(a < b) + (b < c) + (c > 0)"])
        lines.append(f"require {total} {random.choice(['<=', '>='])} {random.randint(1, 3)}")
    return "\n".join(lines)


def guarded_comparisons(random):
    names = ["a", "b"]
    lines = [*_integers(random, names), "var x: binary", "var p: one of 0..2"]
    lines += [f"let d[k in 0..2] = {[random.randint(0, 2) for _ in range(3)]}"]
    lines.append(_objective(random, names, ["x", "d[p]", "max(a + d[p], b)", "x * a"]))
    for _ in range(random.randint(1, 2)):
        one, other = (_comparison(random, names) for _ in range(2))
        condition = random.choice(
            [
                f"x implies {one}",
                f"x iff {one}",
                f"p == 1 implies ({one} and not x)",
                f"(x and {one}) or (p != 0 and {other})",
                f"{one} or {other} or a + d[p] <= b",
                f"x or a + d[p] {random.choice(['<=', '==', '>'])} b",
                f"x or p == 2 or a >= {random.randint(0, 2)}",
                f"a - b <= {random.randint(-1, 1)} + {random.randint(1, 9)} * x",
            ]
        )
        lines.append(_stated(random, condition))
    return "\n".join(lines)


def defined_integers(random):
    lines = [*_integers(random, ["a", "b"]), "var x, y: binary"]
    lines[1] = f"var b: int in {random.randint(-2, 0)}..{random.randint(2, 3)}"
    form = random.choice(["a + 1", "2 - a", "x + 2*y - a", "(2*x - 1) * (2*y - 1)", "2*x + y"])
    lines += [_objective(random, ["a", "b"], ["x", "y", "b * b"]), f"require b == {form}"]
    if random.random() < 0.5:
        lines.append(_stated(random, _on_two(random, ["a", "b"])))
    return "\n".join(lines)


def distinct_differences(random):
    lines = [f"var m[0..2]: int in 0..{random.randint(2, 3)}"]
    lines.append(f"minimize {_price(random)} * m[2] + {_price(random)} * m[1]")
    items = [
        "m[1] - m[0]",
        "m[2] - m[1]",
        "m[2] - m[0]",
        random.choice(["m[0] + m[1]", "m[2]", "2"]),
    ]
    lines.append(f"require all different ({', '.join(items)})")
    if random.random() < 0.6:
        lines.append("require for i in 0..1: m[i] <= m[i + 1]")
    if random.random() < 0.3:
        lines.append("require m[0] + m[1] == m[2]")
    return "\n".join(lines)


def colours_or_bins(random):
    items, count = random.choice([(2, 3), (2, 3), (3, 2)])
    lines = [
        f"var c[0..{items - 1}]: {random.choice(['one of', 'one of', 'int in'])} 0..{count - 1}",
        f"var used[0..{count - 1}]: binary",
    ]
    objective = f"{random.randint(1, 3)} * sum(used)"
    if random.random() < 0.4:
        objective += f" + {_price(random)} * (c[0] == 1) + {_price(random)} * (c[0] == c[1])"
    lines.append(f"minimize {objective}")
    every = f"for i in 0..{items - 1}, k in 0..{count - 1}"
    load = " + ".join(f"{random.randint(2, 7)} * (c[{i}] == k)" for i in range(items))
    rows = [
        "require c[0] != c[1]",
        f"require c[0] != c[{items - 1}] + 1",
        f"require for k in 0..{count - 1}: at most one of (c[0] == k, c[1] == k)",
        f"require for k in 0..{count - 1}: {load} <= {random.randint(7, 11)} * used[k]",
        f"require c[1] != {random.randrange(count)}",
        f"require for i in 0..{items - 1}: used[c[i]]",
    ]
    lines += random.sample(rows, random.randint(1, 2))
    if random.random() < 0.8:
        lines.append(f"require {every}: c[i] == k implies used[k]")
    return "\n".join(lines)


def long_floats_on_products(random):
    lines = [*_integers(random, ["a", "b"], widest=random.randint(2, 7))]
    terms = random.sample(["a", "b", "a * a", "a * b", "b * b"], random.randint(2, 5))
    size = random.choice([0.01, 1, 30])
    lines.append("minimize " + " + ".join(f"{long_float(random, size)} * {t}" for t in terms))
    if random.random() < 0.7:
        lines.append(f"require a + b {random.choice(['<=', '>=', '=='])} {random.randint(0, 4)}")
    return "\n".join(lines)


def arguments_together(random):
    """An assignment, a covering, a knapsack and a choice, tied by rows and by the objective."""
    wider = random.choice("pcc-")
    lines = [
        f"var {name}: one of 0..{1 + (name[0] == wider)}" for name in ("p[0..1]", "c", "d")
    ] + ["var x[0..1]: binary"]
    cells = [f"(p[{i}] == {j})" for i in range(2) for j in range(2)]
    terms = [*cells, "x[0]", "x[1]", "(c == 0)", "(d == 1)"]
    spread = random.choice([3, 9, 90])
    objective = " + ".join(f"{random.randint(-spread // 3, spread)} * {term}" for term in terms)
    if random.random() < 0.25:
        objective += f" + {_price(random)} * {' * '.join(random.sample(terms, 2))}"
    if random.random() < 0.35:
        objective += f" + {random.randint(-4, 4)} * (x[0] + x[1] + (c == 1) + (d == 0) >= 2)"
    elif random.random() < 0.4:
        objective += " + 9 * max(3 * (c == 0), x[0] + 2 * x[1], 2 * (d == 1))"
    lines += [f"minimize {objective}", "require all different p"]
    rows = [
        "x[0] or x[1]",
        "c != d",
        "c == 0 implies x[0]",
        f"{random.randint(1, 3)} * x[0] + 3 * x[1] + 2 * (d == 1) <= {random.randint(3, 4)}",
        "x[0] + x[1] + (d == 0) == 2",
        f"{random.choice(cells)} implies x[1]",
    ]
    lines += [f"require {row}" for row in random.sample(rows, random.randint(1, 3))]
    return "\n".join(lines)


def permutations_with_gaps(random):
    size = random.choice([3, 3, 4])
    cells = [f"(p[{i}] == {j})" for i in range(size) for j in range(size)]
    low = random.choice([0, 0, 0, -4])
    terms = [" * ".join(random.sample(cells, random.choice([1, 2, 2, 2]))) for _ in range(8 * size)]
    costs = " + ".join(f"{random.choice([low, 1, 2, 5, 30])} * {term}" for term in terms)
    lines = [f"var p[0..{size - 1}]: one of 0..{size - 1}", f"minimize {costs}"]
    gaps = random.sample(cells, random.randint(size - 3, size))
    return "\n".join([*lines, "require all different p", *(f"require not {gap}" for gap in gaps)])


def nearly_a_grid(random):
    """A line whose crossings look like a grid's, but hold further bits that other rows need."""
    size = random.randint(2, 3)
    gains = " + ".join(f"{random.randint(1, 12)} * y[{k}]" for k in range(size))
    return "\n".join(
        [
            f"var p: one of 0..{size - 1}",
            f"var y[0..{size - 1}]: binary",
            f"maximize {gains} + {random.randint(0, 2)} * (p == 1)",
            f"require for k in 0..{size - 1}: (p == k) + y[k] <= 1",
            f"require sum(y) >= {random.randint(1, size - 1)}",
        ]
    )


def assignment_with_offsets(random):
    """A row's costs share an offset, so that dual prices and repair each suit some of the rows."""
    size = random.randint(2, 3)
    offsets = [random.choice([0, 20, 50]) for _ in range(size)]
    cells = [(i, j) for i in range(size) for j in range(size)]
    costs = " + ".join(f"{offsets[i] + random.randint(1, 3)} * (p[{i}] == {j})" for i, j in cells)
    declared = f"var p[0..{size - 1}]: one of 0..{size - 1}"
    return f"{declared}\nminimize {costs}\nrequire all different p"


def heavy_knapsack(random):
    sizes = [[random.randint(5, 90) for _ in range(6)] for _ in range(random.choice([1, 1, 2]))]
    gains = " + ".join(f"{size + random.randint(0, 9)} * x[{i}]" for i, size in enumerate(sizes[0]))
    lines = ["var x[0..5]: binary", f"maximize {gains}"]
    for row in sizes:
        load = " + ".join(f"{size} * x[{i}]" for i, size in enumerate(row))
        lines.append(f"require {load} <= {random.randint(max(row), sum(row) - max(row) // 2)}")
    if random.random() < 0.4:
        lines.append("require not (x[0] and x[1])")
    return "\n".join(lines)


def steep_rows(random):
    """Weighted sums of integers and bits, with one limit, two, or none between them."""
    names, point = ["a", "b", "x", "y"], [random.randint(0, top) for top in (4, 3, 1, 1)]
    costs = " + ".join(f"{random.randint(-9, 9)} * {name}" for name in names)
    lines = ["var a: int in 0..4", "var b: int in 0..3", "var x, y: binary", f"minimize {costs}"]
    for _ in range(random.choice([1, 1, 2])):
        sizes = [random.choice([1, 1, 1, -1]) * random.randint(1, 7) for _ in names]
        total = " + ".join(f"{size} * {name}" for size, name in zip(sizes, names))
        value, room = sum(s * v for s, v in zip(sizes, point)), random.randint(0, 4)
        forms = [f"{total} <= {value + room}", f"{total} >= {value - room}", f"{total} == {value}"]
        lines.append(f"require {random.choice([*forms, f'{value - 1} <= {forms[0]}'])}")
    return "\n".join(lines)


def roomy_counts(random):
    """Plain sums whose slack is a count, and integers that stand in nothing else."""
    items = [*(f"x[{i}]" for i in range(6)), "n"]
    terms = [f"{random.randint(-9, 9)} * {item}" for item in items]
    terms += [
        f"{random.randint(-20, 20)} * x[0] * x[{i}]"
        for i in random.sample([1, 2], random.randint(0, 2))
    ]
    total = " + ".join(random.sample(items, random.randint(6, 7)))
    rows = [f"{total} >= 2", f"{total} <= 5", f"2 <= {total} <= 5", f"{total} == 4"]
    lines = ["var x[0..5]: binary", "var n: int in 0..3", f"minimize {' + '.join(terms)}"]
    lines += [f"require {random.choice(rows)}", "require x[1] + x[2] + x[3] == 1"]
    return "\n".join(lines[: random.choice([4, 5])])


def loads_of_choices(random):
    """Sums that only a valid choice keeps within a helper's range, and capacities with a switch."""

    def load():
        return " + ".join(
            f"{random.randint(1, 5)} * (p[{i}] == {k})" for i in range(2) for k in range(3)
        )

    target = random.randint(3, 8)
    aim = random.choice([f"abs({load()} - {target})", f"max(0, {load()} - {target})"])
    lines = ["var p[0..1]: one of 0..2", "var x, open: binary"]
    lines.append(f"minimize {random.randint(1, 4)} * {aim} + {load()} + 3 * open - 4 * x")
    if random.random() < 0.5:
        lines.append("require 2 * (p[0] == 0) + 2 * (p[1] == 0) + x <= 4 * open")
    return "\n".join(lines)


def choices_with_room(random):
    """More options than rivals, so that a second option can be cleared and a free one found."""
    cells = [f"(p[{i}] == {j})" for i in range(2) for j in range(3)]
    terms = [f"{random.randint(1, 5)} * {cell}" for cell in cells]
    terms += random.sample(
        [
            f"{random.randint(1, 9)} * {cells[0]} * {cells[4]}",
            f"{random.randint(1, 9)} * max(3 * {cells[0]}, x + 2 * y, 2 * {cells[5]})",
            "(p[0] + 1) * (p[1] + 1)",
        ],
        2,
    )
    terms.append("40 * x * y")
    return "\n".join(
        [
            "var p[0..1]: one of 0..2",
            "var x, y: binary",
            f"minimize {' + '.join(terms)}",
            f"require {random.choice(['all different p', 'true', 'p[0] != p[1]'])}",
            f"require {random.choice(['x or y', 'x * y >= 1'])}",
        ]
    )


def _small(random, name):
    """An int or a choice, with two or three values."""
    low = random.randint(-1, 1)
    return f"var {name}: {random.choice(['int in', 'one of'])} {low}..{low + random.randint(1, 2)}"


def places_on_a_grid(random):
    apart = "abs(x[0] - x[1]) + abs(y[0] - y[1])"
    rules = [
        "x[0] != x[1] or y[0] != y[1]",
        f"{apart} {random.choice(['==', '<=', '>='])} {random.randint(1, 2)}",
        "x[0] == x[1] implies y[0] < y[1]",
        "x[0] * y[1] != x[1] + y[0]",
    ]
    others = ["x[0] + y[1] + z >= 1", "z implies x[1] > y[1]", "x[0] != 1", "true"]
    terms = [apart, "x[0] * y[0]", "x[1]", "y[0] * y[1]", "z", f"({apart} == 1)", "max(x[0], y[1])"]
    objective = " + ".join(f"{_price(random)} * ({each})" for each in random.sample(terms, 3))
    lines = [_small(random, "x[0..1]"), _small(random, "y[0..1]"), "var z: binary"]
    lines += [f"{random.choice(['minimize', 'maximize'])} {objective}"]
    return "\n".join(
        [*lines, f"require {random.choice(rules)}", _stated(random, random.choice(others))]
    )


def integers_times_conditions(random):
    one, other = random.choice(
        [("p == 0", "p == 1"), ("p != 2", "x"), ("x", "not x"), ("x", "p > 0")]
    )
    total = (
        f"{random.randint(1, 2)} * a * ({one}) + b * ({other}) + {random.choice(['0', 'x', 'b'])}"
    )
    lines = [*_integers(random, ["a", "b"]), "var x: binary", "var p: one of 0..2"]
    lines += [_objective(random, ["a", "b"], ["x", "p", "p * (a > 0)", "x * a", "b * p"])]
    lines += [f"require {total} {random.choice(['==', '<=', '>='])} {random.randint(0, 4)}"]
    return "\n".join([*lines, _stated(random, random.choice(["true", "a <= b", "x or p == 1"]))])


def subscripted_integers(random):
    low, sign = random.randint(-1, 1), random.choice(["<", "==", ">=", "!="])
    other = random.choice(["n[0]", "n[1] + 1", "2 * n[2] - 1", "1"])
    costs = " + ".join(f"{_price(random)} * {each}" for each in ("n[0]", "n[1]", "n[2]", "p"))
    lines = [f"var n[0..2]: int in {low}..{low + 2}", "var p: one of 0..2", f"minimize {costs}"]
    lines += [f"require n[p] + {random.choice(['0', 'p', '1'])} {sign} {other}"]
    return "\n".join(
        [*lines, _stated(random, random.choice(["true", "n[0] != n[2]", "n[1] == 1"]))]
    )


def chained_times(random):
    lines = ["var a, b: int in 0..4", "var p, q: one of 0..1"]
    lines += [f"let d[k in 0..1] = {[random.randint(1, 3) for _ in range(2)]}"]
    lines += [_objective(random, ["a", "b"], ["p", "q", "abs(b - 2)", "max(a, 1)"])]
    gap, sign = (
        random.choice(["d[p]", "d[p] - q", "d[p] * d[q]"]),
        random.choice([">=", "==", "<="]),
    )
    return "\n".join([*lines, f"require b {sign} a + {gap}", _stated(random, "p == q")])


def distinct_under_a_sum(random):
    costs = " + ".join(f"{_price(random)} * n[{k}]" for k in range(3))
    total = f"n[0] + {random.randint(1, 2)} * n[1] {random.choice(['==', '<=', '>='])}"
    lines = [f"var n[0..2]: {random.choice(['int in', 'one of'])} 1..{random.randint(3, 4)}"]
    lines += [f"minimize {costs}", "require all different n"]
    return "\n".join([*lines, f"require {total} {random.randint(4, 6)}"])


KINDS = [
    places_on_a_grid,
    integers_times_conditions,
    subscripted_integers,
    chained_times,
    distinct_under_a_sum,
    choices_with_room,
    nearly_a_grid,
    assignment_with_offsets,
    heavy_knapsack,
    permutations_with_gaps,
    compared_integers,
    guarded_comparisons,
    defined_integers,
    distinct_differences,
    colours_or_bins,
    long_floats_on_products,
    arguments_together,
    steep_rows,
    roomy_counts,
    loads_of_choices,
]
