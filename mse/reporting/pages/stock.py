"""What a scenario believes about its stock, and on what grounds."""

from collections.abc import Mapping

import pandas as pd

from mse.core.messages import tr
from mse.core.months import MONTH_NAMES
from mse.inputs.scenario import Scenario
from mse.reporting import charts
from mse.reporting.page import Page, Section
from mse.reporting.pages.assumptions import assumptions_section, origin_counts
from mse.reporting.words import sentences

_MOST_ORIGINS = 3


def stock_page(scenario: Scenario, tables: Mapping[str, pd.DataFrame], assumptions: pd.DataFrame) -> Page:
    """From the tables of the stock's portrait, and that of the scenario's assumptions."""
    ages = tables["ages"]
    cohort = tables["cohort"]
    age = ("age", tr("Age (months)"))
    month = tr(MONTH_NAMES[int(tables["hatching"]["value"].argmax())])

    def with_origin(text: str, keys: str) -> str:
        return sentences(text, _origin(assumptions[assumptions["key"].str.contains(keys)]))

    finding = tr(
        "These animals live up to {lifespan} months and reach {weight_kg:amount} kg. Left alone, those hatched in "
        "{month} weigh most in all at {peak} months. Of the scenario's values, there are {origins:listed}.",
        lifespan=scenario.stock.lifespan_months,
        weight_kg=ages["weight_g"].max() / 1000,
        month=month,
        peak=cohort.loc[cohort["biomass_kg"].idxmax(), "age"],
        origins=origin_counts(assumptions),
    )
    about_cohorts = tr(
        "A cohort is the animals hatched in one month: here 1,000 in {month}. Growth adds weight and deaths take it "
        "away.",
        month=month,
    )
    about_upwelling = tr(
        "Upwelling brings the food on which hatchlings survive, so it sets each month's share."
    )
    price_title = tr("Price ({currency} a kg)", currency=scenario.market.currency)
    sections = [
        Section(
            tr("The life of one cohort"),
            with_origin(about_cohorts, "natural_mortality|spawning_mortality"),
            lambda: charts.simple.lines(cohort, age, ("biomass_kg", tr("Weight of the whole cohort (kg)"))),
        ),
        Section(
            tr("Growth"),
            with_origin(
                tr("The weight of an average animal."),
                "growth_per_day|weight_at_age|length_|k_per_month|t0_months",
            ),
            lambda: charts.simple.lines(ages, age, ("weight_g", tr("Live weight (g)"))),
        ),
        Section(
            tr("Maturity"),
            with_origin(tr("The share that is ready to breed."), "mature_weight_g|mature_steepness"),
            lambda: charts.simple.lines(ages, age, ("mature", tr("Mature (%)")), ".0%"),
        ),
        Section(
            tr("Upwelling and hatching"),
            with_origin(about_upwelling, "recruitment.upwelling"),
            lambda: charts.simple.bars(tables["hatching"], tr("Share of the year's hatchlings (%)"), ".0%"),
        ),
        Section(
            tr("Prices"),
            with_origin(tr("By grade of gutted weight."), "price_per_kg"),
            lambda: charts.simple.bars(tables["prices"], price_title),
        ),
        assumptions_section(assumptions),
    ]
    return Page(scenario.name, finding, sections)


def _origin(assumptions: pd.DataFrame) -> str:
    rows = assumptions.drop_duplicates(["origin", "source"]).head(_MOST_ORIGINS)
    origins = [f"{row.origin} ({row.source})" if row.source else row.origin for row in rows.itertuples()]
    return tr("Origin: {origins}.", origins="; ".join(origins))
