"""The arguments that say how to solve."""

from __future__ import annotations

import argparse
from typing import Any

from qcomp.cli.terminal import progress_line
from qcomp.model.model import Model, Result
from qcomp.solving.hardware.chains import TREATMENTS
from qcomp.solving.solve import SOLVERS, solve

TOPOLOGY_HELP = "chimera:12, pegasus:16, zephyr:12 (any size), or a file with a chip's graph"

_SAMPLING: dict[str, dict[str, Any]] = {
    "solver": {"choices": SOLVERS, "help": "anneal by default"},
    "reads": {"type": int, "metavar": "N", "help": "how many samples to draw"},
    "sweeps": {"type": int, "metavar": "N", "help": "how long each annealing read is"},
    "seed": {"type": int, "metavar": "N", "help": "makes the run repeatable"},
    "time_limit": {"type": float, "metavar": "SECONDS", "help": "stop with the best so far"},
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
    for title, settings in (("solving", _SAMPLING), ("hardware", _HARDWARE)):
        group = parser.add_argument_group(title)
        for name, details in settings.items():
            group.add_argument(
                f"--{name.replace('_', '-')}", action="append" if repeatable else "store", **details
            )


def solver_settings(options: argparse.Namespace) -> dict[str, Any]:
    return {
        name: value
        for name in (*_SAMPLING, *_HARDWARE)
        if (value := getattr(options, name)) is not None
    }


def solved(model: Model, options: argparse.Namespace) -> Result:
    with progress_line("reads") as progress:
        return solve(
            model,
            progress=progress,
            workers=getattr(options, "jobs", None),
            **solver_settings(options),
        )
