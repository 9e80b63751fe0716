"""From a scenario's draws to its life table: growth, maturity, selectivity and value at each age."""

import numpy as np

from mse.biology.growth import (
    exponential_weight_g,
    growth_group_factors,
    table_at_pace,
    von_bertalanffy_length_mm,
)
from mse.biology.mortality import lorenzen_factor
from mse.biology.ogives import share_mature, share_selected
from mse.core.arrays import Array, Ints
from mse.inputs.draws import Draws
from mse.inputs.fleet import Gear
from mse.inputs.stock import SEXES, Stock
from mse.operating_model.life_layout import LifeTable
from mse.operating_model.market import grade_of, list_prices_per_kg
from mse.operating_model.numpy_model import calendar_month_at_age


def life_table(draws: Draws) -> LifeTable:
    """Work out each draw's biology, selectivity and value at each age.

    Parameters
    ----------
    draws : Draws
        Values of a scenario's ``[stock]``, ``[gear]``, ``[market]`` and ``[recruitment]``.

    Returns
    -------
    LifeTable
        With one row for each draw.

    References
    ----------
    Spawning mortality is maturity times a rate: :cite:t:`jarvenpaa`, eqs. 8–9.
    """
    scenario = draws.scenario
    weight_g = _weight_g(draws)
    maturity = _maturity(draws, weight_g)
    season_of_month = _season_of_month(scenario.stock)
    if scenario.stock.brooding_months:
        # With a season for each month of hatching, an age is a month of the calendar, and no kernel need know.
        weight_g, maturity = (table.take(season_of_month, axis=1) for table in (weight_g, maturity))
        season_of_month = np.arange(12)
    spawning_rate = maturity * _at_every_age(draws["stock.spawning_mortality"])

    selectivity = np.ones_like(weight_g)
    discard_mortality: Array = np.zeros(draws.count)
    if scenario.gear:
        selectivity = gear_selectivity(draws, scenario.gear, "gear", weight_g)
        discard_mortality = draws["gear.discard_mortality"]

    gutted_g = weight_g * _at_every_age(draws["market.gutted_ratio"])
    grade = grade_of(gutted_g, np.array([grade.from_g for grade in scenario.market.ascending()]))
    price_per_kg = list_prices_per_kg(draws)
    each_draw = np.arange(draws.count)[:, None, None, None]

    recruitment = scenario.recruitment
    groups_per_sex = weight_g.shape[2] // len(SEXES)
    census = recruitment.spawner_count == "census"
    counted = maturity if census else spawning_rate
    spawners_each = counted * _at_every_age(draws["recruitment.spawner_scale"])
    if recruitment.spawner_sex == "female":
        spawners_each[:, :, groups_per_sex:] = 0
    female_share = draws["stock.female_share"]
    sex_shares = np.column_stack([female_share, 1 - female_share])

    return LifeTable(
        weight_g=weight_g,
        maturity=maturity,
        spawning_rate=spawning_rate,
        spawners_each=spawners_each,
        selectivity=within_reach(selectivity, scenario.stock, maturity),
        grade=grade,
        value_each=gutted_g / 1000 * price_per_kg[each_draw, grade],
        group_share=np.repeat(sex_shares, groups_per_sex, axis=1) / groups_per_sex,
        price_per_kg=price_per_kg,
        natural_mortality=_natural_mortality(draws, weight_g),
        discard_mortality=discard_mortality,
        season_of_month=season_of_month,
        counted_months=np.array([recruitment.census_month in (None, month) for month in range(1, 13)]),
        census=census,
        survivors_accounting=scenario.accounting == "survivors",
    )


def gear_selectivity(draws: Draws, gear: Gear, key: str, weight_g: Array) -> Array:
    """Selectivity in the shape of a life table's ``weight_g``, for the gear whose values are under ``key``."""
    steepness = _at_every_age(draws[f"{key}.steepness"])

    def by_weight() -> Array:
        return share_selected(weight_g, _at_every_age(draws[f"{key}.half_selected_g"]), steepness)

    def by_age() -> Array:
        ages = np.arange(weight_g.shape[-1], dtype=float)
        half_selected = _at_every_age(draws[f"{key}.half_selected_months"])
        return share_selected(ages, half_selected, steepness) * np.ones_like(weight_g)

    if gear.half_selected_months is None:
        return by_weight()
    if gear.half_selected_g is None:
        return by_age()
    share_by_age = _at_every_age(draws[f"{key}.by_age"])
    return (1 - share_by_age) * by_weight() + share_by_age * by_age()


