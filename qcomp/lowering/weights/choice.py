"""Settles each family's weights, the user's or the compiler's, and keeps the record."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from qcomp.columns.arrays import Array, by_row, condensed
from qcomp.lowering.options import Options
from qcomp.lowering.weights.margins import Margins
from qcomp.lowering.weights.proofs import Argument
from qcomp.program.flat import Role


@dataclass(frozen=True, eq=False)
class Penalty:
    """The `weights` of a family's rows, the largest `bound` proved for them, and its `argument`."""

    weights: Array
    bound: float
    argument: str

    @property
    def weight(self) -> float:
        """The largest weight; at -O0 the only one."""
        return float(self.weights.max(initial=0))

    @property
    def weights_text(self) -> str:
        low = self.weights.min(initial=self.weight)
        return f"{self.weight:.12g}" if low == self.weight else f"{low:.12g} to {self.weight:.12g}"

    def __repr__(self) -> str:
        return f"<Penalty {self.weights_text}: bound {self.bound:.12g}, by {self.argument}>"


@dataclass(eq=False)
class Weigher:
    options: Options
    margins: Margins
    penalties: dict[str, Penalty] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    # The least by which any weight exceeds its bound.
    thinnest_margin: float = np.inf

    def copy(self) -> Weigher:
        return replace(self, penalties=dict(self.penalties), warnings=list(self.warnings))

    def note_margin(self, margin: float) -> None:
        self.thinnest_margin = min(self.thinnest_margin, margin)

    def weigh(
        self, name: str, role: Role, bounds: Array, arguments: Array, floors: Array | float = 0
    ) -> Array:
        """The compiler's weights are no lighter than the `floors`, at -O1 and above."""
        if not len(bounds):
            self.penalties.setdefault(name, Penalty(bounds, 0.0, "no penalty needed"))
            return bounds
        worst = int(bounds.argmax())
        bound, argument = float(bounds[worst]), Argument(arguments[worst]).words
        own, multiple = self.options.weight_for(name, role), self.options.multiple_for(name, role)
        scale = float(self.options.shape.scale or 0)
        if own is not None:
            own = float(self.margins.on_grain(np.array(own * scale)) if scale else own)
            weights = np.full(len(bounds), own)
        elif self.options.level > 0:
            weights = self.margins.for_rows(bounds)
            weights = np.maximum(weights, floors) if np.any(floors) else weights
        else:
            weights = np.full(len(bounds), self.margins.for_rows(np.array(bound)))
        if multiple != 1:
            weights = self.margins.on_grain(weights * multiple)
        if (own is not None or multiple < 1) and (weights <= bounds * (1 + 1e-12)).any():
            worst = worst if own is not None else int((bounds - weights).argmax())
            self.warnings.append(
                f"the weight {weights[worst]:g} for `{name}` is not above {bounds[worst]:g}, the "
                f"bound proved by {Argument(arguments[worst]).words}, so a ground state may break "
                "it; leave the weight out to get a proved one"
            )
        else:
            self.note_margin(float(by_row(np.subtract, weights, bounds).min()))
        weights = condensed(weights)
        weights.flags.writeable = False
        self.penalties[name] = Penalty(weights, bound, argument)
        return weights
