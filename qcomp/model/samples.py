"""Takes samples as other libraries hand them out, and yields rows of bits in the matrix's order."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any, Protocol

import numpy as np

from qcomp.columns.arrays import Array, first_true
from qcomp.columns.members import exact_number
from qcomp.errors import Code, DataError, SpecError, listing, plural
from qcomp.limits import check_limit
from qcomp.model.compiled import Compiled
from qcomp.model.solution import Solution

# Where bit 0 stands in a row or a string: first, as in `Model.labels`, or last.
ORDERS = ("labels", "qiskit")
_BIT_STRING = re.compile(r"[01][01 _]*|0x[0-9a-f]+")


class Qubo(Protocol):
    """What samples and reads need of a `Model`."""

    @property
    def _is_used(self) -> Array: ...
    @property
    def name(self) -> str: ...
    @property
    def num_variables(self) -> int: ...
    @property
    def labels(self) -> list[str]: ...
    @property
    def _record(self) -> Compiled: ...
    def _energies(self, bits: Array) -> Array: ...
    def energy(self, bits: Array) -> float: ...
    def encode(self, values: Solution) -> Array: ...


def checked_bits(model: Qubo, bits: Any) -> Array:
    """A sample in any form that `decode` takes, as an array of bits."""
    if hasattr(bits, "keys"):
        labels = model.labels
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


def reads_of(model: Qubo, samples: Any, order: str | None = None) -> tuple[Array, Array]:
    """One row of bits for each sample, and how often it occurred, or with what probability."""
    if order is not None and order not in ORDERS:
        message = f"`order` is {listing(map(repr, ORDERS), 'or')}, not {order!r}"
        raise SpecError(Code.BAD_OPTION, message)
    if hasattr(samples, "get_counts"):
        samples = samples.get_counts()
    elif order is not None and _is_distribution(model, samples):
        samples = {state: samples[state] for state in np.flatnonzero(samples).tolist()}
    counts: Any = None
    if hasattr(samples, "record") and hasattr(samples, "variables"):
        counts = samples.record.num_occurrences
        rows = _by_name(model, list(samples.variables), samples.record.sample, order)
    elif hasattr(samples, "columns") and hasattr(samples, "to_numpy"):
        counts = samples.get("num_occurrences") if "num_occurrences" not in model.labels else None
        figures = {"energy", "num_occurrences", "chain_break_fraction", "feasible", "objective"}
        figures.difference_update(model.labels)
        names = [name for name in samples.columns if name not in figures]
        rows = _by_name(model, names, samples[names].to_numpy(), order)
    elif isinstance(samples, Mapping) and _are_counts(model, samples, order):
        if _are_probabilities(samples.values()):
            samples = {key: share for key, share in samples.items() if share}
        counts = list(samples.values())
        rows = [_row(model, _bit_string(model, key), order) for key in samples]
    elif isinstance(samples, np.ndarray) and samples.ndim == 2:
        rows = samples[:, ::-1] if order == "qiskit" else samples
    else:
        rows = [_row(model, each, order) for each in _each_sample(model, samples)]
    if not len(rows):
        raise DataError(Code.BAD_SAMPLE, "there is no sample")
    check_limit("file", len(rows) * model.num_variables, "these samples would take {} bytes")
    return _as_bits(model, rows), _occurrences(counts, len(rows))


def _is_distribution(model: Qubo, samples: Any) -> bool:
    """A probability for each of the 2^n states, as a state vector gives them."""
    if not isinstance(samples, np.ndarray) or samples.dtype.kind != "f" or model.num_variables > 40:
        return False
    return bool(samples.shape == (2**model.num_variables,))


def _are_probabilities(values: Iterable[Any]) -> bool:
    """They are floats from 0 to 1. The unlikely ones may have been left out."""
    shares = list(values)
    are_shares = all(
        isinstance(each, float | np.floating) and 0 <= each <= 1.0001 for each in shares
    )
    return are_shares and sum(shares) <= 1.001 and any(shares)


def _each_sample(model: Qubo, samples: Any) -> list[Any]:
    """A lone sample counts as a list of one."""
    if isinstance(samples, str) or hasattr(samples, "keys"):
        return [samples]
    if not isinstance(samples, Iterable) or getattr(samples, "ndim", 1) != 1:
        message = "samples are a sample set, a 2-D array, a list of samples, or counts"
        raise DataError(Code.BAD_SAMPLE, message)
    samples = list(samples)
    return [samples] if samples and not isinstance(samples[0], Iterable) else samples


def _are_counts(model: Qubo, mapping: Mapping[Any, Any], order: str | None) -> bool:
    """Or else it is one sample, by label. The order of counts is never guessed."""
    if order is not None:
        return True
    is_bit_string = (isinstance(key, str) and _BIT_STRING.fullmatch(key) for key in mapping)
    if mapping and all(is_bit_string):
        names = mapping.keys()
        if not (names == set(model.labels) or names == {*map(str, range(model.num_variables))}):
            note = (
                'Qiskit writes bit 0 last: give order="qiskit", or --order qiskit\n'
                'if bit 0 comes first, give order="labels"'
            )
            message = "these are counts of bit strings, whose order must be stated"
            raise DataError(Code.BAD_SAMPLE, message, note=note)
    return False


def _bit_string(model: Qubo, key: Any) -> str:
    """A key of Qiskit's counts: bits with a space between registers, or their number."""
    if isinstance(key, Integral) and int(key) >= 0:
        key = hex(int(key))
    if not isinstance(key, str) or not _BIT_STRING.fullmatch(key):
        raise DataError(Code.BAD_SAMPLE, f"the key {key!r} of the counts is no string of bits")
    return format(int(key, 16), f"0{model.num_variables}b") if key.startswith("0x") else key


