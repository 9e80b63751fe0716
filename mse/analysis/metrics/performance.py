"""The performance metrics of the closed loop: one number for each replicate."""

from collections.abc import Mapping

import numpy as np

from mse.core.arrays import Array, Flags
from mse.inputs.management import Management

ByPolicy = Mapping[str, Mapping[str, Array]]
"""Yearly outcomes or metrics: by policy, then by name."""

YEARLY_MEANS = ("yield_t", "value", "profit", "consumer_surplus", "spawners", "spawner_biomass_t")
FLEET_MEANS = ("income", "crew_income", "days_fished", "vessels", "loss_share", "income_gini", "lease_price")
CHANCES = ("collapse", "risk2", "risk3")
"""Each replicate is a yes or a no, so their interval is that of the chance itself."""

_WITH_LOW_YEAR = ("yield_t", "value", "profit")
_SHORTFALL_SHARE = 0.02
"""A TAC counts as missed when what is left is more than this share of the landings."""


def per_replicate(
    yearly: Mapping[str, Array], unfished_spawners: Array, management: Management
) -> dict[str, Array]:
    """The performance metrics of one policy.

    Parameters
    ----------
    yearly : mapping of array (replicate, year)
        The closed loop's outcomes, by name.
    unfished_spawners : array (replicate,)
        The mean yearly spawners of the same replicates without fishing, in animals.
    management : Management
        The limit reference point, the collapse threshold, the low year's quantile and the discount rate.

    Returns
    -------
    dict of array (replicate,)
        The yearly means and low years of the outcomes that are present, and:

        ``npv``, ``catch_change``
            See :func:`net_present_value` and :func:`catch_change`.
        ``months_closed``
            Months a year without legal fishing.
        ``spawners_over_unfished``
            Mean spawners as a share of the unfished.
        ``collapse``
            1 if spawners were ever below the collapse threshold.
        ``risk1``, ``risk2``, ``risk3``
            Spawners below the limit: the share of years; 1 if in any year; 1 if in the year that is worst
            over all replicates. Their means over replicates are the risks.
        ``shortfall``, ``failed_fits``
            The share of years with TAC left uncaught, and of the estimator's fits that failed.
    """
    metrics = {name: yearly[name].mean(axis=1) for name in YEARLY_MEANS if name in yearly}
    for name in _WITH_LOW_YEAR:
        if name in yearly:
            metrics[f"low_{name}"] = np.quantile(yearly[name], management.low_year_quantile, axis=1)
    metrics |= {name: yearly[name].mean(axis=1) for name in FLEET_MEANS if name in yearly}

    income = yearly.get("profit", yearly["value"])
    below_limit = is_depleted(yearly["spawners"], unfished_spawners, management.limit_share)
    collapsed = is_depleted(yearly["spawners"], unfished_spawners, management.collapse_share)
    worst_year = below_limit.sum(axis=0).argmax()
    return metrics | {
        "npv": net_present_value(income, management.discount_rate),
        "catch_change": catch_change(yearly["yield_t"]),
        "months_closed": yearly["months_closed"].mean(axis=1),
        "spawners_over_unfished": share_of(metrics["spawners"], unfished_spawners),
        "collapse": collapsed.any(axis=1).astype(float),
        "risk1": below_limit.mean(axis=1),
        "risk2": below_limit.any(axis=1).astype(float),
        "risk3": below_limit[:, worst_year].astype(float),
        "shortfall": is_short(yearly["shortfall_t"], yearly["yield_t"]).mean(axis=1),
        "failed_fits": share_of(yearly["failed_fits"].sum(axis=1), yearly["fits"].sum(axis=1)),
    }


def is_short(uncaught_t: Array, yield_t: Array) -> Flags:
    """Where enough of a TAC was left for it to count as missed."""
    return uncaught_t > _SHORTFALL_SHARE * yield_t


def is_depleted(spawners: Array, unfished_spawners: Array, share: float) -> Flags:
    """Where ``spawners[replicate, year]`` are below that share of the replicate's unfished mean."""
    return spawners < share * unfished_spawners[:, None]


def net_present_value(income: Array, discount_rate: float) -> Array:
    r"""The sum of yearly incomes, discounted to the first year.

    .. math:: \mathrm{NPV} = \sum_{t=0}^{T-1} \frac{I_t}{(1 + r)^t}

    Parameters
    ----------
    income : array (..., year)
        In the scenario's currency.
    discount_rate : float
        A year's discount, such as 0.05.

    Returns
    -------
    array (...)
        In the scenario's currency.
    """
    years_ahead = np.arange(income.shape[-1], dtype=float)
    return (income * (1 + discount_rate) ** -years_ahead).sum(axis=-1)


def catch_change(yield_t: Array) -> Array:
    r"""The average annual variation in catch.

    .. math:: \mathrm{AAV} = \frac{\sum_t |C_{t+1} - C_t|}{\sum_t (C_{t+1} + C_t) / 2}

    Parameters
    ----------
    yield_t : array (replicate, year)
        The yearly catch, in tonnes.

    Returns
    -------
    array (replicate,)
        From 0, for a steady catch or none, to 2.
    """
    changes_t = np.abs(np.diff(yield_t)).sum(axis=1)
    catches_t = yield_t[:, 1:].sum(axis=1) / 2 + yield_t[:, :-1].sum(axis=1) / 2
    return share_of(changes_t, catches_t)


def share_of(part: Array, whole: Array | float) -> Array:
    """``part`` over ``whole``, and zero where the whole is nothing."""
    return np.divide(part, whole, out=np.zeros(part.shape), where=whole > 0)