def within_reach(table: Array, stock: Stock, maturity: Array) -> Array:
    """A table in the shape of a life table's ``maturity``, times the share of animals that are not brooding."""
    if not stock.brooding_months:
        return table
    broods = np.isin(calendar_month_at_age(stock.lifespan_months) + 1, stock.brooding_months)
    groups = maturity.shape[2]
    is_female = np.arange(groups) < groups // len(SEXES)
    return table * (1 - maturity * (broods[:, None, :] & is_female[:, None]))


def _at_every_age(per_draw: Array) -> Array:
    return per_draw[:, None, None, None]


def _natural_mortality(draws: Draws, weight_g: Array) -> Array:
    stock = draws.scenario.stock
    stated = np.array(draws["stock.natural_mortality"]).reshape(-1, 1, 1, 1)
    if stock.natural_mortality_by_age is None:
        return stated
    if stock.natural_mortality_by_age == "lorenzen":
        # One weight for all, so that animals that weigh the same die alike.
        mature_g = sum(
            draws[f"stock.seasons.{name}.female.mature_weight_g"] * len(season.months) / 12
            for name, season in stock.seasons.items()
        )
        return np.ascontiguousarray(stated * lorenzen_factor(weight_g, _at_every_age(np.asarray(mature_g))))
    by_age = draws.listed("stock.natural_mortality_by_age", stock.lifespan_months)
    return np.broadcast_to(stated * by_age[:, None, None, :], weight_g.shape).copy()


def _season_of_month(stock: Stock) -> Ints:
    places = {month: place for place, season in enumerate(stock.seasons.values()) for month in season.months}
    return np.array([places[month] for month in range(1, 13)])


def _weight_g(draws: Draws) -> Array:
    stock = draws.scenario.stock
    factors: Array = np.ones((draws.count, 1))
    if stock.weight_cv != 0:
        factors = growth_group_factors(draws["stock.weight_cv"], stock.growth_groups)
    mean_g = np.array([[_mean_weight_g(draws, season, sex) for sex in SEXES] for season in stock.seasons])
    # [draw, season, sex, growth group, age]
    spread_g = np.moveaxis(mean_g, 2, 0)[:, :, :, None, :] * factors[:, None, None, :, None]
    by_group_g = spread_g.reshape(draws.count, len(stock.seasons), -1, stock.lifespan_months)
    return np.ascontiguousarray(np.minimum(by_group_g, _at_every_age(draws["stock.max_weight_g"])))


def _mean_weight_g(draws: Draws, season: str, sex: str) -> Array:
    stock = draws.scenario.stock
    key = f"stock.seasons.{season}.{sex}"
    biology = stock.seasons[season].female if sex == "female" else stock.seasons[season].male
    if biology.weight_at_age_g is not None:
        table_g = draws.listed(f"{key}.weight_at_age_g", stock.lifespan_months)
        return table_at_pace(table_g, draws["stock.growth_factor"])
    if biology.length_max_mm is not None:
        assert stock.length_weight is not None
        length_mm = von_bertalanffy_length_mm(
            age_months=np.arange(stock.lifespan_months, dtype=float),
            length_max_mm=draws[f"{key}.length_max_mm"][:, None],
            k_per_month=(draws[f"{key}.k_per_month"] * draws["stock.growth_factor"])[:, None],
            t0_months=np.zeros(1) if biology.t0_months is None else draws[f"{key}.t0_months"][:, None],
        )
        return stock.length_weight.a * length_mm**stock.length_weight.b
    return exponential_weight_g(
        age_months=np.arange(stock.lifespan_months, dtype=float),
        growth_per_day=(draws[f"{key}.growth_per_day"] * draws["stock.growth_factor"])[:, None],
        start_weight_g=draws["stock.start_weight_g"][:, None],
        start_age_months=draws["stock.start_age_months"][:, None],
    )


def _maturity(draws: Draws, weight_g: Array) -> Array:
    seasons = draws.scenario.stock.seasons
    groups_per_sex = weight_g.shape[2] // len(SEXES)

    def by_group(name: str) -> Array:
        by_sex = [[draws[f"stock.seasons.{season}.{sex}.{name}"] for sex in SEXES] for season in seasons]
        return np.repeat(np.moveaxis(np.array(by_sex), 2, 0), groups_per_sex, axis=2)[..., None]

    maturity = share_mature(
        weight_g,
        mature_weight_g=by_group("mature_weight_g"),
        steepness=by_group("mature_steepness"),
        min_mature_weight_g=_at_every_age(draws["stock.min_mature_weight_g"]),
    )
    return np.ascontiguousarray(maturity)
