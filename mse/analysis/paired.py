"""Summaries of draws, each compared with the reference's result in the same draw."""

import numpy as np

from mse.core.arrays import Array

STATISTICS = ("mean", "lower", "upper", "relative", "relative_lower", "relative_upper", "p_better")
TAIL = 0.025

_TIE = 1e-12
"""Results this close, relative to their size, differ only by rounding."""

_LEAST_SHARE_WITH_RATIO = 0.99


def interval(samples: Array) -> tuple[Array, Array]:
    """The 2.5% and 97.5% quantiles along the last axis, as ``np.quantile`` gives them. Sorts ``samples``."""
    # NumPy sorts with SIMD, several times as fast as np.quantile selects.
    samples.sort(axis=-1)
    last = samples.shape[-1] - 1

    def quantile(probability: float) -> Array:
        below, fraction = divmod(probability * last, 1)
        low, high = samples[..., int(below)], samples[..., min(int(below) + 1, last)]
        return low + (high - low) * fraction

    return quantile(TAIL), quantile(1 - TAIL)


def has_ratios(reference: Array) -> bool:
    """A ratio to nothing, or to a loss, has no meaning. A rare such draw is left out of the interval."""
    return bool(np.mean(reference > 0) >= _LEAST_SHARE_WITH_RATIO)


def summarise(samples: Array, reference: Array) -> Array:
    """``STATISTICS`` as ``[policy, statistic]`` from ``samples[policy, draw]``, which it reorders."""
    out = np.full((len(samples), len(STATISTICS)), np.nan)
    out[:, 0] = samples.mean(axis=1)
    if reference.mean() > 0:
        out[:, 3] = out[:, 0] / reference.mean()
    if has_ratios(reference):
        usable = reference > 0
        ratios = samples / reference if usable.all() else samples[:, usable] / reference[usable]
        out[:, 4], out[:, 5] = interval(ratios)
    out[:, 6] = np.count_nonzero(samples > reference + _TIE * np.abs(reference), axis=1) / len(reference)
    out[:, 1], out[:, 2] = interval(samples)
    return out
