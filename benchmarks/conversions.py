"""The peers' default conversions of a constrained problem, as dimod models over its variables."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import dimod

import qcomp
from qcomp.columns.polynomials import PAD, Polynomials
from qcomp.model.model import compiled_of

Terms = dict[tuple[int, ...], float]


class Stated:
    """A problem over bits 0..size-1 with linear rows, read off a model at -O0.

    That is the textbook statement: integers in binary, and a big-M row for each `or`.
    """

    def __init__(self, model: qcomp.Model) -> None:
        layout = compiled_of(model).layout
        rows, sums = layout.flat.rows, layout.codebook.in_bits(layout.flat.rows.sums)
        assert not sums.constant.nonzero().any()
        self.size, self._rows = layout.codebook.size, replace(rows, sums=sums)
        (self.objective,) = _as_terms(layout.codebook.in_bits(layout.flat.objective))

    def rows(self) -> Iterator[tuple[dict[int, int], str, int]]:
        rows = self._rows
        for at, terms in enumerate(_as_terms(rows.sums)):
            linear = {bit: int(value) for (bit,), value in terms.items()}
            if rows.lower[at] == rows.upper[at]:
                yield linear, "==", int(rows.lower[at])
                continue
            if rows.lower_binds[at]:
                yield linear, ">=", int(rows.lower[at])
            if rows.upper_binds[at]:
                yield linear, "<=", int(rows.upper[at])


def _as_terms(polynomials: Polynomials) -> list[Terms]:
    rows: list[Terms] = [{} for _ in range(len(polynomials))]
    for row, factors, value in zip(
        polynomials.owners,
        polynomials.factors.T.tolist(),
        polynomials.coefficients.floats().tolist(),
    ):
        rows[row][tuple(bit for bit in factors if bit != PAD)] = value
    return rows


def _bqm(size: int, terms: Any) -> dimod.BQM:
    bqm = dimod.BQM(size, "BINARY")
    for key, value in terms.items():
        if len(set(key)) == 2:
            bqm.add_quadratic(*key, value)
        elif key:
            bqm.add_linear(key[0], value)
    return bqm


def by_dimod(problem: Stated) -> dimod.BQM:
    cqm = dimod.CQM()
    cqm.set_objective(_bqm(problem.size, problem.objective))
    for at, (terms, sense, limit) in enumerate(problem.rows()):
        cqm.add_constraint_from_iterable(terms.items(), sense, limit, label=at)
    return dimod.cqm_to_bqm(cqm)[0]


def by_qubovert(problem: Stated) -> dimod.BQM:
    """Its default weight is 1."""
    import qubovert

    model = qubovert.PCBO(problem.objective)
    for terms, sense, limit in problem.rows():
        add = {
            "==": model.add_constraint_eq_zero,
            ">=": model.add_constraint_ge_zero,
            "<=": model.add_constraint_le_zero,
        }[sense]
        add({(): -limit} | {(bit,): value for bit, value in terms.items()})
    if model.degree <= 2:
        return _bqm(problem.size, model)
    names = model.reverse_mapping
    return _bqm(
        problem.size,
        {tuple(names.get(k, f"gate {k}") for k in key): v for key, v in model.to_qubo().items()},
    )


def by_qiskit(problem: Stated) -> dimod.BQM:
    from qiskit_addon_opt_mapper.converters import OptimizationProblemToQubo
    from qiskit_addon_opt_mapper.problems import OptimizationProblem

    stated = OptimizationProblem()
    stated.binary_var_list(problem.size)
    linear = {key[0]: value for key, value in problem.objective.items() if len(key) == 1}
    stated.minimize(
        linear=linear, quadratic={k: v for k, v in problem.objective.items() if len(k) == 2}
    )
    for at, (terms, sense, limit) in enumerate(problem.rows()):
        stated.linear_constraint(terms, sense, limit, f"c{at}")
    objective = OptimizationProblemToQubo().convert(stated).objective
    terms = {(int(bit),): value for bit, value in objective.linear.to_dict().items()}
    return _bqm(
        problem.size,
        terms | {(int(i), int(j)): v for (i, j), v in objective.quadratic.to_dict().items()},
    )


PEERS = {"dimod": by_dimod, "qubovert": by_qubovert, "Qiskit": by_qiskit}
