"""Every input key has a name and a meaning."""

import gettext

import pytest

import mse
from mse.core.messages import translated_by
from mse.core.paths import shipped
from mse.inputs.distributions import Distribution, Posterior
from mse.inputs.fields import tables_in, tables_under
from mse.inputs.keys import leaves
from mse.inputs.names import plain_name
from mse.inputs.observation import Survey
from mse.inputs.policy import PolicySet, SegmentPolicy
from mse.inputs.scenario import Scenario
from mse.inputs.stock import LifeHistory
from mse.inputs.sweep import Sweep, SweepScenario

TABLES = tables_under(Scenario, PolicySet, Sweep)
ITEM_NAMES = {
    "seasons": "warm",
    "grades": "T3",
    "segments": "pots",
    "more_surveys": "july",
    "origins": "stock",
    "areas": "flat",
    "closed": "1",
}


def every_key(table, prefix=""):
    for name, field in table.model_fields.items():
        key = prefix + name
        yield key
        for inner in tables_in(field.annotation):
            if not issubclass(inner, Distribution):
                yield from every_key(inner, f"{key}.{ITEM_NAMES[name]}." if name in ITEM_NAMES else f"{key}.")


def test_the_walk_finds_tables_that_are_optional_named_listed_or_distributions():
    assert {Survey, LifeHistory, SegmentPolicy, SweepScenario, Posterior} <= set(TABLES)
    assert len(set(TABLES)) == len(TABLES)


@pytest.mark.parametrize("table", TABLES, ids=lambda table: table.__name__)
def test_every_table_and_field_is_described(table):
    assert table.__doc__
    for name, field in table.model_fields.items():
        assert field.title, name
        assert field.title[0].islower() and "_" not in field.title, name
        assert field.description and field.description.endswith("."), name
        if name.endswith("_g"):
            assert field.json_schema_extra == {"unit": "g"}, name


def test_every_key_that_a_scenario_can_have_has_a_name_of_its_own():
    keys = [key for key in every_key(Scenario) if not key.startswith("origins.")]
    names = {key: plain_name(key) for key in keys}
    assert len(keys) > 150
    assert [key for key, name in names.items() if "." in name or "_" in name or "{" in name] == []
    assert len(set(names.values())) == len(keys)


@pytest.mark.parametrize("name", shipped("scenarios"))
def test_every_key_of_a_shipped_scenario_has_a_name(name):
    assert [key for key, _ in leaves(mse.load_scenario(name)) if plain_name(key) == key] == []


@pytest.mark.parametrize(
    ("key", "name"),
    [
        ("stock.natural_mortality", "natural mortality"),
        ("stock.natural_mortality.low", "natural mortality"),
        ("stock.seasons.warm", "the warm season"),
        ("stock.seasons.warm.months", "the months of hatching (the warm season)"),
        ("stock.seasons.warm.female.growth_per_day", "the growth rate of females of the warm season"),
        ("stock.seasons.cold.male.mature_weight_g", "the weight at which males of the cold season mature"),
        ("stock.seasons.all.male.mature_steepness", "how suddenly males mature"),
        ("stock.seasons.all.female.weight_at_age_g.4", "the weight of females at one age"),
        ("recruitment.curve.Q", "the spawners at which crowding sets in (the curve's Q)"),
        ("recruitment.upwelling.4", "the mean upwelling index in April"),
        ("past.f_month.4", "past fishing mortality (month 4 of the past)"),
        ("caveats.2", "the caveats (item 2)"),
        ("market.grades.T3.price_per_kg", "the price (grade T3)"),
        ("fleet.segments.pots.gear.steepness", "how sharply the gear selects (segment pots)"),
        ("fleet.segments.pots.effort_share.12", "the share of effort in December (segment pots)"),
        ("spr", "spawning potential ratio"),
        ("stock.colour", "stock.colour"),
        ("fleet.segments.pots.colour", "fleet.segments.pots.colour"),
        ("posterior:draws.csv", "posterior:draws.csv"),
    ],
)
def test_plain_names(key, name):
    assert plain_name(key) == name


def test_a_name_is_translated_but_not_what_the_user_named():
    class French(gettext.NullTranslations):
        def gettext(self, message):
            return {"the price": "le prix", "{name} (grade {item})": "{name} (calibre {item})"}.get(
                message, message
            )

    with translated_by(French()):
        assert plain_name("market.grades.T3.price_per_kg") == "le prix (calibre T3)"
