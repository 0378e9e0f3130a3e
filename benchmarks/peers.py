"""Each open-source peer building the same QUBO, in the fastest style found for it.

All get the same penalty weight and exact log-encoded slack, so all build a QUBO of one size.
"""

import importlib

import numpy as np


def tour_terms(d):
    """Tour length as (rows, cols, values); variable t*n + i is "city i at step t"."""
    i, j = np.nonzero(d.dist)
    step = np.arange(d.n)[:, None]
    rows = step * d.n + i
    cols = (step + 1) % d.n * d.n + j
    return rows.ravel(), cols.ravel(), np.tile(d.dist[i, j], d.n).astype(float)


def one_hot_groups(d):
    grid = np.arange(d.n * d.n).reshape(d.n, d.n)
    return np.vstack([grid, grid.T])


def log_coefficients(top):
    """The fewest coefficients whose subset sums are exactly 0..top."""
    powers = [1 << k for k in range(int(top).bit_length() - 1)]
    return [*powers, int(top) - sum(powers)]


# ds/tsp/knap(data) are timed and return the peer's QUBO object.
# terms(qubo) is not timed; it yields (tuple of variables, coefficient).


class Scipy:
    """The hand-written floor: cost + w |Cz - b|^2 as an upper-triangular CSR matrix."""

    def __init__(self):
        self.sp = importlib.import_module("scipy.sparse")

    def _square(self, matrix, rhs, weight, cost):
        sp = self.sp
        weights = np.full(matrix.shape[0], float(weight))
        gram = matrix.T.tocsr() @ (sp.diags_array(2 * weights) @ matrix)
        rows = np.repeat(np.arange(gram.shape[0], dtype=np.int32), np.diff(gram.indptr))
        diagonal = gram.indices == rows  # full, as every variable is in some constraint
        linear = gram.data[diagonal] / 2 - 2 * (matrix.T @ (weights * rhs))
        linear[: len(cost)] += cost
        gram.data[diagonal] = linear
        gram.data[gram.indices < rows] = 0  # in place: faster than scipy.sparse.triu
        gram.eliminate_zeros()
        return gram

    def _rows(self, columns, values, width):
        count, length = columns.shape
        starts = np.arange(count + 1, dtype=np.int32) * length
        indices = columns.astype(np.int32).ravel()
        data = np.tile(np.asarray(values, float), count)
        return self.sp.csr_array((data, indices, starts), shape=(count, width))

    def ds(self, d):
        length = d.closed.shape[1]
        bits = log_coefficients(length - 1)
        slack = d.n + np.arange(d.n * len(bits)).reshape(d.n, -1)
        values = [1] * length + [-b for b in bits]
        matrix = self._rows(np.hstack([d.closed, slack]), values, d.n + slack.size)
        return self._square(matrix, 1, d.weight, np.ones(d.n))

    def tsp(self, d):
        matrix = self._rows(one_hot_groups(d), np.ones(d.n), d.n**2)
        rows, cols, values = tour_terms(d)
        upper = np.minimum(rows, cols), np.maximum(rows, cols)
        tour = self.sp.csr_array((values, upper), shape=(d.n**2, d.n**2))
        return self._square(matrix, 1, d.weight, []) + tour

    def knap(self, d):
        slack = self.sp.block_diag([np.array([log_coefficients(c)]) for c in d.capacity])
        matrix = self.sp.hstack([self.sp.csr_array(d.load), slack], "csr", dtype=float)
        return self._square(self.sp.csr_array(matrix), d.capacity, d.weight, -d.value)

    def terms(self, qubo):
        coo = qubo.tocoo()
        return zip(zip(coo.row.tolist(), coo.col.tolist()), coo.data.tolist())


