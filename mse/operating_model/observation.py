"""The observation model: from the truth to what managers see. It is late, noisy and biased, unless perfect."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mse.core.arrays import Array, Flags, Ints, ratio
from mse.inputs.policy import Policy
from mse.inputs.scenario import Scenario
from mse.operating_model.exchange import Observations, Sees
from mse.operating_model.faults import FaultyReports
from mse.operating_model.hatch_forecast import hatch_forecasts
from mse.operating_model.loop_layout import AVAILABLE, BIOMASS_AFTER_T, F_MONTH, FORGONE_F, YIELD_T
from mse.operating_model.model import OperatingModel
from mse.operating_model.part_months import legal_part

_FIRST_SURVEY = "observation.survey"


class _FisheryData(NamedTuple):
    """The monthly series of ``Observations``, each ``[replicate, month]``."""

    catch_t: Array
    catch_n: Array
    effort: Array
    mean_weight_g: Array
    abundance_index: Array


def biomass_month(scenario: Scenario, reference: Policy) -> int:
    """The month of the yearly estimate of biomass: the survey's, or as stated, or when the season opens."""
    if scenario.observation.survey:
        return scenario.observation.survey.month
    if scenario.management.biomass_month:
        return scenario.management.biomass_month
    months = [(scenario.management.first_month - 1 + place) % 12 + 1 for place in range(12)]
    open_months = [month for month in months if month not in reference.unfished_months]
    return open_months[0] if open_months else months[0]


