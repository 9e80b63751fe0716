"""Conditioning on a depletion model's seasons: the animals at each opening, and the catch that they gave."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple, cast

import numpy as np

from mse.assessment.conditioning.catches import (
    MonthlyCatches,
    SeasonCatch,
    mean_catches,
    with_months_between_seasons,
)
from mse.assessment.conditioning.changes import Changes
from mse.assessment.conditioning.diagnostics import check_catch, mismatch
from mse.assessment.conditioning.fishing_mortality import FishedStock, set_biology, solve_f
from mse.assessment.conditioning.hatching import PerHatchling, scale_pulses, scale_to, set_recruitment
from mse.assessment.conditioning.task import ConditioningTask
from mse.assessment.conditioning.today import rates_about, rest_on_given_rate, rules_of_the_data, set_today
from mse.assessment.depletion.options import UNBOUNDED_INTERVAL, WIDE_INTERVAL
from mse.assessment.facts import SeasonFacts
from mse.core.arrays import Array
from mse.core.messages import tr
from mse.core.months import MONTH_NAMES
from mse.core.notes import Note, blocking, caution
from mse.inputs.draws import Draws
from mse.inputs.policy import Policy
from mse.operating_model.hatching import hatch_shares

_PULSE_TOLERANCE = 0.05


@dataclass(frozen=True, kw_only=True)
class DepletionModel:
    """How one depletion model's fit is to be read. The defaults suit a regression, which has no priors.

    Attributes
    ----------
    opening_stock : str
        The parameter for the animals at the opening. A second pulse is ``R``, catchability ``q``, and the index's
        error ``cv``, where the model has them.
    natural_mortality : float or None
        The M a month that the fit assumed, if a scenario can take it.
    prior_rate : float or None
        The exploitation rate that the user gave to the fit.
    seasons_fitted_apart : bool
        Whether each season had its own fit, under the same prior.
    upper_end_has_a_basis : callable
        Whether a wide interval of the opening stock ends where knowledge does, and not where a vague prior does.
    """

    opening_stock: str
    natural_mortality: float | None = None
    prior_rate: float | None = None
    seasons_fitted_apart: bool = False
    upper_end_has_a_basis: Callable[[], bool] = lambda: True


class _Abundance(NamedTuple):
    """Each is ``[row, season]``."""

    opening: Array
    second_pulse: Array
    catchability: Array | None
    """None unless each season has one."""

    @property
    def recruits(self) -> Array:
        return self.opening + self.second_pulse

    def scaled(self, factor: Array) -> "_Abundance":
        """More animals, which the same catch rates see less well."""
        catchability = None if self.catchability is None else self.catchability / factor
        return _Abundance(self.opening * factor, self.second_pulse * factor, catchability)

    def paired_by_rank(self) -> "_Abundance":
        """For seasons fitted apart. They share the error of their prior, so it must not average out."""
        order = np.argsort(self.recruits, axis=0)

        def ranked(values: Array) -> Array:
            return np.take_along_axis(values, order, axis=0)

        catchability = None if self.catchability is None else ranked(self.catchability)
        return _Abundance(ranked(self.opening), ranked(self.second_pulse), catchability)


def changes_from_seasons(task: ConditioningTask, model: DepletionModel) -> Changes:
    """Condition on a depletion model that stores :class:`~mse.assessment.facts.SeasonFacts`.

    Hatching is scaled so that the animals of legal size at the opening, and those that reach it later in the season,
    are the fit's. Each month's F is then the one that takes that month's catch in animals.

    Parameters
    ----------
    task
        The fit, the scenario and the user's options.
    model
        How to read the fit.

    Returns
    -------
    Changes
    """
    changes = Changes()
    seasons = _season_catches(task)
    catches = with_months_between_seasons(mean_catches(seasons), task.fit_inputs)
    abundance = _graded_abundance(changes, task, model, seasons)
    biology = set_biology(changes, task, model.natural_mortality)
    rules = rules_of_the_data(task, fished=catches.catch_n > 0)
    stock = _fished_stock(task, biology, rules, catches, abundance)
    changes.notes += _check_second_pulse(stock, catches, abundance)
    year_strength = set_recruitment(changes, task, stock.hatchlings, abundance.recruits)
    set_today(changes, task, rules, biology, stock)
    if cast(SeasonFacts, task.fit.facts)["step"] == "month" and abundance.catchability is not None:
        _set_index(changes, task, abundance.catchability)
    check_catch(changes, stock, catches, year_strength)
    return changes


def _season_catches(task: ConditioningTask) -> list[SeasonCatch]:
    facts = cast(SeasonFacts, task.fit.facts)
    # Fits that earlier versions stored may lack either key.
    if not facts.get("first_month") or not facts.get("counts_animals", True):
        raise task.refusal(
            tr(
                "the fit does not know its opening month, or that its catch is in animals. Fit a table with dates, "
                "and with catch_n, or with catch_kg or catch_t and mean weights."
            )
        )
    return [
        SeasonCatch(
            months=np.array(season["months"]),
            catch_n=np.array(season["catch_n"], float),
            catch_t=None if season["catch_t"] is None else np.array(season["catch_t"], float),
        )
        for season in facts["observed"]
    ]


def _graded_abundance(
    changes: Changes, task: ConditioningTask, model: DepletionModel, seasons: list[SeasonCatch]
) -> _Abundance:
    """The fit's numbers, or those that an exploitation rate implies. ``changes`` gains what they rest on."""
    abundance = _fitted_abundance(task, model)
    widths = _interval_widths(task, model.opening_stock)
    is_wide = np.median(widths) > WIDE_INTERVAL
    if is_wide and model.seasons_fitted_apart:
        abundance = abundance.paired_by_rank()
    # The fit's finding speaks of its last season, and advice must not outrun it.
    is_unbounded = max(widths[-1], np.median(widths)) > UNBOUNDED_INTERVAL
    only_lower_limit = is_unbounded or (is_wide and not model.upper_end_has_a_basis())

    rate = task.options.exploitation_rate
    if rate is None and only_lower_limit and model.prior_rate and model.prior_rate < 1:
        rate = model.prior_rate
    if rate is not None:
        rest_on_given_rate(changes, rate)
        caught = np.array([season.catch_n.sum() for season in seasons])
        implied_recruits = caught / rates_about(rate, task)[:, None]
        return abundance.scaled(implied_recruits / abundance.recruits)

    if only_lower_limit:
        changes.notes.append(
            blocking(
                "condition_only_lower_limit",
                "The fit gives only a lower limit to the stock, so how hard it is fished is unknown. If you know "
                "what share of the animals a season takes, condition again with --exploitation-rate.",
            )
        )
    elif model.prior_rate:
        rest_on_given_rate(changes, model.prior_rate)
    elif is_wide:
        changes.grade = "assumptions"
        changes.notes.append(
            caution(
                "condition_wide_interval",
                "The stock's size, and so today's F, is known only within a factor of {factor:.0f}.",
                factor=np.median(widths),
            )
        )
    else:
        changes.grade = "data"
    return abundance


