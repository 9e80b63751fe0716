"""The equilibrium grid: every policy on every draw, a block at a time so that memory stays bounded."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Literal

import numpy as np

from mse.core.arrays import Array, Flags, Ints
from mse.core.calendars import Calendars
from mse.core.threads import Progress, in_parallel, no_progress, slices
from mse.inputs.draws import Draws
from mse.inputs.policy import FixedPolicies, Policy
from mse.operating_model.date_kernel import evaluate_dates, f_over_open_days
from mse.operating_model.effort_limits import EffortLimits, share_of_vessels
from mse.operating_model.fishing import (
    FleetHabits,
    f_over_year,
    f_per_level,
    paid_f_by_month,
    policy_fishing,
    todays_f,
)
from mse.operating_model.grid_kernel import evaluate
from mse.operating_model.grid_layout import Fishing
from mse.operating_model.grid_steepness import settling_curve
from mse.operating_model.hatching import mean_hatchlings, one_year_of_upwelling, one_yearly_deviation
from mse.operating_model.landings import landings_t, months_with_landings
from mse.operating_model.life_layout import BIOMASS_METRIC, METRICS, VALUE_METRIC, LifeTable, Metric
from mse.operating_model.life_table import life_table
from mse.operating_model.market import list_prices_per_live_t, seasonal_prices
from mse.operating_model.per_recruit import long_run_hatchlings
from mse.operating_model.todays_stock import SteepnessModel, cost_per_f_month

GridMetric = Literal[Metric, "profit", "consumer_surplus"]

UseBlock = Callable[[Ints, Array, int], None]
"""Is given some rows of the policies, their results ``[draw, metric, row]``, and the threads that it may take."""

_BLOCK_POLICY_DRAWS = 1 << 22
"""About 170 MB of results."""
_KEPT_POLICY_DRAWS = 1 << 18

_PROFIT_METRIC = len(METRICS)
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Equilibrium:
    """A stock whose every year is the same, in each draw.

    Attributes
    ----------
    draws : Draws
        The scenario's values.
    life : LifeTable
        Its biology, selectivity and value at age.
    hatchlings : array (draw, 12)
        The animals that hatch in each calendar month of the draw's year. Under steepness, these are today's.
    """

    draws: Draws
    life: LifeTable
    hatchlings: Array

    @classmethod
    def of(cls, draws: Draws, reference: Policy | None = None) -> "Equilibrium":
        """A stock–recruit curve needs the ``reference``: hatching is held at the mean that it leads to."""
        if draws.scenario.recruitment.curve:
            assert reference is not None
            hatchlings = long_run_hatchlings(draws, reference)
        else:
            hatchlings = mean_hatchlings(draws)
        luck = one_year_of_upwelling(draws) * one_yearly_deviation(draws)[:, None]
        return cls(draws, life_table(draws), hatchlings * luck)

    @property
    def metrics(self) -> tuple[GridMetric, ...]:
        """The names along the metric axis of results. Profit is among them where costs are known."""
        return (*METRICS, "profit") if self.draws.scenario.objective == "profit" else METRICS

    @cached_property
    def steepness_model(self) -> SteepnessModel | None:
        """How hatching answers to spawners, if the scenario has a steepness."""
        return SteepnessModel.of(self.draws, self.life)

    def results(self, policies: FixedPolicies, threads: int = 1) -> Array:
        """Every policy's yearly results at equilibrium, all at once.

        Parameters
        ----------
        policies : FixedPolicies
            Each policy's minimum size, closure, and F or effort.
        threads : int
            The results do not depend on it.

        Returns
        -------
        array (policy, metric, draw)
            In the order of ``metrics``.
        """
        out = np.empty((len(policies), len(self.metrics), self.draws.count))

        def keep(rows: Ints, block: Array, _: int) -> None:
            out[rows] = block.T

        self.for_each_block(policies, keep, threads)
        return out

    def for_each_block(
        self, policies: FixedPolicies, use: UseBlock, threads: int, progress: Progress = no_progress
    ) -> None:
        """Work out the policies a block at a time, and hand each block to ``use``."""
        most_rows = max(1, _BLOCK_POLICY_DRAWS // self.draws.count)
        blocks = [rows[part] for rows in self._alike(policies) for part in slices(len(rows), most_rows)]
        # Small blocks go to a thread each; a large one is shared out, so that only one is in memory.
        are_small = len(blocks) >= threads and max(map(len, blocks)) * threads <= most_rows // 4
        threads_within = 1 if are_small else threads
        finished: list[int] = []

        def work(rows: Ints) -> None:
            use(rows, self._kept_or_new(policies, rows, threads_within), threads_within)
            finished.append(len(rows))
            progress(sum(finished), len(policies))

        in_parallel(work, blocks, threads if are_small else 1)

    def landings(self, policy: Policy) -> tuple[Array, Array]:
        """Live tonnes and their value, each ``[draw, month, grade]``."""
        live_t = self.landings_t(policy)
        per_live_t = list_prices_per_live_t(self.draws, self.life.price_per_kg)
        return live_t, live_t * per_live_t[:, None, :] * self._prices[:, :, None]

    def landings_t(self, policy: Policy) -> Array:
        """Live tonnes ``[draw, month, grade]``."""
        hatchlings = self.hatchlings
        if self.steepness_model:
            hatchlings = hatchlings * self._hatching(self._spawner_biomass_t(policy))[:, None]
        return landings_t(self.life, hatchlings, policy_fishing(self.draws, policy), policy.calendar.is_open)

    def f_year(self, policies: FixedPolicies, *, at_sea: bool = False) -> Array:
        """The F that the fleet applies under each policy, summed over the year, on average over the draws.

        ``at_sea`` leaves out the months with nothing to land.
        """
        total = np.empty(len(policies))
        for rows in self._alike(policies):
            fishing = self._fishing(policies, rows[0])
            counts = self._has_landings(fishing) if at_sea else True
            open_f, closed_f = (
                (f * counts).mean(axis=0, keepdims=True) for f in (fishing.open_f, fishing.closed_f)
            )
            total[rows] = _f_over_year(open_f, closed_f, policies.calendar, rows)[0]
        return total

    def f_month(self, policies: FixedPolicies) -> Array:
        """Each policy's F as it is stated. Under ``effort`` it is the mean over draws and open months."""
        if not policies.by_effort.any():
            return policies.level
        open_shares, place = policies.calendar.distinct_open_shares, policies.calendar.place
        todays = (open_shares * self._todays_f.mean(axis=0)).sum(axis=1)
        open_months = open_shares.sum(axis=1)
        mean_f = policies.level * todays[place] / np.where(open_months > 0, open_months, 1)[place]
        return np.where(policies.by_effort, mean_f, policies.level)

    def held_at_ceiling(self, policies: FixedPolicies) -> Flags:
        """Whether ``max_f_month`` holds each policy's F down, in any month of any draw."""
        held = np.zeros(len(policies), bool)
        unlimited = self._habits.without_ceiling()
        for rows in self._alike(policies):
            ceiling = self._habits.ceiling(self._limits(policies, rows[0])) * (1 + _ROUNDING)
            wanted = self._fishing(policies, rows[0], unlimited)
            if_open, if_closed = ((f > ceiling).any(axis=0) for f in (wanted.open_f, wanted.closed_f))
            if if_open.any() or if_closed.any():
                shares = policies.calendar.open_shares(rows)
                held[rows] = ((shares > 0) & if_open | (shares < 1) & if_closed).any(axis=1)
        return held

    @cached_property
    def _habits(self) -> FleetHabits:
        return FleetHabits.of(self.draws)

    @cached_property
    def _months_with_landings(self) -> dict[tuple[float, float], Flags]:
        """By minimum and maximum size, filled as each is met."""
        return {}

    @cached_property
    def _todays_f(self) -> Array:
        return todays_f(self.draws)

    @cached_property
    def _prices(self) -> Array:
        return seasonal_prices(self.draws)

    @cached_property
    def _cost_per_f_month(self) -> Array:
        return cost_per_f_month(self.draws, self.life)

    @cached_property
    def _biomass_today_t(self) -> Array:
        assert self.draws.scenario.today is not None
        return self._spawner_biomass_t(Policy.of_today(self.draws.scenario.today))

    @cached_property
    def _settling(self) -> Array | None:
        model = self.steepness_model
        return settling_curve(model.steepness, model.spr_today, self._biomass_today_t) if model else None

    def _spawner_biomass_t(self, policy: Policy) -> Array:
        """Before hatching answers to it."""
        results = evaluate(
            self.life,
            self.hatchlings,
            prices=self._prices,
            fishing=policy_fishing(self.draws, policy),
            calendars=np.array([policy.calendar.month_bits]),
        )
        return results[:, BIOMASS_METRIC, 0]

    def _hatching(self, spawner_biomass_t: Array) -> Array:
        """Settled hatching over today's. Taken against today in the same year, so that its weather cancels."""
        assert self.steepness_model is not None
        return self.steepness_model.hatching(spawner_biomass_t / self._biomass_today_t)

    def _alike(self, policies: FixedPolicies) -> list[Ints]:
        """The rows of ``policies``, in groups that share their ``Fishing`` and their kernel."""
        calendars = policies.calendar
        levers = [policies.by_effort, policies.level, policies.min_weight_g]
        levers += [policies.measures_place, calendars.has_part_months]
        if self._habits.effort_shift.any():
            # The more months are closed, the more effort moves to each open one.
            levers.append(-self._months_lost(policies))
        shared = np.array(levers)
        order = np.lexsort((calendars.month_bits, *shared))
        differs_from_next = np.diff(shared[:, order], axis=1).any(axis=0)
        return np.split(order, np.flatnonzero(differs_from_next) + 1)

    def _limits(self, policies: FixedPolicies, row: int) -> EffortLimits | None:
        return EffortLimits.of(self.draws.scenario, policies.measures(row))

    def _months_lost(self, policies: FixedPolicies) -> Array:
        """Under ``effort_by_month``, it matters which months are closed, and not only how many."""
        calendars = policies.calendar
        lost = calendars.months_closed.copy()
        for place, measures in enumerate(policies.distinct_measures):
            if limits := EffortLimits.of(self.draws.scenario, measures):
                rows = policies.measures_place == place
                lost[rows] = limits.months_lost(calendars.distinct_open_shares.T)[calendars.place[rows]]
        return lost

    def _fishing(self, policies: FixedPolicies, row: int, habits: FleetHabits | None = None) -> Fishing:
        is_weighed = policies.min_weight_g[row] or not policies.measures(row).min_length_mm
        assert is_weighed, "a length must pass through in_weights"
        per_level = self._todays_f if policies.by_effort[row] else f_per_level(self.draws, False)
        f_month = policies.level[row] * per_level
        return (habits or self._habits).fishing(
            policies.min_weight_g[row],
            f_month,
            policies.calendar[row],
            policies.measures(row).heaviest_g,
            self._limits(policies, row),
        )

    @cached_property
    def _kept(self) -> dict[tuple[object, ...], Array]:
        return {}

    def _kept_or_new(self, policies: FixedPolicies, rows: Ints, threads: int) -> Array:
        """A job asks for the reference and a few leaders again and again, so the first lone policies are kept."""
        if len(rows) > 1:
            return self._block_results(policies, rows, threads)
        levers = policies.levers(rows[0])
        if levers in self._kept:
            return self._kept[levers]
        block = self._block_results(policies, rows, threads)
        if (len(self._kept) + 1) * self.draws.count <= _KEPT_POLICY_DRAWS:
            block.flags.writeable = False
            self._kept[levers] = block
        return block

    def _block_results(self, policies: FixedPolicies, rows: Ints, threads: int) -> Array:
        """``[draw, metric, row]``, for rows that are ``_alike``."""
        calendars = policies.calendar
        fishing = self._fishing(policies, rows[0])
        # A policy's own calendar chooses the kernel, so that the rest of the grid cannot change its rounding.
        kernel = (
            partial(evaluate_dates, open_shares=calendars.open_shares(rows))
            if calendars.has_part_months[rows[0]]
            else partial(evaluate, calendars=calendars.month_bits[rows])
        )
        out = kernel(
            self.life,
            self.hatchlings,
            prices=self._prices,
            fishing=fishing,
            settling=self._settling,
            out=np.empty((self.draws.count, len(self.metrics), len(rows))),
            threads=threads,
        )
        if self.draws.scenario.costs:
            vessel_share = share_of_vessels(self.draws.scenario, policies.measures(rows[0]))
            fixed_cost = vessel_share * self.draws["costs.fixed_per_year"][:, None]
            out[:, _PROFIT_METRIC] = (
                out[:, VALUE_METRIC] - self._running_cost(fishing, calendars, rows) - fixed_cost
            )
        return out

    def _running_cost(self, fishing: Fishing, calendars: Calendars, rows: Ints) -> Array:
        """``[draw, row]``. Nobody pays to fish in a month with nothing to land."""
        paid_f = _f_over_year(*paid_f_by_month(fishing, self._has_landings(fishing)), calendars, rows)
        return self._cost_per_f_month[:, None] * paid_f

    def _has_landings(self, fishing: Fishing) -> Flags:
        by_size = self._months_with_landings
        sizes_g = fishing.min_weight_g, fishing.max_weight_g
        if sizes_g not in by_size:
            by_size[sizes_g] = months_with_landings(self.life, self.hatchlings, fishing)
        return by_size[sizes_g]


def _f_over_year(open_f: Array, closed_f: Array, calendars: Calendars, rows: Ints) -> Array:
    """``[draw, row]``, for rows that are ``_alike``."""
    if calendars.has_part_months[rows[0]]:
        return f_over_open_days(open_f, closed_f, calendars.open_shares(rows))
    return f_over_year(open_f, closed_f, calendars.month_bits[rows])
