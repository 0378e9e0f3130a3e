"""What a target, and what tuning, can ask of the lowering. The defaults ask nothing."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from qcomp.columns.arrays import Array
from qcomp.columns.ladder import UNCAPPED
from qcomp.lowering.tuning import TUNING


@dataclass(frozen=True)
class Shape:
    """A machine's costs and limits. None of them makes a model less exact, but for `scale`."""

    # Terms of any degree stay as they are, so that products and small rows need no helper bits.
    keeps_degree: bool = False
    # The encoding of the choices for which the user has named none.
    choice_encoding: str = "one_hot"
    # A row with more terms becomes a tree of partial sums.
    widest_square: int = UNCAPPED
    # No slack bit or carry counts more than this, and a row with a larger coefficient is added
    # up digit by digit.
    largest_step: int = UNCAPPED
    # A weight exceeds its bound by this share.
    margin: float = TUNING.margin
    # If given, the objective is multiplied by this and rounded, and every entry is whole.
    scale: Fraction | None = None
    # If given, the largest coupler and the largest entry of the diagonal. Extra bits share out
    # whatever is larger.
    largest_entries: tuple[int, int] | None = None


@dataclass(frozen=True, eq=False)
class Profile:
    """Changes to the rows' penalties that were found by sampling, and that no proof covers.

    Each array has an entry for each row of the lowered program.
    """

    # Its weight is multiplied by this.
    factors: Array
    # Its sum, counted from its limit, is added to the energy so many times.
    multipliers: Array
    # Whether it takes the `unbalanced` form.
    is_unbalanced: Array
