"""The table ``seasons`` of a run: each season's catch, what it left, and when it closed."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from mse.analysis.closed_loop.graded_notes import graded
from mse.analysis.closed_loop.runs import Projections
from mse.core.arrays import Array
from mse.core.calendars import date_label
from mse.core.notes import Note, caution
from mse.inputs.policy import Policy
from mse.operating_model.season_log import open_dates, season_key

_WITHIN = 1e-3
"""A season that ends this near its target, as a share of it, is not below it."""


def season_tables(run: Projections) -> dict[str, pd.DataFrame]:
    """A row for each policy and season, over all years and replicates. There is none without seasons."""
    seasons = run.scenario.management.seasons
    if not seasons:
        return {}
    rows = [_row(run, policy, season) for policy in run.policies for season in range(len(seasons))]
    return {"seasons": pd.DataFrame(rows)}


def escapement_notes(run: Projections, table: pd.DataFrame | None) -> Iterator[Note]:
    """The recommendation does not weigh a season's ``escapement_t``, so a policy that often misses it is named."""
    if table is None:
        return
    stated = table[table["target_from"] == "season"].groupby("policy", sort=False)
    below = stated["below_target"].mean()
    yield from graded(
        {str(name): share for name, share in below.items()},
        run.scenario.management.max_risk,
        lambda shares: caution(
            "season_below_escapement",
            "Risk here is that of the whole year's spawners, and no policy is ruled out for leaving less than a "
            "season's escapement_t. That happens under {shares:listed} of seasons.",
            shares=shares,
        ),
        by={str(name): share for name, share in (below - stated["below_target_unfished"].mean()).items()},
    )


def _row(run: Projections, policy: Policy, index: int) -> dict[str, object]:
    management = run.scenario.management
    season = (management.seasons or ())[index]
    yearly = run.outcomes[policy.name]
    left_t = yearly[season_key(index, "left_t")]
    days_open = yearly[season_key(index, "days_open")]
    early = yearly[season_key(index, "days_lost")] > 0
    target_t, target_from = _target_t(run, policy, index)
    cut_short = days_open[early & (days_open > 0)]
    dates = open_dates(run.scenario, policy, season.steps(management.first_month))
    low_t, median_t, high_t = np.quantile(left_t, [0.1, 0.5, 0.9])
    return {
        "policy": policy.name,
        "season": season.name,
        "yield_t": yearly[season_key(index, "yield_t")].mean(),
        "left_t": left_t.mean(),
        "left_low_t": low_t,
        "left_median_t": median_t,
        "left_high_t": high_t,
        "target_t": np.mean(target_t),
        "target_from": target_from,
        "below_target": (left_t < (1 - _WITHIN) * target_t).mean(),
        "below_target_unfished": (
            run.unfished[season_key(index, "left_t")] < (1 - _WITHIN) * target_t
        ).mean(),
        "closed_early": early.mean(),
        "never_opened": (early & (days_open == 0)).mean(),
        "last_day": date_label(dates[int(np.median(cut_short)) - 1]) if len(cut_short) else None,
    }


def _target_t(run: Projections, policy: Policy, index: int) -> tuple[Array | float, str]:
    """The biomass that the season's end is set against, and where that comes from."""
    management = run.scenario.management
    if stated_t := (management.seasons or ())[index].escapement_t:
        return stated_t, "season"
    if own_t := _rules_target_t(policy):
        return own_t, "rule"
    if others_t := [target_t for each in run.policies if (target_t := _rules_target_t(each))]:
        return min(others_t), "other_rule"
    unfished_t = run.unfished[season_key(index, "left_t")].mean(axis=1, keepdims=True)
    return management.limit_share * unfished_t, "limit_share"


def _rules_target_t(policy: Policy) -> float | None:
    return getattr(policy.rule, "target_t", None)
