"""Prices by grade and by month, from the value of the catch."""

from collections.abc import Iterator
from typing import NamedTuple, TypedDict

import numpy as np
import pandas as pd

from mse.assessment.cohort.fishing import RECENT_MONTHS
from mse.assessment.cohort.model import CohortModel
from mse.assessment.cohort.records import Records
from mse.assessment.cohort.screening import logs, outliers, positive_ratio, running_quantile
from mse.assessment.cohort.size_classes import SizeClasses, read_classes
from mse.core.arrays import Array, Flags
from mse.core.notes import Note, detail
from mse.inputs.draws import Draws
from mse.inputs.policy import Policy
from mse.simulation.monthly_equilibrium import equilibrium_of_today

_OUTLIER_FACTOR = 4.0


class GradePrice(TypedDict):
    """An item of a scenario's ``market.grades``."""

    name: str
    from_g: float
    price_per_kg: float


class ObservedPrices(NamedTuple):
    """What the data say. Prices are for a live kilo."""

    mean: float | None
    """Over the last three years that have a value."""
    seasonal: Array | None
    """``[month of the year]``: the mean price of all that is landed, over that of the year around it."""
    grades: list[GradePrice] | None
    notes: list[Note]


def observed_prices(model: CohortModel) -> ObservedPrices:
    """The prices in the records. A price that the user states sets their level."""
    records = model.records
    stated = model.options.price
    notes = list(_currency_renamed(records, model.options.currency))
    value, grades = _value_and_grades(records, notes)
    catch_kg = model.fishing.catch * records.kg_per_unit
    price = positive_ratio(value, catch_kg)
    if (wrong := outliers(price, records.calendar, _OUTLIER_FACTOR)).any():
        price[wrong] = np.nan
        notes.append(
            detail(
                "cohort_outlying_price",
                "The price of {months} is far out of line with the other months, and was left out.",
                months=records.listed(wrong),
            )
        )
    known = np.flatnonzero(np.isfinite(price))
    notes += _notes_on_sources(model, has_prices=len(known) > 0, has_grades=grades is not None)
    if not len(known):
        return ObservedPrices(stated, None, grades, notes)
    recent = known[known > known[-1] - RECENT_MONTHS]
    mean = float(np.average(price[recent], weights=catch_kg[recent]))
    return ObservedPrices(stated or mean, _seasonal(records, price, model.fishing.quiet), grades, notes)


def _currency_renamed(records: Records, given: str | None) -> Iterator[Note]:
    table = records.tables.get("value")
    if given and table and table.currency not in ("", given.upper()):
        yield detail(
            "cohort_currency_renamed",
            "The table's values are in {stated}. They were named {given}, and not converted.",
            stated=table.currency,
            given=given,
        )


def _value_and_grades(records: Records, notes: list[Note]) -> tuple[Array, list[GradePrice] | None]:
    """Each month's value, which is 0 or NaN where there is none. Adds to ``notes``."""
    value = records.column("value")
    by_class = read_classes(records, "value")
    kilos = read_classes(records, "kg")
    if value is None:
        value = np.zeros(len(records.months)) if by_class is None else by_class.amounts.sum(axis=1)
    if by_class is None:
        return value, None
    if kilos is not None and np.array_equal(kilos.from_g, by_class.from_g):
        return value, _grades(by_class, kilos)
    notes.append(
        detail(
            "cohort_grade_values_summed",
            "Values by class have no kilos of the same classes, so only their total was used.",
        )
    )
    return value, None


def _notes_on_sources(model: CohortModel, *, has_prices: bool, has_grades: bool) -> Iterator[Note]:
    if not has_grades:
        yield detail(
            "cohort_assumed_premium",
            "The data give no price by size, so the premium for large animals is the species' own.",
        )
    is_stated = model.options.price is not None
    if has_prices and is_stated:
        yield detail(
            "cohort_price_replaced",
            "--price sets the level of prices, and the table's value only their pattern.",
        )
    if has_prices or is_stated:
        return
    if model.prior.evidence.relative_prices:
        yield detail("cohort_no_prices", "No value or price was given, so money is on an arbitrary scale.")
    else:
        yield detail(
            "cohort_species_prices", "No value or price was given, so prices are those of the species' file."
        )


def _grades(value: SizeClasses, kilos: SizeClasses) -> list[GradePrice] | None:
    """Each class that was sold in the last three years with values. An unsold one has its neighbour's price."""
    sales = (value.amounts > 0) & (kilos.amounts > 0)
    if not sales.any():
        return None
    last_month = np.flatnonzero(sales.any(axis=1))[-1]
    sales[: max(last_month + 1 - RECENT_MONTHS, 0)] = False
    sold = np.flatnonzero(sales.any(axis=0))
    prices = (value.amounts * sales).sum(axis=0)[sold] / (kilos.amounts * sales).sum(axis=0)[sold]
    return [
        GradePrice(name=f"from {from_g:g} g", from_g=float(from_g), price_per_kg=float(price))
        for from_g, price in zip([0, *value.from_g[sold[1:]]], prices, strict=True)
    ]


def _seasonal(records: Records, price: Array, quiet: Flags) -> Array:
    """A month with hardly any sales is no guide to what a full one would fetch, and follows its neighbours."""
    log_price = logs(np.where(quiet, np.nan, price))
    over_its_year = pd.Series(log_price - running_quantile(log_price))
    by_month = over_its_year.groupby(records.calendar).median().dropna()
    if by_month.empty:
        return np.ones(12)
    return np.exp(np.interp(np.arange(12), by_month.index, by_month, period=12))


def matching_prices(draws: Draws, prices: ObservedPrices) -> tuple[Array, Array | None]:
    """List prices ``[draw, grade]`` and a seasonal pattern under which today's catch fetches what it did.

    Part of the season in the mean price comes from the season in size, which the model has already. Only the rest
    becomes the pattern.
    """
    assert draws.scenario.today is not None and prices.mean is not None
    stock = equilibrium_of_today(draws)
    live_t, value = (each.sum(axis=2) for each in stock.landings(Policy.of_today(draws.scenario.today)))
    seasonal = None
    if prices.seasonal is not None:
        fished = np.flatnonzero(value.sum(axis=0) > 0)
        price_from_size = value.sum(axis=0)[fished] / live_t.sum(axis=0)[fished]
        seasonal = prices.seasonal / np.interp(np.arange(12), fished, price_from_size, period=12)
        seasonal /= seasonal.mean()
        value = value * seasonal
    level = prices.mean * 1000 * live_t.sum(axis=1) / value.sum(axis=1)
    return stock.life.price_per_kg * level[:, None], seasonal
