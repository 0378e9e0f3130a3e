"""A compiler from objectives and constraints to QUBO matrices, with proved penalty weights."""

from qcomp.compiler import compile_problem
from qcomp.data.reading import read_data
from qcomp.errors import (
    DataError,
    InfeasibleError,
    LimitError,
    QcompError,
    QcompWarning,
    SolverError,
    SpecError,
)
from qcomp.model import Model
from qcomp.solution import Solution

__version__ = "0.1.0"

__all__ = [
    "DataError",
    "InfeasibleError",
    "LimitError",
    "Model",
    "QcompError",
    "QcompWarning",
    "Solution",
    "SolverError",
    "SpecError",
    "compile_problem",
    "read_data",
]
