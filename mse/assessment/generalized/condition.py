"""Conditioning on a generalized depletion fit: natural mortality, and the share of the recruits that is caught."""

from dataclasses import replace
from typing import cast

import numpy as np

from mse.assessment.conditioning.catches import MonthlyCatches, SeasonCatch, mean_catches, reread_table
from mse.assessment.conditioning.changes import Changes
from mse.assessment.conditioning.conditioner import Conditioner
from mse.assessment.conditioning.diagnostics import check_catch
from mse.assessment.conditioning.fishing_mortality import Biology, FishedStock, set_biology, solve_f
from mse.assessment.conditioning.hatching import PerHatchling, per_hatchling, scale_to, set_hatching
from mse.assessment.conditioning.options import FISHERY_OPTIONS
from mse.assessment.conditioning.task import ConditioningTask
from mse.assessment.conditioning.today import rates_about, rest_on_given_rate, rules_of_the_data, set_today
from mse.assessment.generalized.facts import GeneralizedFacts
from mse.core.arrays import Array
from mse.core.messages import tr, translatable
from mse.core.notes import blocking, caution, detail
from mse.inputs.draws import Draws
from mse.inputs.policy import Policy
from mse.operating_model import numpy_model
from mse.operating_model.effort_limits import effort_multiplier
from mse.operating_model.fishing import policy_f
from mse.operating_model.hatching import hatch_shares, hatchlings_per_recruit, mean_hatchlings
from mse.operating_model.life_table import life_table
from mse.operating_model.per_recruit import long_run_hatchlings

_STEPS_A_MONTH = {"day": 30.0, "week": 30 / 7, "month": 1.0}
"""The operating model's month has 30 days."""
_LARGEST_M = 1.5
"""A month. A fit that cannot identify M draws values at which no animal would live to be counted."""
_LEAST_SHARE_CAUGHT = 1e-9
_UNUSED_PARAMETERS = {"k", "alpha", "beta"}
"""These may be unidentified, since conditioning does not use them."""


def changes_from_generalized(task: ConditioningTask) -> Changes:
    """The fit gives natural mortality and, where its rows have dates, today's F.

    A stock–recruit curve keeps its spawners per recruit, and a stock without one keeps its recruits, unless a catch
    in animals sets them.
    """
    changes = Changes()
    seasons = _seasons_to_use(changes, task)
    catches = _dated_catches(task, seasons)
    if catches is None and not task.columns_of("M"):
        raise task.refusal(
            tr(
                "this fit held M fixed and has no dates, so it has nothing to give. "
                "Fit `recruitment` to its recruits.csv."
            )
        )
    biology = set_biology(changes, task, _monthly_mortality(changes, task, seasons))
    if catches is None:
        _set_mortality_alone(changes, task, biology)
        return changes

    rules = rules_of_the_data(task, fished=catches.catch_n > 0)
    recruits = _graded_recruits(changes, task, catches, seasons)
    stock = _fished_stock(task, biology, rules, catches, recruits)
    set_today(changes, task, rules, biology, stock)
    if task.scenario.recruitment.curve:
        _keep_spawners_per_recruit(changes, task, biology, rules, stock.f_month)
    if _facts(task)["catch_unit"]:
        _set_size_of_stock(changes, task, biology, stock, catches)
    else:
        _keep_size_of_stock(changes, task, biology)
    return changes


def _facts(task: ConditioningTask) -> GeneralizedFacts:
    return cast(GeneralizedFacts, task.fit.facts)


def _seasons_to_use(changes: Changes, task: ConditioningTask) -> list[str]:
    """Those that passed the fit's screens; or, with a failed diagnostic, all that gave an estimate."""
    estimated = [str(label) for label in _facts(task)["seasons"]]
    table = task.fit.tables["seasons"].fillna("").astype(str).set_index("season")

    def is_sound(label: str) -> bool:
        unidentified = set(table["not_identified"][label].replace(",", " ").split())
        return not table["failed_screens"][label] and unidentified <= _UNUSED_PARAMETERS

    sound = [label for label in estimated if is_sound(label)]
    if not sound:
        changes.notes.append(
            blocking(
                "generalized_no_season_to_condition_on",
                "The fit's diagnostics failed: no season both passes its screens and identifies M and the stock. "
                "Fit again, and hold what you know with --natural-mortality or --beta.",
            )
        )
        return estimated
    if left_out := [label for label in estimated if label not in sound]:
        changes.notes.append(
            detail(
                "generalized_seasons_not_conditioned_on",
                "Seasons left out because they failed a check of the fit: {seasons:listed}.",
                seasons=left_out,
            )
        )
    return sound


