"""One use of a word for graphs in a program. It is judged on the user's variables alone."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from qcomp.columns.arrays import Array, join
from qcomp.program.batch import whole_values
from qcomp.program.definitions import Polarity
from qcomp.program.globals.acyclic import Acyclic
from qcomp.program.globals.circuit import Circuit
from qcomp.program.globals.connected import Connected
from qcomp.program.globals.formulation import Auxiliaries, Word
from qcomp.program.globals.native import Native
from qcomp.program.globals.parts import Fault, Part
from qcomp.program.globals.routes import Routes
from qcomp.program.rows import Rows
from qcomp.program.variables import Variables

WORDS: Mapping[str, Word] = {
    "connected": Connected(),
    "acyclic": Acyclic(),
    "circuit": Circuit(),
    "routes": Routes(),
}


@dataclass(frozen=True, eq=False)
class GraphCondition:
    """Also the `Definition` of its auxiliary variables, which the witness gives their values.

    They are not determined by the user's: any values that satisfy the constraint's rows will do.
    """

    owner: str
    word: str
    part: Part
    auxiliaries: tuple[Auxiliaries, ...]
    # How it was lowered, in words.
    method: str

    @property
    def helpers(self) -> Array:
        return join([each.variables for each in self.auxiliaries])

    def fill(self, points: Array) -> None:
        if len(helpers := self.helpers) and points.shape[1]:
            choices, which = self._choices(points)
            witnesses = (WORDS[self.word].witness(self.part, on) for on in choices)
            values = [
                join([each.values(found) for each in self.auxiliaries]) for found in witnesses
            ]
            points[helpers] = np.array(values, np.int64).T[:, which]

    def rows(self, polarity: Polarity, variables: Variables) -> list[Rows]:
        return []

    @property
    def native(self) -> Native | None:
        return WORDS[self.word].native(self.part)

    def faults(self, points: Array) -> list[Fault | None]:
        """For each column of variable values."""
        choices, which = self._choices(points)
        found = [WORDS[self.word].fault(self.part, on) for on in choices]
        return [found[at] for at in which.tolist()]

    def _choices(self, points: Array) -> tuple[Array, Array]:
        """The different chosen parts, and which of them each point has."""
        on = whole_values(self.part.chosen, points).T > 0
        places: dict[bytes, int] = {}
        which = np.array([places.setdefault(each.tobytes(), len(places)) for each in on], np.int64)
        return on[np.unique(which, return_index=True)[1]], which
