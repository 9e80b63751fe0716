"""The one rule by which a policy is recommended over today's. docs/advice.md states it in words."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

import numpy as np
import pandas as pd

from mse.analysis.measure_change import MONTHS_LIKE_A_DOUBLING
from mse.analysis.metrics.paired import is_within_noise
from mse.core.arrays import Array, Flags, Ints
from mse.core.calendars import Calendars
from mse.inputs.fleet import ALL
from mse.inputs.policy import Policy
from mse.inputs.scenario import Scenario

RUINOUS_COST = 0.5
"""A share of today's value. No fit is sure enough of a risk for its loss to be advised."""

_TWO_TO_ONE = 2 / 3
"""The chance of a gain at which a precaution is advised against a risk that is not shown."""
_ROUNDING = 1e-9
_LEAST_EFFORT = 1e-3
_FEW_EMPTY_MONTHS = 0.01
"""A month that is empty in a rare draw is no reason to rule a calendar out."""
_MOST_CONTENDERS = 8
"""How many leaders are compared draw by draw. On a grid, each has to be worked out again."""
_RUNNING_COSTS = ("costs.per_f_month", "costs.share_of_value", ".cost_per_day")


class Verdict(StrEnum):
    """Why a policy is recommended, or why none is."""

    GAIN = "gain"
    """A policy clearly beats today's."""
    SAFETY = "safety"
    """Today's breaks the risk limit, and this is the least costly policy that meets it."""
    RISK_UNSURE = "risk_unsure"
    """Today's may break the risk limit, but the data do not show it, and nothing clearly gains."""
    NO_CHANGE = "no_change"
    """Today's is within the risk limit, and nothing clearly beats it."""
    NONE_SAFE = "none_safe"
    """Today's breaks the risk limit, and nothing that was tried meets it at a bearable cost."""
    WITHHELD = "withheld"
    """The scenario has a blocking note, or a single future can measure no chance."""


@dataclass(frozen=True)
class Limits:
    """What a recommended policy must meet. They are keys of ``[management]``."""

    max_effort: float
    min_spawner_share: float
    min_chance: float
    max_risk: float
    tie_share: float
    max_cost: float = np.inf
    """The most that a policy may lose for safety's sake, as a share of today's value. This one is no key."""
    largest_size_g: float = np.inf

    @classmethod
    def of(cls, scenario: Scenario, *, closed_loop: bool) -> "Limits":
        """A scenario's limits, for the closed loop or for the equilibrium grid."""
        management = scenario.management
        was_fitted = scenario.evidence.series is not None
        return cls(
            max_effort=management.max_effort or _default_max_effort(scenario, closed_loop),
            min_spawner_share=management.min_spawner_share,
            min_chance=management.min_chance,
            max_risk=management.max_risk,
            tie_share=management.tie_share,
            max_cost=RUINOUS_COST if was_fitted else np.inf,
            largest_size_g=management.largest_size_g or np.inf,
        )


def _default_max_effort(scenario: Scenario, closed_loop: bool) -> float:
    """More effort than today's needs real costs, and a link from spawners to recruits."""
    recruitment = scenario.recruitment
    # The grid holds a curve's recruitment still, so there it is no link.
    linked = recruitment.steepness not in (None, 1) or (closed_loop and recruitment.curve is not None)
    return np.inf if linked and _has_real_costs(scenario) else 1.0


def _has_real_costs(scenario: Scenario) -> bool:
    costs = [key for key, value in scenario.values() if key.endswith(_RUNNING_COSTS) and value != 0]
    origins = map(scenario.origin_of, costs)
    return bool(costs) and not any(origin and origin.kind == "assumed" for origin in origins)


class Failures(NamedTuple):
    """For each condition of the rule, the policies that do not meet it."""

    effort: Flags
    spawners: Flags
    risk: Flags
    chance: Flags
    rival: Flags
    buyers: Flags
    size: Flags

    @property
    def ruled_out(self) -> Flags:
        """The policies that are not advised even for safety's sake."""
        return self.effort | self.spawners | self.size


