"""The equilibrium grid where the fast kernel cannot state the scenario or a policy, as ``needs_settling`` decides.

It runs the closed loop's kernel until every cohort has been through the policy, one policy at a time.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mse.biology.yearly_map import EXTINCT
from mse.core.arrays import Array, Flags, Ints, sum_in_order
from mse.core.threads import Progress, no_progress
from mse.inputs.draws import Draws
from mse.inputs.measures import NO_MEASURES, Measures
from mse.inputs.policy import FixedPolicies, Policy
from mse.inputs.scenario import Scenario
from mse.operating_model.area_effort import turns_of
from mse.operating_model.hatching import one_yearly_deviation
from mse.operating_model.life_layout import METRICS
from mse.operating_model.loop_layout import Population
from mse.operating_model.model import OperatingModel
from mse.operating_model.outcomes import Yearly
from mse.operating_model.per_recruit import in_constant_conditions
from mse.operating_model.prices import Prices
from mse.operating_model.settling import settle
from mse.operating_model.timeline import lifespan_years
from mse.simulation.closed_loop import after_history, project
from mse.simulation.equilibrium import Equilibrium, GridMetric, UseBlock

_OF_THE_STOCK = (*METRICS, "consumer_surplus")
"""The endings of the outcomes that are nothing where there is no stock."""
_ROUNDING = 1e-9


@dataclass(frozen=True)
class MonthlyEquilibrium(Equilibrium):
    """An ``Equilibrium`` that is reached by simulation, after a history under the ``reference``."""

    reference: Policy

    @property
    def metrics(self) -> tuple[GridMetric, ...]:
        plain = super().metrics
        return (*plain, "consumer_surplus") if self.draws.scenario.market.is_flexible else plain

    def settled(self, policy: Policy) -> Yearly:
        """Each outcome of a year at equilibrium, for each draw. Under a rotation it is the mean over the cycle."""
        om, start = self._after_history
        start = self._with_settled_hatching(start, policy)
        last = _settled_year(om, start, policy)
        self._f_year_by_policy[repr(policy)] = {
            name: float(last[name].mean()) for name in ("f_year", "f_at_sea", "over_ceiling") if name in last
        }
        # The trace that is left of a collapsed stock must not become the base of a ratio.
        survives = start.yearly_hatchlings > EXTINCT
        return last | {
            name: values * survives for name, values in last.items() if name.endswith(_OF_THE_STOCK)
        }

    def for_each_block(
        self, policies: FixedPolicies, use: UseBlock, threads: int, progress: Progress = no_progress
    ) -> None:
        for row in range(len(policies)):
            found = self.settled(policies.policy(row))
            results = np.column_stack([found[metric] for metric in self.metrics])
            use(np.array([row]), results[..., None], 1)
            progress(row + 1, len(policies))

    def f_year(self, policies: FixedPolicies, *, at_sea: bool = False) -> Array:
        # Each segment has its own share of the F, and may have its own closure.
        return self._mean_of("f_at_sea" if at_sea else "f_year", policies)

    def _mean_of(self, outcome: str, policies: FixedPolicies) -> Array:
        each = [policies.policy(row) for row in range(len(policies))]
        for policy in each:
            if repr(policy) not in self._f_year_by_policy:
                self.settled(policy)
        return np.array([self._f_year_by_policy[repr(policy)][outcome] for policy in each])

    def held_at_ceiling(self, policies: FixedPolicies) -> Flags:
        if self.draws.scenario.areas and self.draws.scenario.implementation.max_f_month:
            return self._mean_of("over_ceiling", policies) > _ROUNDING
        held = super().held_at_ceiling(policies)
        fleet = self.draws.scenario.fleet
        for row, policy in policies.by_segment.items():
            assert fleet is not None
            calendars = [policy.calendar_for(segment) for segment in fleet.segments]
            _, size_g, _, f_month, effort, measures = policy.levers
            as_each_segment = FixedPolicies.from_rows(
                ("", size_g, each, f_month, effort, measures) for each in calendars
            )
            held[row] = super().held_at_ceiling(as_each_segment).any()
        return held

    def landings(self, policy: Policy) -> tuple[Array, Array]:
        om, start = self._through_history(graded=True)
        start = self._with_settled_hatching(start, policy)
        live_t, value = np.mean([self._landings(om, start, turn) for turn in turns_of(policy)], axis=0)
        return live_t, value

    @staticmethod
    def _landings(om: OperatingModel, start: Population, policy: Policy) -> tuple[Array, Array]:
        project(om, start, policy)
        last_year = 12 * (om.timeline.all_years - 1)
        prices = Prices(om)
        value = np.array([prices.value_by_grade(last_year + step) for step in range(12)])
        from_january = np.argsort(om.timeline.calendar_months)

        def by_draw(by_metier: Array) -> Array:
            return by_metier.sum(axis=1)[from_january].transpose(2, 0, 1)

        return by_draw(om.truth.graded_t), by_draw(value)

    def landings_t(self, policy: Policy) -> Array:
        if _has_measures_to_settle(self.draws.scenario, policy.measures):
            return self.landings(policy)[0]
        return super().landings_t(policy)

    @cached_property
    def _f_year_by_policy(self) -> dict[str, dict[str, float]]:
        """Kept as each policy settles, so that none is simulated twice."""
        return {}

    @cached_property
    def _after_history(self) -> tuple[OperatingModel, Population]:
        return self._through_history(graded=False)

    def _through_history(self, graded: bool) -> tuple[OperatingModel, Population]:
        """The history sets what landings are usual, and so flexible prices. It is fished as in a run.

        It has no yearly deviation, so that prices answer to a good year.
        """
        history = self.reference.as_history(self.draws.scenario.history_f_month)
        hatching = self._settled_hatching(history) / one_yearly_deviation(self.draws)
        om = replace(self._operating_model(graded), first_hatchlings=hatching)
        return om, after_history(om, history)

    @cached_property
    def _at_todays_hatching(self) -> tuple[OperatingModel, Population]:
        om = self._operating_model(graded=False)
        return om, after_history(om, self.reference)

    def _operating_model(self, graded: bool) -> OperatingModel:
        """One in which ``hatchlings`` hatch every year, times the population's ``yearly_hatchlings`` of 1."""
        draws = _without_curve(in_constant_conditions(self.draws))
        years = lifespan_years(draws.scenario) + 1
        om = OperatingModel.of(draws, self.reference, years, range(draws.count), seed=None, graded=graded)
        share = np.tile(self.hatchlings.T[om.timeline.calendar_months], (om.timeline.all_years, 1))
        recruitment = om.recruitment._replace(share=np.ascontiguousarray(share))
        return replace(om, recruitment=recruitment, first_hatchlings=np.ones(draws.count))

    def _spawner_biomass_t(self, policy: Policy) -> Array:
        om, start = self._at_todays_hatching
        if policy.trip_limit_kg:
            start = settle(om, start, policy)
        return _settled_year(om, start, policy)["spawner_biomass_t"]

    def _settled_hatching(self, policy: Policy) -> Array:
        """Over today's."""
        if self.steepness_model is None:
            return np.ones(self.draws.count)
        if policy.trip_limit_kg:
            return self._under_trip_limit(policy).yearly_hatchlings
        return self._never_extinct(self._spawner_biomass_t(policy))

    def _never_extinct(self, spawner_biomass_t: Array) -> Array:
        """In a run, a stock that cannot renew itself dwindles for ever, and fishing it goes on costing."""
        return np.maximum(self._hatching(spawner_biomass_t), EXTINCT)

    def _under_trip_limit(self, policy: Policy) -> Population:
        """A limit lets a smaller stock be fished harder, so there may be two equilibria. This starts from today's."""
        om, start = self._at_todays_hatching
        return settle(om, start, policy, self._never_extinct if self.steepness_model else None)

    def _with_settled_hatching(self, start: Population, policy: Policy) -> Population:
        if policy.trip_limit_kg:
            return self._under_trip_limit(policy)
        return start._replace(yearly_hatchlings=self._settled_hatching(policy))


