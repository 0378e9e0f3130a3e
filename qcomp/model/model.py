"""A compiled problem: the matrix, and the way between its bits and the user's names."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from scipy import sparse

from qcomp.columns.arrays import Array
from qcomp.errors import Code, DataError, QcompWarning, SpecError, plural
from qcomp.limits import lifted, limited
from qcomp.lowering.lower import lower
from qcomp.lowering.options import Options
from qcomp.lowering.precision import promise
from qcomp.lowering.rescaling import Scalable
from qcomp.lowering.weights.choice import Penalty
from qcomp.model.compiled import Compiled
from qcomp.model.matrices import bqm_of, couplers_of, ising_fields_of
from qcomp.model.outcome import Outcome
from qcomp.model.samples import checked_bits, reads_of
from qcomp.model.solution import Solution
from qcomp.model.summaries import bits_summary, presolve_summary, weight_summaries
from qcomp.model.unconstrained import compiled_from_matrix
from qcomp.model.warm_start import point_of
from qcomp.program.program import Program
from qcomp.program.reformulated import Reformulated
from qcomp.support.document import Heading, Paragraph, Table, html_fragment

if TYPE_CHECKING:
    import dimod


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """A QUBO: minimise the energy E(z) = z^T matrix z + offset over strings z of bits.

    It is `exact` if every string of lowest energy is proved to be a feasible optimum. A model
    cannot be changed. It can be pickled between processes of one version; `.qpm` is for keeping.

    >>> model = qcomp.compile_problem("var a, b: binary maximize 2*a + b require one: a != b\\n")
    >>> model.labels, model.exact
    (['a', 'b'], True)
    >>> model.energy([1, 0]), model.decode([1, 0]).objective
    (-2.0, 2)
    """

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
        """The number of bits."""
        return int(self.matrix.shape[0])

    @cached_property
    def num_couplers(self) -> int:
        """The number of entries above the diagonal."""
        return int(self.matrix.nnz - np.count_nonzero(self.matrix.diagonal()))

    @property
    def penalties(self) -> Mapping[str, Penalty]:
        """By constraint: its `weight`, the `bound` that this must exceed, and the `argument`."""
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

    def energy(self, bits: Sequence[int] | Mapping[str, int] | Array | str) -> float:
        """E(z), for bits in the order of `labels` or by label.

        >>> model = qcomp.compile_problem("var a, b: binary minimize a - 4*a*b\\n")
        >>> model.energy([1, 1]), model.energy({"a": 1, "b": 0})
        (-3.0, 1.0)
        """
        state = checked_bits(self, bits).astype(np.float64)
        return float((self.matrix @ state * state).sum() + self.offset)

    def decode(self, bits: Sequence[int] | Mapping[str, int] | Array | str) -> Solution:
        """What one string of bits means, and which constraints it breaks.

        >>> model = qcomp.compile_problem("var a, b: binary maximize a + b require one: a != b\\n")
        >>> model.decode([1, 1]).reasons
        ['one is missed by 1']
        """
        state = checked_bits(self, bits)
        return self._record.solution(state, self.energy(state))

    def decode_all(self, samples: Any, *, order: str | None = None) -> Result:
        """Judge an outside solver's samples, of bits or of spins.

        They are a dimod or OpenJij sample set, a 2-D array, or a list of samples. With
        `order="qiskit"` they are Qiskit's counts or strings, in which bit 0 comes last.

        >>> model = qcomp.compile_problem("var a, b: binary maximize 2*a + b require a != b\\n")
        >>> result = model.decode_all({"01": 30, "11": 10}, order="qiskit")
        >>> result.best.values, result.feasible_fraction
        ({'a': 1, 'b': 0}, 0.75)
        """
        with limited():
            return Result.of_bits(self, "the given samples", *reads_of(self, samples, order))

    def with_penalty(self, penalty: float | Mapping[str, float] | None) -> Model:
        """The model that `penalty=` would have given, without grounding or presolving again.

        It replaces any earlier `penalty`: the weights that it leaves out are proved ones.

        >>> model = qcomp.compile_problem("var a, b: binary maximize a + b require one: a != b\\n")
        >>> heavier = model.with_penalty({"one": 10})
        >>> heavier.penalties["one"].weight, heavier.exact
        (10.0, True)
        """
        compiled = self._compiled
        if compiled is None:
            message = "this model is a bare matrix, so it has no penalties to weigh"
            note = "a .qpm file keeps the constraints; other formats do not"
            raise SpecError(Code.BAD_OPTION, message, note=note)
        options = replace(compiled.options, penalty=Options.of(0, penalty, None).penalty)
        options.check_names(compiled.program)
        earlier = Scalable(self.matrix, weight) if (weight := compiled.common_weight) else None
        with lifted():
            model = model_of(compiled.program, compiled.layout.problem, options, earlier)
        model = replace(model, _compiled=replace(model._record, proof=compiled.proof))
        for message in model.warnings:
            if message not in compiled.program.warnings:
                warnings.warn(message, QcompWarning, stacklevel=2)
        return model

    def encode(self, values: Mapping[str, Any] | Solution) -> Array:
        """The bits for these values of the variables, with the best slack and helper bits.

        >>> model = qcomp.compile_problem("var n: int in 0..7 minimize n\\n")
        >>> model.encode({"n": 6}).tolist()
        [0, 1, 1]
        """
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
        """The same energy as a dimod model, over the labels.

        >>> model = qcomp.compile_problem("var a, b: binary minimize a - 4*a*b\\n")
        >>> float(model.to_bqm().energy({"a": 1, "b": 1}))
        -3.0
        """
        return bqm_of(self.matrix, self.offset, self.labels)

    def to_ising(self) -> tuple[dict[str, float], dict[tuple[str, str], float], float]:
        """(h, J, offset) over spins s = 2z - 1, with the same energies.

        >>> model = qcomp.compile_problem("var a, b: binary minimize a - 4*a*b\\n")
        >>> model.to_ising()
        ({'a': -0.5, 'b': -1.0}, {('a', 'b'): -1.0}, -0.5)
        """
        fields, offset = ising_fields_of(self.matrix, self.offset)
        rows, columns, values = couplers_of(self.matrix)
        labels = self._label_tuple
        pairs = (
            (labels[row], labels[column]) for row, column in zip(rows.tolist(), columns.tolist())
        )
        return dict(zip(labels, fields.tolist())), dict(zip(pairs, (values / 4).tolist())), offset

    def to_dict(self) -> dict[tuple[str, str], float]:
        """Q by labels, without the offset. A bit with no entry gets a zero, so none is lost.

        >>> model = qcomp.compile_problem("var a, b: binary minimize a - 4*a*b\\n")
        >>> model.to_dict()
        {('a', 'a'): 1.0, ('a', 'b'): -4.0}
        """
        labels, entries = self._label_tuple, self.matrix.tocoo()
        pairs = (
            (labels[row], labels[column])
            for row, column in zip(entries.row.tolist(), entries.col.tolist())
        )
        unused = np.ones(self.num_variables, bool)
        unused[entries.row] = unused[entries.col] = False
        idle = {(labels[bit], labels[bit]): 0.0 for bit in np.flatnonzero(unused).tolist()}
        return dict(zip(pairs, entries.data.tolist())) | idle


@dataclass(frozen=True, eq=False, repr=False)
class Result(Outcome):
    """What a solver found. `solver` says what ran, and `info` holds its settings and figures.

    A read is one run of a sampler, and gives one string of bits. The fractions are of all reads,
    those discarded for a broken chain included.

    >>> model = qcomp.compile_problem("var a, b: binary maximize 2*a + b require a != b\\n")
    >>> result = qcomp.solve(model, reads=10, seed=1)
    >>> result.best.objective, result.reads, result.optimal
    (2, 10, False)
    """

    @property
    def model(self) -> Model:
        """The model that was solved. For a `Problem` it is compiled, at -O0, when first read."""
        return cast(Model, self._reads.model)


def model_of(
    program: Program, problem: Reformulated, options: Options, earlier: Scalable | None = None
) -> Model:
    """The last stage of compiling, and the only one that weights enter."""
    lowered = lower(problem, program.declared, options, earlier)
    return Model(
        lowered.matrix,
        lowered.offset,
        program.sense,
        exact=not lowered.doubts,
        name=program.name,
        warnings=program.warnings + lowered.doubts,
        _penalties=lowered.penalties,
        _compiled=Compiled(
            program, lowered.layout, options, lowered.tolerance, lowered.common_weight
        ),
    )


def compiled_of(model: Model) -> Compiled:
    """The record that the stages after compiling work from."""
    return model._record


def _exactness(model: Model) -> str:
    if (tolerance := model._record.tolerance) is not None:
        return f"{'yes, as far as floats go' if model.exact else 'no'}: {promise(tolerance)}"
    return "yes: every ground state is a feasible optimum" if model.exact else "not proved"


def model_facts(model: Model) -> list[tuple[str, str]]:
    """The lines of a model's summary, each a heading and a text."""
    compiled = model._record
    return [
        ("bits", bits_summary(compiled.layout)),
        ("couplers", f"{model.num_couplers:,}"),
        ("offset", f"{model.offset:.15g}"),
        *(("inferred", line) for line in compiled.program.inferred),
        *(("weight", line) for line in weight_summaries(model.penalties)),
        *([("presolve", presolve_summary(compiled.presolved))] if compiled.options.level else []),
        ("exact", _exactness(model)),
    ]


def has_names(model: Model) -> bool:
    """Whether the bits have labels other than their positions."""
    return bool(model._compiled) or model.labels != [*map(str, range(model.num_variables))]
