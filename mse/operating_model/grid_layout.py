"""A policy's fishing as the equilibrium's kernels take it."""

import math
from typing import NamedTuple

import numpy as np

from mse.core.arrays import Array
from mse.core.compiled import inner


class Fishing(NamedTuple):
    """What the fleet really does. Both arrays of F are ``[draw, month]``, with one column or with twelve."""

    open_f: Array
    closed_f: Array
    min_weight_g: float
    kept_from_g: float
    """Lighter animals are never kept."""
    undersized_share: Array
    """``[draw]``: the share kept of those between the two weights, and of those above the maximum."""
    max_weight_g: float = math.inf

    @classmethod
    def as_told(cls, min_weight_g: float, f_month: Array, max_weight_g: float = math.inf) -> "Fishing":
        """By a fleet that keeps every rule."""
        size_g = float(min_weight_g)
        return cls(
            f_month, np.zeros_like(f_month), size_g, size_g, np.zeros(len(f_month)), float(max_weight_g)
        )


@inner
def share_kept(fishing: Fishing, draw: int, weight_g: float) -> float:
    """The share of the animals caught at this weight that are landed."""
    if fishing.min_weight_g <= weight_g <= fishing.max_weight_g:
        return 1.0
    return float(fishing.undersized_share[draw]) if weight_g >= fishing.kept_from_g else 0.0
