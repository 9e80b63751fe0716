"""Tiny scenarios and policy sets in which every key has room to act."""

from copy import deepcopy

import pandas as pd

from mse.inputs.keys import set_key
from tests.analysis.unused.harness import Together


def edited(document, settings):
    document = deepcopy(document)
    for key, value in settings.items():
        set_key(document, key, deepcopy(value))
    return document


GEAR = {
    "half_selected_g": 150,
    "half_selected_months": 4,
    "by_age": 0.4,
    "steepness": 3,
    "discard_mortality": 0.3,
}
GROWING = {"growth_per_day": 0.014, "mature_weight_g": 600, "mature_steepness": 3}
TABLED = {
    "weight_at_age_g": [5, 20, 60, 130, 220, 350, 500, 680, 850, 1000],
    "mature_weight_g": 500,
    "mature_steepness": 3,
}

BARE = {
    "format": 1,
    "name": "Tiny",
    "accounting": "baranov",
    "history_years": 7,
    "stock": {
        "lifespan_months": 10,
        "female_share": 0.5,
        "natural_mortality": {"dist": "uniform", "low": 0.1, "high": 0.3},
        "spawning_mortality": 0.5,
        "min_mature_weight_g": 300,
        "max_weight_g": 1100,
        "start_age_months": 2,
        "start_weight_g": 70,
        "seasons": {"all": {"months": list(range(1, 13)), "female": GROWING, "male": TABLED}},
    },
    "recruitment": {"hatchlings": 1e6, "upwelling": [1, 0.5, 0.2, 0.1, 0.1, 0.1, 0.1, 0.2, 0.5, 2, 3, 2]},
    "market": {
        "currency": "EUR",
        "gutted_ratio": 0.9,
        "grades": [
            {"name": "small", "from_g": 0, "price_per_kg": 4},
            {"name": "medium", "from_g": 200, "price_per_kg": 6},
            {"name": "large", "from_g": 500, "price_per_kg": 9},
        ],
    },
}
"""It states little, so keys that need another key find it missing."""

FULL = edited(
    BARE,
    {
        "stock.weight_cv": 0.3,
        "stock.growth_groups": 3,
        "recruitment.upwelling_cv": 0.3,
        "recruitment.deviation_cv": 0.5,
        "recruitment.steepness": 0.8,
        "recruitment.regime": {"year": 1, "factor": 0.7},
        "recruitment.spawner_count": "census",
        "recruitment.census_month": 6,
        "market.premium": {"large": "large", "small": "small", "ratio": 3},
        "today": {"f_month": 0.2, "min_weight_g": 250, "closed_months": [4]},
        "past": {"last_year": 2020, "last_month": 12, "hatch": [1.2, 0.8], "f_month": [0.2, 0.3]},
        "gear": GEAR,
        "costs": {"per_f_month": 1e5, "share_of_value": 0.1, "fixed_per_year": 1e5},
        "management": {"limit_share": 0.4},
        "observation": {"index_cv": 0.1},
        "implementation": {"undersized_share": 0.3},
    },
)
_SURVEYS = {
    "observation.survey": {"month": 3, "cv": 0.2},
    "observation.more_surveys": {"early": {"month": 1, "cv": 0.2}},
}
FAULTS = {"unreported_share": 0.2, "catchability_trend": 0.05, "index_power": 0.5, "mortality_factor": 1.3}
SURVEYED = edited(FULL, _SURVEYS)
CURVED = edited(
    BARE,
    {"recruitment.curve": {"kind": "shepherd", "recruit_age_months": 2, "b": 8, "Q": 5e5, "gamma": 1.2}},
)
RICKER = edited(BARE, {"recruitment.curve": {"kind": "ricker", "recruit_age_months": 2, "a": 2.5, "Sr": 2e6}})
BY_TABLE = edited(BARE, {"gear": GEAR, "stock.seasons.all.female": TABLED})
WITH_TODAY = edited(BARE, {"today": FULL["today"], "market.premium": {"large": "large", "small": "small"}})