@dataclass(frozen=True)
class MixedEquilibrium(Equilibrium):
    """An ``Equilibrium`` that leaves to ``simulated`` the policies that ``needs_settling``, and no others."""

    simulated: MonthlyEquilibrium

    def for_each_block(
        self, policies: FixedPolicies, use: UseBlock, threads: int, progress: Progress = no_progress
    ) -> None:
        done = 0
        for stock, rows, part in self._routes(policies):

            def use_part(own: Ints, block: Array, threads: int, rows: Ints = rows) -> None:
                use(rows[own], block, threads)

            def report(count: int, _: int, before: int = done) -> None:
                progress(before + count, len(policies))

            stock.for_each_block(part, use_part, threads, report)
            done += len(rows)

    def f_year(self, policies: FixedPolicies, *, at_sea: bool = False) -> Array:
        total = np.empty(len(policies))
        for stock, rows, part in self._routes(policies):
            total[rows] = stock.f_year(part, at_sea=at_sea)
        return total

    def held_at_ceiling(self, policies: FixedPolicies) -> Flags:
        held = np.empty(len(policies), bool)
        for stock, rows, part in self._routes(policies):
            held[rows] = stock.held_at_ceiling(part)
        return held

    def landings(self, policy: Policy) -> tuple[Array, Array]:
        return self._route(policy.measures).landings(policy)

    def landings_t(self, policy: Policy) -> Array:
        return self._route(policy.measures).landings_t(policy)

    @cached_property
    def _fast(self) -> Equilibrium:
        return Equilibrium(self.draws, self.life, self.hatchlings)

    def _route(self, measures: Measures) -> Equilibrium:
        return self.simulated if needs_settling(self.draws.scenario, measures) else self._fast

    def _routes(self, policies: FixedPolicies) -> list[tuple[Equilibrium, Ints, FixedPolicies]]:
        """Each way of working that is needed, with its rows and their policies."""
        is_slow = np.array([self._route(each) is self.simulated for each in policies.distinct_measures])
        if not is_slow.any():
            return [(self._fast, np.arange(len(policies)), policies)]
        slow = is_slow[policies.measures_place]
        both = (self._fast, np.flatnonzero(~slow)), (self.simulated, np.flatnonzero(slow))
        return [(stock, rows, policies.take(rows)) for stock, rows in both if len(rows)]


