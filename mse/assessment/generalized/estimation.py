"""Fit the generalized depletion model to one season, for one set of pulse timings."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from mse.assessment import mle
from mse.assessment.generalized.equations import CatchAndEffort, K, Pulses, log_expected_catch
from mse.assessment.generalized.likelihoods import LIKELIHOODS, Likelihood
from mse.assessment.influence import odd_rows
from mse.core.arrays import Array, Flags

_STARTS = ((2.0, 0.5), (6.0, 1.0), (30.0, 2.0))
"""N0 over the least that could supply the catch, and M over the whole season."""
_FURTHER_STARTS = ((1.4, 0.1), (3.0, 3.0), (300.0, 0.5))
_STALLED_GRADIENT = 1.0
_CLEARLY_LOWER = 1e-3
"""In log-likelihood. Where several searches reach one optimum the first stands, so that a stored fit repeats."""
_MOST_REWEIGHTINGS = 30
_SETTLED_GRADIENT = 1e-3
_SETTLED_STEP = 1e-6

# Far outside anything believable. They only stop a search that is running along a ridge.
_M_RANGE = (1e-5, 1.0)
_SIZE_OVER_CATCH_RANGE = (1e-4, 1e4)
_RESPONSE_RANGE = (0.02, 10.0)
_NEAR_LIMIT = 0.05


@dataclass(frozen=True)
class SeasonModel:
    """One season's data, with the pulse timings, the likelihood and the parameters that are held."""

    season: CatchAndEffort
    pulses: Pulses
    likelihood: Likelihood
    fixed: Mapping[str, float]
    """May hold M, alpha and beta."""
    left_out: tuple[int, ...] = ()
    """Steps whose catch leaves the stock, but is not fitted."""

    @cached_property
    def used(self) -> Flags:
        """The steps that the likelihood counts."""
        used = (self.season.effort > 0) & ((self.season.catch > 0) | self.likelihood.allows_zero)
        used[list(self.left_out)] = False
        return used

    @cached_property
    def catch(self) -> Array:
        """In the used steps."""
        return self.season.catch[self.used]

    @cached_property
    def free(self) -> Flags:
        """The parameters that are estimated."""
        return np.array([name not in self.fixed for name in self.pulses.parameter_names])

    def log_expected(self, logs: Array) -> tuple[Array, Array]:
        """The log of the expected catch in the used steps, and its Jacobian."""
        return log_expected_catch(logs, self.season, self.pulses, self.used)

    def expected(self, logs: Array) -> Array:
        """The expected catch in the used steps."""
        return np.exp(self.log_expected(logs)[0])

    def cost_and_gradient(self, logs: Array, dispersion: float) -> tuple[float, Array]:
        """The negative log-likelihood, and its gradient by ``logs``."""
        log_expected, jacobian = self.log_expected(logs)
        cost, by_log_expected = self.likelihood.cost(self.catch, np.exp(log_expected), dispersion)
        return cost, by_log_expected @ jacobian


class TimingFit(NamedTuple):
    """The best fit for one set of pulse timings."""

    model: SeasonModel
    logs: Array
    covariance: mle.Covariance
    """Of ``logs``; zero for those held fixed."""
    at_limit: Flags
    largest_gradient: float
    cost: float
    """The negative log-likelihood."""
    dispersion: float

    @property
    def free_covariance(self) -> mle.Covariance:
        """Of the logs that were estimated."""
        return self.covariance.among(self.model.free)


def estimate(model: SeasonModel, near: Array | None = None) -> TimingFit:
    """Maximum likelihood, by iteratively reweighted least squares, from several starts or from the logs ``near``.

    Least squares on the logs of the catch is cheap, and is the answer for the lognormal. It may end where the stock
    can only just supply a catch, which no search can leave, so a search that stalls begins afresh, as does every
    likelihood that is not on the log scale.
    """
    starts = [_start(model, *start) for start in _STARTS] if near is None else [near]
    on_logs = replace(model, likelihood=LIKELIHOODS["lognormal"])
    if model.likelihood.weights:
        on_logs = replace(on_logs, left_out=(*model.left_out, *odd_steps(model.season)))
    best = _reweighted(model, _least_squares(on_logs, starts))
    if near is not None:
        return best
    if model.likelihood.variance is None:
        if best.largest_gradient < _STALLED_GRADIENT:
            return best
        starts = []
    for start in [*starts, *(_start(model, *start) for start in _FURTHER_STARTS)]:
        if not np.isfinite(model.log_expected(start)[0]).all():
            continue
        other = _reweighted(model, start)
        # A search that stalled has emptied the stock, and must not displace one that found a true optimum.
        may_displace = (
            other.largest_gradient < _STALLED_GRADIENT or best.largest_gradient >= _STALLED_GRADIENT
        )
        if may_displace and other.cost < best.cost - _CLEARLY_LOWER:
            best = other
    return best


def odd_steps(season: CatchAndEffort) -> list[int]:
    """The steps whose catch rate is far from their neighbours'."""
    rates = np.divide(season.catch, season.effort, out=np.zeros(len(season.catch)), where=season.effort > 0)
    return [int(step) for step in odd_rows(rates)]


