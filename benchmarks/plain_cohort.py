"""The cohort fit's marginal likelihood in dense NumPy: the kernel's reference in tests, and its baseline."""

import numpy as np

from mse.assessment.cohort.least_squares import CATCH, SHARE_OFFSET
from mse.operating_model.life_table import life_table


def landings_per_f(model, life, draw, f_month):
    """``[layer, month, cohort]``: kilos, animals and each class, for one usual hatch."""
    history = model.history
    ages = model.ages
    cohorts = len(f_month)
    # Ages that would come after the data are given the last month's F, and are then left out.
    month = np.arange(cohorts)[:, None] + np.arange(ages)
    known_month = np.minimum(month, cohorts - 1)[:, None]
    f = f_month[known_month]
    weight_g = life.weight_g[draw, history.season]
    selected = life.selectivity[draw, history.season]
    legal = weight_g >= history.min_weight_g[known_month]
    z = life.natural_mortality[draw].item() + life.spawning_rate[draw, history.season]
    z = z + f * selected * np.where(legal, 1, life.discard_mortality[draw])
    alive = (
        history.usual_hatch[:, None, None] * life.group_share[draw][:, None] * np.exp(z - z.cumsum(axis=2))
    )
    landed = alive * -np.expm1(-z) / z * selected * legal
    layers = [landed * weight_g / 1000, landed]
    if len(history.class_from_g):
        spread = np.clip(np.gradient(np.log(weight_g), axis=2) / 2, 0.1, 1)
        below = [np.clip(0.5 + np.log(g / weight_g) / (2 * spread), 0, 1) for g in history.class_from_g[1:]]
        shares = np.diff([0 * landed, *below, 0 * landed + 1], axis=0)
        layers += list(shares * layers[0 if history.classes_by_weight else 1])
    dense = np.zeros((len(layers), cohorts + ages, cohorts))
    dense[:, month, np.arange(cohorts)[:, None]] = np.sum(layers, axis=2)
    return dense[:, ages:cohorts]


def _whitener(covariance):
    """The matrix that makes errors with this covariance independent and standard."""
    return np.linalg.inv(np.linalg.cholesky(covariance))


def _prior_whitener(data, errors):
    """From the unknowns to the independent errors of their prior."""
    effects, cohorts = data.effects.shape
    apart = abs(np.arange(cohorts)[:, None] - np.arange(cohorts))
    of_hatches = _whitener(errors.hatch_sd[0] ** 2 * errors.hatch_autocorrelation[0] ** apart)
    moves_hatches = np.arange(effects)[:, None] < data.first_effect[0]
    return np.block(
        [
            [of_hatches, -of_hatches @ (data.effects * moves_hatches).T],
            [np.zeros((effects, cohorts)), np.diag(1 / data.effect_sd)],
        ]
    )


def _series_whitener(data, errors, series):
    """Errors are correlated only within an unbroken run of months."""
    seen = data.seen[series]
    month = np.flatnonzero(seen)
    run = np.cumsum(~seen)[seen]
    fitted_sd = errors.sd[0, series] * data.error_scale[series, seen]
    sd = np.sqrt(fitted_sd**2 + data.sampling_variance[series, seen])
    correlation = errors.autocorrelation[0, series] ** abs(month[:, None] - month) * (run[:, None] == run)
    return _whitener(np.outer(sd, sd) * correlation)


def _predicted(data, series, landed_per_f, f_month):
    """A series in the months in which it was seen, without its effects, and its slopes on the log hatches."""
    seen = data.seen[series]
    f = np.full(seen.sum(), f_month.mean()) if data.is_index[series] else f_month[seen]
    above = f[:, None] * landed_per_f[data.numerator[series], seen]
    below = f[:, None] * landed_per_f[data.denominator[series], seen] * (data.denominator[series] >= 0)
    numerator = above.sum(axis=1) + data.numerator_floor[series, seen]
    denominator = below.sum(axis=1) + data.denominator_floor[series, seen]
    ratio = numerator / denominator
    log_slope = above / numerator[:, None] - below / denominator[:, None]
    if not data.is_share[series]:
        return np.log(ratio), log_slope
    root = np.sqrt(ratio + SHARE_OFFSET)
    return root, log_slope * (ratio / 2 / root)[:, None]


def log_likelihood(model, point, tolerance=0.02):
    """At one point, from the same start and to the same tolerance as the kernel."""
    data = model.data
    parameters = model.parameters(point[None])
    errors = model.errors(parameters)
    f_by_cohort = parameters["f_month"][0] * model.effort
    rates = landings_per_f(model, life_table(model.draws(point[None])), 0, f_by_cohort)
    effects, cohorts = data.effects.shape
    months = rates.shape[1]
    f_month = f_by_cohort[-months:]

    prior = _prior_whitener(data, errors)
    whiteners = [_series_whitener(data, errors, series) for series in range(len(data.seen))]
    log_scale = np.log(np.diag(prior)).sum()
    for freedom, whitener in zip(data.freedom, whiteners, strict=True):
        log_scale += freedom * np.log(np.diag(whitener)).sum()

    def linearised(unknowns):
        landed_per_f = rates * np.exp(unknowns[:cohorts])
        residuals = [prior @ unknowns]
        slopes = [prior]
        for series, seen in enumerate(data.seen):
            predicted, slope = _predicted(data, series, landed_per_f, f_month)
            its_effects = slice(*data.first_effect[series : series + 2])
            design = np.zeros((seen.sum(), effects))
            design[:, its_effects] = data.effects[its_effects, :months].T[seen]
            bias = errors.sd[0, CATCH] ** 2 / 2 if series == CATCH else 0
            predicted += design @ unknowns[cohorts:] - bias
            residuals.append(whiteners[series] @ (predicted - data.value[series, seen]))
            slopes.append(whiteners[series] @ np.hstack([slope, design]))
        return np.concatenate(residuals), np.vstack(slopes)

    start = np.zeros(cohorts + effects)
    if model.start is not None:
        start[: len(model.start)] = model.start
    seen = data.seen[CATCH]
    catch = f_month * (rates[0] @ np.exp(start[:cohorts]))
    start[: cohorts + 1] += np.log(np.exp(data.value[CATCH, seen]).sum() / catch[seen].sum())
    return log_scale + _laplace(linearised, start, tolerance)


def _laplace(linearised, unknowns, tolerance):
    """Gauss–Newton to the mode, and the log of the integral about it."""
    residual, slope = linearised(unknowns)
    while True:
        curvature = slope.T @ slope
        gradient = slope.T @ residual
        squares = residual @ residual
        step = np.linalg.solve(curvature, gradient)
        if (promised := gradient @ step / 2) < tolerance:
            return -squares / 2 + promised - np.linalg.slogdet(curvature)[1] / 2
        step *= min(1, 2 / np.abs(step).max())
        residual, slope = linearised(unknowns - step)
        while residual @ residual > squares:
            step /= 2
            residual, slope = linearised(unknowns - step)
        unknowns = unknowns - step