class Observer:
    r"""The observation model. It copies each month out of the truth once reported, so a rule holds nothing else.

    The catch rate is :math:`q \bar N^\beta`, where :math:`\bar N` is the catch in animals for each unit of F,
    :math:`q` is ``observation.catchability`` and :math:`\beta` is ``observation.index_power``. Each series then
    gets its own lognormal error.
    """

    def __init__(self, om: OperatingModel, policy: Policy, sees: Sees) -> None:
        self._om = om
        self._policy = policy
        self._sees = sees
        self._perfect = sees == "truth"
        self._catchability = om.draws["observation.catchability"][:, None]
        self._power = 1.0 if self._perfect else om.draws["observation.index_power"][:, None]
        self._history_f, self._history_effort = _history_levels(om)

        # Managers count months from the start of the history, which is this month of the run.
        self._origin = 12 * om.timeline.settling_years
        years = 0 if sees == "nothing" else om.timeline.all_years - om.timeline.settling_years
        self._data = _FisheryData(*np.zeros((len(_FisheryData._fields), om.draws.count, 12 * years)))
        self._biomass_t = np.zeros((om.draws.count, years))
        self._biomass_at = om.timeline.place_of(biomass_month(om.scenario, om.reference)) + 12 * np.arange(
            years
        )
        self._faults: FaultyReports | None = None
        self._months_reported = 0
        self._estimates_made = 0
        forecast = policy.rule.forecast if policy.rule else None
        self._forecasts = _read_only(hatch_forecasts(om, policy, forecast)) if forecast else None
        self._more_surveys_t = {
            (key, survey.month): np.zeros((om.draws.count, 0))
            for key, survey in om.scenario.observation.surveys.items()
            if key != _FIRST_SURVEY and sees != "nothing"
        }
        self._seasons = om.scenario.management.seasons or ()
        self._season_biomass_t = {season.name: np.zeros((om.draws.count, 0)) for season in self._seasons}

    def at(self, now: int) -> Observations:
        """What is known at the start of that month of the run."""
        om = self._om
        elapsed = now - self._origin
        if om.scenario.faults and self._sees == "observations" and now == 12 * om.timeline.past_years:
            self._faults = FaultyReports(om)
        if self._sees != "nothing":
            lag_months = 0 if self._perfect else om.scenario.observation.lag_months
            self._report(until=max(0, elapsed - lag_months))
            self._estimate_biomass(elapsed)
        reported = _FisheryData(*(_read_only(series[:, : self._months_reported]) for series in self._data))
        year = now // 12 - om.timeline.past_years + 1
        seen = Observations(
            year=year,
            hatch_forecast=None if self._forecasts is None else self._forecasts[:, year - 1],
            now=elapsed,
            first_month=om.timeline.first_month,
            history_f_month=self._history_f,
            history_effort=self._history_effort,
            biomass_t=_read_only(self._biomass_t[:, : self._estimates_made]),
            biomass_at=self._biomass_at[: self._estimates_made].copy(),
            catch_t=reported.catch_t,
            catch_n=reported.catch_n,
            effort=reported.effort,
            mean_weight_g=reported.mean_weight_g,
            index=reported.abundance_index,
            surveys_t=self._surveys_t(elapsed),
        )
        return self._with_seasons(seen) if self._seasons and self._sees != "nothing" else seen

    def _with_seasons(self, seen: Observations) -> Observations:
        """Each season's biomass is estimated as the year's is, but in its own month."""
        observation = self._om.scenario.observation
        surveyed = self._perfect or observation.survey is not None
        until = seen.now + 1 if surveyed else self._months_reported
        all_at = {}
        for season in self._seasons:
            month, known_t = season.biomass_month(seen.first_month), self._season_biomass_t[season.name]
            all_at[season.name] = np.arange(self._om.timeline.place_of(month), until, 12)
            if not len(at := all_at[season.name][known_t.shape[1] :]):
                continue
            if surveyed:
                is_listed = any(each.month == month for each in observation.surveys.values())
                key = observation.survey_in(month) or _FIRST_SURVEY
                new_t = self._from_survey_t(at, key, stream="" if is_listed else f" in month {month}")
            else:
                new_t = self._from_catch_rate_t(at)
            self._season_biomass_t[season.name] = _read_only(np.hstack([known_t, new_t]))
        name = next((season.name for season in self._seasons if seen.month in season.months), None)
        return replace(
            seen, season=name, season_biomass_t=dict(self._season_biomass_t), season_biomass_at=all_at
        )

    def _surveys_t(self, elapsed: int) -> dict[int, Array]:
        first = self._om.scenario.observation.survey
        by_month = {first.month: _read_only(self._biomass_t[:, : self._estimates_made])} if first else {}
        for (key, month), known_t in self._more_surveys_t.items():
            new_at = np.arange(self._om.timeline.place_of(month), elapsed + 1, 12)[known_t.shape[1] :]
            if len(new_at):
                all_t = np.hstack([known_t, self._from_survey_t(new_at, key)])
                self._more_surveys_t[key, month] = _read_only(all_t)
            by_month[month] = self._more_surveys_t[key, month]
        return by_month

    def _report(self, until: int) -> None:
        new = self._observe(slice(self._origin + self._months_reported, self._origin + until))
        for series, values in zip(self._data, new, strict=True):
            series[:, self._months_reported : until] = values
        self._months_reported = until

    def _observe(self, months: slice) -> _FisheryData:
        def error(name: str) -> Array | float:
            return 1.0 if self._perfect else self._om.deviates.errors(f"observation.{name}_cv", 12)[:, months]

        # [row, replicate, month, métier]
        catch = self._om.truth.catch[months].transpose(2, 3, 0, 1).copy()
        # Fishing in a closure is illegal, and so goes unreported.
        if self._om.legal_share and not self._perfect:
            for row in (F_MONTH, YIELD_T):
                catch[row] = legal_part(self._om, row, months).transpose(2, 0, 1)
        f_month = catch[F_MONTH] * (self._perfect | self._is_open(months))
        f_total = f_month.sum(axis=2)
        catch_n = (f_month * catch[AVAILABLE]).sum(axis=2)
        catch_t = (catch[YIELD_T] * (f_month > 0)).sum(axis=2)
        numbers = ratio(catch_n, f_total, np.nan)
        # Effort is that of the trips made, so a limit on each holds the catch rate down in good months.
        forgone_f = 0.0 if self._perfect else catch[FORGONE_F].sum(axis=2)
        within_limit = ratio(f_total, f_total + forgone_f, 1.0)
        catchability = self._catchability
        if faults := self._faults:
            numbers = faults.apparent_numbers(numbers)
            catchability = catchability * faults.creep[:, months]
            catch_t, catch_n, f_total = (
                each * faults.reported[:, months] for each in (catch_t, catch_n, f_total)
            )
        index = catchability * numbers**self._power * within_limit
        effort = np.where(catch_n > 0, ratio(catch_n, index, 0.0), f_total / catchability)

        seen_t = catch_t * error("catch")
        seen_weight_g = 1e6 * ratio(catch_t, catch_n, np.nan) * error("mean_weight")
        return _FisheryData(
            catch_t=seen_t,
            catch_n=ratio(1e6 * seen_t, seen_weight_g, 0.0),
            effort=effort * error("effort"),
            mean_weight_g=seen_weight_g,
            abundance_index=index * error("index"),
        )

    def _is_open(self, months: slice) -> Flags:
        """``[month, métier]``."""
        om = self._om
        now = np.arange(months.start, months.stop)
        month = om.timeline.calendar_months[now % 12]
        in_history, afterwards = self._open_months
        return np.where(now[:, None] < 12 * om.timeline.past_years, in_history[month], afterwards[month])

    @cached_property
    def _open_months(self) -> list[Flags]:
        """``[calendar month, métier]``, in the history and after it."""
        return [
            np.array([policy.calendar_for(segment).is_open for segment in self._om.metiers]).T
            for policy in (self._om.reference, self._policy)
        ]

    def _estimate_biomass(self, elapsed: int) -> None:
        surveyed = self._perfect or self._om.scenario.observation.survey is not None
        latest_known = elapsed if surveyed else self._months_reported - 1
        known = int(np.searchsorted(self._biomass_at, latest_known, side="right"))
        if known == self._estimates_made:
            return
        new = slice(self._estimates_made, known)
        at = self._biomass_at[new]
        self._biomass_t[:, new] = self._from_survey_t(at) if surveyed else self._from_catch_rate_t(at)
        self._estimates_made = known

    def _from_survey_t(self, at: Ints, key: str = _FIRST_SURVEY, stream: str = "") -> Array:
        om = self._om
        biomass_t = om.truth.stock[self._origin + at - 1, BIOMASS_AFTER_T].T
        if self._perfect:
            return biomass_t
        errors = om.deviates.errors(f"{key}.cv", stream=stream)[:, (self._origin + at) // 12]
        return biomass_t * errors * om.draws[f"{key}.catchability"][:, None]

    def _from_catch_rate_t(self, at: Ints) -> Array:
        numbers = (self._data.abundance_index[:, at] / self._catchability) ** (1 / self._power)
        return np.where(numbers == 0, 0.0, numbers * self._data.mean_weight_g[:, at] * 1e-6)


def _history_levels(om: OperatingModel) -> tuple[float | None, float | None]:
    """The history's F and effort. Managers do not know the true F, so its point value converts between them."""
    history = om.reference.as_history(om.scenario.history_f_month)
    today = om.scenario.today
    f_month = om.scenario.usual_f(history)
    if today is None or f_month is None:
        return f_month, None
    effort = history.level if history.by_effort else f_month / today.usual_f
    return f_month, effort


def _read_only(view: Array) -> Array:
    view.flags.writeable = False
    return view
