"""The whole pipeline."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from qcomp.data.supply import Supply
from qcomp.errors import Code, QcompError, QcompWarning, SpecError
from qcomp.foreign.leeway import DEFAULT_TOLERANCE, USUAL, Leeway
from qcomp.foreign.opening import opened
from qcomp.grounding.grounder import ground
from qcomp.grounding.style import AS_WRITTEN, Style
from qcomp.language.checker import read_spec
from qcomp.limits import limited
from qcomp.lowering.lower import draft_energy
from qcomp.lowering.options import Options
from qcomp.lowering.row_penalties import check_widest_rows
from qcomp.model.model import Model, model_of
from qcomp.program.contradictions import Contradiction
from qcomp.program.flat import flatten
from qcomp.program.program import Program
from qcomp.program.reformulated import Reformulated
from qcomp.support.source import Source


def compile_problem(
    spec: Any,
    data: Any = None,
    *,
    optimize: int = 0,
    penalty: float | Mapping[str, float] | None = None,
    encoding: str | Mapping[str, str] | None = None,
    limits: Mapping[str, int] | None = None,
    favour: str = "sampling",
    step: float | Mapping[str, float] | None = None,
    tolerance: float = DEFAULT_TOLERANCE,
) -> Model:
    """Compile a problem and its data to a QUBO.

    `spec` is a shipped problem's name, a path, or source text with a line break in it. `data`
    maps the `given` names to values, or is one graph or path that supplies them. `penalty` and
    `encoding` are one setting for everything, or a mapping by name; weights that are left out
    are proved. `favour` is what -O1 and -O2 prefer in an encoding: "sampling" or "bits".
    `step` and `tolerance` are for other tools' models: the step of continuous
    variables, and how far a row of long floats may be moved. docs/library.md has the details.

    >>> qcomp.compile_problem("vertex_cover", [(0, 1), (1, 2)], optimize=0).labels[:3]
    ['x[0]', 'x[1]', 'x[2]']
    """
    options = Options.of(optimize, penalty, encoding, favour)
    leeway = Leeway.of(step, tolerance)
    with limited(limits):
        style = Style(options.level > 0, options.chooses_encoding_of, options.level > 0)
        model = compile_program(load_program(spec, data, style, leeway), options)
    for message in model.warnings:
        warnings.warn(message, QcompWarning, stacklevel=2)
    return model


def load_program(
    spec: Any, data: Any, style: Style = AS_WRITTEN, leeway: Leeway = USUAL
) -> Program:
    problem = opened(spec)
    if isinstance(problem, Source) and leeway.steps:
        message = "`step` is for reading the continuous variables of another tool's model"
        raise SpecError(Code.BAD_OPTION, message, note="in .qp, write `real in LO..HI step H`")
    with _confirming():
        if isinstance(problem, Source):
            checked = read_spec(problem)
            return ground(checked, Supply(checked, data), style)
        from qcomp.foreign.models import import_program

        return import_program(problem, data, style, leeway)


def compile_program(program: Program, options: Options) -> Model:
    options.check_names(program)
    problem = Reformulated.unchanged(flatten(program))
    check_widest_rows(problem.flat, options)
    if options.level:
        from qcomp.presolve.rules import presolve
        from qcomp.reformulation.steps import reformulate

        with _confirming(program):
            flat = presolve(problem.flat, program, options.level)
            problem = reformulate(flat, program, options.level, options.free_variables(program))
        if options.favour == "bits" and problem.flat is not problem.source:
            problem = min(
                (problem, Reformulated.unchanged(problem.source)),
                key=lambda each: draft_energy(each, program.declared, options).energy.size,
            )
    return model_of(program, problem, options)


@contextmanager
def _confirming(program: Program | None = None) -> Iterator[None]:
    """A stage's finding that there is no solution only gets out by way of `claims`."""
    try:
        yield
    except QcompError as error:
        if any(isinstance(each, Contradiction) for each in error.errors):
            from qcomp.claims import raise_confirmed

            raise_confirmed(error, program)
        raise
