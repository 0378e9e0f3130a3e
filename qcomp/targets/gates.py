"""`gates`: a quantum circuit, which takes terms of any degree and has few qubits."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from qcomp.errors import LimitError
from qcomp.limits import limit, limited
from qcomp.lowering.options import Options
from qcomp.lowering.shape import Shape
from qcomp.model.model import Model
from qcomp.program.program import Program
from qcomp.program.reformulated import Reformulated
from qcomp.targets.base import Target, preferred, shaped

# Choices in binary multiply a row's terms. Beyond so many, they stay one-hot.
_MOST_TERMS = 2**21


class Gates(Target):
    name = "gates"

    def adapted(self, options: Options) -> Options:
        return replace(options, target=self.name, favour="bits", shape=Shape(keeps_degree=True))

    def model(self, program: Program, problems: Sequence[Reformulated], options: Options) -> Model:
        problem = preferred(program, problems, options)
        if program.variables.has_choices:
            with suppress(LimitError), limited({"terms": min(limit("terms"), _MOST_TERMS)}):
                in_binary = replace(options.shape, choice_encoding="log")
                return shaped(program, problem, options, in_binary)
        return shaped(program, problem, options, options.shape)
