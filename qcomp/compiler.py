"""The whole pipeline, with every pass in order.

read -> ground -> flatten -> presolve -> reformulate -> lower      a Model
read -> ground -> flatten -> presolve                              what the solvers take
"""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, Protocol

from qcomp.builder.style import FOR_SEARCH, Style
from qcomp.errors import Code, QcompError, QcompWarning, SpecError
from qcomp.foreign.discretisation import DEFAULT_TOLERANCE, Discretisation
from qcomp.foreign.opening import opened
from qcomp.grounding.grounder import Instance
from qcomp.language.checker import read_spec
from qcomp.limits import limited
from qcomp.lowering.options import Options
from qcomp.lowering.row_penalties import check_widest_rows
from qcomp.model.model import Model
from qcomp.program.contradictions import Contradiction
from qcomp.program.pair_tables import has_large_tables
from qcomp.program.presolved import Presolved
from qcomp.program.program import Program
from qcomp.program.reformulated import Reformulated
from qcomp.support.control import Control
from qcomp.support.source import Source
from qcomp.targets import target_of
from qcomp.targets.base import Target

# Of a solver's time limit. In the least time it settles a small problem, however late it is.
_SHARE_OF_PRESOLVE, _LEAST_SECONDS_OF_PRESOLVE = 0.2, 0.25


class Groundable(Protocol):
    """A `.qp` text with its data, or another tool's model."""

    def program(self, style: Style) -> Program: ...


class Problem:
    """A problem that is read, checked and fitted to its data, and has no bits yet.

    `solve` takes it as it is, and `compile` makes its matrix.

    >>> problem = qcomp.load_problem("vertex_cover", [(0, 1), (1, 2)])
    >>> qcomp.solve(problem, seed=1).best.chosen("x")
    [1]
    >>> problem.compile(optimize=1).exact
    True
    """

    def __init__(self, read: Groundable, limits: Mapping[str, int] | None) -> None:
        self._read, self._limits = read, dict(limits or {})
        self._grounded: dict[Style, Program] = {}

    def __repr__(self) -> str:
        return f"<Problem {self.name}>"

    @property
    def name(self) -> str:
        """From the `problem` line, or else the file."""
        return self._any_program.name

    @property
    def sense(self) -> str:
        """Either "minimize" or "maximize"."""
        return self._any_program.sense

    @property
    def warnings(self) -> tuple[str, ...]:
        """Those about its text and its data."""
        return self._any_program.warnings

    @property
    def _any_program(self) -> Program:
        return program_of(self, next(iter(self._grounded), FOR_SEARCH))

    def compile(
        self,
        *,
        optimize: int = 0,
        penalty: float | str | Mapping[str, float | str] | None = None,
        encoding: str | Mapping[str, str] | None = None,
        favour: str = "sampling",
        target: Any = None,
    ) -> Model:
        """The model that `compile_problem` gives with these options.

        >>> qcomp.load_problem("var a, b: binary minimize a - b\\n").compile().labels
        ['a', 'b']
        """
        model = _compiled(self, Options.of(optimize, penalty, encoding, favour), target_of(target))
        _warn([each for each in model.warnings if each not in self.warnings])
        return model


def load_problem(
    spec: Any,
    data: Any = None,
    *,
    fix: Any = None,
    limits: Mapping[str, int] | None = None,
    step: float | Mapping[str, float] | None = None,
    tolerance: float = DEFAULT_TOLERANCE,
) -> Problem:
    """Read a problem and its data, and check them. The arguments are those of `compile_problem`.

    >>> qcomp.load_problem("vertex_cover", [(0, 1), (1, 2)])
    <Problem vertex_cover>
    """
    problem = read_problem(spec, data, fix=fix, limits=limits, step=step, tolerance=tolerance)
    _warn(problem.warnings)
    return problem


