"""A compiler from objectives and constraints to QUBO matrices, with proved penalty weights."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from qcomp.errors import (
    DataError,
    InfeasibleError,
    LimitError,
    QcompError,
    QcompWarning,
    SolverError,
    SpecError,
)

if TYPE_CHECKING:
    from qcomp.chips.embedding import Embedding
    from qcomp.compiler import Problem, compile_problem, load_problem
    from qcomp.data.reading import read_data
    from qcomp.model.model import Model, Result
    from qcomp.model.solution import Solution
    from qcomp.qubo_files.table import read_qubo, write_qubo
    from qcomp.reports.explain import explain
    from qcomp.reports.plots import plot
    from qcomp.solving.hardware.embed import embed
    from qcomp.solving.solve import solve
    from qcomp.solving.tuning.tune import tune
    from qcomp.verifying.verify import Verdict, verify

__version__ = "0.1.0"

__all__ = [
    "DataError",
    "Embedding",
    "InfeasibleError",
    "LimitError",
    "Model",
    "Problem",
    "QcompError",
    "QcompWarning",
    "Result",
    "Solution",
    "SolverError",
    "SpecError",
    "Verdict",
    "compile_problem",
    "embed",
    "explain",
    "load_problem",
    "plot",
    "read_data",
    "read_qubo",
    "solve",
    "tune",
    "verify",
    "write_qubo",
]

# A name's module is imported on first use, so that a command pays only for what it does.
_HOMES = {
    "Embedding": "chips.embedding",
    "Model": "model.model",
    "Problem": "compiler",
    "Result": "model.model",
    "Solution": "model.solution",
    "Verdict": "verifying.verify",
    "compile_problem": "compiler",
    "embed": "solving.hardware.embed",
    "explain": "reports.explain",
    "load_problem": "compiler",
    "plot": "reports.plots",
    "read_data": "data.reading",
    "read_qubo": "qubo_files.table",
    "solve": "solving.solve",
    "tune": "solving.tuning.tune",
    "verify": "verifying.verify",
    "write_qubo": "qubo_files.table",
}


def _public(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'qcomp' has no attribute {name!r}")
    globals()[name] = value = getattr(import_module(f"qcomp.{_HOMES[name]}"), name)
    return value


if not TYPE_CHECKING:  # or a type checker would accept any misspelt name
    __getattr__ = _public


def load_ipython_extension(shell: Any) -> None:
    """`%load_ext qcomp` adds the `%%qp` cell."""
    import_module("qcomp.reports.notebook").register(shell)


def __dir__() -> list[str]:
    return __all__
