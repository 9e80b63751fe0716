"""Fit a surplus-production model with at most one unknown kind of error, by maximum likelihood."""

from collections.abc import Callable
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.special import stdtr, stdtrit

from mse.assessment import mle
from mse.assessment.production.equations import (
    RATE_RANGE,
    SCHAEFER,
    SHAPE_RANGE,
    UNSTABLE_RATE,
    ProductionModel,
    Stability,
)
from mse.assessment.production.kalman import STARTING_PROCESS_SD, STARTS, variance_inflation
from mse.assessment.production.known_errors import FilteredModel
from mse.assessment.production.regression import fit_pella_tomlinson
from mse.biology.surplus_production import return_rate
from mse.core.arrays import Array

# Far beyond any real stock: a search that ends here has found no optimum.
_BIOMASS_OVER_CATCH_RANGE = (1e-2, 1e4)
_NEAR_LIMIT = 1e-3

_STARTING_RATES = (0.15, 0.5, 1.2)
_STARTING_CAPACITIES_OVER_CATCH = (3, 10, 40)
_STARTING_DEPLETIONS = (1.0, 0.5)
_TYPICAL_DEPLETION = 0.6
_PROCESS_SD_OVER_BIOMASS_RANGE = (1e-5, 10.0)

_MAY_CYCLE_RATE = 1.5
"""Noise pulls a regression's rate of return toward 1, so one above this may be a cycle's."""
_CYCLING_RATES = np.linspace(1.6, 3.2, 33)
_CYCLING_FACTORS = np.geomspace(0.8, 1.25, 15)
_CYCLING_STARTS = 8
_CLEARLY_LOWER = 0.999
"""Where both searches reach one optimum the usual one stands, so that a stored fit repeats to the last digit."""
_LEAST_VARIANCE = 1e-10
"""Keeps the gradient of the log-likelihood finite where the data have no noise."""


class LikelihoodEstimate(NamedTuple):
    """The best fit. The optimum's parameters are the logs of ``model.names``."""

    model: ProductionModel
    optimum: mle.Optimum
    covariance: mle.Covariance
    residuals: Array
    residual_sd: float

    @property
    def at_limit(self) -> list[str]:
        """The parameters that ended at a limit of the search."""
        return [name for name, stuck in zip(self.model.names, self.optimum.at_limit, strict=True) if stuck]

    @property
    def largest_gradient(self) -> float:
        """Of the log-likelihood, over the parameters that are not at a limit."""
        return self.optimum.largest_gradient / max(self.residual_sd**2, _LEAST_VARIANCE)

    @property
    def degrees_of_freedom(self) -> int:
        """Residuals less parameters."""
        return len(self.residuals) - len(self.model.names)

    @property
    def t_95(self) -> float:
        """Half the width of a 95% interval, in standard errors."""
        return float(stdtrit(self.degrees_of_freedom, 0.975))

    @property
    def stability(self) -> Stability:
        """The rate of return, and the chance by Student's t that it is too high for the stock to settle."""
        place = self.model.names.index("rate")
        log_rate = self.optimum.parameters[place]
        with np.errstate(divide="ignore"):
            excess = (log_rate - np.log(UNSTABLE_RATE)) / self.covariance.sd[place]
        return Stability(float(np.exp(log_rate)), float(stdtr(self.degrees_of_freedom, excess)))

    def delta_method(self, function: Callable[[Array], Array]) -> tuple[Array, Array]:
        """The values of a function of the logs, and their standard errors."""
        values, slopes = mle.differentiate(function, self.optimum.parameters)
        return values, self.covariance.propagated(slopes).sd


def estimate(model: ProductionModel, near: Array | None = None) -> LikelihoodEstimate:
    """The best fit from many starts, or from the logs ``near`` alone.

    Raises ``mle.NoFeasibleStartError`` if the stock crashes from each.
    """
    if isinstance(model, FilteredModel):
        return _filtered_estimate(model, near)
    squares = mle.SumOfSquares(
        residuals=lambda logs: model.residuals(logs[:, None])[:, 0],
        jacobian=lambda logs: mle.differentiate(model.residuals, logs)[1],
    )
    starts = [_logs_of(start, model) for start in _starts(model)] if near is None else [near]
    optimum = mle.maximise(squares, starts, _limits(model))
    if near is None and (cycling_starts := _cycling_starts(model)):
        cycle = mle.maximise(squares, cycling_starts, _limits(model))
        optimum = cycle if cycle.cost < _CLEARLY_LOWER * optimum.cost else optimum
    residuals, jacobian = mle.differentiate(model.residuals, optimum.parameters)
    variance = float(residuals @ residuals) / (len(residuals) - len(model.names))
    covariance = mle.Covariance.from_jacobian(jacobian, variance)
    return LikelihoodEstimate(model, optimum, covariance, residuals, residual_sd=np.sqrt(variance))