NOISY = edited(
    WITH_TODAY, {"history_years": 10, "recruitment.deviation_cv": 0.5, "observation.index_cv": 0.2}
)
NOISY_SURVEY = edited(NOISY, _SURVEYS)
ONE_COHORT = edited(
    NOISY,
    {"recruitment.upwelling": [0] * 7 + [1] + [0] * 4, "stock.weight_cv": 0, "management.first_month": 10},
)
IN_SEASONS = edited(
    NOISY_SURVEY,
    {
        "management.seasons": [
            {
                "name": "early",
                "months": [1, 2, 3, 4, 5, 6],
                "survey_month": 2,
                "escapement_t": 150,
                "quota_share": 0.6,
            },
            {
                "name": "late",
                "months": [7, 8, 9, 10, 11, 12],
                "survey_month": 7,
                "escapement_t": 50,
                "quota_share": 0.4,
            },
        ]
    },
)

_SEGMENT = {
    "vessels": 4,
    "days_per_f": 600,
    "fuel_share": 0.4,
    "crew_share": 0.3,
    "skill_cv": 0.3,
    "cost_cv": 0.3,
}
FLEET = edited(
    BARE,
    {
        "gear": GEAR,
        "costs": {"per_f_month": 1e5},
        "fleet": {
            "on_request": True,
            "fuel_cv": 0.2,
            "inspection_chance": 0.2,
            "fine": 1500,
            "exit_rate": 1,
            "entry_rate": 1,
            "max_growth": 1.5,
            "segments": {
                "pots": _SEGMENT
                | {
                    "effort_share": 0.6,
                    "cost_per_day": 1200,
                    "fixed_cost": 1e4,
                    "gear": GEAR | {"half_selected_g": 400},
                },
                "trawls": _SEGMENT | {"effort_share": 0.4, "cost_per_day": 1500, "fixed_cost": 1e6},
            },
        },
    },
)
ALWAYS_FLEET = edited(FLEET, {"costs": None, "fleet.on_request": False})

NOW = {"name": "now", "min_weight_g": 250, "closed_months": [4], "f_month": 0.2}


def policy_set(*others, reference=NOW, **more):
    return {"format": 1, "reference": reference["name"], "policy": [reference, *others], **more}


def ruled(rule, **keys):
    return {"name": "ruled", "min_weight_g": 250, "closed_months": [4], "rule": rule, **keys}


LARGER = {"name": "other", "min_weight_g": 360, "closed_months": [3, 4], "f_month": 0.3}
FIXED = policy_set(LARGER)
GRIDS = policy_set(
    LARGER,
    grid=[
        {"min_weight_g": [300], "closed_months": [[], [1, 5]], "f_month": [0.25]},
        {"min_weight_g": [350], "closed_months": [[], [1, 5]], "effort": [0.8]},
    ],
)
BY_EFFORT = policy_set(LARGER, reference={"name": "now", "min_weight_g": 300, "effort": 1.2})
OPEN = policy_set({"name": "other", "f_month": 0.3}, reference={"name": "now", "f_month": 0.2})
QUOTA = ruled({"kind": "constant_catch", "catch_t": 500})
APART = policy_set(LARGER | {"segments": {"pots": {"min_weight_g": 300, "closed_months": [5]}}})
SHARED = policy_set(
    QUOTA | {"sharing": "segment", "segments": {"pots": {"quota_share": 0.5}, "trawls": {"quota_share": 0.5}}}
)

_LENGTH_WEIGHT = {"stock.length_weight": {"a": 3e-4, "b": 3}}
_BY_AREA = {
    "areas": {
        "flat": {"closed_months": [2], "min_weight_g": 400, "max_weight_g": 900, "effort": 0.8},
        "slope": {"min_length_mm": 110, "closed": [{"from": "10 July", "to": "20 July"}]},
    },
    "rotation": {"areas": ["flat", "slope"], "closed_months": [6]},
}
_HABITS = {"stock.mixing": 0.1, "implementation.area_shift": 0.5, "implementation.opening_rush": 2}
_SHARES = {"flat": {"share": 0.3}, "slope": {"share": 0.5}, "deep": {"share": 0.2}}
EVEN_AREAS = edited(WITH_TODAY, {"areas": _SHARES, **_HABITS})
AREAS = edited(
    EVEN_AREAS,
    {"areas.flat.effort_share": 0.5, "areas.slope.effort_share": 0.4, "areas.deep.effort_share": 0.1}
    | _LENGTH_WEIGHT
    | {f"today.{name}": table for name, table in _BY_AREA.items()},
)
BY_AREA = policy_set(LARGER, reference=NOW | deepcopy(_BY_AREA))

