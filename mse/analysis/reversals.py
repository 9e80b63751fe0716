"""Which uncertain inputs would overturn a finding, and past what value."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from mse.analysis.facts import Influence, Reversal, Side
from mse.analysis.metrics.performance import share_of
from mse.analysis.recommendation import Verdict
from mse.core.arrays import Array, Flags
from mse.inputs.draws import Draws
from mse.inputs.names import plain_name
from mse.inputs.policy import FixedPolicies, Policy
from mse.operating_model.fishing import todays_f
from mse.operating_model.life_table import life_table
from mse.operating_model.todays_stock import SteepnessModel
from mse.simulation.equilibrium import Equilibrium

_NO_SINGLE_INPUT = re.compile(
    r"""
    (past | today | observation | market\.grades | market\.seasonal) \. .*
    | .* \. \d+
    | implementation\.max_f_month
    | recruitment\.hatchlings
    """,
    re.VERBOSE,
)
"""Items of lists, which are taken together, and values that only follow from others."""
_LEAST_SHARE = 0.005
_LEAST_DRAWS = 5
_WORST_SHARE = 0.1
_NUMBER_COLUMNS = ("threshold", "chance", "chance_beyond")


class WhatWouldReverse(NamedTuple):
    """The less likely outcome, the inputs that lead to it and, for a gain, the input that it depends on most."""

    outcome: Reversal | None
    table: pd.DataFrame
    influence: Influence | None = None

    @classmethod
    def nothing(cls) -> "WhatWouldReverse":
        """Where there is no finding to reverse."""
        return cls(None, reversals({}, np.zeros(0, bool)))


class TodaysRisk(NamedTuple):
    """The replicates of a closed loop, and those in which today's rules are within the risk limit."""

    draws: Draws
    is_safe: Flags


def what_would_reverse(
    verdict: Verdict, draws: Draws, gains: Array, loop: TodaysRisk | None = None
) -> WhatWouldReverse:
    """Reverse a policy's gain or loss or, where the verdict turns on today's risk, reverse that.

    Parameters
    ----------
    verdict : Verdict
        Of the recommendation.
    draws : Draws
        The inputs behind ``gains``.
    gains : array (draw,)
        Of the policy that the finding is about, as a share of today's value in that draw.
    loop : TodaysRisk, optional
        Where a closed loop was run.

    Returns
    -------
    WhatWouldReverse
        The less likely outcome, and what leads to it.
    """
    if verdict == Verdict.WITHHELD:
        return WhatWouldReverse.nothing()
    safety_pays = verdict == Verdict.SAFETY and gains.mean() > 0
    if loop is None or verdict in (Verdict.GAIN, Verdict.NO_CHANGE) or safety_pays:
        return _reverse_the_gain(uncertain_inputs(draws), gains)
    inputs = uncertain_inputs(loop.draws)
    if loop.is_safe.mean() < 0.5:
        return WhatWouldReverse("safe", reversals(inputs, loop.is_safe))
    return WhatWouldReverse("unsafe", reversals(inputs, ~loop.is_safe))


def _reverse_the_gain(inputs: Mapping[str, Array], gains: Array) -> WhatWouldReverse:
    if np.mean(gains > 0) < 0.5:
        return WhatWouldReverse("gain", reversals(inputs, gains > 0))
    return WhatWouldReverse("loss", reversals(inputs, gains < 0), strongest_influence(inputs, gains))


def settled_gains(stock: Equilibrium, policy: Policy, today: Policy) -> Array:
    """A fixed policy's gain at equilibrium in each draw, as a share of today's value there."""
    before, after = stock.results(FixedPolicies.of([today, policy]))
    objective = stock.metrics.index(stock.draws.scenario.objective)
    return share_of(after[objective] - before[objective], before[stock.metrics.index("value")])