def _mean_over_seasons(task: ConditioningTask, seasons: list[str], prefixes: tuple[str, ...]) -> Array:
    """In each row, the mean over the seasons of the sum of the parameters whose names start so."""
    sums = []
    for label in seasons:
        suffix = f"[{label}]" if label else ""
        columns = [name for name in task.rows if name.startswith(prefixes) and name.endswith(suffix)]
        sums.append(task.rows[columns].sum(axis=1).to_numpy(float))
    return np.mean(sums, axis=0)


def _dated_catches(task: ConditioningTask, seasons: list[str]) -> MonthlyCatches | None:
    """None if the rows have no dates."""
    by_label = reread_table(task.fit_inputs, task.fit_inputs.get("first_month")).seasons()
    used = [series for label, series in by_label.items() if len(by_label) == 1 or label in seasons]
    catches = []
    for series in used:
        months = series.periods.month
        if months is None:
            return None
        catches.append(SeasonCatch(months, series.numbers_caught(), series.catch_t))
    return mean_catches(catches)


def _monthly_mortality(changes: Changes, task: ConditioningTask, seasons: list[str]) -> float | Array:
    steps_a_month = _STEPS_A_MONTH[_facts(task)["step"]]
    mortality: float | Array
    if task.columns_of("M"):
        mortality = np.minimum(_mean_over_seasons(task, seasons, ("M",)) * steps_a_month, _LARGEST_M)
    else:
        mortality = task.fit_inputs["natural_mortality"] * steps_a_month
        changes.assumed["stock.natural_mortality"] = tr("Held fixed in the fit")
    changes.notes.append(
        detail(
            "generalized_new_mortality",
            "Natural mortality is now about {m_month:amount} a month, at every age. "
            "For a stock–recruit curve, fit `recruitment` to this fit's recruits.csv and condition on that.",
            m_month=float(np.median(mortality)),
        )
    )
    return mortality


def _set_mortality_alone(changes: Changes, task: ConditioningTask, biology: Biology) -> None:
    task.refuse_options(
        translatable(
            "this fit's rows have no dates, so it cannot give today's F. Add dates, or leave out {flags:listed}."
        )
    )
    if task.scenario.recruitment.curve:
        fishing = task.historical_fishing()
        _keep_spawners_per_recruit(changes, task, biology, fishing, policy_f(biology, fishing))
    else:
        set_hatching(changes, _hatchlings_of_the_same_recruits(task, biology))
    changes.notes.append(
        caution(
            "generalized_gave_mortality_alone",
            "The fit's rows have no dates, so it gave M alone. F is not from these data.",
        )
    )


def _graded_recruits(
    changes: Changes, task: ConditioningTask, catches: MonthlyCatches, seasons: list[str]
) -> Array:
    """N0 and the pulses, or what an exploitation rate implies. ``changes`` gains what they rest on."""
    rate = task.options.exploitation_rate
    if rate is not None:
        rest_on_given_rate(changes, rate)
        return catches.catch_n.sum() / rates_about(rate, task)
    changes.grade = "data"
    recruits = _mean_over_seasons(task, seasons, ("N0", "R"))
    return np.minimum(recruits, catches.catch_n.sum() / _LEAST_SHARE_CAUGHT)


def _fished_stock(
    task: ConditioningTask, biology: Biology, rules: Policy, catches: MonthlyCatches, recruits: Array
) -> FishedStock:
    """The recruits are the animals that are of legal size at the opening, or reach it in the season."""

    def hatchlings_for(one: PerHatchling) -> Array:
        at_opening = one.legal[..., catches.opening_month]
        later = one.newly_legal[..., catches.later_months].sum(axis=2)
        hatchlings = scale_to(hatch_shares(biology), at_opening + later, recruits)
        if np.isnan(hatchlings).any():
            raise task.refusal(
                tr(
                    "{scenario} has no animals of {weight_g:grams} or more in the fit's months. Change its months "
                    "of hatching or its growth, or start from another scenario.",
                    scenario=task.scenario.source,
                    weight_g=rules.min_weight_g,
                )
            )
        return hatchlings

    return solve_f(biology, rules, hatchlings_for, catches.catch_n, lambda stock: stock.catch_n)