USERS_RULE = """
import numpy as np

def advise(seen, f):
    series = (seen.catch_t, seen.effort, seen.mean_weight_g, seen.index, seen.biomass_t)
    series += tuple(seen.surveys_t.values())
    return f * (2 + np.sin(sum(np.log1p(np.nansum(each, axis=1)) for each in series)))

def other(seen, f):
    return f
"""

WEIGHED = edited(WITH_TODAY, {"stock.length_weight": {"a": 1e-4, "b": 3}, "today.min_weight_g": None})
_LENGTHENING = {"length_max_mm": 230, "k_per_month": 0.25, "mature_weight_g": 600, "mature_steepness": 3}
LENGTHENING = edited(WEIGHED, {"stock.seasons.all.female": _LENGTHENING})
BY_LENGTH = policy_set(LARGER, reference={"name": "now", "min_length_mm": 135, "f_month": 0.2}) | {
    "grid": [{"min_length_mm": [150], "f_month": [0.25]}]
}

_TRIPS = {"days_per_week": 6, "vessels": 40, "trips": 1000, "trip_cv": 0.6, "trip_limit_kg": 300}
WITH_TRIPS = edited(WITH_TODAY, {f"today.{name}": value for name, value in _TRIPS.items()})
_LESS_TIME = {"effort_by_month": [1.0] * 6 + [0.5] * 6, "days_per_week": 5, "vessels": 30}
_LESS_A_TRIP = {"trip_limit_kg": 200}
# Reference points refuse a reference policy with a trip limit.
LESS_EFFORT = policy_set(LARGER | _LESS_A_TRIP, reference=NOW | _LESS_TIME) | {
    "grid": [{"f_month": 0.25} | _LESS_TIME | _LESS_A_TRIP]
}

AT_MOST = policy_set(
    {"name": "other", "f_month": 0.3}, reference={"name": "now", "f_month": 0.2, "max_weight_g": 600}
)
TARGETS = pd.DataFrame(
    [["a", "value", 360, "3 4", 0.3, 1.1], ["b", "spawners", 450, "", 0.3, 0.9]],
    columns=["table", "metric", "min_weight_g", "closed_months", "f_month", "relative"],
)

