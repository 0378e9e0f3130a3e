"""A chip: a sparse graph of qubits, with narrow ranges and noise."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from qcomp.chips.minors import expected_qubits, find_chains, largest_clique, no_embedding
from qcomp.chips.placement import Placement
from qcomp.chips.topologies import Topology, topology_of
from qcomp.lowering.options import Options
from qcomp.lowering.shape import Shape
from qcomp.model.model import Model, changed
from qcomp.program.program import Program
from qcomp.program.reformulated import Reformulated
from qcomp.support.control import Control
from qcomp.targets.base import Target, preferred, shaped

# A broken row must cost clearly more than a solution, or noise and temperature blur the two.
_MARGIN = 1 / 2
# Rows with more terms than these may become trees.
_WIDEST_SQUARES = (16, 8)
# Plain forms sample best, so others must save this share of the qubits.
_WORTHWHILE_SAVING = 1 / 4
# The first choice of forms gets most of the time, and each fallback some.
_SECONDS_TO_EMBED, _SHARE_OF_A_CHOICE, _MOST_CHOICES = 15, 0.55, 3
_TRIES = 2


class Chip(Target):
    def __init__(self, topology: Topology) -> None:
        self.name, self._topology = topology.name, topology

    @staticmethod
    def of(given: Any) -> Chip:
        if isinstance(given, str) and given == "qpu":
            from qcomp.chips.connection import connected

            with connected("qpu") as sampler:
                return Chip(topology_of(sampler))
        return Chip(topology_of(given, "target"))

    def model(self, program: Program, problems: Sequence[Reformulated], options: Options) -> Model:
        control = Control(seed=1, time_limit=_SECONDS_TO_EMBED)
        candidates = self._in_order(list(_candidates(program, problems, options)))[:_MOST_CHOICES]
        for model in candidates:
            with control.share(1 if model is candidates[-1] else _SHARE_OF_A_CHOICE) as part:
                chains = find_chains(model.matrix, self._topology, part, _TRIES)
            if chains is not None:
                if part.should_stop() and not control.should_stop():
                    chains = find_chains(model.matrix, self._topology, control, 0, chains) or chains
                return changed(model, _placement=Placement(self._topology, chains))
        remedies = ["-O1 or -O2, for fewer bits"] * (not options.level)
        remedies += ["a larger chip", "or `--solver search`, which sends the chip small parts"]
        cause = f"none was found in {_SECONDS_TO_EMBED} s"
        raise no_embedding(candidates[0].matrix, self._topology, cause, remedies)

    def _in_order(self, models: list[Model]) -> list[Model]:
        """The first choice, and then the fallbacks. With many qubits at stake, a model only finds
        a place in time if nearly all its bits fit the chip's largest clique."""
        clique, chip = largest_clique(self._topology), len(self._topology.graph)

        def cost(model: Model) -> tuple[int, float]:
            qubits = expected_qubits(model.matrix, self._topology)
            beyond = max(model.num_variables - clique, 0) if qubits > chip / 4 else 0
            return beyond, qubits * (1 - _WORTHWHILE_SAVING * (model is models[0]))

        return sorted(models, key=cost)


def _candidates(
    program: Program, problems: Sequence[Reformulated], options: Options
) -> Iterator[Model]:
    """The usual forms first, and then each other shape that gives other couplers. -O0 is the plain
    construction on any machine."""
    usual = Shape(margin=_MARGIN) if options.level else Shape()
    shapes = [(options, usual)]
    if options.level:
        shapes += [(options, replace(usual, widest_square=width)) for width in _WIDEST_SQUARES]
        shapes.append((replace(options, favour="bits"), usual))
        if program.variables.has_choices:
            shapes.append((options, replace(usual, choice_encoding="domain_wall")))
    seen = set()
    for own, shape in shapes:
        model = shaped(program, preferred(program, problems, own), own, shape)
        if (size := (model.num_variables, model.num_couplers)) not in seen:
            seen.add(size)
            yield model
