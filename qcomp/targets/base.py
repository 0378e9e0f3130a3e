"""What every target provides."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from qcomp.errors import LimitError
from qcomp.lowering.lower import draft_energy, lower
from qcomp.lowering.options import Options
from qcomp.lowering.shape import Shape
from qcomp.model.model import Model, model_of
from qcomp.program.program import Program
from qcomp.program.reformulated import Reformulated


class Target:
    """A machine. It has its say before grounding, and then picks the `Shape` of the lowering."""

    name: str | None = None

    def adapted(self, options: Options) -> Options:
        """The user's options, with what must be known from the start."""
        return replace(options, target=self.name)

    def model(self, program: Program, problems: Sequence[Reformulated], options: Options) -> Model:
        """`problems` are equivalent ways to state the program. The first samples best."""
        raise NotImplementedError


class AnyAnnealer(Target):
    """No target: every coupler, and the precision of a float."""

    def model(self, program: Program, problems: Sequence[Reformulated], options: Options) -> Model:
        try:
            return shaped(program, preferred(program, problems, options), options, options.shape)
        except LimitError:
            if not options.level or options.favour == "bits":
                raise
        # Carries and counts are not worth a refusal.
        plain = replace(options, favour="bits")
        return shaped(program, problems[0], plain, options.shape)


def preferred(program: Program, problems: Sequence[Reformulated], options: Options) -> Reformulated:
    """The one that `favour` asks for."""
    if options.favour != "bits" or len(problems) == 1:
        return problems[0]
    return min(problems, key=lambda each: draft_energy(each, program.declared, options).energy.size)


def shaped(program: Program, problem: Reformulated, options: Options, shape: Shape) -> Model:
    options = replace(options, shape=shape)
    return model_of(program, options, lower(problem, program.declared, options))
