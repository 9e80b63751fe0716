"""Names for the array types in signatures, and small operations on them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]
Dates = NDArray[np.datetime64]
Labels = NDArray[np.str_]


def first_true(flags: Flags) -> int | None:
    """The place of the first flag that is set, if any is."""
    return int(flags.argmax()) if flags.any() else None


def sum_in_order(values: Array) -> Array:
    """The sum along the first axis. ``ndarray.sum`` would round differently for a block of one replicate."""
    total = values[0].copy()
    for row in values[1:]:
        total += row
    return total


def differs(first: Array, second: Array | float) -> Flags:
    """Where two amounts differ by more than rounding."""
    return np.abs(first - second) > 1e-9 * np.abs(second)


def ratio(top: Array, bottom: Array, otherwise: float = np.nan) -> Array:
    """``top`` over ``bottom``, and ``otherwise`` where ``bottom`` is not above 0."""
    out = np.full(np.broadcast(top, bottom).shape, otherwise, float)
    return np.divide(top, bottom, out=out, where=bottom > 0)
