"""Takes two stacks of matrices of exact numbers, and yields their products, made by BLAS."""

from __future__ import annotations

import math
from functools import partial
from typing import TypeAlias

import numpy as np

from qcomp.columns import estimates
from qcomp.columns.arrays import Array, even_starts
from qcomp.columns.numbers import Numbers
from qcomp.columns.recipes import Recipe
from qcomp.limits import check_limit

# How many matrices; the rows of a left one; its columns; and the columns of a right one.
Shape: TypeAlias = tuple[int, int, int, int]


def matrix_product(left: Numbers, right: Numbers, shape: Shape) -> Numbers:
    """All three are flat, in row-major order."""
    inner = shape[2]
    pair = estimates.for_products([left, right], inner, math.prod(shape))
    if pair is None:
        return _exact_product(left, right, shape)
    first, second = pair
    values = _in_floats(first.values, second.values, shape)
    cancels = any(estimates.may_cancel([each]) for each in pair)
    # By Cauchy and Schwarz, the terms of no entry are larger than this on average.
    lengths = (
        _longest(first.values, shape[:3], 2),
        _longest(second.values, shape[:1] + shape[2:], 1),
    )
    largest = lengths[0] * lengths[1] / inner
    error = estimates.sum_error(estimates.product_error(pair), inner, largest, cancels)
    recipe = partial(_exact_entries, first.recipe, second.recipe, shape)
    estimates.settle(values, error, partial(_sizes, first.values, second.values, shape), recipe)
    return estimates.combined(values, error, recipe, pair)


def _in_floats(left: Array, right: Array, shape: Shape) -> Array:
    count, rows, inner, columns = shape
    left, right = left.reshape(count, rows, inner), right.reshape(count, inner, columns)
    if count == 1 and np.array_equal(left[0].T, right[0]):
        return np.ravel(right[0].T @ right[0])  # NumPy then asks BLAS for half the product
    return np.ravel(left @ right)


def _longest(values: Array, shape: tuple[int, ...], axis: int) -> float:
    """At least the largest length of a vector along this axis."""
    peak = max(float(values.max()), -float(values.min())) or 1.0
    return peak * float(np.linalg.norm(values.reshape(shape) / peak, axis=axis).max()) * 1.001


def _sizes(left: Array, right: Array, shape: Shape, entries: Array) -> Array:
    """Some entries of the product of the absolute values."""
    if len(entries) * shape[2] > len(left) + len(right):
        return np.asarray(_in_floats(abs(left), abs(right), shape)[entries])
    on_left, on_right = _operands(shape, entries)
    return np.asarray(np.abs(left[on_left] * right[on_right]).sum(axis=1))


def _operands(shape: Shape, entries: Array) -> tuple[Array, Array]:
    """For each entry of the product, a row of the places that it reads on each side."""
    count, rows, inner, columns = shape
    check_limit("terms", len(entries) * inner, "this expands to {} terms")
    matrix, row, column = np.unravel_index(entries[:, None], (count, rows, columns))
    steps = np.arange(inner)
    return (matrix * rows + row) * inner + steps, (matrix * inner + steps) * columns + column


def _exact_product(left: Numbers, right: Numbers, shape: Shape) -> Numbers:
    """Long numerators are cut into digits so short that floats add their products exactly."""
    if left.approximate or right.approximate:  # only `sum_by` knows when roots have cancelled
        return _by_terms(left.take, right.take, shape, np.arange(math.prod(shape) // shape[2]))
    (left_unit, first), (right_unit, second) = left.as_multiples(), right.as_multiples()
    bound = left.peak * right.peak * shape[2]
    if max(bound, left.peak, right.peak) <= 2**53:
        sums = _in_floats(first.astype(float), second.astype(float), shape).astype(np.int64)
    else:
        bits = (53 - shape[2].bit_length()) // 2
        lefts, rights = _digits(first, left.peak, bits), _digits(second, right.peak, bits)
        sums = np.zeros(shape[0] * shape[1] * shape[3], np.int64 if bound < 2**62 else object)
        for place in reversed(range(len(lefts) + len(rights) - 1)):
            sums <<= bits
            pairs = [
                (a, rights[place - k]) for k, a in enumerate(lefts) if 0 <= place - k < len(rights)
            ]
            sums += sum(_in_floats(*pair, shape).astype(np.int64) for pair in pairs)
    return Numbers.of_multiples(left_unit * right_unit, sums)


def _digits(values: Array, peak: int, bits: int) -> list[Array]:
    """Lowest first, each with the sign of its number."""
    signs, sizes = np.where(values < 0, -1.0, 1.0), np.abs(values)
    shifts = range(0, max(peak.bit_length(), 1), bits)
    return [((sizes >> shift) & (2**bits - 1)).astype(float) * signs for shift in shifts]


def _exact_entries(left: Recipe, right: Recipe, shape: Shape, entries: Array) -> Numbers:
    count, rows, inner, columns = shape
    sizes = count * rows * inner, count * inner * columns
    if 2 * len(entries) * inner > sum(sizes):
        whole = _exact_product(left(np.arange(sizes[0])), right(np.arange(sizes[1])), shape)
        return whole.take(entries)
    return _by_terms(left, right, shape, entries)


def _by_terms(left: Recipe, right: Recipe, shape: Shape, entries: Array) -> Numbers:
    on_left, on_right = _operands(shape, entries)
    products = left(on_left.ravel()) * right(on_right.ravel())
    return products.sum_by(even_starts(len(entries), shape[2]))
