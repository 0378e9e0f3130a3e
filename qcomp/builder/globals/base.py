"""What a global constraint over a collection provides, and how it is found by its name."""

from __future__ import annotations

from abc import ABC, abstractmethod
from importlib import import_module
from typing import NamedTuple

from qcomp.builder.algebra import Algebra
from qcomp.builder.conditions import Condition
from qcomp.builder.values import Collection, Value
from qcomp.program.globals.native import Native
from qcomp.program.globals.tasks import Tasks


class Built(NamedTuple):
    """The constraint spelt out, for each row of a frame. Matrices, the search and the check of an
    answer use that. Where it is a whole `require`, CP-SAT gets the `native` one in its place."""

    condition: Condition
    native: Native | None = None
    tasks: Tasks | None = None


class Global(ABC):
    @classmethod
    @abstractmethod
    def build(cls, algebra: Algebra, items: Collection, *numbers: Value) -> Built:
        """`numbers` are the arguments after the collection."""


def global_named(name: str) -> type[Global]:
    """The language lists the names, and each has a file here that is called the same."""
    module = import_module(f"qcomp.builder.globals.{name.replace(' ', '_')}")
    (found,) = (each for each in Global.__subclasses__() if each.__module__ == module.__name__)
    return found
