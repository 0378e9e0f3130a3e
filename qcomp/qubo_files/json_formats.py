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
from qcomp.model.model import Model
from qcomp.qubo_files.notes import Notes, as_field, from_field, model_from, spin_model_from


def _dumped(document: dict[str, Any]) -> Iterator[bytes]:
    yield json.dumps(document).encode() + b"\n"


def _serializable(
    model: Model, vartype: str, linear: Array, scale: float, offset: float
) -> Iterator[bytes]:
    rows, columns, values = couplers_of(model.matrix)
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
            "offset": offset,
            "info": {"qcomp": as_field(model)},
            "linear_biases": linear.tolist(),
            "quadratic_biases": (values * scale).tolist(),
            "quadratic_head": rows.tolist(),
            "quadratic_tail": columns.tolist(),
        }
    )


def write_dimod(model: Model) -> Iterator[bytes]:
    return _serializable(model, "BINARY", model.matrix.diagonal(), 1, model.offset)


def write_ising(model: Model) -> Iterator[bytes]:
    fields, offset = ising_fields_of(model.matrix, model.offset)
    return _serializable(model, "SPIN", fields, 1 / 4, offset)


def write_bqpjson(model: Model) -> Iterator[bytes]:
    couplers = zip(*(part.tolist() for part in couplers_of(model.matrix)))
    return _dumped(
        {
            "version": "1.0.0",
            "id": 0,
            "metadata": {"qcomp": as_field(model) | {"labels": model.labels}},
            "variable_ids": list(range(model.num_variables)),
            "variable_domain": "boolean",
            "scale": 1.0,
            "offset": model.offset,
            "linear_terms": [
                {"id": bit, "coeff": value}
                for bit, value in enumerate(model.matrix.diagonal().tolist())
                if value
            ],
            "quadratic_terms": [
                {"id_tail": i, "id_head": j, "coeff": value} for i, j, value in couplers
            ],
        }
    )


def write_pauli(model: Model) -> Iterator[bytes]:
    """`terms` suits SparsePauliOp.from_sparse_list. A bit is (1 - Z) / 2, so Z is minus a spin."""
    fields, offset = ising_fields_of(model.matrix, model.offset)
    terms: list[Any] = [["Z", [bit], -field] for bit, field in enumerate(fields.tolist()) if field]
    terms += [
        ["ZZ", [i, j], value / 4]
        for i, j, value in zip(*(part.tolist() for part in couplers_of(model.matrix)))
    ]
    return _dumped(
        {
            "qcomp": as_field(model) | {"labels": model.labels},
            "num_qubits": model.num_variables,
            "offset": offset,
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
        if letters not in ("", "Z", "ZZ") or len(set(qubits)) != len(letters):
            raise ValueError(f"`{letters}` on {qubits} is no term of a QUBO")
        if letters:
            terms.append((qubits[0], qubits[-1], -value if letters == "Z" else value))
        else:
            offset += value
    return _from_terms(
        file, size, terms, True, from_field(file, document.get("qcomp"), Notes(offset))
    )
