"""Several seasons of the depletion model at once: models M2 to M5 of Robert et al. (2010), and one shared q.

Here N1 hangs from its hyperparameters, so the sampler moves log N itself, as departures from the shape of the
index. Departures and random walks are written in cosines, which makes them nearly independent: a diagonal mass
matrix then serves for hundreds of dimensions.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from mse.assess.depletion_model import (
    Priors,
    Season,
    State,
    Values,
    before_error,
    bounded,
    catchability,
    error_sd,
    log_ratios,
    normal,
    path_terms,
)
from mse.core.arrays import Array

Point = dict[str, Values]


class Hyperpriors(NamedTuple):
    """The paper's table 4: normal means of log N1 and log q, and standard deviations uniform from 0."""

    log_n1_mean: Values
    log_q_mean: Values
    mean_sd: Values
    sd_max: Values
    n1_walks: Values
    q_walks: Values
    """1 for a random walk in the mean, 0 for none."""


class Seasons(NamedTuple):
    """``seasons`` and ``priors`` have a leading axis of seasons."""

    seasons: Season
    priors: Priors
    hyperpriors: Hyperpriors | None
    shape: Values
    """``[season, step + 1]``: a rough ``log(N / N1)``. It changes the sampler's coordinates, not the model."""


class Spread(NamedTuple):
    """The hyperparameters. The means are those of the last season."""

    log_n1_mean: Values
    log_n1_sd: Values
    log_n1_walk_sd: Values
    log_q_mean: Values
    log_q_sd: Values
    log_q_walk_sd: Values


def cosines(length: int) -> Array:
    """``[length − 1, length]``: an orthonormal basis of the series that sum to 0."""
    angles = np.pi * np.outer(np.arange(1, length), np.arange(length) + 0.5) / length
    return np.asarray(np.sqrt(2 / length) * np.cos(angles))


def centred_walk(standard: Values) -> Values:
    """A random walk with steps of variance 1, less its mean, from one standard normal for each step."""
    length = standard.shape[-1] + 1
    return standard / (2 * np.sin(np.pi * np.arange(1, length) / (2 * length))) @ cosines(length)


def _paths(point: Point, log_n1: Values, sigma: Values, data: Seasons) -> tuple[Values, Values, Values]:
    """The numbers, R, and the log density of both given N1. A point with no ``path`` has no process error."""
    seasons = data.seasons
    ratio, of_ratio = bounded(point["ratio"], 0.0, data.priors.pulse_ratio_max)
    n1 = jnp.exp(log_n1)[:, None]
    if "path" not in point:
        growth, supply, taken = jax.vmap(path_terms)(ratio, jnp.zeros_like(seasons.catch_n), seasons)
        numbers = growth * (n1 * supply - taken)
        return numbers, ratio * n1[:, 0], jnp.where(numbers.min() > 0, of_ratio.sum(), -jnp.inf)
    basis = cosines(data.shape.shape[1])
    relative = data.shape + sigma[:, None] * (point["path"] @ (basis - basis[:, :1]))
    shares = jnp.exp(relative)
    expected = before_error(
        shares[:, :-1], ratio[:, None], seasons.catch_n / n1, seasons.mortality, seasons.pulse
    )
    # The σ of the normal density cancels against that of the change of coordinates.
    shocks = (relative[:, 1:] - jnp.log(expected)) / (sigma * seasons.process_scale)[:, None]
    log_density = of_ratio.sum() - 0.5 * jnp.sum(shocks**2)
    return n1 * shares, ratio * n1[:, 0], jnp.where(expected.min() > 0, log_density, -jnp.inf)


def _observations(numbers: Values, sigma: Values, seasons: Season) -> tuple[Values, Values, Values]:
    """The log ratios of index to numbers, their weights, and the indices' normalising term."""
    weights = seasons.seen / (sigma * seasons.observation_scale)[:, None, None] ** 2
    return jax.vmap(log_ratios)(numbers, seasons), weights, -seasons.seen.sum((1, 2)) @ jnp.log(sigma)