def _reweighted(model: SeasonModel, logs: Array) -> TimingFit:
    """Reweighting comes to rest where the likelihood's own gradient is zero."""
    likelihood = model.likelihood
    moved = np.inf
    for done in range(_MOST_REWEIGHTINGS + 1):
        expected = model.expected(logs)
        dispersion = likelihood.best_dispersion(model.catch, expected)
        cost, gradient = model.cost_and_gradient(logs, dispersion)
        is_settled = mle.largest_gradient(gradient[model.free]) < _SETTLED_GRADIENT or moved < _SETTLED_STEP
        if is_settled or done == _MOST_REWEIGHTINGS:
            break
        before = logs
        if likelihood.variance:
            logs = _least_squares(model, [logs], catch_sd=np.sqrt(likelihood.variance(expected, dispersion)))
        elif likelihood.weights:
            weights = likelihood.weights(np.log(model.catch / expected), dispersion)
            logs = _least_squares(model, [logs], log_sd=weights**-0.5)
        else:
            logs = _least_squares(model, [logs])
        # Along a ridge the parameters drift on after the fitted catches have settled.
        moved = np.abs(model.log_expected(logs)[0] - model.log_expected(before)[0]).max()
    return TimingFit(
        model=model,
        logs=logs,
        covariance=_covariance(model, logs, dispersion),
        at_limit=model.free & _limits(model).reached(logs),
        largest_gradient=mle.largest_gradient(gradient[model.free]),
        cost=cost,
        dispersion=dispersion,
    )


def _limits(model: SeasonModel) -> mle.Limits:
    size_range = model.season.catch.sum() * np.array(_SIZE_OVER_CATCH_RANGE)
    sizes = [np.log(size_range)] * (1 + len(model.pulses.steps))
    response = np.log(_RESPONSE_RANGE)
    lower, upper = np.transpose([np.log(_M_RANGE), *sizes, (-np.inf, np.inf), response, response])
    return mle.Limits(lower, upper, margin=_NEAR_LIMIT)


def _start(model: SeasonModel, size: float, season_mortality: float) -> Array:
    catch = model.season.catch
    pulses = model.pulses
    mortality = model.fixed.get("M", season_mortality / len(catch))
    # Enough animals at the start to supply every catch, whatever the mortality.
    initial = size * (catch * np.exp(mortality * (np.arange(len(catch)) + 1.5))).sum()
    shares = np.where(pulses.signs > 0, 0.3, 0.2 / max(len(pulses.emigration), 1))
    pulse_sizes = initial * shares * np.exp(-mortality * (pulses.steps + 1))
    responses = [model.fixed.get(name, 1.0) for name in ("alpha", "beta")]
    logs = np.log([mortality, initial, *pulse_sizes, 1.0, *responses])
    fished = catch > 0
    log_expected, _ = log_expected_catch(logs, model.season, pulses, fished)
    logs[K] = np.mean(np.log(catch[fished]) - log_expected)
    return logs


class _Trial(NamedTuple):
    logs: Array
    residuals: Array
    jacobian: Array


def _least_squares(
    model: SeasonModel, starts: list[Array], catch_sd: Array | None = None, log_sd: Array | None = None
) -> Array:
    """The logs that best fit the catch, weighted by ``catch_sd``; or else its log, weighted by any ``log_sd``.

    In place of k, which would have to follow every other parameter, the search moves the mean log expected catch.
    """
    free = model.free

    def searched(logs: Array) -> Array:
        point = logs.copy()
        point[K] = model.log_expected(logs)[0].mean()
        return point[free]

    @lru_cache(maxsize=1)  # The search asks for the residuals, and then the Jacobian, at each point.
    def trial(*point: float) -> _Trial:
        logs = starts[0].copy()
        logs[free] = point
        mean_log_catch = logs[K]
        logs[K] = 0.0
        log_expected, jacobian = model.log_expected(logs)
        logs[K] = mean_log_catch - log_expected.mean()
        log_expected += logs[K]
        jacobian -= jacobian.mean(axis=0)
        jacobian[:, K] = 1.0
        if catch_sd is None:
            sd = np.ones(len(log_expected)) if log_sd is None else log_sd
            return _Trial(logs, (log_expected - np.log(model.catch)) / sd, jacobian[:, free] / sd[:, None])
        expected = np.exp(log_expected)
        return _Trial(
            logs, (expected - model.catch) / catch_sd, (expected / catch_sd)[:, None] * jacobian[:, free]
        )

    points = np.array([searched(start) for start in starts])
    lower, upper, _ = _limits(model)
    # With a high M, a stock that can supply the catch may lie beyond the limits.
    limits = mle.Limits(
        np.fmin(lower[free], np.nanmin(points, 0)), np.fmax(upper[free], np.nanmax(points, 0))
    )
    squares = mle.SumOfSquares(lambda point: trial(*point).residuals, lambda point: trial(*point).jacobian)
    return trial(*mle.maximise(squares, points, limits).parameters).logs


def _covariance(model: SeasonModel, logs: Array, dispersion: float) -> mle.Covariance:
    """The inverse of the expected information, widened by n/(n − p) for the parameters fitted.

    The Hessian of the logs would not do: when M runs to zero it treats M as known, and N0 looks precise.
    """
    jacobian = standardised(model, logs, dispersion)[1]
    of_free = mle.Covariance.from_jacobian(jacobian, variance_inflation(model) / model.likelihood.information)
    return of_free.propagated(np.eye(len(logs))[:, model.free])


def standardised(model: SeasonModel, logs: Array, dispersion: float) -> tuple[Array, Array]:
    """The residuals over their scatter, and the slopes of the fitted values on that scale by the free logs."""
    log_expected, jacobian = model.log_expected(logs)
    expected = np.exp(log_expected)
    if model.likelihood.variance is None:
        return np.log(model.catch / expected) / dispersion, jacobian[:, model.free] / dispersion
    sd = np.sqrt(model.likelihood.variance(expected, dispersion))
    return (model.catch - expected) / sd, jacobian[:, model.free] * (expected / sd)[:, None]


def variance_inflation(model: SeasonModel) -> float:
    """n/(n − p), by which residuals understate the variance once p parameters are fitted to n catches."""
    return len(model.catch) / (len(model.catch) - int(model.free.sum()))