def _filtered_estimate(model: FilteredModel, near: Array | None) -> LikelihoodEstimate:
    likelihood = mle.NegativeLogLikelihood(
        cost=lambda logs: model.score(logs)[0], cost_and_gradient=lambda logs: model.score(logs)[:2]
    )
    mean_biomass = model.mean_index / model.fixed["q"]
    shared = {"p": SCHAEFER, "process_sd": STARTING_PROCESS_SD * model.scale}
    starts = [{"rate": rate, "K": multiple * mean_biomass} for rate, multiple in STARTS]
    logs = [_logs_of(shared | start, model) for start in starts + _regression_starts(model)]
    optimum = mle.maximise(likelihood, logs if near is None else [near], _limits(model))
    residuals = model.residuals(optimum.parameters[:, None])[:, 0]
    inflation = variance_inflation(len(residuals), curve_parameters=len(model.names) - 1)
    covariance = mle.Covariance.from_information(model.score(optimum.parameters)[2] / inflation)
    return LikelihoodEstimate(model, optimum, covariance, residuals, residual_sd=1.0)


def _logs_of(start: dict[str, float], model: ProductionModel) -> Array:
    return np.log([start[name] for name in model.names])


def _limits(model: ProductionModel) -> mle.Limits:
    least, most = model.catch.max() * np.array(_BIOMASS_OVER_CATCH_RANGE)
    ranges = {
        "rate": RATE_RANGE,
        "K": (least, most),
        "B0": (least, most),
        "q": (model.mean_index / most, model.mean_index / least),
        "p": SHAPE_RANGE,
        "process_sd": np.nanmax(model.index)
        / (model.fixed_q or 1)
        * np.array(_PROCESS_SD_OVER_BIOMASS_RANGE),
    }
    lower, upper = np.log([ranges[name] for name in model.names]).T
    return mle.Limits(lower, upper, margin=_NEAR_LIMIT)


def _starts(model: ProductionModel) -> list[dict[str, float]]:
    capacities = [multiple * model.catch.max() for multiple in _STARTING_CAPACITIES_OVER_CATCH]
    if model.fixed_q is not None:
        mean_biomass = model.mean_index / model.fixed_q
        capacities = [mean_biomass, 4 * mean_biomass, *capacities]
    depletions = _STARTING_DEPLETIONS if "B0" in model.names else _STARTING_DEPLETIONS[:1]
    starts = [
        {
            "rate": rate,
            "K": capacity,
            "B0": depletion * capacity,
            "q": model.mean_index / (_TYPICAL_DEPLETION * capacity),
            "p": SCHAEFER,
        }
        for rate, capacity, depletion in product(_STARTING_RATES, capacities, depletions)
    ]
    return starts + _regression_starts(model) if model.process_error else starts


def _cycling_starts(model: ProductionModel) -> list[Array]:
    """The best of a fine grid of stocks that overshoot, if the index swings from year to year as theirs would.

    An exact cycle is very sensitive to its parameters, so its optimum is narrow. The grid is not tried on other data,
    where some chaotic stock might fit the noise.
    """
    if model.process_error:
        return []
    first_index = model.index[model.seen][0]
    grid = [
        _logs_of(
            start | {"rate": rate, "K": of_k * start["K"], "B0": of_b0 * first_index / start["q"]}, model
        )
        for start in _regression_starts(model)
        if start["rate"] > _MAY_CYCLE_RATE
        for rate, of_k, of_b0 in product(_CYCLING_RATES, _CYCLING_FACTORS, _CYCLING_FACTORS)
    ]
    if not grid:
        return []
    with np.errstate(all="ignore"):
        squares = np.square(model.residuals(np.transpose(grid))).sum(axis=0)
    limits = _limits(model)
    feasible = np.flatnonzero(np.isfinite(squares) & limits.contain(np.array(grid)))
    return [grid[place] for place in feasible[np.argsort(squares[feasible], stable=True)[:_CYCLING_STARTS]]]


def _regression_starts(model: ProductionModel) -> list[dict[str, float]]:
    """The closed loop's regression solves the problem for a known q, so try it along a range of q."""
    if model.fixed_q is None:
        q = model.mean_index / model.catch.max() / np.geomspace(1, 100, 5)
    else:
        q = np.array([model.fixed_q])
    shape = None if model.fixed_shape is None else max(model.fixed_shape, SHAPE_RANGE[0])
    fits = fit_pella_tomlinson(model.index / q[:, None], np.tile(model.catch, (len(q), 1)), shape)
    rates = return_rate(fits.r, fits.shape)
    return [
        {"rate": rates[row], "K": fits.capacity[row], "q": q[row], "p": fits.shape[row]}
        for row in np.flatnonzero(fits.ok)
    ]
