"""Ctrl-C, and the signals that are made to act as it does."""

from __future__ import annotations

import math
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

_ENDINGS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
]
# A wrapper may pass on a signal that its whole process group got anyway.
_SECONDS_OF_AN_ECHO = 0.5


@contextmanager
def ending_as_interrupt() -> Iterator[None]:
    """A scheduler's SIGTERM and a closed terminal's SIGHUP raise KeyboardInterrupt. Signals that
    come together count as one, so that the second does not lose what the first one saves."""
    latest, terminals = -math.inf, [each for each in (1, 2) if os.isatty(each)]

    def interrupt(number: int, _: Any) -> None:
        nonlocal latest
        for each in terminals if number == getattr(signal, "SIGHUP", None) else ():
            os.dup2(os.open(os.devnull, os.O_WRONLY), each)  # writing there would now fail
        if time.monotonic() > latest + _SECONDS_OF_AN_ECHO:
            latest = time.monotonic()
            raise KeyboardInterrupt

    usual = (signal.SIG_DFL, signal.default_int_handler)
    with _handlers_replaced(lambda handler: interrupt if handler in usual else handler):
        yield


@contextmanager
def deferring_interrupts(note: Callable[[], None]) -> Iterator[None]:
    """An interrupt calls `note` instead of raising. Raised while this thread waits for others, it
    could leave a lock held, and them waiting for good."""

    def deferred(handler: Callable[..., Any], *arguments: Any) -> None:
        try:
            handler(*arguments)
        except KeyboardInterrupt:
            note()

    with _handlers_replaced(lambda each: partial(deferred, each) if callable(each) else each):
        yield


@contextmanager
def _handlers_replaced(replacement: Callable[[Any], Any]) -> Iterator[None]:
    """Only the main thread has handlers, and one that was not set from Python is left alone."""
    is_main = threading.current_thread() is threading.main_thread()
    handlers = {each: signal.getsignal(each) for each in _ENDINGS if is_main}
    handlers = {each: handler for each, handler in handlers.items() if handler is not None}
    try:
        for each, handler in handlers.items():
            signal.signal(each, replacement(handler))
        yield
    finally:
        for each, handler in handlers.items():
            signal.signal(each, handler)
