"""A compiled problem: the matrix, and the way between its bits and the user's names."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

from qcomp.columns.arrays import Array, first_true
from qcomp.errors import Code, DataError, listing, plural
from qcomp.lowering.weights.choice import Penalty
from qcomp.model.compiled import Compiled
from qcomp.model.matrices import bqm_of, couplers_of, ising_fields_of
from qcomp.model.solution import Solution
from qcomp.model.summaries import bits_summary, presolve_summary, weight_summaries
from qcomp.model.unconstrained import compiled_from_matrix
from qcomp.model.warm_start import point_of
from qcomp.support.document import Heading, Paragraph, Table, html_fragment

if TYPE_CHECKING:
    import dimod


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """Minimise E(z) = z^T matrix z + offset over bit strings z."""

    matrix: sparse.csr_array
    offset: float
    sense: str = "minimize"
    exact: bool = True
    name: str = ""
    warnings: tuple[str, ...] = ()
    _penalties: Mapping[str, Penalty] = field(default_factory=dict)
    # A model that was read from a file has labels, and no program behind it.
    _labels: tuple[str, ...] | None = None
    _compiled: Compiled | None = None

    def __post_init__(self) -> None:
        for array in (self.matrix.data, self.matrix.indices, self.matrix.indptr):
            array.flags.writeable = False

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self.__post_init__()

    def __repr__(self) -> str:
        size = f"{plural(self.num_variables, 'bit')}, {plural(self.num_couplers, 'coupler')}"
        return f"<Model {self.name}: {size}, {'exact' if self.exact else 'not proved exact'}>"

    def _repr_html_(self) -> str:
        heading = Heading(f"{self.name}: a QUBO at -O{self._record.options.level}", 3)
        facts = Table((), model_facts(self), "ll")
        return html_fragment([heading, facts, *map(Paragraph, self.warnings)])

    @property
    def num_variables(self) -> int:
        return int(self.matrix.shape[0])

    @cached_property
    def num_couplers(self) -> int:
        return int(self.matrix.nnz - np.count_nonzero(self.matrix.diagonal()))

    @property
    def penalties(self) -> Mapping[str, Penalty]:
        return MappingProxyType(self._penalties)

    @property
    def labels(self) -> list[str]:
        """One string per bit."""
        return list(self._label_tuple)

    @cached_property
    def _label_tuple(self) -> tuple[str, ...]:
        if self._compiled:
            return tuple(self._compiled.layout.labels())
        return self._labels or tuple(map(str, range(self.num_variables)))

    @cached_property
    def _record(self) -> Compiled:
        return self._compiled or compiled_from_matrix(
            self.matrix, self.offset, self.labels, self.sense
        )

    def energy(self, bits: Sequence[int] | Mapping[str, int] | Array) -> float:
        state = checked_bits(self, bits).astype(np.float64)
        return float((self.matrix @ state * state).sum() + self.offset)

    def decode(self, bits: Sequence[int] | Mapping[str, int] | Array) -> Solution:
        state = checked_bits(self, bits)
        return self._record.solution(state, self.energy(state))

    def encode(self, values: Mapping[str, Any] | Solution) -> Array:
        """The bits for these values of the variables, with the best slack and helper bits."""
        compiled = self._record
        program, flat = compiled.program, compiled.layout.flat
        point = (
            point_of(program, values.values if isinstance(values, Solution) else values) - flat.base
        )
        lost = compiled.layout.problem.first_lost(point)
        if lost is not None:
            cause = (
                "no feasible solution has it"
                if compiled.options.level == 1
                else "an optimum does without it"
            )
            message = f"presolve removed this value of {program.label(lost)}, since {cause}"
            raise DataError(Code.BAD_SAMPLE, message, note="compile at a lower level to keep it")
        return compiled.layout.bits_for(point)

    def to_bqm(self) -> dimod.BinaryQuadraticModel:
        return bqm_of(self.matrix, self.offset, self.labels)

    def to_ising(self) -> tuple[dict[str, float], dict[tuple[str, str], float], float]:
        """(h, J, offset) over spins s = 2z - 1, with the same energies."""
        fields, offset = ising_fields_of(self.matrix, self.offset)
        rows, columns, values = couplers_of(self.matrix)
        labels = self._label_tuple
        pairs = (
            (labels[row], labels[column]) for row, column in zip(rows.tolist(), columns.tolist())
        )
        return dict(zip(labels, fields.tolist())), dict(zip(pairs, (values / 4).tolist())), offset

    def to_dict(self) -> dict[tuple[str, str], float]:
        """Q by labels, without the offset. A bit with no entry gets a zero, so none is lost."""
        labels, entries = self._label_tuple, self.matrix.tocoo()
        pairs = (
            (labels[row], labels[column])
            for row, column in zip(entries.row.tolist(), entries.col.tolist())
        )
        unused = np.ones(self.num_variables, bool)
        unused[entries.row] = unused[entries.col] = False
        idle = {(labels[bit], labels[bit]): 0.0 for bit in np.flatnonzero(unused).tolist()}
        return dict(zip(pairs, entries.data.tolist())) | idle


def compiled_of(model: Model) -> Compiled:
    """The record that the stages after compiling work from."""
    return model._record


def model_facts(model: Model) -> list[tuple[str, str]]:
    """The lines of a model's summary, each a heading and a text."""
    compiled = model._record
    return [
        ("bits", bits_summary(compiled.layout)),
        ("couplers", f"{model.num_couplers:,}"),
        ("offset", f"{model.offset:.15g}"),
        *(("weight", line) for line in weight_summaries(model.penalties)),
        *([("presolve", presolve_summary(compiled))] if compiled.options.level else []),
        ("exact", "yes: every ground state is a feasible optimum" if model.exact else "not proved"),
    ]


def has_names(model: Model) -> bool:
    """Whether the bits have labels other than their positions."""
    return bool(model._compiled) or model.labels != [*map(str, range(model.num_variables))]


def checked_bits(model: Model, bits: Any) -> Array:
    """A sample in any form that `decode` takes, as an array of bits."""
    if hasattr(bits, "keys"):
        labels = model._label_tuple
        missing, unknown = [x for x in labels if x not in bits], set(bits.keys()) - set(labels)
        if missing or unknown:
            fault = (
                f"lacks {listing(missing, most=4)}"
                if missing
                else f"has the unknown {listing(sorted(map(str, unknown)), most=4)}"
            )
            raise DataError(Code.BAD_SAMPLE, f"the sample {fault}")
        bits = [bits[label] for label in labels]
    elif isinstance(bits, str):
        bits = ["01".find(char) for char in bits]
    try:
        state = np.asarray(bits if hasattr(bits, "__len__") else list(bits))
    except (TypeError, ValueError):
        raise DataError(
            Code.BAD_SAMPLE, "a sample is a sequence of bits, or a mapping from labels"
        ) from None
    if state.shape != (model.num_variables,):
        found = plural(len(state), "bit") if state.ndim == 1 else f"the shape {state.shape}"
        raise DataError(
            Code.BAD_SAMPLE,
            f"the sample has {found}, but the model has {plural(model.num_variables, 'bit')}",
        )
    wrong = first_true((state != 0) & (state != 1))
    if wrong is not None:
        note = "turn spins into bits first: (s + 1) // 2" if state[wrong] == -1 else None
        raise DataError(Code.BAD_SAMPLE, f"bit {wrong} of the sample is neither 0 nor 1", note=note)
    return state.astype(np.int64)
