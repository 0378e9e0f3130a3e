"""A compiled problem: the matrix, and the way between its bits and the user's names."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import PurePath
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from scipy import sparse

from qcomp.chips.embedding import Embedding
from qcomp.chips.placement import Placement
from qcomp.columns.arrays import Array
from qcomp.columns.numbers import plain
from qcomp.columns.polynomials import Polynomials
from qcomp.errors import Code, DataError, QcompWarning, SpecError, plural
from qcomp.limits import lifted, limited
from qcomp.lowering.fitting import lower_again
from qcomp.lowering.higher_terms import HigherTerms, quadratic_for
from qcomp.lowering.lower import Lowered
from qcomp.lowering.options import Options
from qcomp.lowering.precision import promise
from qcomp.lowering.rescaling import Scalable
from qcomp.lowering.weights.choice import Penalty
from qcomp.model.compiled import Compiled
from qcomp.model.judging import solution_at
from qcomp.model.machine_facts import range_facts, target_facts
from qcomp.model.matrices import bqm_of, couplers_of, ising_fields_of
from qcomp.model.outcome import Outcome
from qcomp.model.samples import checked_bits, reads_of
from qcomp.model.solution import Solution
from qcomp.model.summaries import bits_summary, presolve_summary, weight_summaries
from qcomp.model.unconstrained import as_polynomial, compiled_from_polynomial
from qcomp.model.warm_start import point_of
from qcomp.program.program import Program
from qcomp.support.document import Heading, Paragraph, Table, html_fragment
from qcomp.support.files import suffix_of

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
    # Only a `PolynomialModel` has these.
    _higher_terms: HigherTerms | None = None
    _placement: Placement | None = None
    # What `tune` changed and gained, as lines of the summary.
    _tuning: tuple[tuple[str, str], ...] = ()

    def __post_init__(self) -> None:
        for array in (self._quadratic.data, self._quadratic.indices, self._quadratic.indptr):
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
    def _quadratic(self) -> sparse.csr_array:
        """The terms of one or two bits."""
        return self.matrix

    @property
    def num_variables(self) -> int:
        """The number of bits."""
        return int(self._quadratic.shape[0])

    @cached_property
    def num_couplers(self) -> int:
        """The number of entries above the diagonal."""
        return int(self._quadratic.nnz - np.count_nonzero(self._quadratic.diagonal()))

    @property
    def penalties(self) -> Mapping[str, Penalty]:
        """By constraint: its `weight`, the `bound` that this must exceed, and the `argument`."""
        return MappingProxyType(self._penalties)

    @property
    def scale(self) -> float:
        """A solution's energy is this times its objective. It is 1 unless the target is `int:N`."""
        return plain((self._compiled and self._compiled.options.shape.scale) or 1)

    @property
    def embedding(self) -> Embedding | None:
        """Its chains of qubits, if the target is a chip."""
        return None if self._placement is None else self._placement.embedding(self._label_tuple)

    @property
    def tuning(self) -> list[str]:
        """What `tune` changed, and what that gained, in sentences."""
        return [text for _, text in self._tuning]

    @property
    def one_hot_groups(self) -> list[tuple[str, ...]]:
        """Tuples of labels, of which exactly one is set in every solution. No two share a label."""
        labels, groups = (
            self._label_tuple,
            self._compiled.layout.one_hot_groups if self._compiled else [],
        )
        return [tuple(labels[bit] for bit in group.tolist()) for group in groups]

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
        return self._compiled or compiled_from_polynomial(self._polynomial, self.labels, self.sense)

    @property
    def _polynomial(self) -> Polynomials:
        """The energy, with each entry as its shortest decimal."""
        energy = as_polynomial(self._quadratic, self.offset)
        return (energy + self._higher_terms.polynomial).merged() if self._higher_terms else energy

    @property
    def _is_used(self) -> Array:
        """By bit: whether any term has it."""
        flags = np.append(np.diff(self._quadratic.indptr) > 0, False)
        flags[self._quadratic.indices] = True
        if self._higher_terms:
            flags[self._higher_terms.factors] = True
        return flags[:-1]

    def _energies(self, bits: Array) -> Array:
        """For each row of bits."""
        states = bits.astype(np.float64)
        energies = ((self._quadratic @ states.T).T * states).sum(axis=1) + self.offset
        return np.asarray(
            energies + self._higher_terms.at(bits) if self._higher_terms else energies
        )

    def energy(self, bits: Sequence[int] | Mapping[str, int] | Array | str) -> float:
        """E(z), for bits in the order of `labels` or by label.

        >>> model = qcomp.compile_problem("var a, b: binary minimize a - 4*a*b\\n")
        >>> model.energy([1, 1]), model.energy({"a": 1, "b": 0})
        (-3.0, 1.0)
        """
        return float(self._energies(checked_bits(self, bits)[None])[0])

    def decode(self, bits: Sequence[int] | Mapping[str, int] | Array | str) -> Solution:
        """What one string of bits means, or an answer file, and which constraints it breaks.

        >>> model = qcomp.compile_problem("var a, b: binary maximize a + b require one: a != b\\n")
        >>> model.decode([1, 1]).reasons
        ['one is missed by 1']
        """
        if isinstance(bits, PurePath) or (isinstance(bits, str) and suffix_of(bits)[1:].isalpha()):
            return solution_at(self._record.program, point_of(self._record.program, bits))
        state = checked_bits(self, bits)
        return self._record.solution(state, self.energy(state))

    def decode_all(self, samples: Any, *, order: str | None = None) -> Result:
        """Judge an outside solver's samples, of bits or of spins.

        They are a dimod or OpenJij sample set, a 2-D array, or a list of samples. With
        `order="qiskit"` they are Qiskit's counts, probabilities or strings, in which bit 0 comes
        last.

        >>> model = qcomp.compile_problem("var a, b: binary maximize 2*a + b require a != b\\n")
        >>> result = model.decode_all({"01": 30, "11": 10}, order="qiskit")
        >>> result.best.values, result.feasible_fraction
        ({'a': 1, 'b': 0}, 0.75)
        """
        with limited():
            return Result.of_bits(self, "the given samples", *reads_of(self, samples, order))

    def with_penalty(self, penalty: float | str | Mapping[str, float | str] | None) -> Model:
        """The model that `penalty=` would have given, without grounding or presolving again.

        It replaces any earlier `penalty` or tuning: the weights that it leaves out are proved ones.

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
        weights = Options.of(0, penalty, None).penalty
        options = replace(compiled.options, penalty=weights, profile=None)
        options.check_names(compiled.program)
        earlier = Scalable(self.matrix, weight) if (weight := compiled.common_weight) else None
        with lifted():
            lowered = lower_again(
                compiled.layout.problem, compiled.program.declared, options, earlier
            )
            model = remade(self, *lowered)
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
        point = point_of(program, values) - flat.base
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

    def to_polynomial(self) -> dimod.BinaryPolynomial:
        """The same energy as a dimod polynomial over the labels, offset included.

        >>> model = qcomp.compile_problem("var a, b, c: binary maximize a*b*c\\n", target="gates")
        >>> model.to_polynomial()["a", "b", "c"]
        -1.0
        """
        import dimod

        labels = self._label_tuple
        terms = {tuple(labels[bit] for bit in bits): value for bits, value in terms_of(self)}
        idle = {(labels[bit],): 0.0 for bit in np.flatnonzero(~self._is_used).tolist()}
        return dimod.BinaryPolynomial({(): self.offset} | terms | idle, dimod.BINARY)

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
        idle = {(labels[bit], labels[bit]): 0.0 for bit in np.flatnonzero(~self._is_used).tolist()}
        return dict(zip(pairs, entries.data.tolist())) | idle


class PolynomialModel(Model):
    """A model with terms of more than two bits. What it is given as its matrix is only a part."""

    @property
    def matrix(self) -> sparse.csr_array:
        assert self._higher_terms
        degree = len(self._higher_terms.factors)
        message = f"this model has terms of up to {degree} bits, so it has no matrix"
        note = (
            "`to_polynomial()` and the formats .pauli, .json and .qpm hold all its terms\n"
            "without the target `gates`, it compiles to a QUBO"
        )
        raise NoMatrixError(Code.BAD_OPTION, message, note=note)

    @matrix.setter
    def matrix(self, quadratic: sparse.csr_array) -> None:
        self.__dict__["_part"] = quadratic

    @property
    def _quadratic(self) -> sparse.csr_array:
        return self.__dict__["_part"]


class NoMatrixError(SpecError, AttributeError):
    """Also an AttributeError, so that `hasattr(model, "matrix")` tells."""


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


def model_of(program: Program, options: Options, lowered: Lowered) -> Model:
    """`options` are those that `lowered` was made with."""
    return (PolynomialModel if lowered.higher_terms else Model)(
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
        _higher_terms=lowered.higher_terms,
    )


def remade(earlier: Model, options: Options, lowered: Lowered) -> Model:
    """Another lowering of an earlier model's problem. It keeps the proof of presolve, and the
    place on a chip if that still fits."""
    model, compiled = model_of(earlier._record.program, options, lowered), earlier._record
    placement = earlier._placement and earlier._placement.for_matrix(lowered.matrix)
    record = replace(model._record, proof=compiled.proof, is_from_a_file=compiled.is_from_a_file)
    return changed(model, _compiled=record, _placement=placement)


def changed(model: Model, **fields: Any) -> Model:
    """As `dataclasses.replace`, which would ask a model with higher terms for its matrix."""
    return replace(model, **{"matrix": model._quadratic} | fields)


def as_qubo(model: Model) -> Model:
    """The model itself, or one whose extra bits, which come last, stand for its higher terms."""
    if model._higher_terms is None:
        return model
    matrix, offset, completions = quadratic_for(model._polynomial, model.num_variables)
    layout = model._record.layout.with_extra_bits(matrix.shape[0], completions)
    return Model(
        matrix,
        offset,
        model.sense,
        model.exact,
        model.name,
        (),
        model._penalties,
        _compiled=replace(model._record, layout=layout),
    )


def terms_of(model: Model) -> list[tuple[tuple[int, ...], float]]:
    """The bits and the coefficient of each term of the energy but the offset."""
    entries = model._quadratic.tocoo()
    pairs = zip(entries.row.tolist(), entries.col.tolist(), entries.data.tolist())
    terms = [((i,) if i == j else (i, j), value) for i, j, value in pairs]
    return terms + (model._higher_terms.listed() if model._higher_terms else [])


def compiled_of(model: Model) -> Compiled:
    """The record that the stages after compiling work from."""
    return model._record


def model_facts(model: Model) -> list[tuple[str, str]]:
    """The lines of a model's summary, each a heading and a text."""
    compiled, higher = model._record, model._higher_terms
    sizes = [("bits", bits_summary(compiled.layout)), ("couplers", f"{model.num_couplers:,}")]
    if higher:
        sizes += [
            ("higher", f"{plural(len(higher.values), 'term')} of up to {len(higher.factors)} bits")
        ]
    return [
        *sizes,
        ("offset", f"{model.offset:.15g}"),
        *(("inferred", line) for line in compiled.program.inferred),
        *(("weight", line) for line in weight_summaries(model.penalties)),
        *([("presolve", presolve_summary(compiled.presolved))] if compiled.options.level else []),
        *range_facts(compiled, model._quadratic, higher),
        *target_facts(compiled, model._quadratic, model._placement),
        *model._tuning,
        ("exact", _exactness(model)),
    ]


def _exactness(model: Model) -> str:
    if (tolerance := model._record.tolerance) is not None:
        return f"{'yes, as far as floats go' if model.exact else 'no'}: {promise(tolerance)}"
    return "yes: every ground state is a feasible optimum" if model.exact else "not proved"


def has_names(model: Model) -> bool:
    """Whether the bits have labels other than their positions."""
    return bool(model._compiled) or model.labels != [*map(str, range(model.num_variables))]
