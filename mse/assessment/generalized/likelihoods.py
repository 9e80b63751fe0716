"""The likelihoods of a generalized depletion model, for catches about their expected values."""

from collections.abc import Callable
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from mse.core.arrays import Array

LikelihoodName = Literal[
    "normal", "lognormal", "normal-profile", "lognormal-profile", "gamma", "negative-binomial", "robust"
]
Cost = Callable[[Array, Array, float], tuple[float, Array]]

_LOG_CV_RANGE = (-8, 3)
_ROBUST_FREEDOM = 4
"""Of Student's t. It loses about a tenth of the information in lognormal catches."""


class Likelihood(NamedTuple):
    """How catches scatter. The dispersion is a standard deviation of the catch or of its log, or a CV."""

    cost: Cost
    """From catch, expected catch and dispersion: the negative log-likelihood, and its slope by log expected."""
    best_dispersion: Callable[[Array, Array], float]
    """From catch and expected catch."""
    variance: Callable[[Array, float], Array] | None
    """Of a catch, from its expected value and the dispersion; None where errors are normal on the log scale."""
    sample: Callable[[np.random.Generator, Array, float], Array]
    """New catches, from their expected values and the dispersion."""
    allows_zero: bool
    weights: Callable[[Array, float], Array] | None = None
    """Of a robust likelihood: each log residual's weight in least squares, from those and the dispersion."""
    information: float = 1.0
    """What one catch tells of its log expected value, over what it would with normal errors of that dispersion."""


def _normal(catch: Array, expected: Array, sd: float) -> tuple[float, Array]:
    z = (catch - expected) / sd
    cost = z**2 / 2 + np.log(sd * np.sqrt(2 * np.pi))
    return float(cost.sum()), -z * expected / sd


def _lognormal(catch: Array, expected: Array, sd: float) -> tuple[float, Array]:
    z = np.log(catch / expected) / sd
    cost = z**2 / 2 + np.log(catch * sd * np.sqrt(2 * np.pi))
    return float(cost.sum()), -z / sd


def _robust_weights(log_residuals: Array, scale: float) -> Array:
    return (_ROBUST_FREEDOM + 1) / (_ROBUST_FREEDOM + (log_residuals / scale) ** 2)


def _robust(catch: Array, expected: Array, scale: float) -> tuple[float, Array]:
    """Student's t on the log scale, whose long tails let a few catches lie far from the rest."""
    from scipy.special import betaln

    residuals = np.log(catch / expected)
    constant = betaln(0.5, _ROBUST_FREEDOM / 2) + np.log(catch * scale * np.sqrt(_ROBUST_FREEDOM))
    cost = (_ROBUST_FREEDOM + 1) / 2 * np.log1p((residuals / scale) ** 2 / _ROBUST_FREEDOM) + constant
    return float(cost.sum()), -_robust_weights(residuals, scale) * residuals / scale**2


def _adjusted_profile(residuals: Array) -> tuple[float, Array]:
    """(n − 2)/2 · log Σr², which has no dispersion, and its slope by each fitted value."""
    weight = len(residuals) - 2
    squares = residuals @ residuals
    return float(weight / 2 * np.log(squares)), -weight * residuals / squares


def _normal_profile(catch: Array, expected: Array, _: float) -> tuple[float, Array]:
    cost, by_expected = _adjusted_profile(catch - expected)
    return cost, by_expected * expected


def _lognormal_profile(catch: Array, expected: Array, _: float) -> tuple[float, Array]:
    return _adjusted_profile(np.log(catch / expected))


def _gamma(catch: Array, expected: Array, cv: float) -> tuple[float, Array]:
    from scipy.special import gammaln

    shape = cv**-2
    ratio = catch / expected
    cost = gammaln(shape) + np.log(catch) + shape * (ratio - np.log(shape * ratio))
    return float(cost.sum()), shape * (1 - ratio)


def _negative_binomial(catch: Array, expected: Array, cv: float) -> tuple[float, Array]:
    from scipy.special import betaln

    size = cv**-2
    log_ways = -betaln(size, catch + 1) - np.log(size + catch)
    cost = size * np.log1p(expected / size) + catch * np.log1p(size / expected) - log_ways
    return float(cost.sum()), size * (expected - catch) / (size + expected)


def _best_cv(cost: Cost, catch: Array, expected: Array) -> float:
    from scipy.optimize import minimize_scalar

    found = minimize_scalar(lambda log_cv: cost(catch, expected, np.exp(log_cv))[0], bounds=_LOG_CV_RANGE)
    return float(np.exp(found.x))


def _root_mean_square(residuals: Array) -> float:
    return float(np.sqrt(np.mean(residuals**2)))


def _gamma_draws(rng: np.random.Generator, expected: Array, cv: float) -> Array:
    return rng.gamma(cv**-2, expected * cv**2)


def _negative_binomial_draws(rng: np.random.Generator, expected: Array, cv: float) -> Array:
    return np.asarray(rng.poisson(_gamma_draws(rng, expected, cv)), dtype=float)


_NORMAL = Likelihood(
    cost=_normal,
    best_dispersion=lambda catch, expected: _root_mean_square(catch - expected),
    variance=lambda expected, sd: np.full_like(expected, sd**2),
    sample=lambda rng, expected, sd: np.maximum(rng.normal(expected, sd), 0),
    allows_zero=True,
)
_LOGNORMAL = Likelihood(
    cost=_lognormal,
    best_dispersion=lambda catch, expected: _root_mean_square(np.log(catch / expected)),
    variance=None,
    sample=lambda rng, expected, sd: rng.lognormal(np.log(expected), sd),
    allows_zero=False,
)
LIKELIHOODS: dict[LikelihoodName, Likelihood] = {
    "normal": _NORMAL,
    "lognormal": _LOGNORMAL,
    "normal-profile": _NORMAL._replace(cost=_normal_profile),
    "lognormal-profile": _LOGNORMAL._replace(cost=_lognormal_profile),
    "gamma": Likelihood(
        cost=_gamma,
        best_dispersion=partial(_best_cv, _gamma),
        variance=lambda expected, cv: (cv * expected) ** 2,
        sample=_gamma_draws,
        allows_zero=False,
    ),
    "negative-binomial": Likelihood(
        cost=_negative_binomial,
        best_dispersion=partial(_best_cv, _negative_binomial),
        variance=lambda expected, cv: expected + (cv * expected) ** 2,
        sample=_negative_binomial_draws,
        allows_zero=True,
    ),
    "robust": Likelihood(
        cost=_robust,
        best_dispersion=partial(_best_cv, _robust),
        variance=None,
        sample=lambda rng, expected, scale: (
            expected * np.exp(scale * rng.standard_t(_ROBUST_FREEDOM, expected.shape))
        ),
        allows_zero=False,
        weights=_robust_weights,
        information=(_ROBUST_FREEDOM + 1) / (_ROBUST_FREEDOM + 3),
    ),
}
