"""What people call a scenario's values. The names are those that the fields declare with ``key``."""

from mse.core.messages import tr, translatable
from mse.core.months import MONTH_NAMES
from mse.inputs.areas import Area
from mse.inputs.base import Spec, name_of
from mse.inputs.closures import Span
from mse.inputs.distributions import Distribution
from mse.inputs.fields import tables_in
from mse.inputs.fleet import Segment
from mse.inputs.market import SizeGrade
from mse.inputs.measures import AreaPolicy
from mse.inputs.observation import FurtherSurvey
from mse.inputs.scenario import Origin, Scenario
from mse.inputs.seasons import FishingSeason
from mse.inputs.stock import HatchingSeason, LifeHistory
from mse.inputs.today import Past

_NOT_SCENARIO_KEYS = {
    "f_month": translatable("today's fishing mortality"),
    "spr": translatable("spawning potential ratio"),
    "hatch_sd": translatable("the variation in hatching"),
    "catch_sd": translatable("the error in a month's catch"),
    "index_sd": translatable("the error in the index"),
    "mean_weight_sd": translatable("the error in a mean weight"),
    "size_sd": translatable("the error in the size classes"),
    "catch_autocorrelation": translatable("the persistence of errors in the catch"),
    "mean_weight_autocorrelation": translatable("the persistence of errors in the mean weight"),
    "size_autocorrelation": translatable("the persistence of errors in sizes"),
}
"""What a fit estimates beside a scenario's values."""

_NAMED_TABLES: dict[type[Spec], tuple[str, str]] = {
    HatchingSeason: (translatable("the {item} season"), translatable("{name} (the {item} season)")),
    FishingSeason: (translatable("fishing season {item}"), translatable("{name} (fishing season {item})")),
    SizeGrade: (translatable("grade {item}"), translatable("{name} (grade {item})")),
    Segment: (translatable("segment {item}"), translatable("{name} (segment {item})")),
    Area: (translatable("area {item}"), translatable("{name} (area {item})")),
    AreaPolicy: (translatable("today's rules in area {item}"), translatable("{name} today (area {item})")),
    FurtherSurvey: (translatable("survey {item}"), translatable("{name} (survey {item})")),
}
"""For each table that goes by a name of the user's: what it is called, and what a key under it is called."""

_LIFE_HISTORY = {
    "growth_per_day": translatable("the growth rate of {animals}"),
    "weight_at_age_g": translatable("the weight of {animals} at one age"),
    "length_max_mm": translatable("the asymptotic length of {animals}"),
    "k_per_month": translatable("the von Bertalanffy growth rate of {animals}"),
    "t0_months": translatable("the age at which {animals} have no length"),
    "mature_weight_g": translatable("the weight at which {animals} mature"),
    "mature_steepness": translatable("how suddenly {animals} mature"),
}
"""The keys of a ``LifeHistory`` name the animals inside the phrase."""

_LISTS_BY_MONTH = ("upwelling", "seasonal", "f_month", "effort_share")
_MONTH_AT = {str(position): month for position, month in enumerate(MONTH_NAMES, 1)}


def plain_name(key: str) -> str:
    """What people call a value, in the reader's language, as it would stand inside a sentence.

    Parameters
    ----------
    key : str
        Any dotted key of a scenario, such as ``market.grades.T3.price_per_kg``, or an estimate of the cohort
        model that is not one, such as ``spr``.

    Returns
    -------
    str
        Such as "the price (grade T3)". A key that no scenario can have is given back as it is.
    """
    if key in _NOT_SCENARIO_KEYS:
        return tr(_NOT_SCENARIO_KEYS[key])
    return _name_under(Scenario, key.split(".")) or key


def _name_under(table: type[Spec], parts: list[str]) -> str | None:
    field, *below = parts
    if field not in table.model_fields:
        return None
    name = name_of(table, field)
    inner = _table_at(table, field)
    if not below or inner is Origin:
        return name
    if inner is None:
        return _item_name(table, field, below[0])
    if inner is Span:
        span = _item_name(table, field, below[0])
        end = _name_under(Span, below[1:]) if below[1:] else None
        return tr("{end} of {span}", end=end, span=span) if end else span
    if inner in _NAMED_TABLES:
        return _name_under_named(inner, below[0], below[1:])
    return _name_under(inner, below)


def _table_at(table: type[Spec], field: str) -> type[Spec] | None:
    """A distribution is one value, whose settings share its name."""
    held = tables_in(table.model_fields[field].annotation)
    return next((each for each in held if not issubclass(each, Distribution)), None)


def _name_under_named(table: type[Spec], item: str, parts: list[str]) -> str | None:
    itself, under_it = _NAMED_TABLES[table]
    if not parts:
        return tr(itself, item=item)
    name = _name_under(table, parts)
    if name is None:
        return None
    if len(parts) > 1 and _table_at(table, parts[0]) is LifeHistory and parts[1] in _LIFE_HISTORY:
        return tr(_LIFE_HISTORY[parts[1]], animals=_animals(sex=parts[0], season=item))
    return tr(under_it, name=name, item=item)


def _animals(sex: str, season: str) -> str:
    if season == "all":
        return tr("females") if sex == "female" else tr("males")
    if sex == "female":
        return tr("females of the {season} season", season=season)
    return tr("males of the {season} season", season=season)


def _item_name(table: type[Spec], field: str, position: str) -> str:
    name = name_of(table, field)
    if not position.isdecimal():
        return name
    if table is Past:
        return tr("{name} (month {position} of the past)", name=name, position=position)
    if field in _LISTS_BY_MONTH and position in _MONTH_AT:
        return tr("{name} in {month}", name=name, month=tr(_MONTH_AT[position]))
    return tr("{name} (item {position})", name=name, position=position)
