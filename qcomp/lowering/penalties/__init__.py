"""Penalty forms: the ways in which a row over bits becomes part of the energy.

To add one, write its file and enter it in FORMS. Their order has no meaning, except that of two
that cost the same the earlier is taken.
"""

from __future__ import annotations

from qcomp.lowering.penalties.carries import Carries
from qcomp.lowering.penalties.direct import Direct
from qcomp.lowering.penalties.form import PenaltyForm
from qcomp.lowering.penalties.gate import GatedClause
from qcomp.lowering.penalties.miss_polynomial import MissPolynomial
from qcomp.lowering.penalties.square import BY_ONES, BY_TWOS, LOG, PAIRED, UNARY
from qcomp.lowering.penalties.tree import SPARSE, ClauseTree, SumTree
from qcomp.lowering.penalties.truth_table import TruthTable
from qcomp.lowering.penalties.two_weights import TwoWeights
from qcomp.lowering.penalties.unbalanced import Unbalanced

CARRIES, DIRECT, TWO_WEIGHTS = Carries(), Direct(), TwoWeights()
MISS_POLYNOMIAL, UNBALANCED = MissPolynomial(), Unbalanced()
TREES = ClauseTree(), SumTree()

FORMS: tuple[PenaltyForm, ...] = (
    LOG,
    PAIRED,
    UNARY,
    BY_TWOS,
    BY_ONES,
    SPARSE,
    DIRECT,
    TWO_WEIGHTS,
    CARRIES,
    TruthTable(),
    GatedClause(),
    *TREES,
    MISS_POLYNOMIAL,
    UNBALANCED,
)

# Those that `encoding=` can ask for.
BY_NAME = {"log": LOG, "paired": PAIRED, "unary": UNARY, "sparse": SPARSE, "unbalanced": UNBALANCED}