SPECIAL = {
    "management.seasons.*.months": [
        Together(
            {
                "management.seasons.early.months": [1, 2, 3],
                "management.seasons.late.months": list(range(4, 13)),
            }
        )
    ],
    "management.seasons.*.quota_share": [
        Together({"management.seasons.early.quota_share": 0.2, "management.seasons.late.quota_share": 0.8})
    ],
    "stock.lifespan_months": [
        Together(
            {
                "stock.lifespan_months": 9,
                "stock.seasons.all.male.weight_at_age_g": TABLED["weight_at_age_g"][:9],
            }
        )
    ],
    "stock.brooding_months": [[5, 6, 7]],
    "stock.natural_mortality_by_age": ["lorenzen"],
    "today.min_length_mm": [170],
    "today.max_weight_g": [700],
    "policy.*.max_weight_g": [700, 200],
    "grid.*.max_weight_g": [[700]],
    "grid.*.min_length_mm": [[190]],
    "policy.*.segments.*.min_length_mm": [
        Together(
            {"policy.other.segments.pots.min_length_mm": 190, "policy.other.segments.pots.min_weight_g": None}
        )
    ],
    "stock.seasons.*.months": [
        Together(
            {
                "stock.seasons.all.months": list(range(1, 12)),
                "stock.seasons.late": {"months": [12], "female": GROWING, "male": GROWING},
            }
        )
    ],
    "recruitment.spawner_count": [
        Together({"recruitment.spawner_count": "deaths", "recruitment.census_month": None}),
        Together({"recruitment.spawner_count": "census", "recruitment.census_month": 6}),
    ],
    "recruitment.curve.kind": [
        Together({"recruitment.curve.kind": "beverton_holt", "recruitment.curve.gamma": None})
    ],
    "areas.*.share": [Together({"areas.flat.share": 0.4, "areas.slope.share": 0.3, "areas.deep.share": 0.3})],
    "areas.*.effort_share": [
        Together(
            {"areas.flat.effort_share": 0.3, "areas.slope.effort_share": 0.5, "areas.deep.effort_share": 0.2}
        )
    ],
    "today.rotation.areas": [["flat", "deep", "slope"]],
    "policy.*.rotation.areas": [["flat", "deep", "slope"]],
    "policy.*.areas.*.closed.*.from": ["1 July"],
    "policy.*.areas.*.closed.*.to": ["30 July"],
    "policy.*.areas.*.min_weight_g": [600],
    "policy.*.areas.*.max_weight_g": [700],
    "history_years": [0, 12],
    "costs.fixed_per_year": [3e5],
    "observation.lag_months": [2, 14],
    "recruitment.regime.year": [2],
    "recruitment.year_end_month": [3],
    "market.grades.medium.from_g": [400],
    "market.premium.large": ["medium"],
    "market.premium.small": ["medium"],
    "implementation.seasonal_f": [[1.0] * 6 + [1.5] * 6],
    "market.seasonal": [[1.0] * 6 + [1.5] * 6],
    "past.last_month": [Together({"past.last_month": 3, "management.first_month": 4})],
    "past.min_weight_g": [[500, 500]],
    "management.first_month": [3, Together({"past.last_month": 3, "management.first_month": 4})],
    "management.limit_share": [1.0, 0.0],
    "management.collapse_share": [1.0],
    "management.max_risk": [1.0, 0.0],
    "management.max_effort": [2.0],
    "implementation.max_f_month": [0.15],
    "observation.survey.cv": [2.0],
    "observation.more_surveys.*.month": [2],
    "observation.more_surveys.*.cv": [2.0],
    "observation.survey.catchability": [0.6, 1e3, 1e-3],
    "observation.survey.min_weight_g": [500],
    "fleet.segments.*.effort_share": [
        Together({"fleet.segments.pots.effort_share": 0.3, "fleet.segments.trawls.effort_share": 0.7})
    ],
    "fleet.fine": [1e6],
    "fleet.inspection_chance": [1.0, 0.0],
    "fleet.exit_rate": [0.0],
    "fleet.entry_rate": [0.0],
    "fleet.max_growth": [1.0],
    "reference": ["other", "ruled"],
    "policy.*.segments.*.quota_share": [
        Together(
            {"policy.ruled.segments.pots.quota_share": 0.8, "policy.ruled.segments.trawls.quota_share": 0.2}
        )
    ],
    "policy.*.segments.*.min_weight_g": [600],
    "policy.*.segments.*.closed_months": [[6]],
    "policy.*.min_weight_g": [150, 500],
    "policy.*.closed_months": [[7], [1]],
    "policy.*.rule.below_t": [1e5, 0],
    "policy.*.rule.target_t": [1e5, 0],
    "policy.*.rule.second_pulse": [[0] * 5 + [1] + [0] * 6],
    "policy.*.max_change": [0.01],
    "policy.*.quota_years": [3],
    "policy.*.rule.min_share": [1.0],
    "policy.*.rule.max_share": [1.0],
    "policy.*.rule.function": ["rule.py:other"],
    "policy.*.rule.code": [USERS_RULE.replace("2 +", "3 +")],
    "policy.*.rule.settings": [{"f": 0.2}],
    "grid.*.min_weight_g": [[600]],
    "grid.*.effort_by_month": [[[0.5] * 6 + [1.0] * 6]],
    "management.biomass_month": [3],
    "grid.*.min_closed_months": [1],
    "grid.*.max_closed_months": [1],
    "grid.*.max_closures": [1],
    "grid.*.closed_months": [[[7]]],
}
"""The values to try, in turn, where a guess would be invalid or too small a change to bite."""

LABELS = {
    "format": "It says how to read the file.",
    "name": "It heads the report.",
    "fishery": "The app finds rival scenarios by it.",
    "description": "`mse list` shows it.",
    "scale": "It chooses the words of a finding.",
    "origins": "The table of assumptions shows them.",
    "default_policies": "They stand in where no policy set is given.",
    "caveats": "They are notes.",
    "remarks": "They are notes.",
    "evidence": "Its sentences are notes, and the rest chooses the words and the search of `mse advise`.",
    "market.currency": "It is the unit of money.",
    "market.grades.*.name": "It names a row.",
    "management.seasons.*.name": "It names a row.",
    "past.last_year": "It dates the outlook of `mse advise`.",
    "policy.*.name": "It names a row.",
}
"""Keys that no calculation reads, and what each is for."""
