"""The whole pipeline."""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping
from typing import Any

from qcomp.data.supply import Supply
from qcomp.errors import QcompWarning
from qcomp.grounding.grounder import ground
from qcomp.language.catalogue import is_source_text, source_of
from qcomp.language.checker import read_spec
from qcomp.limits import limited
from qcomp.lowering.options import Options
from qcomp.model.model import Model, model_of
from qcomp.program.flat import flatten
from qcomp.program.program import Program
from qcomp.support.files import suffix_of


def compile_problem(
    spec: Any,
    data: Any = None,
    *,
    optimize: int = 0,
    penalty: float | Mapping[str, float] | None = None,
    encoding: str | Mapping[str, str] | None = None,
    limits: Mapping[str, int] | None = None,
) -> Model:
    """Compile a problem and its data to a QUBO.

    `spec` is a shipped problem's name, a path, or source text with a line break in it. `data`
    maps the `given` names to values, or is one graph or path that supplies them. `penalty` and
    `encoding` are one setting for everything, or a mapping by name; weights that are left out
    are proved. docs/library.md has the details.

    >>> qcomp.compile_problem("vertex_cover", [(0, 1), (1, 2)], optimize=0).labels[:3]
    ['x[0]', 'x[1]', 'x[2]']
    """
    options = Options.of(optimize, penalty, encoding)
    with limited(limits):
        model = compile_program(load_program(spec, data), options)
    for message in model.warnings:
        warnings.warn(message, QcompWarning, stacklevel=2)
    return model


def load_program(spec: Any, data: Any) -> Program:
    if isinstance(spec, Program):  # that of a saved model, for other options
        return spec
    is_text = isinstance(spec, str | os.PathLike)
    if not is_text or (suffix_of(spec) in (".lp", ".mps") and not is_source_text(spec)):
        from qcomp.foreign.models import import_program

        return import_program(spec, data)
    checked = read_spec(source_of(spec))
    return ground(checked, Supply(checked, data))


def compile_program(program: Program, options: Options) -> Model:
    options.check_names(program)
    flat = flatten(program)
    if options.level:
        from qcomp.presolve.rules import presolve

        flat = presolve(flat, program.declared, options.level)
    return model_of(program, flat, options)
