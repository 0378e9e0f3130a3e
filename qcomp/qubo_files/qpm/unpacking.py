"""Takes the table and the arrays' bytes that packing.py made, and yields the records again.

Only the given kinds are built, and only from fields of the types that they declare. Whatever is
wrong raises an exception, which the caller reports as damage.
"""

from __future__ import annotations

import datetime
import math
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from types import UnionType
from typing import Any, Union, get_args, get_origin

import numpy as np
from scipy import sparse

from qcomp.columns.arrays import Array
from qcomp.limits import check_limit
from qcomp.qubo_files.qpm.kinds import Kind

# Bools, whole numbers and floats.
_DTYPES = {each.name: np.dtype(each.name) for each in map(np.dtype, "?bhiqBHIQfd")}
_FROM_TEXT: dict[str, Callable[[str], Any]] = {
    "int": lambda text: int(text, 16),
    "float": float,
    "decimal": Decimal,
    "bytes": bytes.fromhex,
    "datetime": datetime.datetime.fromisoformat,
    "date": datetime.date.fromisoformat,
    "time": datetime.time.fromisoformat,
}
_FROM_ITEMS: dict[str, Callable[[list[Any]], Any]] = {
    "tuple": tuple,
    "frozenset": frozenset,
    "dict": dict,
    "fraction": lambda items: Fraction(*map(int, items)),
}


def unpack(
    table: Sequence[Any],
    content: memoryview,
    name: str,
    kinds: Sequence[Kind],
    enums: Mapping[str, type[Enum]],
) -> list[Any]:
    """The object for each entry of the table. `name` is the file's."""
    unpacker = _Unpacker(content, name, kinds, enums)
    for entry in table:
        unpacker.objects.append(unpacker.build(entry))
    if unpacker.used != len(content):
        raise ValueError("it has bytes that belong to no array")
    return unpacker.objects


class _Unpacker:
    def __init__(
        self, content: memoryview, name: str, kinds: Sequence[Kind], enums: Mapping[str, type[Enum]]
    ) -> None:
        self._kinds, self._enums = {kind.name: kind for kind in kinds}, enums
        self.objects: list[Any] = []
        self.used = 0
        self._content, self._name, self._memory = content, name, 0

    def build(self, entry: Any) -> Any:
        match entry:
            case {"record": name, "fields": dict(fields)}:
                return self._record(self._kinds[name], fields)
            case {"enum": name, "member": member}:
                return self._enums[name][member]
            case {"array": dtype, "stored": stored, "shape": shape}:
                return self._array(_DTYPES[dtype], _DTYPES[stored], shape)
            case {"objects": list(items), "shape": shape}:
                return np.fromiter(map(self._value, items), object, len(items)).reshape(shape)
            case {"matrix": list(parts), "shape": [int(rows), int(columns)]}:
                check_limit("size", max(rows, columns), f"{self._name} claims {{}} bits")
                matrix = sparse.csr_array(tuple(map(self._value, parts)), shape=(rows, columns))
                matrix.check_format()
                return matrix
        raise ValueError("an entry of its table is of no known kind")

    def _record(self, kind: Kind, packed: dict[str, Any]) -> Any:
        if packed.keys() != set(kind.fields):
            raise ValueError(f"a record of the kind `{kind.name}` has other fields")
        values = [self._value(packed[name]) for name in kind.fields]
        for name, value, hint in zip(kind.fields, values, kind.types):
            if not _is_of_type(value, hint):
                raise ValueError(f"{kind.name}.{name} holds a {type(value).__name__}")
        return kind.build(*values)

    def _array(self, dtype: np.dtype[Any], stored: np.dtype[Any], shape: list[int]) -> Array:
        if not all(type(length) is int and length >= 0 for length in shape):
            raise ValueError("an array has no proper shape")
        count = math.prod(shape)
        self._memory += count * dtype.itemsize
        check_limit("file", self._memory, f"{self._name} unpacks to at least {{}} bytes")
        array = np.frombuffer(self._content, stored.newbyteorder("<"), count, self.used)
        self.used += array.nbytes
        return array.astype(dtype, casting="safe").reshape(shape)

    def _value(self, packed: Any) -> Any:
        if isinstance(packed, list):
            return [*map(self._value, packed)]
        if not isinstance(packed, dict):
            return packed
        ((tag, inner),) = packed.items()
        if tag == "at":
            return self.objects[inner]
        if isinstance(inner, str):
            return _FROM_TEXT[tag](inner)
        return _FROM_ITEMS[tag](self._value(inner))


def _is_of_type(value: Any, hint: Any) -> bool:
    if hint is Any:
        return True
    origin, arguments = get_origin(hint) or hint, get_args(hint)
    if origin in (Union, UnionType):
        return any(_is_of_type(value, each) for each in arguments)
    if getattr(origin, "_is_protocol", False):
        return all(hasattr(value, name) for name in vars(origin) if not name.startswith("_"))
    if not isinstance(origin, type):  # an alias, such as NumPy's for arrays
        return _is_of_type(value, getattr(origin, "__value__", Any))
    if not isinstance(value, (int, float) if origin is float else origin):
        return False
    if isinstance(value, Mapping) and arguments:
        keys, items = arguments
        return all(_is_of_type(k, keys) and _is_of_type(v, items) for k, v in value.items())
    if isinstance(value, tuple) and origin is tuple and arguments and arguments[-1] is not Ellipsis:
        return len(value) == len(arguments) and all(map(_is_of_type, value, arguments))
    if isinstance(value, list | tuple) and arguments and arguments[0] is not Any:
        return all(_is_of_type(item, arguments[0]) for item in value)
    return True
