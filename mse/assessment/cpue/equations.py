"""The generalised linear model of catch rates."""

import numpy as np
from scipy import sparse

from mse.core.arrays import Array

_MOST_ITERATIONS = 100
_GRADIENT_TOLERANCE = 1e-8


def fit_log_effects(matrix: sparse.csc_matrix, catch: Array, effort: Array, start: Array) -> Array:
    r"""Fit catch rates by quasi-Poisson regression with a log link, as reviewed by Maunder and Punt (2004).

    .. math::
        \operatorname{E}[C_i] = E_i \exp(\alpha_{t(i)} + \beta_{\text{vessel}(i)} + \gamma_{\text{gear}(i)} + \dots)

    The estimates make the expected catch of every period, vessel and gear add up to its real catch. They need
    only this mean to be right, so catches may be weights, and may be zero.

    Parameters
    ----------
    matrix
        A row for each trip, and a column for each coefficient. No column may be a sum of others.
    catch, effort
        Each trip's :math:`C_i` and :math:`E_i`, in any units.
    start
        Coefficients from which to search.

    Returns
    -------
    array (column,)
        The coefficients. The index of period :math:`t` is proportional to :math:`e^{\alpha_t}`.

    Raises
    ------
    numpy.linalg.LinAlgError
        If the search does not settle.
    """
    from glum import GeneralizedLinearRegressor

    model = GeneralizedLinearRegressor(
        family="poisson",
        link="log",
        alpha=0,
        fit_intercept=False,
        solver="irls-ls",
        max_iter=_MOST_ITERATIONS,
        gradient_tol=_GRADIENT_TOLERANCE,
        start_params=np.zeros(len(start)),
    )
    # With a mean catch of 1, the tolerance means the same in any unit.
    unit = catch.mean()
    # Without an intercept glum moves any start but zero, so the start goes into the offset.
    model.fit(matrix, catch / unit, offset=np.log(effort / unit) + matrix @ start)
    if model.n_iter_ >= _MOST_ITERATIONS:
        raise np.linalg.LinAlgError("no convergence")
    return start + model.coef_
