"""Conditioning on a stock–recruit fit: the curve, and the deviations about it."""

from collections.abc import Iterator
from typing import cast

import numpy as np

from mse.assessment.conditioning.changes import Changes, NewValue
from mse.assessment.conditioning.conditioner import Conditioner
from mse.assessment.conditioning.diagnostics import mismatch
from mse.assessment.conditioning.hatching import per_hatchling
from mse.assessment.conditioning.task import ConditioningTask
from mse.assessment.recruitment.facts import RecruitmentFacts
from mse.core.arrays import Array
from mse.core.messages import tr
from mse.core.notes import Note, blocking, detail
from mse.core.streams import lognormal_cv
from mse.inputs.distributions import point_of
from mse.inputs.draws import Draws
from mse.inputs.recruitment import CURVE_PARAMETERS

_SPAWNER_TOLERANCE = 0.5


def changes_from_recruitment(task: ConditioningTask) -> Changes:
    """The fitted curve replaces any other, and any steepness. Its spread becomes all variation between years."""
    facts = cast(RecruitmentFacts, task.fit.facts)
    sigma = task.draws("sigma")
    parameters = {name: task.draws(name) for name in CURVE_PARAMETERS[facts["curve"]]}
    if facts["curve_is"] == "median":
        parameters = mean_curve(parameters, sigma)
    old_curve = task.scenario.recruitment.curve
    age_months = old_curve.recruit_age_months if old_curve else _age_at_legal_size(task)
    curve: dict[str, NewValue] = {
        "kind": facts["curve"],
        "recruit_age_months": age_months,
        "unit": facts["unit"],
        **parameters,
    }
    if old_curve and old_curve.recruit_share != 1:
        # New recruits are taken to be counted as the old ones were: at that age, and of that pulse.
        curve["recruit_share"] = point_of(old_curve.recruit_share)
    note = detail(
        "recruitment_age_and_unit",
        "Recruits are counted at {age_months} months, in units of {unit:,g} animals. The fitted spread holds all "
        "variation between years, so upwelling_cv is now 0.",
        age_months=age_months,
        unit=facts["unit"],
    )
    notes = [note]
    if task.scenario.recruitment.steepness is not None:
        notes.append(
            detail(
                "recruitment_replaces_steepness",
                "The fitted curve takes the place of the scenario's steepness.",
            )
        )
    return Changes(
        values={
            "recruitment.curve": curve,
            "recruitment.deviation_cv": lognormal_cv(sigma),
            "recruitment.deviation_autocorrelation": round(facts["autocorrelation"] or 0.0, 3),
            "recruitment.upwelling_cv": 0,
            "recruitment.steepness": None,
            "past": None,
        },
        notes=notes,
    )


def mean_curve(median_curve: dict[str, Array], sigma: Array) -> dict[str, Array]:
    r"""The curve of mean recruitment, from that of median recruitment, which a regression on logs gives.

    The operating model's deviations have a mean of 1, so it needs the mean, which is :math:`e^{\sigma^2/2}` times
    the median. A curve with a slope :math:`b` at the origin has that multiplied. Ricker's curve becomes

    .. math:: a' = a + \frac{\sigma^2}{2}, \qquad S_r' = S_r\, \frac{a'}{a}

    Parameters
    ----------
    median_curve : dict of array (row,)
        The curve's parameters, by their keys in a scenario.
    sigma : array (row,)
        The standard deviation of the log residuals.

    Returns
    -------
    dict of array (row,)
    """
    log_ratio = sigma**2 / 2
    if "b" in median_curve:
        return median_curve | {"b": median_curve["b"] * np.exp(log_ratio)}
    a = median_curve["a"]
    return median_curve | {"a": a + log_ratio, "Sr": median_curve["Sr"] * (1 + log_ratio / a)}


def _age_at_legal_size(task: ConditioningTask) -> int:
    """The mean, in whole months, over the unfished animals that reach it."""
    policy = task.historical_fishing()
    one = per_hatchling(Draws.point(task.scenario), policy, 0.0)
    if not one.newly_legal.any():
        raise task.refusal(
            tr(
                "no animal of {scenario} reaches {weight_g:g} g. Check its growth.",
                scenario=task.scenario.source,
                weight_g=policy.min_weight_g,
            )
        )
    return round(float(one.newly_legal_months.sum() / one.newly_legal.sum()))


def _check_spawners(task: ConditioningTask, means: dict[str, float]) -> Iterator[Note]:
    facts = cast(RecruitmentFacts, task.fit.facts)
    observed = float(np.mean(facts["spawners"])) * facts["unit"]
    if missed := mismatch(means["spawners"], observed, _SPAWNER_TOLERANCE):
        yield blocking(
            "recruitment_misses_spawners",
            "The spawners diagnostic failed. {comparison} "
            "Check the fit's --unit, and how the scenario counts spawners (spawner_count, spawner_scale).",
            **missed,
        )


CONDITIONER = Conditioner(changes_from_recruitment, check_closed_loop=_check_spawners)
