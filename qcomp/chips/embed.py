"""`embed`: the best of several attempts by minorminer, within a firm time limit."""

from __future__ import annotations

import json
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

from qcomp.chips.embedding import Embedding, fitted
from qcomp.chips.topologies import Topology, topology_of
from qcomp.errors import Code, SolverError, SpecError, plural
from qcomp.model.matrices import couplers_of
from qcomp.model.model import Model, compiled_of
from qcomp.support.control import Control, positive
from qcomp.support.cores import available_cores, child_environment

_SCRIPT = Path(__file__).with_name("embedder_process.py")
# From this share of all possible couplers, the clique embedder gets an attempt too.
_DENSE = 0.25
# Above this many bits it is the only one worth making on a dense model.
_LARGE_CLIQUE = 64


def embed(
    model: Model,
    topology: Any,
    *,
    seed: int | None = None,
    time_limit: float | None = 60,
    tries: int = 8,
    workers: int | None = None,
) -> Embedding:
    """Find chains of qubits for a model's bits. The fewest qubits win, then the shortest chains.

    A seed gives the same chains on any number of cores, unless the time limit cuts in.

    >>> model = qcomp.compile_problem("var a, b: binary minimize a - 4*a*b\\n")
    >>> qcomp.embed(model, "chimera:1", seed=1, workers=1).num_qubits
    2
    """
    if not isinstance(model, Model):
        raise SpecError(Code.BAD_OPTION, "embed takes a Model: call compile_problem first")
    positive("tries", tries, whole=True)
    control = Control(seed, time_limit, workers)
    target = topology_of(topology)
    qubits, size = list(target.graph), model.num_variables
    if size > len(qubits) or model.num_couplers > target.graph.number_of_edges():
        raise _no_embedding(model, target, "it has more bits or couplers than the chip")
    if not model.num_couplers:
        return fitted([[qubit] for qubit in qubits[:size]], model, target)
    position = {qubit: at for at, qubit in enumerate(qubits)}
    rows, columns, _ = couplers_of(model.matrix)
    job = {
        "bits": size,
        "couplers": list(zip(rows.tolist(), columns.tolist())),
        "position": position,
    }
    job["target"] = [(position[u], position[v]) for u, v in target.graph.edges] + [
        (q, q) for q in range(len(qubits))
    ]
    seeded: list[tuple[int, int | None]] = list(enumerate(control.seeds(tries), 1))
    found = []
    if (
        "family" in target.graph.graph
        and model.num_couplers >= _DENSE * size * (size - 1) / 2
        and size > 12
    ):
        found = _attempts(job | {"family_graph": target.graph}, [(0, None)], control)
    if not (found and size > _LARGE_CLIQUE):
        found += _attempts(job, seeded, control)
    if not found:
        cause = (
            f"none was found in {time_limit:g} s"
            if control.should_stop()
            else f"{tries} attempts found none"
        )
        raise _no_embedding(model, target, cause)
    _, chains = min(
        found, key=lambda each: (sum(map(len, each[1])), max(map(len, each[1])), each[0])
    )
    return fitted([[qubits[at] for at in chain] for chain in chains], model, target)


def _attempts(
    job: dict[str, Any], attempts: list[tuple[int, int | None]], control: Control
) -> list[tuple[int, list[list[int]]]]:
    count = min(control.workers or available_cores(), len(attempts))
    pipes: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    children = [
        subprocess.Popen([sys.executable, "-P", str(_SCRIPT)], env=child_environment(), **pipes)
        for _ in range(count)
    ]

    def run(at: int) -> bytes:
        child, seconds = children[at], control.seconds_left
        try:
            output, errors = child.communicate(
                pickle.dumps(job | {"attempts": attempts[at::count]}), min(max(seconds, 0.01), 1e6)
            )
        except subprocess.TimeoutExpired:
            child.kill()
            return bytes(child.communicate()[0])
        if child.returncode > 0:
            raise SolverError(
                Code.SOLVER_FAILED,
                f"minorminer failed: {errors.decode(errors='replace').strip().splitlines()[-1]}",
            )
        return bytes(output)

    with ThreadPoolExecutor(count) as pool:
        try:
            lines = [
                line for output in pool.map(run, range(count)) for line in output.split(b"\n")[:-1]
            ]
        finally:
            for child in children:
                child.kill()
    return [(number, chains) for number, chains in map(json.loads, lines) if chains]


def _no_embedding(model: Model, target: Topology, cause: str) -> SolverError:
    """A bit with d couplers needs a chain of at least (d - 2) / (D - 2) qubits of degree D."""
    rows, columns, _ = couplers_of(model.matrix)
    degrees = np.bincount(np.append(rows, columns), minlength=model.num_variables)
    top = max((degree for _, degree in target.graph.degree), default=0)
    least = int(np.maximum(np.ceil((degrees - 2) / max(top - 2, 1)), 1).sum())
    remedies = ["-O1 or -O2, for fewer bits"] * (compiled_of(model).options.level == 0)
    remedies += ["--encoding sparse, for fewer couplers per bit"] * bool(
        degrees.max(initial=0) > 2 * top
    )
    remedies += ["a larger or better-connected chip, such as zephyr:12", "more time"]
    message = f"no embedding in {target.name}: {cause}"
    note = (
        f"{plural(model.num_variables, 'bit')}, one with "
        f"{plural(int(degrees.max(initial=0)), 'coupler')}, need at least "
        f"{least:,} qubits, and in practice several times that; the chip has "
        f"{len(target.graph):,}\ntry {'; '.join(remedies)}"
    )
    return SolverError(Code.NO_EMBEDDING, message, note=note)
