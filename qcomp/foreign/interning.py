"""Splits UTF-8 text into words and finds the equal ones, without making a string for each."""

from __future__ import annotations

import numpy as np

from qcomp.columns.arrays import Array

_CHUNK = 8
_LONGEST_BY_CHUNKS = 128
_MASKS = np.array([2 ** (8 * length) - 1 for length in range(_CHUNK + 1)], np.uint64)
_MIXER = 0x9E3779B97F4A7C15
_MOST_SLOT_BITS = 22


def interned(content: bytes) -> tuple[list[str], Array, Array]:
    """The distinct words in order of appearance; and for each word, its id and its first byte.

    b"a b a" gives ["a", "b"], [0, 1, 0] and [0, 2, 4].
    """
    padded = b" " + content + b" " * _CHUNK
    characters = np.frombuffer(padded, np.uint8)
    is_space = characters <= ord(" ")
    edges = np.flatnonzero(is_space[1:] != is_space[:-1])
    starts, lengths = edges[::2] + 1, edges[1::2] - edges[::2]
    chunks = np.ndarray(len(padded) - _CHUNK + 1, "<u8", padded, strides=(1,))

    # Eight bytes at a time: words are equal so far if they were before, and these are equal too.
    twins = _first_equal(chunks[starts] & _MASKS[np.minimum(lengths, _CHUNK)])
    longer = np.flatnonzero(lengths >= _CHUNK)
    for done in range(_CHUNK, _LONGEST_BY_CHUNKS, _CHUNK):
        rest = lengths[longer] - done
        chunk = chunks[starts[longer] + done] & _MASKS[np.minimum(rest, _CHUNK)]
        twins[longer] = longer[_first_equal(chunk, twins[longer].astype(np.uint64))]
        longer = longer[rest >= _CHUNK]
    seen: dict[bytes, int] = {}
    for word in longer.tolist():
        twins[word] = seen.setdefault(padded[starts[word] : starts[word] + lengths[word]], word)

    firsts = np.flatnonzero(twins == np.arange(len(twins)))
    ids = np.empty(len(twins), np.int32)
    ids[firsts] = np.arange(len(firsts))
    # The bytes of those first words, each with the space after it.
    bounds = np.column_stack([starts[firsts], starts[firsts] + lengths[firsts] + 1]).ravel()
    is_kept = np.repeat(np.arange(len(bounds)) % 2 == 1, np.diff(bounds, prepend=0))
    kept = np.maximum(characters[: len(is_kept)][is_kept], ord(" "))
    return kept.tobytes().decode().split(" ")[:-1], ids[twins], starts - 1


def _first_equal(*columns: Array) -> Array:
    """For each row, the first that equals it.

    Rows are hashed to slots, and the first to reach a slot holds it. Those that equal their
    slot's holder are done, and the rest are hashed again in another way.
    """
    result, open_, mixer = np.empty(len(columns[0]), np.int64), np.arange(len(columns[0])), _MIXER
    while len(open_):
        bits = min(len(open_).bit_length(), _MOST_SLOT_BITS)
        hashes = columns[0] * np.uint64(mixer)
        for column in columns[1:]:
            hashes = (hashes ^ (hashes >> np.uint64(32)) ^ column) * np.uint64(mixer)
        slots = (hashes >> np.uint64(64 - bits)).view(np.int64)
        holders = np.full(2**bits, len(open_))
        np.minimum.at(holders, slots, np.arange(len(open_)))
        holder = holders[slots]
        result[open_] = open_[holder]
        left = np.flatnonzero(np.logical_or.reduce([each != each[holder] for each in columns]))
        open_, columns = open_[left], tuple(each[left] for each in columns)
        mixer = mixer * _MIXER % 2**64
    return result
