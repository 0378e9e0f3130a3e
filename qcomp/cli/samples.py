"""Reads `--sample`: an outside solver's bits, or an answer file that may have been edited."""

from __future__ import annotations

import argparse

from qcomp.builder.style import FOR_CP_SAT
from qcomp.cli.problem_arguments import model_from, names_a_matrix, problem_from, summarise_data
from qcomp.compiler import Problem, program_of
from qcomp.data.answers.files import is_answer
from qcomp.data.textfile import TextFile, parse_json
from qcomp.limits import limited
from qcomp.model.model import Model, Result, compiled_of
from qcomp.model.reads import PointReads
from qcomp.model.warm_start import point_of
from qcomp.program.presolved import Presolved
from qcomp.program.program import Program
from qcomp.solving.sample_files import read_samples


def judged_sample(options: argparse.Namespace) -> Result:
    """An answer is judged by the problem's own rules, so it needs no matrix."""
    with limited():
        file = TextFile.open(options.sample)
        has_values = is_answer(file)
    if has_values and not names_a_matrix(options):
        program = program_of(problem_from(options), FOR_CP_SAT)
        summarise_data(program)
        return _judged_answer(program, file)
    model = model_from(options)
    with limited():
        if has_values or _has_bare_values(file, model):
            return _judged_answer(compiled_of(model).program, file)
        return read_samples(model, file, getattr(options, "order", None))


def _has_bare_values(file: TextFile, model: Model) -> bool:
    """JSON by the names of variables that are no labels of bits."""
    if not file.text.lstrip().startswith("{"):
        return False
    names = {family.name for family in compiled_of(model).program.whole_families} - {*model.labels}
    return not names.isdisjoint(parse_json(file))


def _judged_answer(program: Program, file: TextFile) -> Result:
    with limited():
        point = point_of(program, file)
    subject = Problem(_Grounded(program), None)
    reads = PointReads.of(subject, Presolved.as_written(program), [point])
    return Result(f"the answer in {file.name}", reads, info={"checked": True})


class _Grounded:
    def __init__(self, program: Program) -> None:
        self._program = program

    def program(self, style: object) -> Program:
        return self._program
