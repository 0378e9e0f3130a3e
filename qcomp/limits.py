"""Ceilings on size, checked before the memory is taken."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from numbers import Real
from types import MappingProxyType

from qcomp.errors import Code, LimitError, SpecError, listing
from qcomp.support.source import Span

DEFAULTS: Mapping[str, int] = MappingProxyType(
    {
        "source": 10_000_000,
        "depth": 100,
        "size": 50_000_000,
        "terms": 100_000_000,
        "couplers": 200_000_000,
        "file": 2_000_000_000,
    }
)

_in_force: ContextVar[Mapping[str, int]] = ContextVar("limits", default=DEFAULTS)


def limit(name: str) -> int:
    return _in_force.get()[name]


def check_limit(
    name: str, amount: float, what: str, span: Span | None = None, advice: str | None = None
) -> None:
    """Refuse an amount above the limit. `what` has a {} for the amount."""
    if amount <= limit(name):
        return
    shown = f"{int(amount):,}" if amount < 1e30 else "over 10^30"
    way_out = f"raise the limit with --limit {name}=N, or limits={{'{name}': N}} in Python"
    raise LimitError(
        Code.TOO_LARGE,
        f"{what.replace('{}', shown)}; the limit is {limit(name):,}",
        span,
        f"{advice}\nor {way_out}" if advice else way_out,
    )


def lifted() -> AbstractContextManager[None]:
    """For work that is done again: it met the caller's limits the first time."""
    return limited(dict.fromkeys(DEFAULTS, 2**61))


@contextmanager
def limited(changes: Mapping[str, int] | None = None) -> Iterator[None]:
    """Apply a caller's limits for one call, and report running out of memory or stack."""
    for name, value in (changes or {}).items():
        if name not in DEFAULTS:
            note = f"the limits are {listing(DEFAULTS)}"
            raise SpecError(Code.BAD_OPTION, f"there is no limit called `{name}`", note=note)
        if not isinstance(value, Real) or not 1 <= value < 2**62:
            raise SpecError(Code.BAD_OPTION, f"the limit `{name}` must be a positive number")
    token = _in_force.set({**_in_force.get(), **{k: int(v) for k, v in (changes or {}).items()}})
    try:
        yield
    except MemoryError:
        note = "use smaller data, or a machine with more memory"
        raise LimitError(Code.TOO_LARGE, "there is not enough memory", note=note) from None
    except RecursionError:
        note = "name the inner parts with `let`, or raise Python's recursion limit"
        raise LimitError(Code.TOO_LARGE, "the input is nested too deeply", note=note) from None
    finally:
        _in_force.reset(token)
