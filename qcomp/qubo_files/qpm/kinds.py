"""What a version of the format is made of: kinds of record, each with named fields."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, is_dataclass
from functools import cached_property
from typing import Any, get_type_hints


@dataclass(frozen=True, eq=False)
class Kind:
    """`build` makes an object from the values of the `fields`, in their order, and its annotations
    say what those may be. An object of one of the `classes` is written as its `parts`.

    So the names in a file are the format's own. When a class changes, these two functions do.
    """

    name: str
    fields: tuple[str, ...]
    build: Callable[..., Any]
    classes: tuple[type, ...] = ()
    parts: Callable[[Any], Sequence[Any]] | None = None

    @staticmethod
    def of_class(name: str, record: type, names: str) -> Kind:
        """For a class whose first fields are just what is stored."""
        count = len(names.split())
        return Kind(
            name, (*names.split(),), record, (record,), lambda each: values_of(each)[:count]
        )

    @staticmethod
    def of_functions(
        build: Callable[..., Any], parts: Callable[[Any], Sequence[Any]], *classes: type
    ) -> Kind:
        """It is named after `build`, and its fields after the parameters of that."""
        names = tuple(inspect.signature(build).parameters)
        return Kind(build.__name__.lstrip("_"), names, build, classes, parts)

    @cached_property
    def types(self) -> list[Any]:
        hints = get_type_hints(self.build)
        return [hints[name] for name in inspect.signature(self.build).parameters]


def values_of(record: Any) -> Sequence[Any]:
    """The fields of a dataclass or a named tuple, in their order."""
    return (
        [getattr(record, each.name) for each in fields(record)] if is_dataclass(record) else record
    )
