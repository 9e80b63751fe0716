"""The base of every harvest rule. A rule pairs an estimator with a harvest control rule, under one ``kind``."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, Generic, TypeVar

import numpy as np
from pydantic import StrictBool

from mse.core.arrays import Array
from mse.core.calendars import ALWAYS_OPEN, Calendar
from mse.inputs.base import NonNegativeNumber, key
from mse.inputs.policy import Policy
from mse.inputs.rules import Advises, RuleSpec
from mse.inputs.scenario import Scenario
from mse.management.estimators.spawning_ratio import WeightCurve
from mse.management.season_outlook import SeasonOutlook
from mse.operating_model.exchange import Advice, Observations, Sees

Estimate = TypeVar("Estimate")
Estimator = Callable[[Observations], Estimate]
Range = tuple[float, float]


@dataclass(frozen=True)
class Context:
    """What managers know beside their data: their own policy, their calendar, and the accepted M."""

    policy_name: str
    level: float | None
    """The policy's usual monthly F, or its effort."""
    closed_months: tuple[int, ...]
    natural_mortality: float
    """The scenario's point value, a month. Where it varies with age, the mean of the animals that may be landed."""
    survey_place: int | None
    """The survey's month, counted from the start of the management year."""
    f_per_level: float
    """The F that a level of 1 is taken to give: today's point value under an effort, and otherwise 1."""
    weight_curve: Callable[[], WeightCurve]
    """Works out how mean weight and the spawning ratio fall with F, at the scenario's point values."""
    first_month: int = 1
    """The calendar month in which a management year starts."""
    usual_f: float | None = None
    """``level`` as a monthly F. An effort is converted at today's point value."""
    biomass_cv: float = 0.0
    """The standard error of each yearly estimate of biomass, over the estimate: the scenario's point value."""
    early_survey_places: tuple[int, ...] = ()
    """Those of every survey up to the middle of that year, ascending."""
    season: Callable[[], SeasonOutlook] | None = None
    """For a rule that decides by season: what is known of this one. The fields above are then the season's too."""
    calendar: Calendar = ALWAYS_OPEN
    """The policy's closed days. ``closed_months`` has only the months with no fishing at all."""
    history_calendar: Calendar = ALWAYS_OPEN
    """Those of the history."""
    effort_multiplier: tuple[float, ...] = (1.0,)
    """What the policy's limits on months, days and vessels leave of an F: one value, or twelve from January."""
    history_multiplier: tuple[float, ...] = (1.0,)
    """That of the history."""

    @property
    def effort_shares(self) -> Array:
        """What the policy's closure and limits on effort leave of an F, by place in the management year."""
        from_january = (self.calendar | Calendar.of(self.closed_months)).open_share
        return np.roll(from_january * self.effort_multiplier, 1 - self.first_month)

    @property
    def usual_level(self) -> float:
        """``level``, which a policy must give for a rule that advises a share of it."""
        assert self.level is not None
        return self.level


class HarvestRule(RuleSpec, Generic[Estimate]):
    """A rule's fields are its settings, and its docstring is its entry in the manual."""

    title: ClassVar[str]
    """Its name for people."""
    summary: ClassVar[str]
    """One sentence for a manager."""

    @abstractmethod
    def estimator(self, context: Context) -> Estimator[Estimate]:
        """A new estimator, for one block of replicates."""

    @abstractmethod
    def control(self, estimate: Estimate, seen: Observations, context: Context) -> Advice:
        """The harvest control rule: from an estimate to a TAC, an F or a closure."""

    def due(self, context: Context) -> tuple[int, ...]:
        """The places in the management year at which it decides, ascending from 0."""
        return (0,)

    def obstacle(self, scenario: Scenario, policy: Policy) -> str | None:
        """A reason of its own why it cannot run on that scenario, with the fix; None if it has none."""
        return None

    def tuning_ranges(self) -> dict[str, Range]:
        """The settings that the app offers as sliders. ``mse tune`` searches the first unless told otherwise."""
        return {}

    @property
    def sees(self) -> Sees:
        """What it is shown."""
        return "nothing"


class DataRule(HarvestRule[Estimate], Generic[Estimate]):
    """A rule that reads the observations."""

    perfect_information: StrictBool = key(
        False, name="perfect information", about="Show the rule the truth, with no error, bias or lag."
    )

    @property
    def sees(self) -> Sees:
        """What it is shown."""
        return "truth" if self.perfect_information else "observations"


class UsualEffort(RuleSpec):
    """For a rule that advises a share of a usual F or effort: its own, or else its policy's."""

    f_month: NonNegativeNumber | None = key(
        None,
        name="F per open month",
        about="The usual fishing mortality, if the policy gives none.",
        unit="per month",
    )
    effort: NonNegativeNumber | None = key(
        None, name="effort (1 is today's)", about="In place of `f_month`: a multiple of today's effort."
    )

    @property
    def advises(self) -> Advises:
        """A share of the usual F or effort."""
        return "share"

    @property
    def own_f(self) -> float | None:
        """Its ``f_month``."""
        return self.f_month

    @property
    def own_effort(self) -> float | None:
        """Its ``effort``."""
        return self.effort