@dataclass(frozen=True)
class Candidates:
    """Policies beside today's, which is one of them. Each array has a value for each policy."""

    names: list[str]
    today: int
    """The position of today's policy."""
    gain: Array
    """The expected change in value or profit, as a share of today's value."""
    chance: Array
    """Of a gain."""
    effort: Array
    """A year's effort over today's."""
    spawners: Array
    """Over today's."""
    spawners_of_unfished: Array
    risk: Array
    """As it is judged; see :func:`mse.analysis.metrics.risk.judged_risk`. NaN where no closed loop was run."""
    loses_to_rival: Flags
    """Whether it does worse than today's under some rival operating model."""
    change: Array
    """How far it is from today's rules; see :func:`size_of_change`."""
    breach_is_shown: bool = True
    """If today's risk is over the limit, whether that is firm; see :mod:`mse.analysis.metrics.risk`."""
    buyers_gain: Array | None = None
    """The expected change in consumer surplus, as a share of today's value. It is None unless prices move."""
    min_weight_g: Array | None = None
    objective_by_draw: Callable[[Ints], Array] | None = None
    """Gives the value or profit ``[policy, draw]`` of the policies at some positions."""

    def failures(self, limits: Limits) -> Failures:
        """Test every policy against the limits."""
        fewer_spawners = self.spawners < 1 - _ROUNDING
        with_buyers = self.gain if self.buyers_gain is None else self.gain + self.buyers_gain
        sizes_g = np.zeros(len(self.names)) if self.min_weight_g is None else self.min_weight_g
        return Failures(
            effort=self.effort > limits.max_effort + _ROUNDING,
            spawners=fewer_spawners & (self.spawners_of_unfished < limits.min_spawner_share),
            risk=self.risk > limits.max_risk + _ROUNDING,
            chance=self.chance < limits.min_chance,
            rival=self.loses_to_rival,
            # A higher price for a smaller supply only moves money from buyers to the fleet.
            buyers=(self.gain > limits.tie_share) & (with_buyers <= limits.tie_share),
            size=sizes_g > max(limits.largest_size_g, sizes_g[self.today]),
        )

    def table(self, limits: Limits, rows: Ints | slice = slice(None)) -> pd.DataFrame:
        """A row for each policy, or for those at ``rows``. ``fails`` lists the conditions that it does not meet."""
        conditions = np.array(Failures._fields)
        failures = np.transpose(self.failures(limits))[rows]
        table = pd.DataFrame(
            {
                "policy": np.array(self.names, object)[rows].tolist(),
                "gain": self.gain[rows],
                "chance": self.chance[rows],
                "effort": self.effort[rows],
                "spawners": self.spawners[rows],
                "spawners_of_unfished": self.spawners_of_unfished[rows],
                "risk": self.risk[rows],
                "fails": [" ".join(conditions[failed]) for failed in failures],
            }
        )
        return table.assign(buyers_gain=self.buyers_gain[rows]) if self.buyers_gain is not None else table


@dataclass(frozen=True)
class Recommendation:
    """The verdict, and the name of the policy to advise if there is one."""

    verdict: Verdict
    policy: str | None = None
    tied_with: tuple[str, ...] = field(default=(), compare=False)
    """The others that meet the same conditions and cannot be told from the best, by falling gain."""


def recommend(candidates: Candidates, limits: Limits, *, withheld: bool = False) -> Recommendation:
    """The policy to advise, if any.

    Parameters
    ----------
    candidates : Candidates
        The policies tried.
    limits : Limits
        What a policy must meet.
    withheld : bool
        Whether the scenario has a blocking note.

    Returns
    -------
    Recommendation
        Of the policies that meet every limit, the one with the most expected gain; of those that cannot be
        told from it, the smallest change. If today's is shown to break the risk limit, a gain is not asked for.
    """
    if withheld:
        return Recommendation(Verdict.WITHHELD)
    failures = candidates.failures(limits)
    safe = ~(failures.ruled_out | failures.risk)
    # A gain too small to tell from none is no reason to change.
    pays = (candidates.gain > limits.tie_share) & ~(failures.rival | failures.buyers)
    clearly_pays = pays & ~(failures.ruled_out | failures.chance)

    def best(verdict: Verdict, among: Flags) -> Recommendation | None:
        if not among.any():
            return None
        tied = tied_leaders(candidates, among, limits)
        chosen = _smallest_change(candidates, tied)
        others = tuple(candidates.names[row] for row in tied if row != chosen)
        return Recommendation(verdict, candidates.names[chosen], others)

    if safe_gain := best(Verdict.GAIN, clearly_pays & safe):
        return safe_gain
    if not failures.risk[candidates.today]:
        return Recommendation(Verdict.NO_CHANGE)
    if candidates.breach_is_shown:
        bearable = candidates.gain >= -limits.max_cost
        return best(Verdict.SAFETY, safe & bearable) or Recommendation(Verdict.NONE_SAFE)
    precaution = safe & pays & (candidates.chance >= _TWO_TO_ONE)
    no_riskier = candidates.risk <= candidates.risk[candidates.today]
    return (
        best(Verdict.SAFETY, precaution)
        or best(Verdict.GAIN, clearly_pays & no_riskier)
        or Recommendation(Verdict.RISK_UNSURE)
    )


