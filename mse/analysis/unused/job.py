"""What one job simulates and reports, as far as that decides which keys it can use."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, get_args

from mse.core import defaults
from mse.inputs.fleet import ALL, Fleet
from mse.inputs.measures import AreaPolicy, Rotation
from mse.inputs.policy import Grid, Policy, PolicySet
from mse.inputs.scenario import Scenario
from mse.inputs.today import Today
from mse.management.procedure import rule_of
from mse.management.production_rule import ProductionRule
from mse.operating_model.implementation import QUOTAS_BY_VESSEL

TAKE_ONLY_THE_REFERENCE = ("reference", "calibrate", "tune")
"""Of a policy set. ``tune`` also takes the policy that it tunes."""

Reading = Literal["biomass", "tonnes", "season", "catch", "catch_rate", "mean_weight", "effort", "surveys"]
"""The yearly estimate of biomass; its scale too; this season's catch and catch rate; yearly catch; every
year's catch rate; every year's mean weight; effort;
the further surveys."""


@dataclass(frozen=True, kw_only=True)
class Job:
    """A job on one scenario."""

    name: str
    """The function that does it, such as ``grid``."""
    scenario: Scenario
    """As loaded, with its fleet whether or not that is used."""
    policy_set: PolicySet | None
    policies: Sequence[Policy]
    """Those that are simulated, but for the combinations of the set's grids."""
    years: int | None = None
    """Of the closed loop; None at equilibrium."""
    random: bool = True
    """False where every value is held at its point."""
    segments: bool = False
    vessels: bool = False
    metrics: Collection[str] | None = None
    """The only metrics that reach the result; None for all."""
    target_sizes_g: Collection[float] = ()
    """The minimum sizes of a calibration's targets."""
    in_sweep: bool = False
    options: Mapping[str, Any]
    """Its other arguments, by name."""

    @classmethod
    def of(
        cls, name: str, scenario: Scenario, policy_set: PolicySet | None, options: Mapping[str, Any]
    ) -> "Job":
        """From the arguments of the function ``name``. ``years`` must be given wherever the closed loop runs."""
        policies = list(policy_set.policy) if policy_set else []
        if policy_set and name in TAKE_ONLY_THE_REFERENCE:
            wanted = (policy_set.reference, options.get("policy"))
            policies = [policy for policy in policies if policy.name in wanted]
        return cls(
            name=name,
            scenario=scenario,
            policy_set=policy_set,
            policies=policies,
            years=options.get("years") or (defaults.YEARS if name == "run" else None),
            random=name != "reference" and not options.get("deterministic"),
            segments=bool(options.get("segments")),
            vessels=bool(options.get("vessels")),
            options=options,
        )

    @property
    def loop(self) -> bool:
        """Whether it runs the closed loop."""
        return self.years is not None

    @property
    def finds_premium(self) -> bool:
        """Whether it finds the price premium at which a larger size breaks even."""
        return self.name == "grid" and not (self.in_sweep or self.fleet or self.scenario.market.varies)

    @property
    def mean_year(self) -> bool:
        """Whether it is at equilibrium, with hatching at its mean."""
        return self.name == "sensitivity" and not self.loop

    @property
    def recommends(self) -> bool:
        """Whether it applies the rule of the recommendation."""
        return self.name not in ("reference", "calibrate")

    @property
    def grids(self) -> Sequence[Grid]:
        """Those of the policy set whose combinations are simulated."""
        return self.policy_set.grid if self.policy_set and self.name not in TAKE_ONLY_THE_REFERENCE else ()

    def reports(self, *metrics: str) -> bool:
        """Whether any metric whose name starts with one of those reaches the result."""
        return self.metrics is None or any(metric.startswith(metrics) for metric in self.metrics)

    @property
    def asks_for_segments(self) -> bool:
        """Whether an option or a policy calls for the fleet's segments."""
        by_policy = self.name != "calibrate" and any(policy.needs_segments for policy in self.policies)
        return self.segments or self.vessels or by_policy

    @cached_property
    def fleet(self) -> Fleet | None:
        """The fleet, if its segments are simulated."""
        return self.scenario.fleet if self.asks_for_segments else self.scenario.as_usual().fleet

    @property
    def vessels_choose(self) -> bool:
        """Whether there are vessels that fish, cheat, leave and enter as it pays."""
        return self.vessels and self.fleet is not None and self.fleet.behaviour == "profit"

    @property
    def vessels_may_cheat(self) -> bool:
        """Whether they weigh undersized animals against a fine."""
        return self.vessels_choose and self.fleet is not None and self.fleet.inspection_chance is not None

    def could_admit(self, policy: Policy) -> bool:
        """Whether vessels would enter under that policy, if it let them."""
        return self.vessels_choose and policy.sharing not in QUOTAS_BY_VESSEL

    @cached_property
    def history(self) -> Policy | None:
        """How the years before the closed loop are fished."""
        if self.policy_set is None or not self.loop:
            return None
        return self.policy_set.reference_policy().as_history(self.scenario.history_f_month)

    @cached_property
    def fished(self) -> list[Policy]:
        """The policies, that of the history, and today's where the stock is scaled to it."""
        today = self.scenario.today
        others = (self.history, Policy.of_today(today) if today and self.scales_to_today else None)
        return [*self.policies, *filter(None, others)]

    @cached_property
    def minimum_sizes_g(self) -> set[float]:
        """Every one that is fished at."""
        sizes_g = {policy.min_weight_for(name) for policy in self.fished for name in (ALL, *policy.segments)}
        sizes_g.update(*(grid.sizes_g for grid in self.grids), self.target_sizes_g)
        sizes_g.update((self.options.get("vary") or {}).get("min_weight_g", ()))
        sizes_g.update(
            own.min_weight_g
            for own in self.by_area
            if isinstance(own, AreaPolicy) and own.min_weight_g is not None
        )
        past, today = self.scenario.past, self.scenario.today
        if self.loop and past and today:
            sizes_g.update(past.min_weight_g or [today.min_weight_g])
        return sizes_g or {0.0}

    @property
    def has_closure(self) -> bool:
        """Whether any month may be closed. A rule that reads data may close months of its own."""
        in_grids = any(
            grid.closed_months != ((),) or any(grid.closed) or grid.closure_days for grid in self.grids
        )
        named = any(each.calendar or each.segments or not each.is_constant for each in self.fished)
        return named or in_grids or self.name == "calibrate"

    @cached_property
    def by_area(self) -> list[AreaPolicy | Rotation]:
        """Every measure for an area that is fished under, those of the known past too."""
        today = self.scenario.today
        tables: list[Policy | Today] = [
            *self.fished,
            *([today] if today and self.loop and self.scenario.past else []),
        ]
        if self.name == "advise" and self.policy_set:
            # Its grid weighs more policies than its closed loop tests.
            tables += self.policy_set.policy
        areas = [each.areas for each in tables] + [each for grid in self.grids for each in grid.areas or ()]
        rotations = [each.rotation for each in tables]
        rotations += [each for grid in self.grids for each in grid.rotation or ()]
        return [*(own for each in areas for own in each.values()), *filter(None, rotations)]

    @property
    def closes_an_area(self) -> bool:
        """Whether any of those is a closure."""
        return any(each.calendar for each in self.by_area)

    def states(self, *measures: str) -> bool:
        """Whether any policy that is fished has one of those measures."""
        varied = self.options.get("vary") or {}
        listed = (*self.fished, *self.grids)
        return any(name in varied or any(getattr(each, name) for each in listed) for name in measures)

    @cached_property
    def has_quota(self) -> bool:
        """Whether any policy sets one."""
        return self.loop and any(map(sets_quota, self.policies))

    @cached_property
    def reads(self) -> frozenset[Reading]:
        """What the harvest rules read of the observations. One with perfect information reads none."""
        misled = [each for each in self.policies if rule_of(each).sees != "truth"]
        from_survey = any(self._starts_from_seasons_survey(each) for each in misled)
        surveyed: list[Reading] = ["biomass", "tonnes"] if from_survey else []
        return frozenset(surveyed).union(*map(_reads, misled))

    def _starts_from_seasons_survey(self, policy: Policy) -> bool:
        surveyed = self.scenario.observation.survey or rule_of(policy).sees == "truth"
        return bool(self.scenario.management.seasons and surveyed and rule_of(policy).assumes_one_cohort)

    @property
    def decides_by_season(self) -> bool:
        """Whether any rule may, where the scenario has seasons."""
        return any(rule_of(each).by_season or rule_of(each).runs_code for each in self.policies)

    @property
    def shows_seasons(self) -> bool:
        """Whether it has the table by season."""
        return self.name == "run" and not self.in_sweep

    @cached_property
    def shows_season_biomass(self) -> bool:
        """Whether any rule is shown a season's own biomass, true or estimated."""
        return bool(self.scenario.management.seasons) and any(
            rule.runs_code
            or (rule.by_season and rule.starts_from_biomass)
            or self._starts_from_seasons_survey(each)
            for each, rule in zip(self.policies, map(rule_of, self.policies), strict=True)
        )

    @cached_property
    def estimates_biomass(self) -> bool:
        """Whether any rule is shown the yearly biomass, true or estimated."""
        return any(
            "biomass" in _reads(each) or self._starts_from_seasons_survey(each) for each in self.policies
        )

    @property
    def shows_every_survey(self) -> bool:
        """Whether any rule is shown the further surveys, true or estimated."""
        return any("surveys" in _reads(policy) for policy in self.policies)

    @property
    def shows_biomass(self) -> bool:
        """Whether a rule or a table is given the yearly biomass."""
        return self.estimates_biomass or (self.name == "run" and not self.in_sweep)

    @property
    def reads_catch_rate(self) -> bool:
        """Whether any rule reads it, itself or as an estimate of biomass."""
        from_catch_rate = "biomass" in self.reads and self.scenario.observation.survey is None
        return from_catch_rate or not self.reads.isdisjoint({"season", "catch_rate"})

    @property
    def scales_to_today(self) -> bool:
        """Whether steepness or running costs take their scale from the stock under ``[today]``, or it is shown."""
        costs = self.scenario.costs
        by_value = costs is not None and costs.share_of_value is not None and self.fleet is None
        return self.has_steepness or self.name == "advise" or (by_value and self.name != "calibrate")

    @property
    def has_steepness(self) -> bool:
        """Whether it has one at which spawners matter."""
        return self.scenario.recruitment.steepness not in (None, 1)

    @property
    def from_today(self) -> bool:
        """Whether its reference is today's rules, as where no policy set is given."""
        today = self.scenario.today
        return today is not None and Policy.of_today(today) in self.policies

    @property
    def by_effort(self) -> bool:
        """Whether any policy is a multiple of today's F, or could work one out."""
        in_grids = any(grid.effort for grid in self.grids)
        return in_grids or "effort" in self.reads or any(policy.by_effort for policy in self.fished)


