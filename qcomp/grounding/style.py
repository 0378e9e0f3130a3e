"""The liberties that grounding may take with a problem's wording. None changes its meaning."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple


class Style(NamedTuple):
    # Whether to spend bits on forms that sample better.
    for_sampling: bool
    # Whether the variable of this name may be held as a number or as a choice, by its use.
    is_free: Callable[[str], bool]
    # Whether the level is above -O0, whose matrices stay as they were released.
    is_optimised: bool = False


AS_WRITTEN = Style(False, lambda name: False)
