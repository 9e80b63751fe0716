"""Management procedures for a year of several seasons.

They keep their own record of past advice, since the closed loop's is of whole years.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from mse.core.arrays import Array, Flags
from mse.operating_model.exchange import Advice, Observations, Procedure, Sees
from mse.operating_model.past_advice import PastAdvice


@dataclass(frozen=True)
class ManagedSeason:
    """A season with a procedure of its own, for which the year starts as the season does."""

    name: str
    steps: range
    """Its places in the management year."""
    procedure: Procedure
    past: PastAdvice = field(default_factory=PastAdvice)


def seasons_own(seen: Observations, name: str, steps: range) -> Observations:
    """What would be seen of a fishery that had only that season, in years that start with it."""
    in_season = np.arange(max(seen.catch_t.shape[1] - steps.start, 0)) % 12 < len(steps)

    def own(series: Array, otherwise: float) -> Array:
        return np.where(in_season, series[:, steps.start :], otherwise)

    return replace(
        seen,
        now=seen.now - steps.start,
        first_month=(seen.first_month - 1 + steps.start) % 12 + 1,
        catch_t=own(seen.catch_t, 0.0),
        catch_n=own(seen.catch_n, 0.0),
        effort=own(seen.effort, 0.0),
        mean_weight_g=own(seen.mean_weight_g, np.nan),
        index=own(seen.index, np.nan),
        biomass_t=seen.season_biomass_t[name],
        biomass_at=seen.season_biomass_at[name] - steps.start,
    )


@dataclass(frozen=True)
class EachSeason:
    """A rule that decides for each season from that season's own data."""

    seasons: Sequence[ManagedSeason]
    sets_quota: bool
    usual_level: float
    """The F or effort that stands before the first season, when only illegal fishing goes on."""

    @property
    def due(self) -> tuple[int, ...]:
        """The places in the management year at which any season's rule decides."""
        places = {
            each.steps[step] for each in self.seasons for step in each.procedure.due if step < len(each.steps)
        }
        return tuple(sorted({0} | places))

    @property
    def sees(self) -> Sees:
        """What it is shown."""
        return self.seasons[0].procedure.sees

    def advise(self, seen: Observations) -> Advice:
        """The advice that holds from ``seen.now``."""
        season = self._season_at(seen.now % 12)
        if season is None:
            nowhere = np.zeros(seen.replicates, bool)
            if self.sets_quota:
                return Advice(quota_t=np.zeros(seen.replicates), quota_steps=range(12), fitted=nowhere)
            return Advice(f_month=np.full(seen.replicates, self.usual_level), fitted=nowhere)
        advice = season.procedure.advise(season.past.added_to(seasons_own(seen, season.name, season.steps)))
        season.past.record(advice)
        closed: Flags | None = None
        if advice.closed is not None:
            closed = advice.closed & np.isin((np.arange(12) + 1 - seen.first_month) % 12, season.steps)
        return replace(advice, closed=closed, quota_steps=season.steps if self.sets_quota else None)

    def _season_at(self, step: int) -> ManagedSeason | None:
        return next((each for each in self.seasons if step in each.steps), None)


class SplitQuota:
    """A rule that sets one quota a year, of which each season gets a fixed share."""

    def __init__(self, yearly: Procedure, shares: dict[range, float]) -> None:
        self._yearly = yearly
        self._shares = shares
        self._past = PastAdvice()
        self._latest = Advice()
        self.due = tuple(sorted({*yearly.due, *(steps.start for steps in shares)}))
        self.sees = yearly.sees

    def advise(self, seen: Observations) -> Advice:
        """The advice that holds from ``seen.now``."""
        step = seen.now % 12
        if step in self._yearly.due:
            advice = self._latest = self._yearly.advise(self._past.added_to(seen))
            self._past.record(advice)
        else:
            nowhere = np.zeros(seen.replicates, bool)
            advice = Advice(quota_t=self._latest.quota_t, closed=self._latest.closed, fitted=nowhere)
        assert advice.quota_t is not None
        begun = [steps for steps in self._shares if steps.start <= step]
        steps = max(begun, key=lambda each: each.start, default=range(12))
        share = self._shares[steps] if begun else 0.0
        return replace(advice, quota_t=share * advice.quota_t, quota_steps=steps)
