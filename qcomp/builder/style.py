"""The liberties that grounding may take with a problem's wording. None changes its meaning."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple


def _none(name: str) -> bool:
    return False


def _any(name: str) -> bool:
    return True


class Style(NamedTuple):
    # Whether to use the forms that sample better. -O0 does not: its matrices stay as released.
    is_optimised: bool = False
    # Whether the variable of this name may be held as a number or as a choice, by its use.
    is_free: Callable[[str], bool] = _none
    # Without a matrix, a large table that choices subscript is kept, and its terms do not count.
    is_for_matrix: bool = True
    # Whether a long sum gets a variable of its own to be squared, and is not multiplied out.
    keeps_squares: bool = False
    # Whether the machine takes terms of any degree, so that a product is better than a helper.
    keeps_degree: bool = False


AS_WRITTEN = Style()
FOR_CP_SAT = Style(is_for_matrix=False, keeps_squares=True)
FOR_SEARCH = Style(is_optimised=True, is_free=_any, is_for_matrix=False, keeps_squares=True)