def compile_problem(
    spec: Any,
    data: Any = None,
    *,
    optimize: int = 0,
    penalty: float | str | Mapping[str, float | str] | None = None,
    encoding: str | Mapping[str, str] | None = None,
    limits: Mapping[str, int] | None = None,
    favour: str = "sampling",
    step: float | Mapping[str, float] | None = None,
    tolerance: float = DEFAULT_TOLERANCE,
    target: Any = None,
    fix: Any = None,
) -> Model:
    """Compile a problem and its data to a QUBO.

    `spec` is a shipped problem's name, a path, or source text with a line break in it. `data`
    maps the `given` names to values, or is one graph or path that supplies them. `penalty` and
    `encoding` are one setting for everything, or a mapping by name; weights that are left out
    are proved. `favour` is what -O1 and -O2 prefer in an encoding: "sampling" or "bits".
    `fix` has values that variables keep: a mapping, which may be partial, or an answer file.
    `step` and `tolerance` are for other tools' models: the step of continuous
    variables, and how far a row of long floats may be moved. `target` is the machine that the
    matrix is for: a chip, "int:N" or "gates". docs/library.md has the details.

    >>> qcomp.compile_problem("vertex_cover", [(0, 1), (1, 2)], optimize=0).labels[:3]
    ['x[0]', 'x[1]', 'x[2]']
    """
    options, machine = Options.of(optimize, penalty, encoding, favour), target_of(target)
    problem = read_problem(spec, data, fix=fix, limits=limits, step=step, tolerance=tolerance)
    model = _compiled(problem, options, machine)
    _warn(model.warnings)
    return model


def read_problem(
    spec: Any,
    data: Any = None,
    *,
    fix: Any = None,
    limits: Mapping[str, int] | None = None,
    step: float | Mapping[str, float] | None = None,
    tolerance: float = DEFAULT_TOLERANCE,
) -> Problem:
    """Nothing is grounded yet, so a fault in the data may only show later."""
    discretisation = Discretisation.of(step, tolerance)
    with limited(limits), _confirming():
        source = opened(spec)
        if not isinstance(source, Source):
            from qcomp.foreign.models import Imported

            return Problem(Imported(source, data, discretisation, fix), limits)
        if discretisation.steps:
            message = "`step` is for reading the continuous variables of another tool's model"
            note = "in .qp, write `real in LO..HI step H`"
            raise SpecError(Code.BAD_OPTION, message, note=note)
        return Problem(Instance(read_spec(source), data, fix), limits)


def program_of(problem: Problem, style: Style) -> Program:
    """A solver's program is kept. One for a matrix is kept by its model."""
    if (program := problem._grounded.get(style)) is None:
        with limited(problem._limits), _confirming():
            program = problem._read.program(style)
        if not style.is_for_matrix:
            problem._grounded[style] = program
    return program


def limits_of(subject: Problem | Model) -> Mapping[str, int]:
    return subject._limits if isinstance(subject, Problem) else {}


def presolved_for_solver(program: Program, level: int, control: Control) -> Presolved:
    """Presolve keeps to a share of the time. It reads the objective term by term, so it is left
    out where that would write out a large table."""
    written = Presolved.as_written(program)
    if not level or has_large_tables(program):
        return written
    seconds = max(_SHARE_OF_PRESOLVE * control.seconds_left, _LEAST_SECONDS_OF_PRESOLVE)
    return _presolved(written, level, Control(time_limit=seconds))


def compile_program(program: Program, options: Options, target: Target | None = None) -> Model:
    """With no `target`, the options' shape is taken as it is."""
    target = target or target_of(None)
    options.check_names(program)
    written = Presolved.as_written(program)
    check_widest_rows(written.flat, options)
    if not options.level:
        return target.model(program, [Reformulated.unchanged(written.flat)], options)
    from qcomp.reformulation.steps import reformulate

    flat = _presolved(written, options.level, Control()).flat
    with _confirming(program):
        problem = reformulate(flat, program, options.level, options.free_variables(program))
    as_presolved = [] if problem.flat is flat else [Reformulated.unchanged(flat)]
    return target.model(program, [problem, *as_presolved], options)


def _compiled(problem: Problem, options: Options, target: Target) -> Model:
    options = target.adapted(options)
    style = Style(
        is_optimised=options.level > 0,
        is_free=options.chooses_encoding_of,
        keeps_degree=options.shape.keeps_degree,
    )
    with limited(problem._limits):
        return compile_program(program_of(problem, style), options, target)


def _presolved(written: Presolved, level: int, control: Control) -> Presolved:
    from qcomp.presolve.rules import presolve

    program = written.program
    with _confirming(program):
        flat = presolve(written.flat, program, level, is_over=lambda _: control.should_stop())
    return Presolved(program, flat, level)


def _warn(messages: list[str] | tuple[str, ...]) -> None:
    for message in messages:
        warnings.warn(message, QcompWarning, stacklevel=3)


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
