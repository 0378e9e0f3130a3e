"""Checks every stage from a program to a matrix."""

from __future__ import annotations

from fractions import Fraction

from scipy import sparse

from qcomp.certificates.energy.check import GroundStates, check_energy
from qcomp.certificates.energy.whole_numbers import with_objective
from qcomp.certificates.problem import require
from qcomp.certifying.energy import energy_certificate, plain_matrix
from qcomp.certifying.steps import check_reformulation, checked_presolve
from qcomp.lowering.higher_terms import HigherTerms
from qcomp.lowering.layout import Layout
from qcomp.lowering.lower import draft_energy
from qcomp.lowering.options import Options
from qcomp.program.plain import plain_polynomials
from qcomp.program.presolved import Presolved


class MatrixChecker:
    """Checks the stages before the lowering once, and then matrices that `layout` is to read.

    Whatever is not shown to be right raises RejectedError.
    """

    def __init__(self, presolved: Presolved, layout: Layout, options: Options) -> None:
        self._program, self._layout = presolved.program, layout
        chain = checked_presolve(presolved)
        check_reformulation(chain, presolved, layout.problem, options.free_variables(self._program))
        self._problem = chain.problem

    def check(
        self,
        matrix: sparse.csr_array,
        options: Options,
        tolerance: float,
        scale: Fraction | int = 1,
        higher: HigherTerms | None = None,
    ) -> GroundStates:
        """The matrix is upper triangular. With the `higher` terms it is said to be `scale` times
        the lowering's with these options. Each ground state must be feasible, and within
        `tolerance` of the optimum."""
        draft = draft_energy(self._layout.problem, self._program.declared, options)
        problem, loss = self._problem, Fraction(0)
        if options.shape.scale is not None:
            (whole,) = plain_polynomials(draft.prover.flat.objective)
            problem, loss = with_objective(problem, whole, options.shape.scale)
            is_within = loss <= Fraction(repr(tolerance))
            require(is_within, f"rounding the objective can cost {float(loss):g}")
            tolerance = 0
        certificate = energy_certificate(draft, problem, self._layout)
        states = check_energy(certificate, plain_matrix(matrix, higher, scale), tolerance)
        return states._replace(tolerance=states.tolerance + loss)
