"""`int:N` and `int:N:M`: an annealer whose entries are signed whole numbers of few bits."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from qcomp.errors import Code, SpecError
from qcomp.lowering.fitting import best_fitting
from qcomp.lowering.options import Options
from qcomp.lowering.shape import Shape
from qcomp.model.model import Model
from qcomp.program.program import Program
from qcomp.program.reformulated import Reformulated
from qcomp.targets.base import Target, preferred, shaped

_WIDEST = 64
# Floats must still hold the sum of all entries exactly, so a wider machine is not filled.
_WIDEST_USED = 40


class WholeNumbers(Target):
    def __init__(self, name: str, coupler_bits: int, diagonal_bits: int) -> None:
        self.name = name
        tops = [2 ** (min(bits, _WIDEST_USED) - 1) - 1 for bits in (coupler_bits, diagonal_bits)]
        self._shape = Shape(largest_entries=(tops[0], tops[1]))

    @staticmethod
    def named(name: str) -> WholeNumbers:
        parts = re.fullmatch(r"int:([0-9]{1,3})(?::([0-9]{1,3}))?", name.lower())
        widths = [int(each or parts[1]) for each in parts.groups()] if parts else [0]
        if not all(2 <= each <= _WIDEST for each in widths):
            note = f"write int:N or int:N:M, with 2 to {_WIDEST} bits for couplers and the diagonal"
            raise SpecError(Code.BAD_OPTION, f"there is no target {name!r}", note=note)
        return WholeNumbers(name.lower(), *widths)

    def model(self, program: Program, problems: Sequence[Reformulated], options: Options) -> Model:
        if options.favour == "bits":
            problems = [preferred(program, problems, options)]
        problem, shape = best_fitting(
            problems, program.declared, replace(options, shape=self._shape)
        )
        return shaped(program, problem, options, shape)