def needs_settling(scenario: Scenario, measures: Measures = NO_MEASURES) -> bool:
    """Whether a policy with those measures is beyond the grid's fast kernel. With none, whether every policy is."""
    by_fleet_or_market = scenario.fleet is not None or scenario.market.is_flexible
    return by_fleet_or_market or _has_measures_to_settle(scenario, measures)


def equilibrium(draws: Draws, reference: Policy) -> Equilibrium:
    """The scenario's equilibrium: on the grid's fast kernel, but for the policies that ``needs_settling``."""
    plain = Equilibrium.of(draws, reference)
    simulated = MonthlyEquilibrium(draws, plain.life, plain.hatchlings, reference)
    if needs_settling(draws.scenario):
        return simulated
    return MixedEquilibrium(draws, plain.life, plain.hatchlings, simulated)


def equilibrium_of_today(draws: Draws) -> Equilibrium:
    """One that can state ``[today]``, which the scenario must have: on the fast kernel, unless it has a trip limit."""
    today = draws.scenario.today
    assert today is not None
    return equilibrium(draws, Policy.of_today(today)) if today.trip_limit_kg else Equilibrium.of(draws)


def _has_measures_to_settle(scenario: Scenario, measures: Measures) -> bool:
    """Today's count too, since steepness and costs are taken against today's fishery."""
    todays = Policy.of_today(scenario.today).measures if scenario.today else NO_MEASURES
    return scenario.areas_matter or any(
        each.trip_limit_kg or each.areas or each.rotation for each in (measures, todays)
    )


def _settled_year(om: OperatingModel, start: Population, policy: Policy) -> Yearly:
    turns = [project(om, start, turn) for turn in turns_of(policy)]
    names = [name for name in turns[0] if not name.endswith("monthly_income")]
    return {
        name: sum_in_order(np.array([each[name][:, -1] for each in turns])) / len(turns) for name in names
    }


def _without_curve(draws: Draws) -> Draws:
    stated = draws.scenario.recruitment
    recruitment = stated.model_copy(update={"curve": None, "hatchlings": stated.hatchlings or 1.0})
    return replace(draws, scenario=draws.scenario.model_copy(update={"recruitment": recruitment}))
