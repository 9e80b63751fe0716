"""Fit a stock–recruit curve by maximum likelihood, and draw from it."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from mse.assessment import mle
from mse.assessment.kinks import settle_on_kink
from mse.assessment.recruitment.equations import CurveModel, expected_recruits, slope_scale_gamma
from mse.biology.dynamics import KINDS, dynamics
from mse.biology.stock_recruit import CurveKind
from mse.biology.yearly_map import YearlyMap
from mse.core.arrays import Array

_MOST_STARTS = 3
_STARTING_BENDS = np.linspace(0.02, 0.98, 25)
"""As quantiles of the spawners."""
_STARTING_GAMMAS = {"shepherd": (1.0, 3.0, 8.0), "saila_lorda": (0.5, 1.0, 2.0)}
_LARGEST_GRADIENT = 0.1

# Limits only stop a search, or a draw, that is running along a ridge.
_RANGES = {"a": (1e-3, 50.0), "gamma": (0.05, 30.0), "sigma": (1e-3, 10.0), "spawner_spread": (1e-3, 10.0)}
_WIDEST_FACTOR = 1e3
_NEAR_LIMIT = 0.01


class CurveFit(NamedTuple):
    """The best curve of one kind. The optimum's parameters are the logs of ``model.names``."""

    model: CurveModel
    optimum: mle.Optimum

    @property
    def values(self) -> Array:
        """The estimate of each of ``model.names``."""
        return np.exp(self.optimum.parameters)

    @property
    def aic(self) -> float:
        """Akaike's information criterion. Lower is better."""
        return 2 * self.optimum.cost + 2 * len(self.model.names)

    @property
    def converged(self) -> bool:
        """Whether no small step would improve it."""
        return self.optimum.largest_gradient <= _LARGEST_GRADIENT

    @property
    def at_limit(self) -> list[str]:
        """The parameters that ended at a limit of the search."""
        return [name for name, stuck in zip(self.model.names, self.optimum.at_limit, strict=True) if stuck]

    @property
    def expected(self) -> Array:
        """The curve's recruits for each pair."""
        return expected_recruits(self.model.kind, self.values, self.model.data.spawners)

    @property
    def log_residuals(self) -> Array:
        """Of each pair's recruits."""
        return np.log(self.model.data.recruits / self.expected)


class CurveDraws(NamedTuple):
    """Joint draws of a curve, and of the scatter about it."""

    curve: Array
    """``[parameter of the curve, draw]``."""
    sigma: Array
    """The standard deviation of log recruitment."""
    effective: float
    """How many independent draws they are worth."""


def fit_curve(model: CurveModel) -> CurveFit:
    """Maximum likelihood, from the most promising of many starts."""
    objective = mle.NegativeLogLikelihood(model.cost, model.cost_and_gradient)
    optimum = mle.maximise(objective, _starts(model), _limits(model), most_starts=_MOST_STARTS)
    if model.kind == "hockey_stick" and optimum.largest_gradient > _LARGEST_GRADIENT:
        # Its best bend often lies on an observation, where the likelihood has a corner.
        optimum = settle_on_kink(objective, optimum, _limits(model), model.names.index("Q"))
    return CurveFit(model, optimum)


def draw(fit: CurveFit, rng: np.random.Generator, count: int) -> CurveDraws:
    """Draws in proportion to the likelihood. The weights are flat in the logs, but flat in sigma itself."""
    model = fit.model
    has_sigma = "sigma" in model.names

    def cost(logs: Array) -> float:
        return model.cost(logs) - (logs[model.names.index("sigma")] if has_sigma else 0.0)

    centre = fit.optimum.parameters
    covariance = mle.Covariance.from_information(model.information(centre))
    drawn = mle.importance_draws(cost, centre, covariance, _limits(model), count=count, rng=rng)
    values = np.exp(drawn.points).T
    if has_sigma:
        sigma = values[model.names.index("sigma")]
    else:
        residuals = fit.log_residuals
        sigma = np.sqrt(residuals @ residuals / rng.chisquare(len(residuals) - len(model.curve_names), count))
    return CurveDraws(values[: len(model.curve_names)], sigma, drawn.effective)


def stability_shares(kind: str, draws: CurveDraws, survival: float) -> dict[str, float]:
    """The share of draws with each long-run behaviour, if every recruit gives ``survival`` spawners."""
    slope, scale, gamma = slope_scale_gamma(kind, draws.curve)
    stocks = YearlyMap(
        CurveKind.named(kind), slope, scale, gamma, survival=np.full((1, len(slope)), survival)
    )
    with np.errstate(all="ignore"):
        behaviour = dynamics(stocks).kind
    return {name: float(np.mean(behaviour == number)) for number, name in enumerate(KINDS)}


def _limits(model: CurveModel) -> mle.Limits:
    data = model.data

    def range_of(name: str) -> tuple[float, float]:
        if name in _RANGES:
            return _RANGES[name]
        # b is in recruits per spawner, and the rest are numbers of spawners.
        typical = float(np.median(data.recruits / data.spawners if name == "b" else data.spawners))
        return typical / _WIDEST_FACTOR, typical * _WIDEST_FACTOR

    lower, upper = np.log([range_of(name) for name in model.names]).T
    return mle.Limits(lower, upper, margin=_NEAR_LIMIT)


def _starts(model: CurveModel) -> Iterator[Array]:
    log_spawners = np.log(model.data.spawners)
    for curve in _starting_curves(model):
        misfit = _log_misfit(model, curve)
        start = {
            **dict(zip(model.curve_names, curve, strict=False)),
            "sigma": max(np.sqrt(np.mean(misfit**2)), _RANGES["sigma"][0]),
            "mean_spawners": np.exp(log_spawners.mean()),
            "spawner_spread": log_spawners.std(),
        }
        yield np.log([start[name] for name in model.names])


def _starting_curves(model: CurveModel) -> Iterator[Array]:
    """Slope, scale and gamma of curves through the middle of the data."""
    spawners, recruits, _ = model.data
    gammas = _STARTING_GAMMAS.get(model.kind, (1.0,))
    if "a" in model.curve_names:
        # For a given gamma, Ricker's and Saila–Lorda's curves are straight lines in the logs.
        for gamma in gammas:
            decline, intercept = np.polyfit(spawners, np.log(recruits) - gamma * np.log(spawners), 1)
            a = max(intercept, 0.05)
            yield np.array([a, a / max(-decline, 0.01 / spawners.max()), gamma])
        return
    # Shepherd's curve and the hockey stick have local optima, so they bend at many places.
    bends = np.quantile(spawners, _STARTING_BENDS) if "Q" in model.curve_names else np.ones(1)
    for gamma, bend in product(gammas, bends):
        slope = np.exp(_log_misfit(model, np.array([1.0, bend, gamma])).mean())
        yield np.array([slope, bend, gamma])


def _log_misfit(model: CurveModel, curve: Array) -> Array:
    return np.log(model.data.recruits) - np.log(expected_recruits(model.kind, curve, model.data.spawners))
