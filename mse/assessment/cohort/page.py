"""The report of a cohort fit. The report of ``mse advise`` shows its sections too."""

import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import cast

import numpy as np
import pandas as pd

from mse.assessment.cohort.dates import decimal_years
from mse.assessment.cohort.facts import CohortFacts
from mse.assessment.facts import FitFacts
from mse.assessment.result import YEAR_AXIS
from mse.core.messages import tr
from mse.core.result import Result
from mse.core.wording import capital, readable
from mse.inputs.names import plain_name
from mse.reporting import charts
from mse.reporting.page import Page, Section
from mse.tables.class_roles import size_class

_MOST_PRIORS = 6


def page(result: Result) -> Page:
    """The finding with its cautions, the fit to each series, the estimates and the checks."""
    facts = cast(FitFacts, result.facts)
    sections = list(fit_sections(result.summary, result.tables, facts))
    title = tr("The cohort model, fitted to {data}", data=Path(result.record["inputs"]["table"]["name"]).name)
    return Page(title, facts["finding"], sections, facts["warnings"])


def fit_sections(
    summary: pd.DataFrame, tables: Mapping[str, pd.DataFrame], facts: Mapping[str, object]
) -> Iterator[Section]:
    """The sections on the fit itself, from its summary, tables and stored facts."""
    titles = _series_titles(cast(CohortFacts, facts)["catch_unit"])
    yield from _beside_the_data(tables["fitted"], titles)
    yield _estimates(summary)
    yield _checks(cast(FitFacts, facts)["diagnostics"])
    yield Section(
        tr("What lies behind the data"),
        tr(
            "Estimates with their 95% intervals. The latest hatches are not yet fished, so little is known of them."
        ),
        lambda: charts.fit.bands(_by_date(tables["states"], titles), "estimate", YEAR_AXIS),
        folded=True,
    )
    yield from _prior_against_posterior(tables["prior"], tables["draws"])
    if len(tables["peels"]):
        yield _retrospective(tables["peels"])


def _series_titles(catch_unit: str) -> dict[str, str]:
    unit = catch_unit or tr("the table's unit")
    return {
        "catch": tr("Catch ({unit})", unit=unit),
        "index": tr("Index"),
        "mean_weight_g": tr("Mean weight (g)"),
        "hatchlings": tr("Hatchlings"),
        "f_month": tr("F a month"),
        "biomass": tr("Fishable biomass ({unit})", unit=unit),
    }


def _by_date(table: pd.DataFrame, titles: Mapping[str, str]) -> pd.DataFrame:
    dated = table.assign(x=decimal_years(table), series=table["series"].map(titles))
    return dated.drop(columns=["year", "month"])


def _beside_the_data(fitted: pd.DataFrame, titles: Mapping[str, str]) -> Iterator[Section]:
    is_class = fitted["series"].map(size_class).notna()
    yield Section(
        tr("The fit"),
        tr(
            "Points are the data and the line is the model. If the model is right, the band holds about 95% of "
            "the points."
        ),
        lambda: charts.fit.bands(_by_date(fitted[~is_class], titles), "fitted", YEAR_AXIS),
    )
    if is_class.any():
        yield Section(
            tr("The fit to the sizes"),
            tr("Each class's share, on average over the months that were sampled."),
            lambda: charts.simple.bars(_mean_shares(fitted[is_class]), tr("Share of the catch"), "~%"),
        )


def _mean_shares(fitted: pd.DataFrame) -> pd.DataFrame:
    sampled = fitted.dropna(subset=["observed"])
    means = sampled.groupby("series", sort=False)[["observed", "fitted"]].mean()
    named = means.rename(index=_class_title, columns={"observed": tr("Observed"), "fitted": tr("Fitted")})
    return named.reset_index(names="name").melt("name", var_name="group")


def _class_title(role: str) -> str:
    meaning = size_class(role)
    assert meaning is not None
    # Bounds that come from lengths are not round.
    from_g, to_g = (float(f"{end:.4g}") if end % 1 else end for end in meaning[1:])
    if math.isinf(to_g):
        return tr("{from_g:g} g and over", from_g=from_g)
    return tr("{from_g:g}–{to_g:g} g", from_g=from_g, to_g=to_g)


def _estimates(summary: pd.DataFrame) -> Section:
    columns = {
        tr("What"): summary["parameter"].map(plain_name).map(capital),
        tr("Estimate"): summary["estimate"],
        "2.5%": summary["lower"],
        "97.5%": summary["upper"],
        tr("Effective draws"): summary["ess"].round(),
    }
    text = tr("The estimate is the posterior median. Rates are for a month, and weights are in grams.")
    return Section(tr("Estimates"), text, table=readable(pd.DataFrame(columns)), in_terminal=True)


def _checks(measures: Mapping[str, float | str]) -> Section:
    columns = {
        tr("Check"): [tr(name) for name in measures],
        tr("Value"): pd.Series(list(measures.values()), dtype=object),
    }
    text = tr(
        "Total catch and mean weight must be fitted within 10%. A spread of F under 0.7 of its prior's counts as "
        "evidence from the data. A hindcast error under 1 beats the simplest forecast."
    )
    return Section(tr("Checks"), text, table=readable(pd.DataFrame(columns)), in_terminal=True)


def _prior_against_posterior(prior: pd.DataFrame, draws: pd.DataFrame) -> Iterator[Section]:
    names = {key: capital(plain_name(key)) for key in _most_updated(prior, draws)}
    if not names:
        return
    before = prior[list(names)].rename(columns=names)
    after = draws[list(names)].rename(columns=names)
    yield Section(
        tr("Prior against posterior"),
        tr("What was assumed, and what the data made of it. Where the two are alike, the data said little."),
        lambda: charts.fit.prior_and_posterior(before, after),
        folded=True,
    )


def _most_updated(prior: pd.DataFrame, draws: pd.DataFrame) -> list[str]:
    """F, and the values whose quantiles the data moved most."""
    keys = [key for key in prior if key in draws and draws[key].nunique() > 2]
    shares = [0.1, 0.5, 0.9]
    shift = (draws[keys].quantile(shares) - prior[keys].quantile(shares)).abs()
    moved = (shift / prior[keys].std()).sum()
    moved[moved.index == "f_month"] = np.inf
    return list(moved.nlargest(_MOST_PRIORS).index)


def _retrospective(peels: pd.DataFrame) -> Section:
    headers = {
        "months_left_out": tr("Months left out"),
        "biomass_error": tr("Error in the latest biomass"),
        "forecast_error": tr("Error in the next six months' catch"),
        "naive_error": tr("That of the same month last year"),
    }
    return Section(
        tr("Retrospective fits"),
        tr("Each row is a fit without the latest months. Errors in the catch are mean absolute log errors."),
        table=readable(peels.round(2).rename(columns=headers)),
        folded=True,
    )
