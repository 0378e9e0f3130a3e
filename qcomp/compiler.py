"""The whole pipeline."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from typing import Any

from qcomp.data.supply import Supply
from qcomp.errors import Code, QcompWarning, SpecError
from qcomp.foreign.leeway import DEFAULT_TOLERANCE, Leeway
from qcomp.foreign.opening import opened
from qcomp.grounding.grounder import ground
from qcomp.language.checker import read_spec
from qcomp.limits import limited
from qcomp.lowering.options import Options
from qcomp.model.model import Model, model_of
from qcomp.program.flat import flatten
from qcomp.program.program import Program
from qcomp.support.source import Source


def compile_problem(
    spec: Any,
    data: Any = None,
    *,
    optimize: int = 0,
    penalty: float | Mapping[str, float] | None = None,
    encoding: str | Mapping[str, str] | None = None,
    limits: Mapping[str, int] | None = None,
    step: float | Mapping[str, float] | None = None,
    tolerance: float = DEFAULT_TOLERANCE,
) -> Model:
    """Compile a problem and its data to a QUBO.

    `spec` is a shipped problem's name, a path, or source text with a line break in it. `data`
    maps the `given` names to values, or is one graph or path that supplies them. `penalty` and
    `encoding` are one setting for everything, or a mapping by name; weights that are left out
    are proved. `step` and `tolerance` are for other tools' models: the step of continuous
    variables, and how far a row of long floats may be moved. docs/library.md has the details.
    """
    options = Options.of(optimize, penalty, encoding)
    leeway = Leeway.of(step, tolerance)
    with limited(limits):
        model = compile_program(load_program(spec, data, leeway=leeway), options)
    for message in model.warnings:
        warnings.warn(message, QcompWarning, stacklevel=2)
    return model


def load_program(spec: Any, data: Any, leeway: Leeway | None = None) -> Program:
    # A program is that of a saved model, for other options.
    problem = spec if isinstance(spec, Program) else opened(spec)
    if not isinstance(problem, Source | Program):
        from qcomp.foreign.models import import_program

        return import_program(problem, data, leeway or Leeway.of())
    if leeway and leeway.steps:
        message = "`step` is for reading the continuous variables of another tool's model"
        raise SpecError(Code.BAD_OPTION, message, note="in .qp, write `real in LO..HI step H`")
    if isinstance(problem, Program):
        return problem
    checked = read_spec(problem)
    return ground(checked, Supply(checked, data))


def compile_program(program: Program, options: Options) -> Model:
    options.check_names(program)
    flat = flatten(program)
    if options.level:
        from qcomp.presolve.rules import presolve

        flat = presolve(flat, program.declared, options.level)
    return model_of(program, flat, options)
