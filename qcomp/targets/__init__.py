"""The machines that a model can be compiled for. To add one, write its file and name it here."""

from __future__ import annotations

from typing import Any

from qcomp.targets.base import AnyAnnealer, Target
from qcomp.targets.gates import Gates
from qcomp.targets.whole_numbers import WholeNumbers


def target_of(given: Any) -> Target:
    """From what the user gave as `target`."""
    if given is None:
        return AnyAnnealer()
    if isinstance(given, str) and given.lower() == Gates.name:
        return Gates()
    if isinstance(given, str) and given.lower().partition(":")[0] == "int":
        return WholeNumbers.named(given)
    from qcomp.targets.chip import Chip

    return Chip.of(given)