def _fitted_abundance(task: ConditioningTask, model: DepletionModel) -> _Abundance:
    opening = task.draws_by_season(model.opening_stock)
    catchability = task.draws_by_season("q")
    return _Abundance(
        opening=opening,
        second_pulse=task.draws_by_season("R") if task.columns_of("R") else np.zeros_like(opening),
        catchability=catchability if catchability.shape == opening.shape else None,
    )


def _interval_widths(task: ConditioningTask, parameter: str) -> Array:
    """Each season's upper end over its lower end; infinite where either is open."""
    rows = task.fit.summary.set_index("parameter").loc[task.columns_of(parameter)]
    lower, upper = rows["lower"].to_numpy(float), rows["upper"].to_numpy(float)
    return np.divide(upper, lower, out=np.full(len(rows), np.inf), where=(lower > 0) & np.isfinite(upper))


def _fished_stock(
    task: ConditioningTask, biology: Draws, rules: Policy, catches: MonthlyCatches, abundance: _Abundance
) -> FishedStock:
    opening = abundance.opening.mean(axis=1)
    second_pulse = abundance.second_pulse.mean(axis=1)
    pattern = hatch_shares(biology)

    def hatchlings_for(one: PerHatchling) -> Array:
        at_opening = one.legal[..., catches.opening_month]
        hatchlings = scale_to(pattern, at_opening, opening)
        if np.isnan(hatchlings).any():
            raise task.refusal(
                tr(
                    "the fit has animals of legal size in {month}, but {scenario} has none of {weight_g:grams} or "
                    "more then. Change its months of hatching or its growth, or start from another scenario.",
                    month=tr(MONTH_NAMES[catches.opening_month]),
                    scenario=task.scenario.source,
                    weight_g=rules.min_weight_g,
                )
            )
        if not second_pulse.any():
            return hatchlings
        later = one.newly_legal[..., catches.later_months].sum(axis=2)
        return scale_pulses(hatchlings, at_opening, later, opening, second_pulse)

    return solve_f(biology, rules, hatchlings_for, catches.catch_n, lambda stock: stock.catch_n)


def _check_second_pulse(stock: FishedStock, catches: MonthlyCatches, abundance: _Abundance) -> Iterator[Note]:
    if not abundance.second_pulse.any():
        return
    arriving = stock.newly_legal[:, catches.later_months].sum(axis=1)
    if missed := mismatch(arriving.mean(), abundance.second_pulse.mean(), _PULSE_TOLERANCE):
        yield blocking(
            "condition_misses_second_pulse",
            "The second pulse diagnostic failed. {comparison} "
            "The scenario's hatching and growth cannot give both pulses.",
            **missed,
        )


def _set_index(changes: Changes, task: ConditioningTask, catchability: Array) -> None:
    """A management procedure sees the stock through the catch rate that was fitted."""
    changes.values["observation.catchability"] = catchability.mean(axis=1)
    changes.values["observation.index_power"] = 1
    if task.columns_of("cv"):
        changes.values["observation.index_cv"] = task.draws_by_season("cv").mean(axis=1)
