"""The arguments that say how to solve."""

from __future__ import annotations

import argparse
from typing import Any

from qcomp.cli.problem_arguments import names_a_matrix
from qcomp.cli.terminal import progress_line
from qcomp.compiler import Problem
from qcomp.model.model import Model, Result
from qcomp.solving.hardware.chains import TREATMENTS
from qcomp.solving.solve import SOLVERS, WITHOUT_A_MATRIX, solve_under
from qcomp.support.control import Control

TOPOLOGY_HELP = "chimera:12, pegasus:16, zephyr:12 (any size), or a file with a chip's graph"

_SAMPLING: dict[str, dict[str, Any]] = {
    "solver": {
        "choices": SOLVERS,
        "help": "anneal by default; for `solve`, auto, unless an option asks for another",
    },
    "reads": {"type": int, "metavar": "N", "help": "how many samples to draw"},
    "sweeps": {"type": int, "metavar": "N", "help": "how long each annealing read is"},
    "seed": {"type": int, "metavar": "N", "help": "makes the run repeatable"},
    "time_limit": {"type": float, "metavar": "SECONDS", "help": "stop with the best so far"},
}
_SEARCH: dict[str, dict[str, Any]] = {
    "sampler": {"choices": ("anneal", "tabu", "qpu", "hybrid"), "help": "what reads each QUBO"},
    "max_bits": {"type": int, "metavar": "N", "help": "the largest QUBO that the sampler gets"},
    "max_calls": {"type": int, "metavar": "N", "help": "the most calls to the sampler"},
}
_HARDWARE: dict[str, dict[str, Any]] = {
    "topology": {"metavar": "T", "help": f"simulate a chip: {TOPOLOGY_HELP}"},
    "embedding": {"metavar": "FILE", "help": "reuse a saved embedding"},
    "chain_strength": {"type": float, "metavar": "X", "help": "in the units of the Ising form"},
    "chain_breaks": {"choices": TREATMENTS, "help": "what to do with broken chains (default vote)"},
    "ising_scale": {
        "type": float,
        "metavar": "S2",
        "help": "the paper's s2: the largest Ising entry",
    },
    "problem_scale": {"type": float, "metavar": "S", "help": "the paper's s: all but the chains"},
    "annealing_time": {"type": float, "metavar": "US", "help": "on a QPU, in microseconds"},
    "programming_thermalization": {"type": float, "metavar": "US", "help": "likewise"},
    "readout_thermalization": {"type": float, "metavar": "US", "help": "likewise"},
}


def add_solver(parser: argparse.ArgumentParser, repeatable: bool = False) -> None:
    for title, settings in (("solving", _SAMPLING), ("search", _SEARCH), ("hardware", _HARDWARE)):
        group = parser.add_argument_group(title)
        for name, details in settings.items():
            group.add_argument(
                f"--{name.replace('_', '-')}", action="append" if repeatable else "store", **details
            )


def solver_settings(options: argparse.Namespace) -> dict[str, Any]:
    return {
        name: value
        for name in (*_SAMPLING, *_SEARCH, *_HARDWARE)
        if (value := getattr(options, name)) is not None
    }


def default_solver(options: argparse.Namespace) -> str:
    """Options may speak of the search, or else of the one matrix."""

    def any_of(*names: str) -> bool:
        return any(getattr(options, name) is not None for name in names)

    is_about_matrix = any_of(
        "level", "reads", "sweeps", "penalty", "encoding", "favour", "target", *_HARDWARE
    )
    if any_of(*_SEARCH) or (is_about_matrix and any_of("start")):
        return "search"
    return "anneal" if is_about_matrix else "auto"


def needs_a_matrix(options: argparse.Namespace) -> bool:
    """An option that only a matrix has is still checked, and shows in the summary."""
    is_about_matrix = options.penalty or options.encoding or options.favour or options.target
    return options.solver not in WITHOUT_A_MATRIX or is_about_matrix or names_a_matrix(options)


def solved(subject: Model | Problem, options: argparse.Namespace) -> Result:
    """The time limit counts from the start of the command."""
    settings, notes = solver_settings(options), list[str]()
    solver, seed, time_limit, reads, sweeps, topology = (
        settings.pop(name, None)
        for name in ("solver", "seed", "time_limit", "reads", "sweeps", "topology")
    )
    if getattr(options, "start", None):
        settings["start"] = options.start
    if solver in ("search", "auto"):
        settings["on_best"] = lambda objective: notes.append(f"best so far {objective:.12g}")
    with progress_line("reads", notes) as progress:
        workers = getattr(options, "jobs", None)
        control = Control(seed, time_limit, workers, progress, started=options.started)
        wishes = options.level, getattr(options, "solutions", None)
        return solve_under(control, subject, solver, reads, sweeps, topology, settings, *wishes)
