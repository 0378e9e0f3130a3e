"""JSON formats: dimod's, over bits or spins, bqpjson, and a list of Pauli terms."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from qcomp.columns.arrays import Array
from qcomp.data.textfile import TextFile, parse_json
from qcomp.limits import check_limit
from qcomp.model.matrices import couplers_of, ising_fields_of
from qcomp.model.model import Model, terms_of
from qcomp.qubo_files.notes import (
    Notes,
    as_field,
    from_field,
    is_for_whole_numbers,
    model_from,
    spin_model_from,
    whole_factor,
)
from qcomp.qubo_files.polynomials import as_pauli_terms, polynomial_model_from


def _dumped(document: dict[str, Any]) -> Iterator[bytes]:
    yield json.dumps(document).encode() + b"\n"


def _listed(model: Model, values: Array) -> list[Any]:
    """JSON writes the float 3 as 3.0."""
    return list((values.astype(np.int64) if is_for_whole_numbers(model) else values).tolist())


def _offset(model: Model, offset: float) -> float:
    return int(offset) if is_for_whole_numbers(model) and offset % 1 == 0 else offset


def _serializable(
    model: Model, vartype: str, linear: Array, scale: float, offset: float
) -> Iterator[bytes]:
    rows, columns, values = couplers_of(model.matrix)
    factor = whole_factor(model, linear, values * scale)
    return _dumped(
        {
            "type": "BinaryQuadraticModel",
            "version": {"bqm_schema": "3.0.0"},
            "use_bytes": False,
            "index_type": "int32",
            "bias_type": "float64",
            "num_variables": model.num_variables,
            "num_interactions": len(values),
            "variable_labels": model.labels,
            "variable_type": vartype,
            "offset": _offset(model, factor * offset),
            "info": {"qcomp": as_field(model, factor)},
            "linear_biases": _listed(model, factor * linear),
            "quadratic_biases": _listed(model, factor * scale * values),
            "quadratic_head": rows.tolist(),
            "quadratic_tail": columns.tolist(),
        }
    )


def write_dimod(model: Model) -> Iterator[bytes]:
    """dimod has no format for higher terms, so those get one of our own."""
    if model._higher_terms is None:
        return _serializable(model, "BINARY", model.matrix.diagonal(), 1, model.offset)
    return _dumped(
        {
            "type": "BinaryPolynomial",
            "variable_labels": model.labels,
            "variable_type": "BINARY",
            "offset": model.offset,
            "info": {"qcomp": as_field(model)},
            "polynomial": terms_of(model),
        }
    )


def write_ising(model: Model) -> Iterator[bytes]:
    fields, offset = ising_fields_of(model.matrix, model.offset)
    return _serializable(model, "SPIN", fields, 1 / 4, offset)


def write_bqpjson(model: Model) -> Iterator[bytes]:
    rows, columns, values = couplers_of(model.matrix)
    couplers = zip(rows.tolist(), columns.tolist(), _listed(model, values))
    return _dumped(
        {
            "version": "1.0.0",
            "id": 0,
            "metadata": {"qcomp": as_field(model) | {"labels": model.labels}},
            "variable_ids": list(range(model.num_variables)),
            "variable_domain": "boolean",
            "scale": _offset(model, 1.0),
            "offset": _offset(model, model.offset),
            "linear_terms": [
                {"id": bit, "coeff": value}
                for bit, value in enumerate(_listed(model, model.matrix.diagonal()))
                if value
            ],
            "quadratic_terms": [
                {"id_tail": i, "id_head": j, "coeff": value} for i, j, value in couplers
            ],
        }
    )


def write_pauli(model: Model) -> Iterator[bytes]:
    """`terms` suits SparsePauliOp.from_sparse_list. A bit is (1 - Z) / 2, so Z is minus a spin."""
    if model._higher_terms:
        qubits, values, offset = as_pauli_terms(model._polynomial)
    else:
        fields, offset = ising_fields_of(model.matrix, model.offset)
        rows, columns, couplers = couplers_of(model.matrix)
        qubits = (
            np.flatnonzero(fields)[:, None].tolist() + np.column_stack([rows, columns]).tolist()
        )
        values = np.append(-fields[fields != 0], couplers / 4)
    factor = whole_factor(model, values)
    terms = [["Z" * len(own), own, c] for own, c in zip(qubits, _listed(model, factor * values))]
    return _dumped(
        {
            "qcomp": as_field(model, factor) | {"labels": model.labels},
            "num_qubits": model.num_variables,
            "offset": _offset(model, factor * offset),
            "terms": terms or [["", [], 0.0]],
        }
    )


def read_json(file: TextFile) -> Model:
    """Whichever of these formats the keys belong to."""
    document = parse_json(file)
    readers = {
        "linear_biases": _from_dimod,
        "variable_ids": _from_bqpjson,
        "num_qubits": _from_pauli,
        "polynomial": _from_polynomial,
    }
    for key, read in readers.items():
        if isinstance(document, dict) and key in document:
            try:
                return read(file, document)
            except KeyError as error:
                raise file.error(None, f"it lacks {error}") from None
            except (TypeError, ValueError, AttributeError, OverflowError) as error:
                raise file.error(None, f"a value has the wrong form: {error}") from None
    raise file.error(None, "this JSON is not a dimod model, nor bqpjson, nor a Pauli list")


def _from_terms(
    file: TextFile, size: int, terms: list[tuple[Any, Any, Any]], spins: bool, notes: Notes
) -> Model:
    if any(type(bit) not in (int, float) or bit != int(bit) for term in terms for bit in term[:2]):
        raise ValueError("a bit's number is not whole")
    rows, columns = np.array([term[:2] for term in terms], np.int64).reshape(-1, 2).T
    values = np.array([term[2] for term in terms], float)
    return (spin_model_from if spins else model_from)(file, size, rows, columns, values, notes)


def _is_spin(document: Any, key: str, spin: str, binary: str) -> bool:
    if document[key] not in (spin, binary):
        raise ValueError(f"`{key}` must be {spin!r} or {binary!r}, not {document[key]!r:.40}")
    return bool(document[key] == spin)


def _from_dimod(file: TextFile, document: Any) -> Model:
    labels = document["variable_labels"]
    terms = list(
        zip(range(len(labels)), range(len(labels)), document["linear_biases"], strict=True)
    )
    terms += zip(
        document["quadratic_head"],
        document["quadratic_tail"],
        document["quadratic_biases"],
        strict=True,
    )
    notes = from_field(
        file,
        (document.get("info") or {}).get("qcomp"),
        Notes(float(document["offset"]), labels=labels),
    )
    spins = _is_spin(document, "variable_type", "SPIN", "BINARY")
    return _from_terms(file, len(labels), terms, spins, notes)


def _from_bqpjson(file: TextFile, document: Any) -> Model:
    ids = document["variable_ids"]
    bit = {name: position for position, name in enumerate(ids)}
    terms = [(bit[term["id"]], bit[term["id"]], term["coeff"]) for term in document["linear_terms"]]
    terms += [
        (bit[term["id_tail"]], bit[term["id_head"]], term["coeff"])
        for term in document["quadratic_terms"]
    ]
    notes = Notes(float(document["offset"]), labels=ids, scale=float(document["scale"]))
    notes = from_field(file, document["metadata"].get("qcomp"), notes)
    spins = _is_spin(document, "variable_domain", "spin", "boolean")
    return _from_terms(file, len(ids), terms, spins, notes)


def _from_pauli(file: TextFile, document: Any) -> Model:
    size, offset, terms = int(document["num_qubits"]), float(document["offset"]), []
    check_limit("size", size, f"{file.name} claims {{}} qubits")
    for letters, qubits, value in document["terms"]:
        if letters != "Z" * len(letters) or not len(set(qubits)) == len(qubits) == len(letters):
            raise ValueError(f"`{letters}` on {qubits} is no product of Z on different qubits")
        if letters:
            terms.append((qubits, value))
        else:
            offset += value
    notes = from_field(file, document.get("qcomp"), Notes(offset))
    if any(len(qubits) > 2 for qubits, _ in terms):
        return polynomial_model_from(file, size, terms, notes, are_qubits=True)
    pairs = [(own[0], own[-1], -value if len(own) == 1 else value) for own, value in terms]
    return _from_terms(file, size, pairs, True, notes)


def _from_polynomial(file: TextFile, document: Any) -> Model:
    if _is_spin(document, "variable_type", "SPIN", "BINARY"):
        raise ValueError("a polynomial is over bits")
    labels = document["variable_labels"]
    notes = Notes(float(document["offset"]), labels=labels)
    notes = from_field(file, (document.get("info") or {}).get("qcomp"), notes)
    return polynomial_model_from(file, len(labels), document["polynomial"], notes, are_qubits=False)