def _set_size_of_stock(
    changes: Changes, task: ConditioningTask, biology: Biology, stock: FishedStock, catches: MonthlyCatches
) -> None:
    """A catch in animals sets the curve's unit or, without a curve, the hatchlings."""
    if curve := task.scenario.recruitment.curve:
        hatchlings = _hatchlings_of_the_same_recruits(task, biology)
        unscaled_catch_n = stock._replace(hatchlings=hatchlings).catch_n.sum(axis=1).mean()
        factor = catches.catch_n.sum() / unscaled_catch_n
        stock = stock._replace(hatchlings=hatchlings * factor)
        changes.values["recruitment.curve.unit"] = float(f"{curve.unit * factor:.6g}")
        changes.notes.append(
            detail(
                "generalized_curve_unit_scaled",
                "The curve's unit was multiplied by {factor:amount}, to give the observed catch.",
                factor=factor,
            )
        )
    else:
        set_hatching(changes, stock.hatchlings)
    check_catch(changes, stock, catches, year_strength=np.ones(biology.count))


def _keep_size_of_stock(changes: Changes, task: ConditioningTask, biology: Biology) -> None:
    if not task.scenario.recruitment.curve:
        set_hatching(changes, _hatchlings_of_the_same_recruits(task, biology))
    changes.notes.append(
        caution(
            "generalized_gave_no_size",
            "The fit's catch has no unit, so it gave the share of the stock that is caught, but not its size. "
            "Tonnes and money are on the scale that the scenario had.",
        )
    )


def _keep_spawners_per_recruit(
    changes: Changes, task: ConditioningTask, biology: Biology, rules: Policy, f_month: Array
) -> None:
    """A curve's equilibrium is set by the spawners that a recruit gives, so a new M must not move them."""
    old_biology = replace(biology, natural_mortality=None)
    old_fishing = task.historical_fishing()
    before = _spawners_per_recruit(old_biology, old_fishing, policy_f(old_biology, old_fishing))
    after = _spawners_per_recruit(biology, rules, f_month)
    factor = np.divide(before, after, out=np.ones(biology.count), where=(before > 0) & (after > 0))
    changes.values["recruitment.spawner_scale"] = old_biology["recruitment.spawner_scale"] * factor
    changes.notes.append(
        detail(
            "generalized_spawner_scale",
            "spawner_scale was multiplied by about {factor:amount}, so that a recruit still gives "
            "{spawners:amount} spawners and the stock–recruit curve keeps its equilibrium.",
            factor=float(np.median(factor)),
            spawners=float(np.median(before)),
        )
    )


def _spawners_per_recruit(draws: Draws, rules: Policy, f_month: Array) -> Array:
    f_month = f_month * effort_multiplier(draws.scenario, rules.measures)
    one_recruit = hatch_shares(draws) * _hatchlings_per_recruit(draws)[:, None]
    cohorts = numpy_model.cohorts_of(life_table(draws), one_recruit)
    _, _, spawners, _ = numpy_model.yearly_results(
        cohorts, rules.min_weight_g, rules.calendar, f_month, rules.heaviest_g
    )
    return spawners


def _hatchlings_per_recruit(draws: Draws) -> Array:
    curve = draws.scenario.recruitment.curve
    assert curve is not None
    per_animal = hatchlings_per_recruit(life_table(draws), hatch_shares(draws), curve.recruit_age_months)
    return per_animal / draws["recruitment.curve.recruit_share"]


def _hatchlings_of_the_same_recruits(task: ConditioningTask, biology: Biology) -> Array:
    """Hatchlings ``[row, month]`` that leave, under the new M, the recruits that the scenario had.

    Recruits are counted at the curve's age or, without a curve, as they reach legal size.
    """
    old_biology = replace(biology, natural_mortality=None)
    if task.scenario.recruitment.curve:
        factor = _hatchlings_per_recruit(biology) / _hatchlings_per_recruit(old_biology)
        return long_run_hatchlings(old_biology, task.historical_fishing()) * factor[:, None]
    rules = rules_of_the_data(task)
    hatchlings = mean_hatchlings(old_biology)
    recruited_before = per_hatchling(old_biology, rules, 0.0).newly_legal.sum(axis=2)
    recruited_after = per_hatchling(biology, rules, 0.0).newly_legal.sum(axis=2)
    scaled = scale_to(hatchlings, recruited_after, (hatchlings * recruited_before).sum(axis=1))
    return np.where(np.isnan(scaled), hatchlings, scaled)


CONDITIONER = Conditioner(changes_from_generalized, accepts=FISHERY_OPTIONS)