def sets_quota(policy: Policy) -> bool:
    """Whether its rule's advice is a quota."""
    return rule_of(policy).advises == "quota_t"


def _reads(policy: Policy) -> frozenset[Reading]:
    rule = rule_of(policy)
    if rule.runs_code:
        return frozenset(get_args(Reading))
    if rule.forecast:
        return frozenset(["catch"] if sets_quota(policy) and policy.max_change is not None else [])
    in_tonnes = any(name.endswith("_t") and name != "start_t" and value is not None for name, value in rule)
    takes_surplus = rule.needs_fresh_biomass and sets_quota(policy)
    reads: dict[Reading, object] = {
        "biomass": rule.starts_from_biomass,
        "tonnes": rule.starts_from_biomass
        and (in_tonnes or takes_surplus or isinstance(rule, ProductionRule)),
        "surveys": rule.reads_every_survey,
        "season": rule.needs_data and not rule.needs_years,
        # A quota starts from the last reported catch, or is held near it.
        "catch": sets_quota(policy)
        and ((rule.needs_data and not takes_surplus) or policy.max_change is not None),
        "catch_rate": rule.reads_fishery == "catch_rate",
        "mean_weight": rule.reads_fishery == "mean_weight",
    }
    reads["catch"] = reads["catch"] or rule.reads_monthly_catch
    return frozenset(name for name, is_read in reads.items() if is_read)