class Ommx:
    def __init__(self):
        self.v1 = importlib.import_module("ommx.v1")

    def _convert(self, instance, weight):
        # The default range (31) would approximate the knapsack slack with 5 bits.
        return instance.to_qubo(
            uniform_penalty_weight=weight, inequality_integer_slack_max_range=2**31
        )[0]

    def _instance(self, count, objective, rows, equality, extra=()):
        v1 = self.v1
        constraints = [
            v1.Constraint(function=v1.Linear(terms=t, constant=c), equality=equality, id=k)
            for k, (t, c) in enumerate(rows)
        ]
        return v1.Instance.from_components(
            decision_variables=[*map(v1.DecisionVariable.binary, range(count)), *extra],
            objective=objective,
            constraints=constraints,
            sense=v1.Instance.MINIMIZE,
        )

    def ds(self, d):
        objective = self.v1.Linear(terms=dict.fromkeys(range(d.n), 1))
        rows = [(dict.fromkeys(row, -1), 1) for row in d.closed.tolist()]
        at_most = self.v1.Constraint.LESS_THAN_OR_EQUAL_TO_ZERO
        return self._convert(self._instance(d.n, objective, rows, at_most), d.weight)

    def tsp(self, d):
        i, j, values = (a.tolist() for a in tour_terms(d))
        objective = self.v1.Quadratic(rows=i, columns=j, values=values)
        rows = [(dict.fromkeys(group, 1), -1) for group in one_hot_groups(d).tolist()]
        equal = self.v1.Constraint.EQUAL_TO_ZERO
        return self._convert(self._instance(d.n**2, objective, rows, equal), d.weight)

    def knap(self, d):
        objective = self.v1.Linear(terms=dict(enumerate((-d.value).tolist())))
        rows = [(dict(enumerate(w)), -int(c)) for w, c in zip(d.load.tolist(), d.capacity)]
        at_most = self.v1.Constraint.LESS_THAN_OR_EQUAL_TO_ZERO
        return self._convert(self._instance(d.n, objective, rows, at_most), d.weight)

    def terms(self, qubo):
        return qubo.items()


class OmmxHandSlack(Ommx):
    """ds with the integer slack declared by the user: OMMX's automatic step is the slow one."""

    def ds(self, d):
        v1 = self.v1
        variable, top = v1.DecisionVariable, d.closed.shape[1] - 1
        slack = [variable.integer(d.n + v, lower=0, upper=top) for v in range(d.n)]
        objective = v1.Linear(terms=dict.fromkeys(range(d.n), 1))
        rows = [({**dict.fromkeys(r, -1), d.n + v: 1}, 1) for v, r in enumerate(d.closed.tolist())]
        instance = self._instance(d.n, objective, rows, v1.Constraint.EQUAL_TO_ZERO, slack)
        return self._convert(instance, d.weight)


class PyQubo:
    """PyQUBO has no inequalities: the slack and the square are written by hand."""

    def __init__(self):
        self.pq = importlib.import_module("pyqubo")

    def _variables(self, count):
        return [self.pq.Binary(f"x{i}") for i in range(count)]

    def _slack(self, name, top):
        return sum(b * self.pq.Binary(f"s{name}_{k}") for k, b in enumerate(log_coefficients(top)))

    def _convert(self, objective, gaps, weight):
        penalty = sum(self.pq.Constraint(gap**2, f"c{k}") for k, gap in enumerate(gaps))
        return (objective + weight * penalty).compile().to_qubo(index_label=True)[0]

    def ds(self, d):
        x = self._variables(d.n)
        gaps = [
            sum(x[u] for u in row) - 1 - self._slack(v, len(row) - 1)
            for v, row in enumerate(d.closed.tolist())
        ]
        return self._convert(sum(x), gaps, d.weight)

    def tsp(self, d):
        x = self._variables(d.n**2)
        tour = sum(c * x[i] * x[j] for i, j, c in zip(*(a.tolist() for a in tour_terms(d))))
        gaps = [sum(x[i] for i in group) - 1 for group in one_hot_groups(d).tolist()]
        return self._convert(tour, gaps, d.weight)

    def knap(self, d):
        x = self._variables(d.n)
        gaps = [
            sum(w * v for w, v in zip(row, x)) + self._slack(k, c) - c
            for k, (row, c) in enumerate(zip(d.load.tolist(), d.capacity.tolist()))
        ]
        return self._convert(sum(-c * v for c, v in zip(d.value.tolist(), x)), gaps, d.weight)

    def terms(self, qubo):
        return qubo.items()


class Qubovert:
    """Built from dictionaries. The PCBO is already quadratic, so it is the result."""

    def __init__(self):
        self.qv = importlib.import_module("qubovert")

    def ds(self, d):
        model = self.qv.PCBO({(v,): 1 for v in range(d.n)})
        for row in d.closed.tolist():
            model.add_constraint_le_zero({(): 1, **{(u,): -1 for u in row}}, lam=d.weight)
        return model

    def tsp(self, d):
        i, j, values = (a.tolist() for a in tour_terms(d))
        model = self.qv.PCBO(zip(zip(i, j), values))
        for group in one_hot_groups(d).tolist():
            model.add_constraint_eq_zero({(): -1, **{(u,): 1 for u in group}}, lam=d.weight)
        return model

    def knap(self, d):
        model = self.qv.PCBO({(i,): -c for i, c in enumerate(d.value.tolist())})
        for row, c in zip(d.load.tolist(), d.capacity.tolist()):
            gap = {(): -c, **{(i,): w for i, w in enumerate(row)}}
            model.add_constraint_le_zero(gap, lam=d.weight)
        return model

    def terms(self, qubo):
        return qubo.items()


