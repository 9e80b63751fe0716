"""From advice to fishing: the fleet as a whole, which does not do quite as it is told."""

from typing import Protocol

import numpy as np

from mse.core.arrays import Array, Flags
from mse.engine.landings import landings_t
from mse.engine.loop_kernel import F_MONTH, Controls, Gear, State, advance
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
    kept = np.where(legal, 1.0, worth_keeping * world.draws["implementation.undersized_share"][:, None])
    rates = fishing_rates.py_func  # type: ignore[attr-defined]
    landed, discarded = rates(1.0, flat(life.selectivity), kept, life.discard_mortality[:, None])
    tables = landed, landed + discarded, world.cells.weight_t * ~legal, flat(life.value_each)
    return Gear(*(table[:, None, :].copy() for table in tables))


class WholeFleet:
    def __init__(self, world: World, policy: Policy) -> None:
        self._world, self._policy, self._gear = world, policy, gear_of(world, policy)
        draws, count = world.draws, world.draws.count
        self._closed_by_policy = np.tile(
            policy.calendar >> world.timeline.calendar_months & 1 == 1, (count, 1)
        )
        self._closed = self._closed_by_policy.copy()
        self._controls = Controls(
            np.zeros((count, 12, 1)),
            np.full((count, 12, 1), -1.0),
            np.zeros((count, 1)),
            np.zeros(1, np.int64),
        )
        self._ceiling = (
            draws["implementation.max_f_month"] if world.scenario.implementation.max_f_month else None
        )
        self._closed_season_share = draws["implementation.closed_season_share"]
        self._effort_shift = draws["implementation.effort_shift"]
        self._quota_t: Array | None = None
        self._pattern: Array | None = None
        self._boost: Array = np.ones(count)

    def follow(self, advice: Advice, now: int) -> None:
        year, step = divmod(now, 12)
        self._closed[:, step:] = self._closed_by_policy[:, step:]
        if advice.closed is not None:
            self._closed[:, step:] |= advice.closed[:, self._world.timeline.calendar_months[step:]]
        if step == 0:
            # Effort can move only out of the closures that are known when the year starts.
            shut = self._closed.sum(axis=1)
            self._boost = 1 + self._effort_shift * shut / np.maximum(12 - shut, 1)
            self._quota_t = advice.quota_t
            if advice.quota_t is not None:
                error = self._world.future.errors("implementation.quota_cv")[:, year]
                self._controls.quota_left_t[:, 0] = advice.quota_t * error
        if self._quota_t is not None:
            self._plan_quota(year, step)
        elif advice.f_month is not None:
            self._plan_effort(advice.f_month, year, step)

    def fish(self, state: State, start: int, end: int) -> None:
        world = self._world
        advance(world.cells, world.renewal, self._gear, self._controls, state, world.record, start, end)

    def year_end(self, year: int) -> dict[str, Array]:
        count = self._world.draws.count
        idle = self._closed | (self._f_taken(year) == 0)
        under_quota = self._quota_t is not None
        return {
            "quota_t": np.full(count, np.nan) if self._quota_t is None else self._quota_t,
            "shortfall_t": self._controls.quota_left_t.sum(axis=1) * under_quota,
            "months_closed": idle.sum(axis=1, dtype=float),
        }

    def _plan_effort(self, f_month: Array, year: int, step: int) -> None:
        f_month = f_month * self._world.future.errors("implementation.effort_cv")[:, year]
        closed_f, open_f = f_month * self._closed_season_share, f_month * self._boost
        if self._ceiling is not None:
            closed_f, open_f = np.minimum(closed_f, self._ceiling), np.minimum(open_f, self._ceiling)
        self._controls.f_month[:, step:, 0] = np.where(
            self._closed[:, step:], closed_f[:, None], open_f[:, None]
        )
        self._controls.take[:] = -1

    def _plan_quota(self, year: int, step: int) -> None:
        closed = self._closed[:, step:]
        ceiling = QUOTA_CEILING_F if self._ceiling is None else self._ceiling[:, None]
        closed_f: Array | float = 0.0
        if year > 0 and self._closed_season_share.any():
            usual_f = _mean_where(self._f_taken(year - 1), ~self._closed_by_policy)
            closed_f = (self._closed_season_share * usual_f)[:, None]
        self._controls.f_month[:, step:, 0] = np.where(closed, closed_f, ceiling)

        take = np.ones(closed.shape)
        if not self._policy.race:
            pattern = self._usual_pattern()[:, step:] * ~closed
            still_to_come = np.cumsum(pattern[:, ::-1], axis=1)[:, ::-1]
            np.divide(pattern, still_to_come, out=take, where=still_to_come > 0)
        self._controls.take[:, step:, 0] = np.where(closed, -1, take)

    def _usual_pattern(self) -> Array:
        """The catch of each month of an average year, under this size and closure at the history's F."""
        if self._pattern is None:
            world, policy = self._world, self._policy
            f_month = world.scenario.history_f_month or world.reference.usual_f or _PATTERN_F
            by_grade = landings_t(
                world.life, hatch_shares(world.draws), policy.min_weight_g, policy.calendar, f_month
            )
            self._pattern = by_grade.sum(axis=2)[:, world.timeline.calendar_months]
        return self._pattern

    def _f_taken(self, year: int) -> Array:
        return self._world.record.catch[12 * year : 12 * year + 12, :, 0, F_MONTH].T.copy()


def _mean_where(values: Array, counted: Flags) -> Array:
    return (values * counted).sum(axis=1) / np.maximum(counted.sum(axis=1), 1)
