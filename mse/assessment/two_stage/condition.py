"""Conditioning on the two-stage biomass model: B1 in July, and one F that takes the mean catch."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from mse.assessment.conditioning.changes import Changes, YearlyLandings
from mse.assessment.conditioning.conditioner import Conditioner
from mse.assessment.conditioning.diagnostics import CATCH_TOLERANCE, beside_data, mismatch
from mse.assessment.conditioning.fishing_mortality import FishedStock, set_biology, solve_f
from mse.assessment.conditioning.hatching import PerHatchling, scale_to, set_recruitment
from mse.assessment.conditioning.options import FISHERY_OPTIONS
from mse.assessment.conditioning.task import ConditioningTask
from mse.assessment.conditioning.today import rates_about, rest_on_given_rate, rules_of_the_data, set_today
from mse.assessment.result import YEAR_AXIS
from mse.core.arrays import Array
from mse.core.messages import tr
from mse.core.notes import Note, blocking, caution
from mse.operating_model.hatching import hatch_shares

_JULY = 6
"""From 0."""
_PRIOR_CONFLICT_SDS = 1.5


def changes_from_two_stage(task: ConditioningTask) -> Changes:
    """The weight of animals at least a year old in July becomes B1. One F in all open months takes the mean catch."""
    changes = Changes()
    july_biomass_t = _graded_biomass_t(changes, task)
    catches = _observed_catches(task)
    biology = set_biology(changes, task)
    rules = rules_of_the_data(task)

    def hatchlings_for(one: PerHatchling) -> Array:
        hatchlings = scale_to(hatch_shares(biology), one.year_old_t[..., _JULY], july_biomass_t.mean(axis=1))
        if np.isnan(hatchlings).any():
            raise task.refusal(
                tr(
                    "{scenario} has no year-old animals in July. Start from a two-year stock.",
                    scenario=task.scenario.source,
                )
            )
        return hatchlings

    mean_catch_t = np.array([catches["observed"].mean()])
    stock = solve_f(biology, rules, hatchlings_for, mean_catch_t, _yearly_catch_t)
    year_strength = set_recruitment(changes, task, stock.hatchlings, july_biomass_t)
    set_today(changes, task, rules, biology, stock)
    _check_catch(changes, stock, catches, year_strength)
    return changes


def _graded_biomass_t(changes: Changes, task: ConditioningTask) -> Array:
    """B1 as ``[row, year]``: the fit's, or what an exploitation rate implies. ``changes`` gains what it rests on."""
    biomass_t = task.draws_by_season("B1")
    rate = task.options.exploitation_rate
    if rate is not None:
        rest_on_given_rate(changes, rate)
        fitted_over_given = task.draws_by_season("E").mean(axis=1) / rates_about(rate, task)
        return biomass_t * fitted_over_given[:, None]
    changes.grade = "assumptions"
    changes.notes.append(
        caution(
            "two_stage_f_rests_on_priors",
            "The indices are relative, so today's F rests on the fit's priors for B1 and E.",
        )
    )
    changes.notes += _check_prior(task.fit.tables["prior"], biomass_t)
    return biomass_t


def _check_prior(prior: pd.DataFrame, biomass_t: Array) -> Iterator[Note]:
    """The level of the fit is its prior's, so it is no estimate if the catches pull it far from there."""
    log_prior = np.log(prior.filter(like="B1[").to_numpy())
    log_fitted = np.log(biomass_t).mean()
    if abs(log_fitted - log_prior.mean()) > _PRIOR_CONFLICT_SDS * log_prior.std():
        yield blocking(
            "two_stage_level_against_prior",
            "The prior diagnostic failed: the fit has a B1 near {fitted_t:amount} t, but its prior expects "
            "{prior_t:amount} t. Fit again with --b1-median-t, or condition with --exploitation-rate.",
            fitted_t=np.exp(log_fitted),
            prior_t=np.exp(log_prior.mean()),
        )


def _observed_catches(task: ConditioningTask) -> pd.DataFrame:
    """The years with a catch. It is the first series of the fitted table, whatever the language of its title."""
    fitted = task.fit.tables["fitted"]
    return fitted[fitted["series"] == fitted["series"].iloc[0]].dropna(subset="observed")


def _yearly_catch_t(stock: FishedStock) -> Array:
    return stock.catch_t.sum(axis=1, keepdims=True)


def _check_catch(changes: Changes, stock: FishedStock, catches: pd.DataFrame, year_strength: Array) -> None:
    catch_t = _yearly_catch_t(stock)
    landings = YearlyLandings(float(catch_t.mean()), float(catches["observed"].mean()), "t")
    changes.landings = landings
    if missed := mismatch(landings.modelled, landings.observed, CATCH_TOLERANCE):
        changes.notes.append(
            blocking(
                "two_stage_misses_tonnes",
                "The catch (t) diagnostic failed. {comparison} Check the minimum size, and the scenario's growth.",
                **missed,
            )
        )
    in_every_year = np.repeat(catch_t * year_strength[:, None], len(catches), axis=1)
    changes.beside_data = beside_data(
        tr("Catch (t)"), catches["x"].to_numpy(), catches["observed"].to_numpy(), in_every_year
    )
    changes.x_title = YEAR_AXIS


CONDITIONER = Conditioner(changes_from_two_stage, accepts=FISHERY_OPTIONS)
