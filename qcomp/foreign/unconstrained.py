"""Takes a model with no constraints of its own, and yields a `ForeignModel`: dimod's BQM, QM, DQM
or polynomial, a square array, or `{(i, j): value}`. Also opens the files that dimod saves."""

from __future__ import annotations

import io
import json
import struct
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
from scipy import sparse

from qcomp.columns.polynomials import PAD
from qcomp.data.textfile import TextFile
from qcomp.errors import Code, DataError
from qcomp.foreign.cqm import from_cqm
from qcomp.foreign.foreign import ForeignModel, Triplets, name_of
from qcomp.support.files import check_unpacked_size


def from_object(model: Any) -> ForeignModel | None:
    """None for anything else."""
    if type(model).__module__.startswith("dimod") or hasattr(model, "iter_quadratic"):
        return _from_dimod(model)
    if isinstance(model, Mapping):
        are_terms = all(type(k) is tuple and isinstance(v, Real) for k, v in model.items())
        return _from_terms(model, "binary") if model and are_terms else None
    if not (sparse.issparse(model) or isinstance(model, np.ndarray | list | tuple)):
        return None
    try:
        matrix = sparse.coo_array(model, dtype=float)
    except (TypeError, ValueError):
        return None
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise DataError(Code.BAD_VALUE, f"a QUBO's matrix is square, not of shape {matrix.shape}")
    return _model(range(matrix.shape[0]), "binary", Triplets.of(0, matrix.data, *matrix.coords))


def from_dimod_file(file: TextFile) -> ForeignModel:
    import dimod

    with file.parsing("a whole dimod model"):
        content = io.BytesIO(file.content)
        if file.content.startswith(b"DIMODCQM"):
            check_unpacked_size(file.content, file.name)
            found = from_cqm(dimod.ConstrainedQuadraticModel.from_file(content))
        elif file.content.startswith(b"DIMODDQM"):
            found = _from_dqm(dimod.DiscreteQuadraticModel.from_file(content))
        else:
            check_neighbours(file.content)
            found = _from_quadratic(dimod.BinaryQuadraticModel.from_file(content))
    return replace(found, name=name_of(file))


def _from_dimod(model: Any) -> ForeignModel | None:
    import dimod

    if isinstance(model, dimod.BinaryPolynomial):
        return _from_terms(model, model.vartype.name.lower())
    if isinstance(model, dimod.DiscreteQuadraticModel):
        return _from_dqm(model)
    return _from_quadratic(model) if hasattr(model, "iter_quadratic") else None


def _from_quadratic(model: Any) -> ForeignModel:
    import dimod

    return replace(
        from_cqm(dimod.ConstrainedQuadraticModel.from_quadratic_model(model)), name="qubo"
    )


def _from_dqm(model: Any) -> ForeignModel:
    """Each case is a binary variable `(variable, case)`, as in dimod's own conversion."""
    import dimod

    cqm = dimod.ConstrainedQuadraticModel.from_discrete_quadratic_model(model)
    cqm.objective.offset = model.offset
    return replace(from_cqm(cqm), name="dqm")


def _from_terms(terms: Mapping[Any, Any], kind: str) -> ForeignModel:
    # A polynomial's terms are sets, whose order changes from run to run.
    keys = [sorted(key, key=repr) if isinstance(key, frozenset) else key for key in terms]
    position = {name: at for at, name in enumerate(dict.fromkeys(v for key in keys for v in key))}
    factors = np.full((max([1, *map(len, keys)]), len(keys)), PAD)
    for term, key in enumerate(keys):
        factors[len(factors) - len(key) :, term] = [position[each] for each in key]
    return _model(list(position), kind, Triplets.of(0, list(terms.values()), *factors))


def _model(variables: Sequence[Hashable], kind: str, objective: Triplets) -> ForeignModel:
    for value in objective.values[~np.isfinite(objective.values)]:
        raise DataError(Code.BAD_VALUE, f"a coefficient must be a finite number, but it is {value}")
    size, none = len(variables), np.zeros(0)
    domains = np.full(size, kind), np.full(size, -float(kind == "spin")), np.ones(size)
    return ForeignModel(
        "qubo", "minimize", list(variables), *domains, objective, [], Triplets.of(0, []), none, none
    )


def check_neighbours(content: bytes) -> None:
    """dimod's loader trusts the stored sizes and indices, and can crash on damaged ones."""
    (length,) = struct.unpack_from("<I", content, 10)
    header = json.loads(content[14 : 14 + length])
    (bits, couplers), bias = header["shape"], np.dtype(header["dtype"])
    start, record = 14 + length + bias.itemsize, np.dtype([("at", header["ntype"]), ("bias", bias)])
    firsts = np.frombuffer(content, record, bits, start)["at"]
    pairs = np.dtype([("at", header["itype"]), ("bias", bias)])
    others = np.frombuffer(content, pairs, 2 * couplers, start + bits * record.itemsize)["at"]
    if (np.diff(np.concatenate([[0], firsts, [2 * couplers]])) < 0).any() or (
        (others < 0) | (others >= bits)
    ).any():
        raise ValueError("its indices are out of range")
