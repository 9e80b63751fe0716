"""One vessel's decisions. The manual's page on fleets gives the same rules in words."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import mesa

COMPLYING, CHEATING = range(2)
"""A segment's two métiers. To cheat is to keep undersized animals."""


@dataclass(slots=True)
class SegmentConditions:
    """What a segment's vessels face this month. Rates are for a day's fishing at average skill."""

    name: str
    max_days: float
    cost_per_day: float
    fixed_cost: float
    crew_share: float
    full_time_margin: float
    expected_fine: float | None
    """For a day of keeping undersized animals; None where all comply."""
    fuel_factor: float = 1.0
    allowed_days: float = 0.0
    time_share: float = 1.0
    """The share of ``max_days`` that is left in a month that is partly closed."""
    share_at_sea: float = 1.0
    """The share of the month that counts towards the season of a vessel that fishes in it."""
    quota_share: float | None = None
    """The share of its own quota left that a vessel may aim for; None without individual quotas."""
    # Each of these three is a pair, for COMPLYING and CHEATING.
    value_per_day: Sequence[float] = (0.0, 0.0)
    catch_per_day_t: Sequence[float] = (0.0, 0.0)
    most_per_day_t: Sequence[float] = (0.0, 0.0)
    """If no other vessel fished, which no outcome can exceed."""
    share_fished: float = 1.0
    """The share of the days planned that were fished before a shared quota ran out; 0 with nothing to land."""


class Vessel(mesa.Agent):  # type: ignore[misc]
    """A vessel, whose ``skill`` and ``cost`` are multiples of its segment's catch rate and cost of a day."""

    def __init__(self, model: mesa.Model, conditions: SegmentConditions, skill: float, cost: float) -> None:
        super().__init__(model)
        self.conditions = conditions
        self.segment = conditions.name
        self.skill = skill
        self.cost = cost
        self.usual_profit: float | None = None
        self.cheats = False
        self.planned_days = 0.0
        self.open_books()

    @property
    def cost_per_day(self) -> float:
        """Its running cost at this year's price of fuel."""
        return self.conditions.cost_per_day * self.cost * self.conditions.fuel_factor

    @property
    def income(self) -> float:
        """The owner's and the crew's together."""
        return self.profit + self.crew_income

    def open_books(self) -> None:
        """Start a year's accounts."""
        self.days_fished = 0.0
        self.season_months = 0.0
        self.yield_t = 0.0
        self.value = 0.0
        self.running_cost = 0.0
        self.fines = 0.0
        self.lease_paid = 0.0
        self.crew_income = 0.0
        self.profit = 0.0
        self.allocated_t = math.nan
        self.quota_t = math.nan

    def plan(self, fixed_effort: bool) -> None:
        """Choose whether to keep undersized animals, and how many days to fish this month."""
        conditions = self.conditions
        days = conditions.allowed_days
        if not fixed_effort:
            revenue = conditions.value_per_day[COMPLYING] * self.skill
            if conditions.expected_fine is not None:
                after_fines = conditions.value_per_day[CHEATING] * self.skill - conditions.expected_fine
                self.cheats = after_fines > revenue
                if self.cheats:
                    revenue = after_fines
            cost = self.cost_per_day
            if revenue <= cost:
                days = 0.0
            elif revenue < cost * (1 + conditions.full_time_margin):
                full_time_days = conditions.max_days * conditions.time_share
                days = min(days, full_time_days * (revenue / cost - 1) / conditions.full_time_margin)
        if conditions.quota_share is not None and days > 0:
            most_t = conditions.most_per_day_t[self.cheats] * self.skill
            left_t = max(self.quota_t - self.yield_t, 0.0)
            days = min(days, conditions.quota_share * left_t / most_t) if most_t > 0 else 0.0
        self.planned_days = days

    def land(self) -> None:
        """Take its share of the month's catch."""
        conditions = self.conditions
        days = self.planned_days * conditions.share_fished
        if days > 0:
            self.days_fished += days
            self.season_months += conditions.share_at_sea
            self.yield_t += days * self.skill * conditions.catch_per_day_t[self.cheats]
            self.value += days * self.skill * conditions.value_per_day[self.cheats]
            self.running_cost += days * conditions.cost_per_day * self.cost * conditions.fuel_factor
            if self.cheats:
                self.fines += days * (conditions.expected_fine or 0.0)

    def close_books(self) -> None:
        """Pay the crew and find the year's profit. The usual profit moves half way to it."""
        margin = self.value - self.running_cost - self.fines
        self.crew_income = self.conditions.crew_share * max(margin, 0.0)
        self.profit = margin - self.crew_income - self.conditions.fixed_cost - self.lease_paid
        if self.usual_profit is None:
            self.usual_profit = self.profit
        else:
            self.usual_profit = (self.usual_profit + self.profit) / 2

    def consider_leaving(self, exit_rate: float) -> None:
        """A loss as large as its fixed cost gives it the full chance of leaving."""
        loss = -(self.usual_profit or 0.0)
        luck = self.random.random()
        if loss > 0 and luck < exit_rate * share_of_fixed_cost(loss, self.conditions):
            self.remove()


def share_of_fixed_cost(amount: float, conditions: SegmentConditions) -> float:
    """A positive profit or loss over a vessel's fixed cost, up to 1."""
    return min(amount / max(conditions.fixed_cost, 1e-300), 1)
