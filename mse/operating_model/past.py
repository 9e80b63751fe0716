"""The end of the history as it really was: a scenario's ``[past]`` fishing, in place of the reference's."""

from mse.inputs.policy import Policy
from mse.operating_model.implementation import WholeFleet
from mse.operating_model.loop_layout import NO_QUOTA, Population
from mse.operating_model.model import OperatingModel
from mse.operating_model.trip_limit import TripLimit


class PastFleet(WholeFleet):
    """Follows its policy until the known months begin, and from then on fishes at their F and minimum size."""

    def __init__(self, om: OperatingModel, policy: Policy) -> None:
        super().__init__(om, policy)
        past = om.scenario.past
        today = om.scenario.today
        assert past is not None and today is not None
        months = len(past.f_month)
        self._first_known = 12 * om.timeline.past_years - months
        self._known_f = om.draws.listed("past.f_month", months).T
        self._known_sizes_g = past.min_weight_g or (today.min_weight_g,) * months
        self._todays_rules = {
            "max_weight_g": today.max_weight_g,
            "areas": today.areas,
            "rotation": today.rotation,
        }
        self._size_g: float | None = None
        self._known_trips = TripLimit(om, today.trip_limit_kg) if today.trip_limit_kg else None

    def fish(self, population: Population, start: int, end: int) -> None:
        known_from = min(max(start, self._first_known), end)
        super().fish(population, start, known_from)
        for now in range(known_from, end):
            self._plan_known_month(now)
            super().fish(population, now, now + 1)
            if self._known_trips:
                self._known_trips.add_trips(now)

    def _plan_known_month(self, now: int) -> None:
        known = now - self._first_known
        step = now % 12
        if self._known_sizes_g[known] != self._size_g:
            self._size_g = self._known_sizes_g[known]
            self._use_gear_of(
                self._policy.model_copy(update={"min_weight_g": self._size_g, **self._todays_rules})
            )
        self._f_month[step] = self._known_f[known] * self._share_of_f[step]
        self._plan.legal_share[step] = 1.0
        self._plan.quota_share[step] = NO_QUOTA
        # The known F is what any trip limit left.
        self._trips = None
        # These months' hatches are known too, so spawners do not scale them.
        self._recruitment = self._recruitment._replace(has_steepness=False)