def evaluate_hierarchy(point: Point, data: Seasons) -> tuple[Values, tuple[State, Spread]]:
    """The log posterior density of M2 to M5, and the state. Each season has its own σ and R/N1."""
    hyper, count = data.hyperpriors, len(data.shape)
    assert hyper is not None
    (n1_sd, n1_walk_sd), of_n1_sds = bounded(point["n1_sds"], 0.0, hyper.sd_max)
    (q_sd, q_walk_sd), of_q_sds = bounded(point["q_sds"], 0.0, hyper.sd_max)
    n1_walk_sd, q_walk_sd = n1_walk_sd * hyper.n1_walks, q_walk_sd * hyper.q_walks
    sigma, of_sigma = error_sd(point["sigma"], data.priors)

    level = point["level"] + n1_walk_sd * centred_walk(point["n1_walk"])
    log_n1 = level + n1_sd * (point["n1"][1:] @ cosines(count))
    n1_means = level - n1_sd * point["n1"][0] / np.sqrt(count)
    numbers, second_pulse, of_paths = _paths(point, log_n1, sigma, data)

    ratios, weights, of_errors = _observations(numbers, sigma, data.seasons)
    q_level = point["q_level"] + ratios.sum((0, 2)) / data.seasons.seen.sum((0, 2))
    q_means = q_level + q_walk_sd * centred_walk(point["q_walk"]).T
    log_q, of_indices = jax.vmap(catchability, (0, 0, 0, 0, None))(point["q"], ratios, weights, q_means, q_sd)

    log_density = (
        normal(n1_means[0], hyper.log_n1_mean, hyper.mean_sd)
        + normal(q_means[0], hyper.log_q_mean, hyper.mean_sd).sum()
        + sum(part.sum() for part in (of_n1_sds, of_q_sds, of_sigma, of_paths, of_errors, of_indices))
        - 0.5 * sum(jnp.sum(point[name] ** 2) for name in ("n1", "n1_walk", "q_walk"))
    )
    spread = Spread(n1_means[-1], n1_sd, n1_walk_sd, q_means[-1], q_sd, q_walk_sd)
    return log_density, (State(numbers, second_pulse, jnp.exp(log_q), sigma), spread)


def evaluate_shared(point: Point, data: Seasons) -> tuple[Values, State]:
    """The same with one q and one σ for all seasons, and each N1 under its own prior (Robert 2008, model 3)."""
    priors, count = data.priors, len(data.shape)
    first = jax.tree.map(lambda values: values[0], priors)
    one_sigma, of_sigma = error_sd(point["sigma"], first)
    sigma = jnp.full(count, one_sigma)
    log_n1 = point["level"] + point["n1"] @ cosines(count)
    numbers, second_pulse, of_paths = _paths(point, log_n1, sigma, data)
    ratios, weights, of_errors = _observations(numbers, sigma, data.seasons)
    log_q, of_indices = catchability(
        point["q"], jnp.hstack(ratios), jnp.hstack(weights), first.log_q_mean, first.log_q_sd
    )
    of_n1 = normal(log_n1, priors.log_n1_mean, priors.log_n1_sd).sum()
    state = State(numbers, second_pulse, jnp.tile(jnp.exp(log_q), (count, 1)), sigma)
    return of_n1 + of_sigma + of_paths + of_errors + of_indices, state


def index_shape(season: Season) -> Array:
    """A smooth ``log(N / N1)`` that follows the indices, and is flat beyond them."""
    steps, seen = np.arange(len(season.catch_n)), season.seen
    means = season.log_index.sum(1, keepdims=True) / np.maximum(seen.sum(1, keepdims=True), 1)
    known = seen.any(0)
    middle = ((season.log_index - means) * seen).sum(0)[known] / seen.sum(0)[known]
    filled = np.pad(np.interp(steps, steps[known], middle), 1, mode="edge")
    edges = (filled[:-1] + filled[1:]) / 2
    return np.asarray(edges - edges[0])


def start(data: Seasons, shared: bool, rng: np.random.Generator) -> Point:
    """A scattered point at which every season's stock is well above its catch."""
    seasons = data.seasons
    count, indices, steps = seasons.seen.shape
    stochastic = bool(seasons.process_scale.any())
    if stochastic:
        needed = (seasons.catch_n * np.exp(seasons.mortality - data.shape[:, :-1])).max()
    else:
        needed = (seasons.catch_n * np.exp(seasons.mortality.cumsum(1))).sum(1).max()
    point: Point = {"level": np.log(needed * rng.uniform(2, 4)), "ratio": rng.normal(-1, 0.3, count)}
    if stochastic:
        point["path"] = np.zeros((count, steps))
    if shared:
        return point | {"n1": np.zeros(count - 1), "q": np.zeros(indices), "sigma": rng.normal(0, 0.3)}
    return point | {
        "sigma": rng.normal(0, 0.3, count),
        "n1": np.zeros(count),
        "n1_walk": np.zeros(count - 1),
        "n1_sds": rng.normal(-3.5, 0.3, 2),
        "q": np.zeros((count, indices)),
        "q_level": np.zeros(indices),
        "q_walk": np.zeros((indices, count - 1)),
        "q_sds": rng.normal(-3.5, 0.3, (2, indices)),
    }