def uncertain_inputs(draws: Draws) -> dict[str, Array]:
    """Each input that differs between draws, by dotted key."""
    scenario = draws.scenario
    life = life_table(draws)
    inputs = {key: draws[key] for key in scenario.uncertain() if not _NO_SINGLE_INPUT.fullmatch(key)}
    if scenario.today:
        calendar = scenario.today.calendar
        f_month = np.broadcast_to(todays_f(draws), (draws.count, 12))[:, calendar.is_open]
        shares = calendar.open_share[calendar.is_open] * (f_month > 0)
        months_fished = np.where(shares.any(axis=1), shares.sum(axis=1), 1)
        inputs["today.f_month"] = (f_month * shares).sum(axis=1) / months_fished
    if steepness_model := SteepnessModel.of(draws, life):
        inputs["recruitment.steepness"] = steepness_model.steepness
    if premium := scenario.market.premium:
        large = life.price_per_kg[:, scenario.market.position(premium.large)]
        small = life.price_per_kg[:, scenario.market.position(premium.small)]
        if (small > 0).all():
            inputs["market.premium.ratio"] = (large / small).round(4)
    return {key: values for key, values in inputs.items() if np.ptp(values) > 1e-9 * np.abs(values).max()}


class _Tail(NamedTuple):
    """The draws below a threshold, once an input is multiplied by ``sign``."""

    excess: float
    """How far the overturned draws there outnumber the others."""
    threshold: float
    sign: int


def reversals(inputs: Mapping[str, Array], overturned: Flags) -> pd.DataFrame:
    """The inputs past some value of which the finding is more likely overturned than not.

    Parameters
    ----------
    inputs : mapping of array (draw,)
        Each input's value, by dotted key.
    overturned : array (draw,)
        The draws in which the finding does not hold.

    Returns
    -------
    DataFrame
        ``side`` is ``below`` or ``above`` the ``threshold``. ``chance`` is that of the input lying there, and
        ``chance_beyond`` that of the finding being overturned if it does. The surest comes first.
    """
    tails = {
        key: max(_tail(values, overturned, sign=1), _tail(values, overturned, sign=-1))
        for key, values in inputs.items()
    }
    rows = []
    for key, (excess, threshold, sign) in sorted(tails.items(), key=lambda item: -item[1].excess):
        if excess > 0:
            beyond = sign * inputs[key] < threshold
            rows.append(
                [
                    key,
                    plain_name(key),
                    _side(sign),
                    sign * threshold,
                    beyond.mean(),
                    overturned[beyond].mean(),
                ]
            )
    table = pd.DataFrame(rows, columns=["key", "name", "side", *_NUMBER_COLUMNS])
    return table.astype(dict.fromkeys(_NUMBER_COLUMNS, float))


def _tail(values: Array, overturned: Flags, sign: int) -> _Tail:
    """The tail in which overturned draws outnumber the others most.

    It ends where a monotone fit of the chance crosses one half. A lead that luck could give counts as none.
    """
    distinct, place, counts = np.unique(sign * values, return_inverse=True, return_counts=True)
    excess = np.bincount(place, np.where(overturned, 1.0, -1.0)).cumsum()[:-1]
    best = int(np.argmax(excess))
    draws_below = counts[: best + 1].sum()
    enough_draws = draws_below >= max(_LEAST_DRAWS, _LEAST_SHARE * len(values))
    beyond_luck = excess[best] > 2 * np.sqrt(draws_below)
    return _Tail(
        excess=float(excess[best]) if enough_draws and beyond_luck else 0.0,
        threshold=float(distinct[best : best + 2].mean()),
        sign=sign,
    )


def _side(sign: int) -> Side:
    return "below" if sign == 1 else "above"


def strongest_influence(inputs: Mapping[str, Array], gains: Array) -> Influence | None:
    """The input that the gain follows most closely by rank, and the mean gain in the tenth where it is worst."""
    if not inputs or np.ptp(gains) == 0:
        return None
    correlation = pd.DataFrame(inputs).rank().corrwith(pd.Series(gains).rank())
    key = str(correlation.abs().idxmax())
    sign = 1 if correlation[key] > 0 else -1
    threshold = np.quantile(sign * inputs[key], _WORST_SHARE)
    return Influence(
        key=key,
        name=plain_name(key),
        side=_side(sign),
        threshold=float(sign * threshold),
        gain=float(gains[sign * inputs[key] <= threshold].mean()),
    )
