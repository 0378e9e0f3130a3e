"""`embed`: chains of qubits for a model that is compiled already."""

from __future__ import annotations

from typing import Any

from qcomp.chips.embedding import Embedding, fitted
from qcomp.chips.minors import find_chains, no_embedding
from qcomp.chips.topologies import topology_of
from qcomp.errors import Code, SpecError
from qcomp.model.model import Model, compiled_of
from qcomp.support.control import Control, positive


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
    if (chains := find_chains(model.matrix, target, control, tries)) is not None:
        return fitted(chains, model, target)
    cause = f"{tries} attempts found none"
    if control.should_stop():
        cause = f"none was found in {time_limit:g} s"
    remedies = ["-O1 or -O2, for fewer bits"] * (compiled_of(model).options.level == 0)
    remedies += [f"--target {target.name}, which picks forms for the chip"] * (not model.embedding)
    remedies += ["--encoding sparse, for fewer couplers per bit"]
    remedies += ["a larger or better-connected chip, such as zephyr:12", "more time"]
    raise no_embedding(model.matrix, target, cause, remedies)
