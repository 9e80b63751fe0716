"""The report of ``mse fit cpue``."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import cast

import pandas as pd

from mse.assessment.facts import FitFacts
from mse.core.messages import tr
from mse.core.result import Result
from mse.core.wording import change, readable
from mse.reporting import charts
from mse.reporting.page import Page, Section
from mse.reporting.pages.fit import diagnostics_table
from mse.reporting.words import sentences

_MOST_LEVELS = 30
_MOST_ROWS = 300


def page(result: Result) -> Page:
    """The index beside the raw catch rate, what sets them apart, and each factor's effects."""
    facts = cast(FitFacts, result.facts)
    tables = result.tables
    sections = [
        Section(
            tr("The index, and the raw catch rate"),
            tr(
                "The index is what the average fleet would have caught, with its 95% interval. The file index.csv "
                "holds it for `mse advise` and the other models, with the catch and the standardised effort."
            ),
            lambda: charts.catch_rates.index_and_raw(tables["index"], result.facts["unit"], facts["x_title"]),
        ),
        _factors(tables["factors"]),
        Section(
            tr("Each factor's influence through time"),
            tr(
                "Above zero, that factor's mix raised the raw catch rate. A rising line would pass for a rising stock."
            ),
            lambda: charts.catch_rates.influence(tables["influence"], facts["x_title"]),
        ),
        *_effects(tables["effects"]),
        _periods(tables["index"]),
        Section(tr("Diagnostics"), table=diagnostics_table(facts["diagnostics"]), folded=True),
    ]
    title = tr(
        "Standardised catch rates from {data}", data=Path(result.record["inputs"]["table"]["name"]).name
    )
    return Page(title, facts["finding"], sections)


def _factors(factors: pd.DataFrame) -> Section:
    columns = {
        tr("Factor"): factors["factor"],
        tr("Levels"): factors["levels"],
        tr("Its part in the raw change"): factors["influence"]
        .map(change)
        .where(factors["separable"], tr("not separable")),
        tr("The change without it"): factors["change_left"].map(change),
    }
    text = tr("The factors are taken out one after another, so what two of them share goes to the first.")
    return Section(
        tr("What moved the raw catch rate"), text, table=readable(pd.DataFrame(columns)), in_terminal=True
    )


def _effects(effects: pd.DataFrame) -> Iterator[Section]:
    for factor, levels in effects.dropna(subset="lower").groupby("factor", sort=False):
        texts = [tr("The catch rate as a multiple of the average trip's, with its 95% interval.")]
        if len(levels) > _MOST_LEVELS:
            texts.append(
                tr("These are the {shown} with most trips; effects.parquet has them all.", shown=_MOST_LEVELS)
            )
        shown = levels.nlargest(_MOST_LEVELS, "trips")
        yield Section(
            tr("The effects of {factor}", factor=factor),
            sentences(*texts),
            partial(_chart_of_effects, shown),
            folded=True,
        )


def _chart_of_effects(levels: pd.DataFrame) -> "charts.style.Chart":
    """Altair is imported only once a chart is drawn."""
    return charts.catch_rates.effects(levels)


def _periods(periods: pd.DataFrame) -> Section:
    headers = {
        "period": tr("Period"),
        "trips": tr("Trips"),
        "vessels": tr("Vessels"),
        "raw": tr("Raw"),
        "index": tr("Index"),
        "lower": "2.5%",
        "upper": "97.5%",
    }
    fished = periods[periods["trips"] > 0]
    text = ""
    if len(fished) > _MOST_ROWS:
        text = tr("These are the last {shown} rows; the result folder has all.", shown=_MOST_ROWS)
    table = fished.filter(list(headers)).rename(columns=headers).tail(_MOST_ROWS)
    return Section(tr("The index of each period"), text, table=readable(table), folded=True)
