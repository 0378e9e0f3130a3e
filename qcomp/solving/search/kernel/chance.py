"""Random numbers that are the same whether the kernel is compiled or not."""

from __future__ import annotations

from qcomp.solving.search.kernel.state import State

# Steele and Vigna (2021). Only the low bits of the product are kept, so overflow does no harm.
_MULTIPLIER, _MASK = 0x2C6FE96EE78B6955 & (2**62 - 1), 2**62 - 1
EXPONENTIALS = 4096


def below(s: State, count: int) -> int:
    """From 0 to count - 1, for a count of up to 2^31."""
    s.random = (s.random * _MULTIPLIER) & _MASK
    return ((s.random >> 31) * count) >> 31


def uniform(s: State) -> float:
    return below(s, 2**31) / 2**31


def exponential(s: State) -> float:
    return s.exponentials[below(s, EXPONENTIALS)]


def scrambled(number: int) -> int:
    """24 bits that look unrelated to those of any other number."""
    mixed = ((number + 1) * _MULTIPLIER) & _MASK
    return (((mixed ^ (mixed >> 29)) * _MULTIPLIER) & _MASK) >> 38
