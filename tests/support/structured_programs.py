"""Random covering, packing, assignment and mixed problems, on which the optimiser's rules fire."""


def _cost(random, terms, low=-2):
    scale = random.choice([1, 1, 1, 0.25, 7])
    return " + ".join(f"{random.randint(low, 9) * scale}*{term}" for term in terms)


def _bits(random, count, smallest=1):
    return [f"x[{i}]" for i in random.sample(range(count), random.randint(smallest, min(count, 5)))]


def _with_couplings(random, objective, count):
    for _ in range(random.choice([0, 0, 0, 2])):
        objective += f" + {random.randint(-4, 4)}*{'*'.join(_bits(random, count, 2)[:3])}"
    return objective


def covering(random):
    count = random.randint(3, 8)
    costs = _cost(random, [f"x[{i}]" for i in range(count)], low=random.choice([-1, 1, 1]))
    lines = [
        f"var x[0..{count - 1}]: binary",
        f"minimize {_with_couplings(random, random.choice([costs, 'sum(x)']), count)}",
    ]
    for _ in range(random.randint(1, 9)):
        bits = _bits(random, count, 2)
        weighted = " + ".join(f"{random.randint(1, 6)}*{bit}" for bit in bits)
        forms = [f"{' + '.join(bits)} >= 1"] * 4 + [
            f"{' + '.join(bits)} >= 2",
            f"{weighted} >= {random.randint(1, 2 * len(bits))}",
        ]
        lines.append(f"require {random.choice(forms)}")
    return "\n".join(lines)


def packing(random):
    count = random.randint(3, 8)
    values = _cost(random, [f"x[{i}]" for i in range(count)], low=random.choice([-1, 1, 1]))
    lines = [
        f"var x[0..{count - 1}]: binary",
        f"maximize {_with_couplings(random, random.choice([values, 'sum(x)']), count)}",
    ]
    for _ in range(random.randint(1, 8)):
        bits = _bits(random, count, 2)
        weighted = " + ".join(f"{random.randint(1, 9)}*{bit}" for bit in bits)
        forms = [f"{' + '.join(bits[:3])} <= 1"] * 4 + [
            f"{' + '.join(bits)} <= 2",
            f"{weighted} <= {random.randint(3, 14)}",
        ]
        lines.append(f"require {random.choice(forms)}")
    return "\n".join(lines)


def assignment(random):
    entries, options = random.choice([(2, 2), (2, 3), (3, 3), (3, 3), (2, 4), (3, 2)])
    cells = [(i, j) for i in range(entries) for j in range(options)]
    if random.random() < 0.7:
        lines = [f"var p[0..{entries - 1}]: one of 0..{options - 1}"]
        lines += random.choice(
            [["require all different p"]] * 3 * (options >= entries)
            + [[], ["require p[0] != p[1]"]]
        )
        at = {cell: f"(p[{cell[0]}] == {cell[1]})" for cell in cells}
    else:
        lines = [
            f"var x[0..{entries - 1}, 0..{options - 1}]: binary",
            f"require for i in 0..{entries - 1}: "
            f"{random.choice(['exactly', 'exactly', 'at most'])} one of x[i, 0..{options - 1}]",
            f"require for j in 0..{options - 1}: {random.choice(['exactly', 'at most'])} one of "
            f"x[0..{entries - 1}, j]",
        ]
        at = {cell: f"x[{cell[0]}, {cell[1]}]" for cell in cells}
    low, shape = random.choice([0, 0, -5]), random.choice(["linear", "pairs", "tour", "colours"])
    if shape == "tour":
        dist = {(a, b): random.randint(low, 9) for a in range(options) for b in range(options)}
        objective = " + ".join(
            f"{d}*{at[i, a]}*{at[(i + 1) % entries, b]}"
            for (a, b), d in dist.items()
            for i in range(entries)
        )
    elif shape == "colours":
        signs = [random.randint(-3, 3) for _ in range(entries)]
        objective = " + ".join(
            f"{signs[i]}*{at[i, j]}*{at[(i + 1) % entries, j]}" for i, j in cells
        )
    else:
        pairs = [
            "*".join(at[cell] for cell in random.sample(cells, 2))
            for _ in range(8 * (shape == "pairs"))
        ]
        objective = _cost(random, [*at.values(), *pairs], low)
    return "\n".join([*lines, f"{random.choice(['minimize', 'minimize', 'maximize'])} {objective}"])


def mixed(random):
    count, top = random.randint(3, 6), random.randint(1, 4)
    terms = [f"x[{i}]" for i in range(count)] + ["n"]
    lines = [
        f"var x[0..{count - 1}]: binary",
        f"var n: int in 0..{top}",
        f"minimize {_with_couplings(random, _cost(random, terms, -9), count)}",
    ]
    for _ in range(random.randint(1, 4)):
        bits = _bits(random, count, 3)
        signed = " + ".join(
            f"{random.choice([-7, -2, -1, 1, 1, 2, 3, 20])}*{term}"
            for term in random.sample(terms, 3)
        )
        condition = random.choice(
            [
                f"{signed} {random.choice(['<=', '>=', '<=', '>=', '==', '!='])} "
                f"{random.randint(-1, 3)}",
                f"{' + '.join(bits[1:])} <= {random.choice([len(bits) - 1, 50])}*{bits[0]}",
                f"n <= {top + random.randint(0, 3)}*{bits[0]}",
                f"1 <= {' + '.join(bits)} <= {random.randint(1, 3)}",
                f"{' + '.join(sorted(bits))} {random.choice(['<= 2', '>= 1'])}",
                f"{bits[0]} iff {bits[1]} {random.choice(['and', 'or', 'xor'])} {bits[2]}",
                f"{bits[0]} or not {bits[1]} or {bits[2]}",
            ]
        )
        lines.append(
            random.choice(
                [f"require {condition}"] * 4
                + [f"prefer {condition} otherwise pay {random.randint(1, 6)}"]
            )
        )
    return "\n".join(lines)


def narrowed_choices(random):
    """Presolve closes some options of choices that stand in products."""
    top = random.randint(2, 3)
    terms = ["y*p", "z*q", "y*q", "p*q", "p", "z", "y*z", "y*(p == 2)", "z*(p != q)"]
    lines = [
        f"var p, q: one of 0..{top}",
        "var y, z: binary",
        f"minimize {_cost(random, ['p', 'q', 'y', 'z', random.choice(terms)], -9)}",
    ]
    for _ in range(random.randint(1, 2)):
        lines.append(f"require {random.choice('pq')} != {random.randint(0, top)}")
        total = _cost(random, random.sample(terms, random.randint(1, 2)), 1)
        lines.append(f"require {total} {random.choice(['<=', '>='])} {random.randint(1, 12)}")
    return "\n".join(lines)


KINDS = [covering, packing, assignment, mixed, narrowed_choices]
