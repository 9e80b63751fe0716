"""A surplus-production model of catch and an index, with error in the index or in the dynamics.

The curve is :func:`mse.biology.surplus_production.surplus_production`. In place of r, the fits estimate the rate of
return to K, r·(p − 1), which keeps its meaning as the shape p tends to Fox's.

Derivatives are taken by complex steps, so the equations accept complex numbers, and a last axis of trials.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mse.biology.surplus_production import bmsy, intrinsic_rate, latent_productivity, msy, surplus_production
from mse.core.arrays import Array, Flags

FOX = 1.0
SCHAEFER = 2.0
SHAPE_RANGE = (1.125, 6.0)
"""Where a free ``p`` is sought: the range of the closed loop's estimator."""
RATE_RANGE = (1e-3, 10.0)
"""Where the rate of return is sought. It is far beyond any real stock's."""
UNSTABLE_RATE = 2.0
"""Above this rate of return, an unfished stock oscillates."""


class ProductionCurve(NamedTuple):
    """The curve's parameters, with a value for each trial or draw."""

    r: Array
    capacity: Array
    shape: Array | None
    """None for Fox's model."""

    @classmethod
    def from_rate(cls, rate: Array, capacity: Array, shape: Array | None) -> "ProductionCurve":
        """The curve with this rate of return to its carrying capacity."""
        return cls(intrinsic_rate(rate, shape), capacity, shape)


class Stability(NamedTuple):
    """Whether the fitted stock would settle if it were left alone."""

    return_rate: float
    chance_unstable: float


def reported_quantities(curve: ProductionCurve, q: Array, biomass: Array) -> dict[str, Array]:
    """The rows of a fit's summary, from the curve, catchability and the biomass ``[..., year]``."""
    msy_biomass = bmsy(curve.capacity, curve.shape)
    msy_catch = msy(*curve)
    return {
        "r": curve.r,
        "K": curve.capacity,
        "B0": biomass[..., 0],
        "q": q,
        "p": np.full_like(curve.capacity, FOX) if curve.shape is None else curve.shape,
        "MSY": msy_catch,
        "BMSY": msy_biomass,
        "harvest_rate_MSY": msy_catch / msy_biomass,
        "latent_productivity": latent_productivity(biomass, *curve),
    }


@dataclass(frozen=True)
class ProductionModel:
    r"""Yearly catch and an index, and what is assumed of them.

    .. math:: B_{y+1} = B_y + P(B_y) - C_y, \qquad I_y = q B_y

    With observation error the dynamics are exact, and the index is lognormal. With process error the index is
    exact, and each year's step has a normal error. Methods take ``logs``: the logarithms of the parameters in
    ``names``, as ``[parameter, trial]``.
    """

    catch: Array
    index: Array
    """At the start of each year; NaN where missing."""
    fixed_shape: float | None
    fixed_q: float | None
    process_error: bool
    starts_unfished: bool = field(default=False, kw_only=True)
    """Whether ``B0`` is held at ``K``."""

    @cached_property
    def fixed(self) -> dict[str, float]:
        """The parameters that are held, by name."""
        given = {"q": self.fixed_q, "p": self.fixed_shape}
        return {name: value for name, value in given.items() if value is not None}

    @cached_property
    def names(self) -> list[str]:
        """The parameters that are estimated."""
        has_b0 = not (self.process_error or self.starts_unfished)
        needed = ["rate", "K", "B0", "q", "p"] if has_b0 else ["rate", "K", "q", "p"]
        return [name for name in needed if name not in self.fixed]

    @cached_property
    def seen(self) -> Flags:
        """The years that have an index."""
        return np.isfinite(self.index)

    @cached_property
    def used(self) -> Flags:
        """The years that have a residual. With process error, the year before needs an index too."""
        if self.process_error:
            return self.seen & np.append(False, self.seen[:-1])
        return self.seen

    @cached_property
    def mean_index(self) -> float:
        """Over the years that have one."""
        return float(np.nanmean(self.index))

    def parameter(self, name: str, logs: Array) -> Array:
        """One parameter's value in each trial, whether it is held or estimated."""
        if name == "B0" and self.starts_unfished:
            name = "K"
        if name in self.fixed:
            return np.full(logs.shape[1:], self.fixed[name])
        return np.exp(logs[self.names.index(name)])

    def curve(self, logs: Array) -> ProductionCurve:
        """The production curve of each trial."""
        shape = None if self.fixed_shape == FOX else self.parameter("p", logs)
        return ProductionCurve.from_rate(self.parameter("rate", logs), self.parameter("K", logs), shape)

    def biomass(self, logs: Array) -> Array:
        """``[year, trial]``. With observation error, it is NaN throughout if some catch would take everything."""
        if self.process_error:
            return self.index[:, None] * (1 / self.parameter("q", logs))
        curve = self.curve(logs)
        path = [self.parameter("B0", logs)]
        for catch in self.catch:
            path.append(path[-1] + surplus_production(path[-1], *curve) - catch)
        biomass = np.array(path)
        survives = (biomass.real > 0).all(axis=0)
        return np.where(survives, biomass[:-1], np.nan)

    def expected_index(self, logs: Array) -> Array:
        """``[year, trial]``. With process error, each year is predicted from the one before."""
        biomass = self.biomass(logs)
        if self.process_error:
            following = biomass + surplus_production(biomass, *self.curve(logs)) - self.catch[:, None]
            biomass = np.concatenate([np.full_like(following[:1], np.nan), following[:-1]])
        return self.parameter("q", logs) * biomass

    def residuals(self, logs: Array) -> Array:
        """``[used year, trial]``."""
        observed = self.index[self.used, None]
        expected = self.expected_index(logs)[self.used]
        if self.process_error:
            # Relative to the index: in units of biomass they would vanish as q grows.
            return (observed - expected) / self.mean_index
        return np.log(observed) - np.log(expected)

    def quantities(self, logs: Array) -> dict[str, Array]:
        """Everything that is reported. With process error, ``B0`` is in the first year that has an index."""
        biomass = self.biomass(logs)
        if self.process_error:
            biomass = biomass[self.seen]
        return reported_quantities(self.curve(logs), self.parameter("q", logs), biomass.T)
