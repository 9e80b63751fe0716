"""The covariance of the coefficients, when trips of one vessel or one day share their luck.

Errors that are clustered by vessel and day in the usual way are too small where a period has few of either. So the
variance of each kind of luck is estimated from all periods together, by the method of moments. The errors clustered
by vessel remain as a floor, which widens the interval of a period with an odd catch or a drifting vessel.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import linalg, optimize, sparse, special

from mse.assessment.cpue.design import indicators
from mse.core.arrays import Array, Ints
from mse.core.streams import normals

_PROBED_TRIPS = 400_000
_LEAST_PROBES = 2
_MOST_PROBES = 100
_PROBE_SEED = 0
"""Probes only evaluate a trace, so intervals do not change with the user's seed."""
_LEAST_SEEN = 0.02
"""Luck of which the residuals keep a smaller share cannot be told from the effects, as a day's in a daily index."""


class Luck(NamedTuple):
    """One kind of error: a number for each group, which moves the catch of its trips in proportion to ``size``."""

    group: Ints
    size: Array
    weight: Array
    """What each group's squared residual is multiplied by, in the moment that measures it."""

    def moment(self, residuals: Array) -> float:
        """The weighted sum of the groups' squared residuals."""
        return float(np.bincount(self.group, residuals) ** 2 @ self.weight)


class Errors(NamedTuple):
    """What gives any contrast of the coefficients its interval."""

    inverse_information: Array
    pooled: sparse.csr_matrix
    """The covariance of the scores, from the variance of each kind of luck."""
    clustered: sparse.csr_matrix
    """The same, from each cluster's own residuals."""
    degrees_of_freedom: int

    def sd(self, response: Array) -> Array:
        """The standard error of contrasts, from ``contrasts @ inverse_information``."""
        variances = [
            np.einsum("ij,ij->i", response @ each.toarray(), response)
            for each in (self.pooled, self.clustered)
        ]
        return np.sqrt(np.maximum(np.maximum(*variances), 0))

    @property
    def reach(self) -> float:
        """The standard errors from an estimate to either end of its 95% interval."""
        return float(special.stdtrit(self.degrees_of_freedom, 0.975))


def errors_of(
    matrix: sparse.csc_matrix, catch: Array, expected: Array, shared: Sequence[Ints], cluster: Ints
) -> Errors:
    """``shared`` holds each grouping of the trips that may share luck, and ``cluster`` is usually the vessel."""
    unit = catch.mean()
    residuals = (catch - expected) / unit
    expected = expected / unit
    rows = matrix.tocsr()
    information = (matrix.T @ rows.multiply(expected[:, None])).toarray(order="F")
    inverse = linalg.inv(information, overwrite_a=True)

    trips, width = matrix.shape
    each_trip = np.arange(trips)
    # A trip's own variance may grow as its mean, as that of counts does, or as its square.
    kinds = [Luck(each_trip, np.sqrt(expected), 1 / expected), Luck(each_trip, expected, np.ones(trips))]
    kinds += [Luck(group, expected, 1 / np.bincount(group, expected)) for group in shared]
    variances, freedom = _variances(kinds, rows, expected, inverse, residuals)
    pooled = sparse.csr_matrix((width, width))
    for kind, variance in zip(kinds, variances, strict=True):
        if variance > 0:
            pooled += variance * _score_products(rows, kind.group, kind.size)
    return Errors(inverse, pooled, _score_products(rows, cluster, residuals), min(trips - width, freedom))


def _score_products(rows: sparse.csr_matrix, group: Ints, values: Array) -> sparse.csr_matrix:
    scores = indicators(group, values).T.tocsr() @ rows
    return scores.T.tocsr() @ scores


def _variances(
    kinds: list[Luck], rows: sparse.csr_matrix, expected: Array, inverse: Array, residuals: Array
) -> tuple[Array, int]:
    """The variances at which the moments are as expected, and the degrees of freedom of the least known of them.

    The fit absorbs part of any luck. To allow for that, luck of variance 1 is simulated and put through the fit.
    """
    probes = int(np.clip(_PROBED_TRIPS // len(expected), _LEAST_PROBES, _MOST_PROBES))
    moments = np.zeros((len(kinds), len(kinds)))
    before_the_fit = np.zeros(len(kinds))
    for place, kind in enumerate(kinds):
        for signs in np.sign(normals(_PROBE_SEED, f"cpue/{place}", range(probes), len(kind.weight))):
            luck = signs[kind.group] * kind.size
            left = luck - expected * (rows @ (inverse @ (rows.T @ luck)))
            moments[:, place] += [each.moment(left) / probes for each in kinds]
            before_the_fit[place] += kind.moment(luck) / probes
    share_seen = moments.diagonal() / before_the_fit
    seen = share_seen > _LEAST_SEEN
    seen[:2] = True
    observed = np.array([each.moment(residuals) for each in kinds])
    scale = moments[seen, 0]
    variances = np.zeros(len(kinds))
    variances[seen] = optimize.nnls(moments[np.ix_(seen, seen)] / scale[:, None], observed[seen] / scale)[0]
    freedom = share_seen * [len(kind.weight) for kind in kinds]
    return variances, max(1, round(freedom[seen].min()))
