"""Takes a tree of records, and yields JSON values and arrays; unpacking.py is the way back.

Records and arrays go into one table, each once and after all that it holds, so that what is
shared stays shared. JSON's own values stand for themselves, and any other is a tagged pair:

    Index(axes=(Interval(1, 3),), listed=None)
    0: {"record": "range", "fields": {"first": 1, "size": 3}}
    1: {"record": "index", "fields": {"axes": {"tuple": [{"at": 0}]}, "listed": null}}
"""

from __future__ import annotations

import datetime
import math
from collections.abc import Mapping, Sequence
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from typing import Any

import numpy as np
from scipy import sparse

from qcomp.columns.arrays import Array
from qcomp.columns.estimates import Estimates
from qcomp.columns.tensors.unexpanded import Unexpanded
from qcomp.errors import Code, DataError
from qcomp.qubo_files.qpm.kinds import Kind


class Packer:
    def __init__(self, kinds: Sequence[Kind]) -> None:
        self._kinds = {record: kind for kind in kinds for record in kind.classes}
        self.table: list[dict[str, Any]] = []
        # The contents of the table's arrays, in its order.
        self.arrays: list[Array] = []
        # By id: the place in the table, and the object, lest its id be given to another.
        self._seen: dict[int, tuple[int, Any]] = {}

    def pack(self, value: Any) -> Any:
        if value is None or type(value) in (bool, str):
            return value
        if isinstance(value, Estimates):
            value = value.exact()
        elif isinstance(value, Unexpanded):
            value = value.written_out
        if type(value) in self._kinds or isinstance(value, np.ndarray | sparse.csr_array):
            if id(value) not in self._seen:
                self.table.append(self._entry(value))
                self._seen[id(value)] = len(self.table) - 1, value
            return {"at": self._seen[id(value)][0]}
        return self._plain(value)

    def _entry(self, value: Any) -> dict[str, Any]:
        if isinstance(value, np.ndarray):
            return self._array(value)
        if isinstance(value, sparse.csr_array):
            parts = (value.data, value.indices, value.indptr)
            return {"matrix": [*map(self.pack, parts)], "shape": [*map(int, value.shape)]}
        kind = self._kinds[type(value)]
        assert kind.parts
        fields = zip(kind.fields, map(self.pack, kind.parts(value)), strict=True)
        return {"record": kind.name, "fields": dict(fields)}

    def _array(self, array: Array) -> dict[str, Any]:
        """Whole numbers are stored in the fewest bytes that hold them."""
        if array.dtype == object:
            return {"objects": [*map(self.pack, array.flat)], "shape": list(array.shape)}
        stored = array.dtype
        if stored.kind == "i":
            peak = max(-int(array.min(initial=0)), int(array.max(initial=0)) + 1)
            stored = np.min_scalar_type(-peak)
        self.arrays.append(np.ascontiguousarray(array, stored.newbyteorder("<")))
        return {"array": array.dtype.name, "stored": stored.name, "shape": list(array.shape)}

    def _plain(self, value: Any) -> Any:
        match value:
            case Enum():
                pass
            case np.bool_() | np.integer() | np.str_():
                return self.pack(value.item())
            case int():
                return int(value) if abs(value) < 2**63 else {"int": hex(value)}
            case float() | np.floating():
                return float(value) if math.isfinite(value) else {"float": str(value)}
            case list():
                return [*map(self.pack, value)]
            case tuple() if not type(value).__module__.startswith("qcomp."):
                return {"tuple": [*map(self.pack, value)]}
            case frozenset():
                return {"frozenset": sorted(map(self.pack, value), key=repr)}
            case Mapping():
                return {"dict": [[self.pack(key), self.pack(item)] for key, item in value.items()]}
            case Fraction():
                return {"fraction": [self.pack(value.numerator), self.pack(value.denominator)]}
            case Decimal():
                return {"decimal": str(value)}
            case bytes():
                return {"bytes": value.hex()}
            case datetime.datetime() if not getattr(value, "nanosecond", 0):
                return {"datetime": value.isoformat()}
            case datetime.date() if not isinstance(value, datetime.datetime):
                return {"date": value.isoformat()}
            case datetime.time():
                return {"time": value.isoformat()}
        raise DataError(
            Code.UNWRITABLE_FILE,
            f"a .qpm file holds data only, and the model has a `{type(value).__name__}` in it",
            note="members of sets may be numbers, strings, dates, times, and tuples of these",
        )
