"""From advice to fishing: the fleet as a whole, which does not do quite as it is told."""

from typing import Protocol

import numpy as np

from mse.core.arrays import Array, sum_in_order
from mse.engine.landings import landings_t
from mse.engine.loop_kernel import advance
from mse.engine.loop_layout import F_MONTH, Controls, Gear, Rates, State
from mse.engine.month import fishing_rates
from mse.engine.world import World, flat
from mse.model.recruitment import hatch_shares
from mse.rules.interface import Advice
from mse.spec.policy import Policy

QUOTA_CEILING_F = 3.0
"""The most F in a month with which a quota is pursued, where the scenario gives no ceiling."""

_PATTERN_F = 0.1
"""The F that gives the usual pattern of catch, where the history has none."""


class Fleet(Protocol):
    """The loop's fishing stage. Months are those of the run."""

    def follow(self, advice: Advice, now: int) -> None: ...

    def fish(self, state: State, start: int, end: int) -> None: ...

    def year_end(self, year: int) -> dict[str, Array]:
        """The year's outcomes that the record does not hold, for each replicate."""


def gear_of(world: World, policy: Policy) -> Gear:
    life, errors = world.life, world.scenario.implementation
    weight_g = flat(life.weight_g)
    legal = weight_g >= policy.min_weight_g
    worth_keeping = weight_g >= errors.undersized_from_ratio * policy.min_weight_g
    kept = np.where(legal, 1.0, worth_keeping * world.draws["implementation.undersized_share"])
    rates = fishing_rates.py_func  # type: ignore[attr-defined]
    landed, discarded = rates(1.0, flat(life.selectivity)[None], kept, life.discard_mortality)
    return Gear(
        landed=landed,
        killed=landed + discarded,
        undersized_t=(world.cells.weight_t * ~legal)[None],
        value_each=flat(life.value_each)[None],
        lands=landed.any(axis=2),
        kills=(landed + discarded).any(axis=(0, 2)),
        keeps_undersized=bool((landed * ~legal).any()),
    )


def no_rates_yet(gear: Gear) -> Rates:
    segments, cells, count = gear.landed.shape
    return Rates(np.empty((cells, 3, count)), np.zeros((segments, count)), np.zeros(cells, bool))


class WholeFleet:
    """Its arrays are ``[month of the management year, replicate]``."""

    def __init__(self, world: World, policy: Policy) -> None:
        self._world, self._policy, self._gear = world, policy, gear_of(world, policy)
        self._rates = no_rates_yet(self._gear)
        draws, count = world.draws, world.draws.count
        self._closed_by_policy = (policy.calendar >> world.timeline.calendar_months & 1 == 1)[:, None]
        self._closed = self._closed_by_policy
        self._controls = Controls(
            np.zeros((12, 1, count)),
            np.full((12, 1, count), -1.0),
            np.zeros((1, count)),
            np.zeros(1, np.int64),
        )
        self._ceiling = (
            draws["implementation.max_f_month"] if world.scenario.implementation.max_f_month else None
        )
        self._closed_season_share = draws["implementation.closed_season_share"]
        self._effort_shift = draws["implementation.effort_shift"]
        self._effort_error = world.future.errors("implementation.effort_cv")
        self._quota_error = world.future.errors("implementation.quota_cv")
        self._legal = np.ones((12, count), bool)
        self._quota_t: Array | None = None
        self._pattern: Array | None = None
        self._boost: Array = np.ones(count)

    def follow(self, advice: Advice, now: int) -> None:
        year, step = divmod(now, 12)
        self._closed = self._closed_by_policy
        if advice.closed is not None:
            self._closed = self._closed | advice.closed.T[self._world.timeline.calendar_months]
        if step == 0:
            # Effort can move only out of the closures that are known when the year starts.
            shut = self._closed.sum(axis=0)
            self._boost = 1 + self._effort_shift * (shut / np.maximum(12 - shut, 1))
            self._quota_t = advice.quota_t
            if advice.quota_t is not None:
                self._controls.quota_left_t[0] = advice.quota_t * self._quota_error[:, year]
        if self._quota_t is not None:
            self._plan_quota(year, step)
        elif advice.f_month is not None:
            self._plan_effort(advice.f_month * self._effort_error[:, year], step)
        self._legal[step:] = ~self._closed[step:]

    def fish(self, state: State, start: int, end: int) -> None:
        world = self._world
        advance(
            world.cells,
            world.renewal,
            self._gear,
            self._controls,
            state,
            self._rates,
            world.record,
            start,
            end,
        )

    def year_end(self, year: int) -> dict[str, Array]:
        left_t = self._controls.quota_left_t[0]
        return {
            "quota_t": np.full(len(left_t), np.nan) if self._quota_t is None else self._quota_t,
            "shortfall_t": left_t * (self._quota_t is not None),
            "months_closed": 12.0 - (self._legal & (self._f_taken(year) > 0)).sum(axis=0),
        }

    def _plan_effort(self, f_month: Array, step: int) -> None:
        closed_f, open_f = f_month * self._closed_season_share, f_month * self._boost
        if self._ceiling is not None:
            closed_f, open_f = np.minimum(closed_f, self._ceiling), np.minimum(open_f, self._ceiling)
        self._controls.f_month[step:, 0] = np.where(self._closed[step:], closed_f, open_f)

    def _plan_quota(self, year: int, step: int) -> None:
        closed = self._closed[step:]
        closed_f: Array | float = 0.0
        if year > 0 and self._closed_season_share.any():
            last_year = self._f_taken(year - 1) * ~self._closed_by_policy
            usual_f = sum_in_order(last_year) / max(12 - len(self._policy.closed_months), 1)
            closed_f = self._closed_season_share * usual_f
        ceiling = QUOTA_CEILING_F if self._ceiling is None else self._ceiling
        self._controls.f_month[step:, 0] = np.where(closed, closed_f, ceiling)

        take = np.ones((12 - step, self._world.draws.count))
        if not self._policy.race:
            pattern = self._usual_pattern()[step:] * ~closed
            still_to_come = np.cumsum(pattern[::-1], axis=0)[::-1]
            np.divide(pattern, still_to_come, out=take, where=still_to_come > 0)
        self._controls.take[step:, 0] = np.where(closed, -1, take)

    def _usual_pattern(self) -> Array:
        """The catch of each month of an average year, under this size and closure at the history's F."""
        if self._pattern is None:
            world, policy = self._world, self._policy
            f_month = world.scenario.history_f_month or world.reference.usual_f or _PATTERN_F
            by_grade = landings_t(
                world.life, hatch_shares(world.draws), policy.min_weight_g, policy.calendar, f_month
            )
            self._pattern = by_grade.sum(axis=2).T[world.timeline.calendar_months]
        return self._pattern

    def _f_taken(self, year: int) -> Array:
        return self._world.record.catch[12 * year : 12 * year + 12, 0, F_MONTH]
