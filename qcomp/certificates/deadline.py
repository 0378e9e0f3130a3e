"""Lets a caller cut a long check short. A check that was cut short proves nothing."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

_Item = TypeVar("_Item")
_should_stop: ContextVar[Callable[[], bool]] = ContextVar("should_stop", default=lambda: False)


class OutOfTimeError(Exception):
    pass


@contextmanager
def stopping_when(should_stop: Callable[[], bool]) -> Iterator[None]:
    token = _should_stop.set(should_stop)
    try:
        yield
    finally:
        _should_stop.reset(token)


def in_time(items: Iterable[_Item]) -> Iterator[_Item]:
    """Yields the items, and raises OutOfTimeError as soon as the caller wants to stop."""
    should_stop = _should_stop.get()
    for item in items:
        if should_stop():
            raise OutOfTimeError
        yield item