def _row(model: Qubo, sample: Any, order: str | None) -> Any:
    if hasattr(sample, "keys"):
        names = list(sample.keys())
        values = np.fromiter((sample[name] for name in names), object, len(names))
        return _by_name(model, names, values[None], order)[0]
    if isinstance(sample, str):
        sample = ["01".find(char) % 3 for char in sample if char not in " _"]
    row = list(sample) if isinstance(sample, Iterable) else [sample]
    return row[::-1] if order == "qiskit" else row


def _by_name(model: Qubo, names: Sequence[Any], values: Array, order: str | None) -> Any:
    """Columns are named by label, by number, or x0, x1, ... as in our LP files.

    A sampler never sees a bit that has no entry in the matrix. Any value of it is as good as
    another, so it may be absent, and is then 0.
    """
    if order == "qiskit":
        raise SpecError(Code.BAD_OPTION, "these samples name their bits, so they take no `order`")
    size, texts = model.num_variables, [str(name) for name in names]
    if len(set(texts)) < len(texts):
        raise DataError(Code.BAD_SAMPLE, "the sample names a bit twice")
    numbers = [str(bit) for bit in range(size)]
    namings = [model.labels, numbers, [f"x{bit}" for bit in numbers]]
    known = set(texts)
    naming = max(namings, key=lambda each: len(known.intersection(each)))
    column_of = {text: at for at, text in enumerate(texts)}
    columns = np.array([column_of.get(name, -1) for name in naming], np.int64)
    if missing := [naming[bit] for bit in np.flatnonzero(model._is_used & (columns < 0)).tolist()]:
        raise DataError(Code.BAD_SAMPLE, f"the sample lacks {listing(missing, most=4)}")
    if unknown := sorted(known.difference(naming)):
        raise DataError(Code.BAD_SAMPLE, f"the sample has the unknown {listing(unknown, most=4)}")
    # An absent bit takes the low value of its row, whether that is of bits or of spins.
    low = np.where((values == -1).any(axis=1), -1, 0)
    return np.column_stack([values, low])[:, columns]


def _as_bits(model: Qubo, rows: Any) -> Array:
    """A row with a -1 in it is of spins."""

    def refusal(row: int, fault: str) -> DataError:
        sample = "the sample" if len(rows) == 1 else f"sample {row + 1}"
        return DataError(Code.BAD_SAMPLE, fault.format(sample))

    size = model.num_variables
    odd = first_true(np.array([len(row) != size for row in rows]))
    if odd is not None:
        found = plural(len(rows[odd]), "bit")
        raise refusal(odd, f"{{}} has {found}, but the model has {plural(size, 'bit')}")
    try:
        values = np.asarray(rows).reshape(len(rows), size)
        ones, zeros, minus = (np.asarray(values == each) for each in (1, 0, -1))
    except (TypeError, ValueError):
        raise DataError(Code.BAD_SAMPLE, "a sample holds something other than numbers") from None
    odd = first_true(~(ones | zeros | minus).ravel())
    if odd is not None:
        raise refusal(odd // size, f"bit {odd % size} of {{}} is neither 0 nor 1")
    odd = first_true(np.asarray(zeros.any(axis=1) & minus.any(axis=1)))
    if odd is not None:
        raise refusal(odd, "{} has both 0 and -1: is it bits, or spins?")
    return ones.astype(np.int8)


def _occurrences(counts: Any, rows: int) -> Array:
    if counts is None:
        return np.ones(rows, np.int64)
    if _are_probabilities(counts):
        return np.array(counts, float)
    for count in counts:
        value = exact_number(count)
        if value is None or not 0 < value < 2**53 or value.denominator != 1:
            note = "probabilities will do too, if none is negative and they add up to at most 1"
            message = f"a sample's count is a whole number above zero, not {count}"
            raise DataError(Code.BAD_SAMPLE, message, note=note)
    return np.array(counts, np.int64)