class DimodBqm:
    """Penalties added straight to a BinaryQuadraticModel."""

    def __init__(self):
        self.dimod = importlib.import_module("dimod")

    def _objective(self, linear, quadratic=([], [], [])):
        return self.dimod.BQM.from_numpy_vectors(linear.astype(float), quadratic, 0, "BINARY")

    def ds(self, d):
        bqm = self._objective(np.ones(d.n))
        for v, row in enumerate(d.closed.tolist()):
            terms = [(u, 1) for u in row]
            bqm.add_linear_inequality_constraint(terms, d.weight, str(v), lb=1, ub=len(row))
        return bqm

    def tsp(self, d):
        bqm = self._objective(np.zeros(d.n**2), tour_terms(d))
        for group in one_hot_groups(d).tolist():
            bqm.add_linear_equality_constraint([(u, 1) for u in group], d.weight, -1)
        return bqm

    def knap(self, d):
        bqm = self._objective(-d.value)
        for k, (row, c) in enumerate(zip(d.load.tolist(), d.capacity.tolist())):
            bqm.add_linear_inequality_constraint(list(enumerate(row)), d.weight, str(k), ub=c)
        return bqm

    def terms(self, qubo):
        yield from (((v,), c) for v, c in qubo.iter_linear())
        yield from (((u, v), c) for u, v, c in qubo.iter_quadratic())


class DimodCqm(DimodBqm):
    """A ConstrainedQuadraticModel converted by cqm_to_bqm."""

    def _convert(self, objective, rows, sense, weight):
        cqm = self.dimod.CQM()
        cqm.set_objective(objective)
        for k, (terms, rhs) in enumerate(rows):
            cqm.add_constraint_from_iterable(terms, sense, rhs, label=k)
        return self.dimod.cqm_to_bqm(cqm, weight)[0]

    def ds(self, d):
        rows = (([(u, 1) for u in row], 1) for row in d.closed.tolist())
        return self._convert(self._objective(np.ones(d.n)), rows, ">=", d.weight)

    def tsp(self, d):
        objective = self._objective(np.zeros(d.n**2), tour_terms(d))
        rows = (([(u, 1) for u in group], 1) for group in one_hot_groups(d).tolist())
        return self._convert(objective, rows, "==", d.weight)

    def knap(self, d):
        rows = zip(map(enumerate, d.load.tolist()), d.capacity.tolist())
        return self._convert(self._objective(-d.value), rows, "<=", d.weight)


class Qiskit:
    """qiskit-addon-opt-mapper."""

    def __init__(self):
        self.sp = importlib.import_module("scipy.sparse")
        self.problems = importlib.import_module("qiskit_addon_opt_mapper.problems")
        self.converters = importlib.import_module("qiskit_addon_opt_mapper.converters")

    def _convert(self, count, objective, rows, sense, weight):
        problem = self.problems.OptimizationProblem()
        problem.binary_var_list(count)
        problem.minimize(**objective)
        for k, (terms, rhs) in enumerate(rows):
            problem.linear_constraint(terms, sense, rhs, f"c{k}")
        return self.converters.OptimizationProblemToQubo(weight).convert(problem)

    def ds(self, d):
        rows = ((dict.fromkeys(row, 1), 1) for row in d.closed.tolist())
        return self._convert(d.n, {"linear": np.ones(d.n)}, rows, ">=", d.weight)

    def tsp(self, d):
        i, j, values = tour_terms(d)
        tour = self.sp.coo_matrix((values, (i, j)), shape=(d.n**2, d.n**2))
        rows = ((dict.fromkeys(group, 1), 1) for group in one_hot_groups(d).tolist())
        return self._convert(d.n**2, {"quadratic": tour}, rows, "==", d.weight)

    def knap(self, d):
        rows = zip(d.load, d.capacity.tolist())
        return self._convert(d.n, {"linear": -d.value}, rows, "<=", d.weight)

    def terms(self, qubo):
        yield from (((i,), c) for i, c in qubo.objective.linear.to_dict().items())
        yield from qubo.objective.quadratic.to_dict().items()


PEERS = {
    "scipy": Scipy,
    "ommx": Ommx,
    "ommx-handslack": OmmxHandSlack,
    "pyqubo": PyQubo,
    "qubovert": Qubovert,
    "dimod-cqm": DimodCqm,
    "dimod-bqm": DimodBqm,
    "qiskit": Qiskit,
}


def count_terms(terms):
    """Count the variables, and the non-zero coefficients that join two of them."""
    variables, couplers = set(), 0
    for key, coefficient in terms:
        variables.update(key)
        couplers += bool(len(key) == 2 and key[0] != key[1] and coefficient)
    return len(variables), couplers
