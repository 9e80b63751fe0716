"""What passes between the operating model and a management procedure: observations out, advice back.

The first axis of every array is the replicate.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, Protocol

from mse.core.arrays import Array, Flags, Ints

Sees = Literal["nothing", "observations", "truth"]
"""What a procedure is shown. ``truth`` is perfect information: no error, bias or lag."""


@dataclass(frozen=True)
class Observations:
    """All that managers know at the start of a month. A user's own rule is given this as ``seen``.

    Months are counted from the first month of the history, which starts a management year. The arrays are
    read-only, and their first axis is the replicate.

    Attributes
    ----------
    year : int
        The management year being decided. The first after the history is 1.
    now : int
        The month that is about to be fished. ``now % 12`` is its place in the management year.
    first_month : int
        The calendar month in which a management year starts.
    history_f_month : float or None
        The monthly F that was set during the history. None if a quota was set.
    catch_t : array (replicate, month)
        The catch in tonnes, as far as the fishery has reported it.
    catch_n : array (replicate, month)
        The same in animals.
    effort : array (replicate, month)
        Reported effort, in the unit that the scenario's catchability implies.
    mean_weight_g : array (replicate, month)
        The mean weight of the catch, in grams. NaN without fishing.
    index : array (replicate, month)
        The catch rate, in animals for each unit of effort. NaN without fishing.
    biomass_t : array (replicate, estimate)
        Legal-size biomass once a year, in tonnes. It is from the survey, or else from the catch rate.
    biomass_at : array (estimate,)
        The month at whose start each estimate of biomass stands.
    history_effort : float or None
        ``history_f_month`` as a multiple of today's effort, where the scenario has ``[today]``.
    last_quota_t : array (replicate,) or None
        The TAC that was set last year, in tonnes, after any limit on change. None in the first year.
    last_f_month : array (replicate,) or None
        The mean F that was set last year, or the effort if the policy states one. None in the first year.
    closed : array (replicate, 12) or None
        The calendar months that this year's latest advice closed. None as a year starts.
    last_open_f_month : array (replicate,) or None
        As ``last_f_month``, but over the months in which it was above zero.
    surveys_t : dict of array (replicate, year)
        Every survey's estimates in tonnes, by its calendar month. Column 0 is the history's first year.
    hatch_forecast : array (replicate,) or None
        This season's expected strength over the usual, for a rule that states a forecast's skill.
    season : str or None
        The name of the season that ``month`` is in, where the scenario has ``management.seasons``.
    season_biomass_t : dict of array (replicate, estimate)
        Each season's own ``biomass_t``, by its name.
    season_biomass_at : dict of array (estimate,)
        Each season's own ``biomass_at``.
    """

    year: int
    now: int
    first_month: int
    history_f_month: float | None
    catch_t: Array
    catch_n: Array
    effort: Array
    mean_weight_g: Array
    index: Array
    biomass_t: Array
    biomass_at: Ints
    history_effort: float | None = None
    last_quota_t: Array | None = None
    last_f_month: Array | None = None
    closed: Flags | None = None
    last_open_f_month: Array | None = None
    surveys_t: Mapping[int, Array] = field(default_factory=dict)
    hatch_forecast: Array | None = None
    season: str | None = None
    season_biomass_t: Mapping[str, Array] = field(default_factory=dict)
    season_biomass_at: Mapping[str, Ints] = field(default_factory=dict)

    @property
    def month(self) -> int:
        """The calendar month that is about to be fished."""
        return (self.first_month - 1 + self.now) % 12 + 1

    @property
    def replicates(self) -> int:
        """How many futures these observations hold."""
        return len(self.catch_t)

    @property
    def yearly_catch_t(self) -> Array:
        """The catch in tonnes, by replicate and fully reported management year."""
        years = self.catch_t.shape[1] // 12
        return self.catch_t[:, : 12 * years].reshape(self.replicates, years, 12).sum(axis=2)


@dataclass(frozen=True)
class Advice:
    """Holds until the next advice. Give either an F or a TAC; a TAC is set only as a year or a season starts."""

    f_month: Array | None = None
    """Under a policy that states ``effort``, a multiple of today's F."""
    quota_t: Array | None = None
    """The TAC."""
    closed: Flags | None = None
    """``[replicate, calendar month from 0]``: closed on top of the policy's own closure."""
    fitted: Flags | None = None
    """The replicates in which this advice called for a fit."""
    failed: Flags | None = None
    """Those in which the fit failed, so that the advice is the rule's fallback."""
    capped: Flags | None = None
    """Those in which a limit on change kept the advice from what the rule wanted."""
    bounded: Flags | None = None
    """Those in which the rule's own least or greatest advice did."""
    too_late: Flags | None = None
    """Where the catch had passed the rule's limit before it could first decide."""
    open_share: Array | None = None
    """``[replicate, calendar month from 0]``: the share that stays open of the days that the policy leaves open."""
    quota_steps: range | None = None
    """For a season's TAC, its places in the management year. The TAC is taken up as the first of them starts."""


class Procedure(Protocol):
    """A management procedure, as the closed loop sees it. One is made for each block of replicates."""

    @property
    def due(self) -> tuple[int, ...]:
        """The places in the management year at which it decides, ascending from 0."""

    @property
    def sees(self) -> Sees:
        """What it is shown."""

    def advise(self, seen: Observations) -> Advice:
        """The advice that holds from ``seen.now``."""
