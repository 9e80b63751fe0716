"""Watches a harvest rule at work, so that one which is blind, idle or held back can be reported."""

import numpy as np

from mse.core.arrays import Array, Flags, differs
from mse.inputs.policy import Policy
from mse.operating_model.exchange import Advice, Observations
from mse.operating_model.implementation_model import ImplementationModel
from mse.operating_model.model import OperatingModel
from mse.operating_model.outcomes import Conduct, Outcomes


class RuleWatch:
    """Records each year's ``Conduct`` of one policy's rule. The rule learns nothing from it."""

    def __init__(self, om: OperatingModel, policy: Policy, fleet: ImplementationModel) -> None:
        rule = policy.rule
        self._months = om.timeline.calendar_months
        self._reads_biomass = rule is not None and rule.reads_biomass
        # A rule with no usual level is measured against its own first advice.
        self._level = policy.level if rule and rule.advises == "share" else None
        self._first_advice: dict[str | None, Array] = {}
        """By season."""
        self._by_season = bool(rule and rule.by_season and om.scenario.management.seasons)
        self._seasons_differ = self._by_season or bool(rule and rule.advises == "quota_t")
        self._in_reach: Flags | None = None
        """``[month of the management year, replicate]``: there is something to catch, and the rule has a say."""
        if rule and rule.needs_data:
            has_a_say = np.isin(self._months + 1, rule.acts_in)
            self._in_reach = (fleet.usual_catch_pattern > 0) & has_a_say[:, None]
        self._this_year: dict[Conduct, Flags] = {}

    def record(self, seen: Observations, advice: Advice, months: int) -> None:
        """Note advice that holds for so many months from ``seen.now``."""
        if advice.capped is not None:
            self._mark("capped", advice.capped)
        if advice.bounded is not None:
            self._mark("bounded", advice.bounded)
        if advice.too_late is not None:
            self._mark("too_late", advice.too_late)
        if self._in_reach is None:
            return
        step = seen.now % 12
        season = seen.season if self._seasons_differ else None
        still_time = self._in_reach[step:].any(axis=0)
        self._mark("could_act", still_time & (True if advice.fitted is None else advice.fitted))
        self._mark("acted", self._departs(advice, self._in_reach, slice(step, step + months), season))
        if self._reads_biomass and self._by_season:
            if season and self._in_reach[step].any():
                self._mark("blind", ~(seen.season_biomass_t[season][:, -1:] > 0).any(axis=1))
            else:
                self._mark("blind", np.zeros(seen.replicates, bool))
        elif self._reads_biomass and step == 0:
            self._mark("blind", ~(seen.biomass_t[:, -1:] > 0).any(axis=1))

    def year_end(self) -> Outcomes:
        """1 where each thing happened in the year, and otherwise 0."""
        this_year, self._this_year = self._this_year, {}
        return {name: flags.astype(float) for name, flags in this_year.items()}

    def _departs(self, advice: Advice, in_reach: Flags, steps: slice, season: str | None) -> Flags:
        level = advice.f_month if advice.quota_t is None else advice.quota_t
        assert level is not None
        usual = self._first_advice.setdefault(season, level.copy()) if self._level is None else self._level
        changed = differs(level, usual)
        if advice.open_share is not None:
            changed = changed | (advice.open_share.T[self._months[steps]] < 1)
        if advice.closed is not None:
            changed = changed | advice.closed.T[self._months[steps]]
        return np.asarray((changed & in_reach[steps]).any(axis=0))

    def _mark(self, name: Conduct, flags: Flags | np.bool_) -> None:
        self._this_year[name] = np.asarray(flags | self._this_year.get(name, False))