def simplest_of_best(candidates: Candidates, among: Flags, limits: Limits) -> int:
    """The position of the smallest change among those whose gain cannot be told from the greatest."""
    return _smallest_change(candidates, tied_leaders(candidates, among, limits))


def tied_leaders(candidates: Candidates, among: Flags, limits: Limits) -> Ints:
    """The positions of the greatest gain, and of those that follow within ``tie_share`` or noise of it."""
    rows = np.flatnonzero(among)
    rows = rows[np.argsort(-candidates.gain[rows], kind="stable")]
    tied = int(np.count_nonzero(candidates.gain[rows] >= candidates.gain[rows[0]] - limits.tie_share))
    while candidates.objective_by_draw and tied < min(len(rows), _MOST_CONTENDERS):
        if not is_within_noise(*candidates.objective_by_draw(rows[[0, tied]])):
            break
        tied += 1
    return rows[:tied]


def _smallest_change(candidates: Candidates, rows: Ints) -> int:
    by_change_then_gain = np.lexsort((-candidates.gain[rows], candidates.change[rows].round(9)))
    return int(rows[by_change_then_gain[0]])


def nearest_miss(candidates: Candidates, limits: Limits) -> str | None:
    """The best alternative. Where today's is over the risk limit, it is the best within it, or else the safest."""
    failures = candidates.failures(limits)
    allowed = ~failures.ruled_out
    allowed[candidates.today] = False
    # One that changes no result, such as the closure of an empty month, is no alternative.
    changes = np.abs([candidates.gain, candidates.spawners - 1]).max(axis=0) > _ROUNDING
    allowed &= changes | ~np.any(allowed & changes)
    if not allowed.any():
        return None
    if failures.risk[candidates.today]:
        allowed &= ~failures.risk | (candidates.risk == candidates.risk[allowed].min())
    return candidates.names[simplest_of_best(candidates, allowed, limits)]


def size_of_change(
    min_weight_g: Array,
    calendar: Calendars,
    effort: Array,
    today: Policy,
    in_measures: Array | float = 0.0,
    segment: str = ALL,
) -> Array:
    """How far policies are from today's, in doublings of a size, of a limit or of the effort in an open month.

    ``in_measures`` is from :func:`mse.analysis.measure_change.change_in_measures`. The sizes and closures are
    those of ``segment``.
    """
    if today_g := today.min_weight_for(segment):
        in_size = np.abs(np.log2(np.maximum(min_weight_g, 1) / today_g))
    else:
        in_size = min_weight_g / max(min_weight_g.max(), 1)
    in_closure = calendar.months_from(today.calendar_for(segment)) / MONTHS_LIKE_A_DOUBLING
    in_effort = np.abs(np.log2(np.maximum(effort, _LEAST_EFFORT)))
    return in_size + in_closure + in_effort + in_measures


def effort_over_todays(f_year: Array, f_at_sea: Array, today: int) -> Array:
    """A year's effort over today's, from the F of all months and from that of the months with something to land.

    Giving up a month in which nobody would sail saves no effort, so it cannot pay for more in the other months.
    """
    in_all_months = over(f_year, f_year[today])
    at_sea = over(f_at_sea, f_at_sea[today])
    return np.where(at_sea > (1 + _FEW_EMPTY_MONTHS) * in_all_months, at_sea, in_all_months)


def over(amounts: Array, base: float) -> Array:
    """``amounts`` over ``base``. Where the base is nothing, so is no change, and any more is infinitely more."""
    return amounts / base if base > 0 else np.where(amounts > 0, np.inf, 1.0)
