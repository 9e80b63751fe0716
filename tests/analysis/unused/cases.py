"""Each job, on inputs that between them hold every key, and on those in which one key lacks another."""

from mse.inputs.rules import rule_kinds
from tests.analysis.unused import inputs
from tests.analysis.unused.harness import Case
from tests.analysis.unused.inputs import edited, policy_set, ruled

_RUN = {"replicates": 3, "years": 2}
JOBS = {
    "grid": ("grid", {"draws": 2}),
    "run": ("run", _RUN),
    "deterministic": ("run", {"deterministic": True, "years": 2}),
    "reference": ("reference", {}),
    "sensitivity": ("sensitivity", {"method": "morris", "samples": 4}),
    "tune": ("tune", _RUN | {"policy": "other", "vary": {"f_month": (0.1, 0.4)}}),
    "advise": ("advise", {"draws": 20, "replicates": 20, "years": 2}),
    "calibrate": ("calibrate", {"targets": inputs.TARGETS, "draws": 2}),
    "sweep": ("sweep", {"file": {"job": "grid", "draws": 2}}),
}
_IN_THE_LOOP = "management observation implementation history_f_month past recruitment.spawner_scale"
_NEED_ANOTHER = (
    "today history_years market.premium market.grades.small.price_per_kg stock.growth_groups "
    "implementation.undersized_from_ratio recruitment.upwelling_autocorrelation "
    "recruitment.deviation_autocorrelation recruitment.year_end_month recruitment.spawner_sex "
    "management.biomass_month"
)
_NEED_A_LIMIT = (
    "implementation.undersized_share implementation.closed_season_share implementation.effort_shift "
    "gear.discard_mortality stock.start_age_months stock.start_weight_g"
)
_OF_AREAS = "areas stock.mixing implementation.area_shift implementation.opening_rush"
_BY_AREA = "policy.now.areas policy.now.rotation today.rotation today.areas.flat.effort"
_OF_TODAYS_EFFORT = (
    "today.f_month today.days_per_week today.vessels today.trips today.trip_cv today.trip_limit_kg"
)
_LIMITS = (
    "policy.now.effort_by_month policy.now.days_per_week policy.now.vessels policy.other.trip_limit_kg "
    "grid.*.effort_by_month grid.*.days_per_week grid.*.vessels grid.*.trip_limit_kg"
)
_CURVE = "recruitment.curve recruitment.hatchlings recruitment.year_end_month recruitment.spawner_scale"
_FALLBACK = "policy.ruled.rule.fallback policy.ruled.rule.fallback_share"
"""They act only after a failed fit, so they have cases of their own."""
_DATA = "observation management.biomass_month history_years"


def case(job, scenario, policies, keys="*", but="", **options):
    function, usual = JOBS[job]
    return Case(function, scenario, policies, usual | options, keys, but)


def _of_job(job):
    # Under steepness the stock has all but settled before its history starts.
    return {
        job: case(job, inputs.SURVEYED, inputs.FIXED, but="history_years"),
        f"{job}-grids": case(job, inputs.WITH_TODAY, inputs.GRIDS, "grid"),
        f"{job}-effort": case(job, inputs.WITH_TODAY, inputs.BY_EFFORT, "today policy.now.effort"),
        f"{job}-curve": case(job, inputs.CURVED, inputs.FIXED, _CURVE),
        f"{job}-ricker": case(job, inputs.RICKER, inputs.FIXED, "recruitment.curve.a recruitment.curve.Sr"),
        f"{job}-fleet": case(
            job, inputs.ALWAYS_FLEET, inputs.APART, "fleet policy.*.segments", but="fleet.segments.trawls"
        ),
        f"{job}-fleet-off": case(
            job, inputs.FLEET, inputs.FIXED, "fleet.on_request fleet.*.pots.catchability"
        ),
        f"{job}-faults": case(job, edited(inputs.BARE, {"faults": inputs.FAULTS}), inputs.FIXED, "faults"),
        f"{job}-seasons": case(job, inputs.IN_SEASONS, inputs.FIXED, "management.seasons"),
        f"{job}-areas": case(job, inputs.AREAS, inputs.BY_AREA, f"{_OF_AREAS} {_BY_AREA}"),
        f"{job}-even-areas": case(job, inputs.EVEN_AREAS, inputs.OPEN, _OF_AREAS, "areas.*.effort_share"),
        f"{job}-lengthening": case(
            job, inputs.LENGTHENING, inputs.FIXED, "stock.seasons.all.female stock.length_weight"
        ),
        f"{job}-no-length": case(
            job, inputs.WEIGHED, inputs.FIXED, "stock.length_weight today.min_length_mm"
        ),
        f"{job}-by-length": case(
            job, inputs.WEIGHED, inputs.BY_LENGTH, "stock.length_weight *.*.min_length_mm"
        ),
        f"{job}-maximum": case(job, inputs.BY_TABLE, inputs.AT_MOST, _NEED_A_LIMIT),
        f"{job}-limits": case(job, inputs.WITH_TRIPS, inputs.LESS_EFFORT, f"{_OF_TODAYS_EFFORT} {_LIMITS}"),
        f"{job}-no-limits": case(job, inputs.WITH_TRIPS, inputs.FIXED, _OF_TODAYS_EFFORT),
        f"{job}-bare": case(job, inputs.WITH_TODAY, inputs.FIXED, _NEED_ANOTHER),
        f"{job}-open": case(job, inputs.BY_TABLE, inputs.OPEN, _NEED_A_LIMIT),
    }


BY_JOB = {job: _of_job(job) for job in JOBS if job != "deterministic"}

RULES = {
    "constant_f": {"f_month": 0.35},
    "constant_catch": {"catch_t": 500},
    "hockey_stick": {"f_month": 0.35, "trigger": 1.3, "limit": 0.5},
    "survey_trigger": {"f_month": 0.35, "close_months": [6], "below_share": 1.0},
    "forecast_trigger": {"f_month": 0.35, "close_months": [6], "below_share": 1.0},
    "exploitation_limit": {"f_month": 0.35, "limit": 0.5},
    "escapement": {"f_month": 0.35, "target_share": 0.5},
    "two_pulse": {"f_month": 0.35, "second_pulse": [0, 1, 2, 1] + [0] * 8, "target_share": 0.5},
    "upwelling_forecast": {"f_month": 0.35, "skill": 0.6, "lead_months": 1},
    "index_target": {"f_month": 0.35},
    "index_slope": {"f_month": 0.35},
    "mean_weight_target": {"f_month": 0.35},
    "spr_target": {"f_month": 0.2, "target": 0.6},
    "python": {
        "function": "rule.py:advise",
        "gives": "f_month",
        "settings": {"f": 0.1},
        "code": inputs.USERS_RULE,
    },
}
"""Settings with which each kind acts. A kind that is not here has its defaults."""


def of_rule(kind, scenario, keys, but="", **settings):
    rule = {"kind": kind, **RULES.get(kind, {}), **settings}
    rule = {name: value for name, value in rule.items() if value is not None}
    # A depletion model needs a long season.
    policy = {"name": "ruled", "rule": rule} if kind == "escapement" else ruled(rule)
    # Two surveys seldom err enough to change a closure.
    replicates = 40 if kind == "forecast_trigger" else 6
    return case("run", scenario, policy_set(policy), keys, but, replicates=replicates, years=3)


def _of_kind(kind):
    if kind == "escapement":
        return {kind: of_rule(kind, inputs.ONE_COHORT, f"{_DATA} policy.ruled", _FALLBACK)}
    if kind == "upwelling_forecast":
        varying = edited(inputs.NOISY_SURVEY, {"recruitment.upwelling_cv": 0.3})
        return {
            kind: of_rule(kind, varying, f"{_DATA} policy.ruled"),
            f"{kind}-quota": of_rule(kind, varying, f"{_DATA} policy.ruled", f_month=None, catch_t=500),
        }
    if kind in ("mean_weight_target", "spr_target"):
        weighed = edited(inputs.NOISY_SURVEY, {"observation.mean_weight_cv": 0.2})
        return {kind: of_rule(kind, weighed, f"{_DATA} policy.ruled", _FALLBACK)}
    if kind == "index_slope":
        # It reads only the history's last years.
        return {kind: of_rule(kind, inputs.NOISY_SURVEY, "observation policy.ruled", _FALLBACK)}
    return {
        kind: of_rule(kind, inputs.NOISY_SURVEY, f"{_DATA} policy.ruled", _FALLBACK),
        f"{kind}-catch-rate": of_rule(kind, inputs.NOISY, _DATA),
    }


BY_RULE = {name: each for kind in rule_kinds() for name, each in _of_kind(kind).items()}
del BY_RULE["survey_trigger-catch-rate"]
del BY_RULE["forecast_trigger-catch-rate"], BY_RULE["exploitation_limit-catch-rate"]
_OFTEN_SHUT = edited(inputs.NOISY, {"recruitment.regime": {"year": 1, "factor": 0}})
_FAULTY = {"faults.catchability_trend": 0.05}
BY_RULE |= {
    "faults-catch-rate": of_rule("hockey_stick", edited(inputs.NOISY, _FAULTY), "faults"),
    "faults-survey": of_rule("one_over_two", edited(inputs.NOISY_SURVEY, _FAULTY), "faults"),
    "faults-season": of_rule("escapement", edited(inputs.ONE_COHORT, _FAULTY), "faults"),
    "seasons-quota": of_rule("constant_catch", inputs.IN_SEASONS, "management.seasons"),
    "seasons-survey": of_rule("hockey_stick", inputs.IN_SEASONS, "management.seasons observation.survey.cv"),
    "seasons-escapement": of_rule(
        "escapement", inputs.IN_SEASONS, "management.seasons observation.survey", target_share=None
    ),
    "fallback-production": of_rule("msy_catch", inputs.NOISY, _FALLBACK),
    "fallback-escapement": of_rule("escapement", inputs.NOISY, _FALLBACK),
    "fallback-hockey-stick": of_rule("hockey_stick", inputs.NOISY, _FALLBACK, limit=1.2),
    "fallback-one-over-two": of_rule("one_over_two", _OFTEN_SHUT, _FALLBACK),
    "fallback-indicator": of_rule("mean_weight_target", _OFTEN_SHUT, _FALLBACK, years=1),
    "fallback-fixed-escapement": of_rule("fixed_escapement", inputs.NOISY, _FALLBACK, target_share=1.1),
    "survey-index": of_rule("index_target", inputs.NOISY_SURVEY, f"{_DATA} {_FALLBACK}", index="survey"),
    "indicator-quota": of_rule(
        "index_target", inputs.NOISY, "observation policy.ruled", _FALLBACK, gives="quota_t"
    ),
    "fallback-survey": of_rule("hockey_stick", inputs.NOISY_SURVEY, _FALLBACK),
    "perfect": of_rule("msy_catch", inputs.NOISY_SURVEY, _DATA, perfect_information=True),
    "exact-catch-rate": of_rule(
        "hockey_stick", edited(inputs.NOISY, {"observation": None}), "observation.index_power"
    ),
    "trigger-in-tonnes": of_rule(
        "survey_trigger",
        inputs.NOISY_SURVEY,
        "policy.*.rule.below_t observation.survey",
        below_share=None,
        below_t=300,
    ),
    "escapement-in-tonnes": of_rule(
        "escapement", inputs.ONE_COHORT, "policy.*.rule.target_t", target_share=None, target_t=100
    ),
    "in-tonnes": of_rule(
        "hockey_stick",
        inputs.NOISY_SURVEY,
        "policy.ruled.rule observation.survey today.f_month",
        **{"trigger": None, "limit": None, "f_month": None, "effort": 1.5, "trigger_t": 3000, "limit_t": 100},
    ),
}

_VESSELS = {"vessels": True, "replicates": 1, "years": 3}
_LEASED = policy_set(inputs.QUOTA | {"sharing": "transferable"})
_OWN_GEAR = edited(inputs.FLEET, {"fleet.segments.trawls.gear": inputs.GEAR})
_BEHAVIOUR = (
    "fleet.behaviour fleet.full_time_margin fleet.*.pots.max_days fleet.exit_rate fleet.entry_rate fleet.fine"
)
_ONLY_QUOTAS = policy_set(reference=inputs.QUOTA)
_RULED_REFERENCE = policy_set(reference=inputs.QUOTA | {"f_month": 0.2})
OTHERS = {
    "deterministic": case(
        "deterministic", inputs.SURVEYED, inputs.FIXED, but="history_years stock market.grades"
    ),
    "deterministic-fleet": case(
        "deterministic", inputs.ALWAYS_FLEET, inputs.FIXED, "fleet.fuel_cv fleet.*.pots"
    ),
    "deterministic-rule": case(
        "deterministic", inputs.NOISY, policy_set(ruled({"kind": "one_over_two"})), "observation"
    ),
    "segments": case(
        "run", _OWN_GEAR, inputs.FIXED, "fleet.on_request fleet.fuel_cv costs gear", segments=True
    ),
    "shared-quota": case("run", _OWN_GEAR, inputs.SHARED, "policy.ruled gear.steepness implementation"),
    "vessels": case(
        "run", inputs.FLEET, inputs.FIXED, "fleet costs policy.other", "fleet.*.trawls", **_VESSELS
    ),
    "vessels-fixed": case(
        "run", edited(inputs.FLEET, {"fleet.behaviour": "fixed"}), inputs.FIXED, _BEHAVIOUR, **_VESSELS
    ),
    "vessels-leasing": case(
        "run", inputs.FLEET, _LEASED, "fleet.max_growth policy.ruled.open_entry", **_VESSELS
    ),
    "only-quotas": case("run", inputs.BARE, _ONLY_QUOTAS, "implementation history_years"),
    "regime-too-late": case(
        "run", edited(inputs.FULL, {"recruitment.regime.year": 3}), inputs.FIXED, "recruitment.regime.factor"
    ),
    "reference-with-rule": case("reference", inputs.BARE, _RULED_REFERENCE, "policy"),
    "sensitivity-loop": case("sensitivity", inputs.FULL, inputs.FIXED, _IN_THE_LOOP, years=2),
    "sensitivity-npv": case("sensitivity", inputs.BARE, inputs.FIXED, "management", years=2, metric="npv"),
    "sweep-of-runs": case("sweep", inputs.FULL, inputs.FIXED, _IN_THE_LOOP, file={"job": "run", **_RUN}),
    "tune-own-limit": case("tune", inputs.BARE, inputs.FIXED, "management.max_risk", limit="yield_t>=1"),
    "calibrate-no-spawners": case(
        "calibrate", inputs.BARE, inputs.FIXED, "recruitment", targets=inputs.TARGETS[:1]
    ),
    "calibrate-no-value": case("calibrate", inputs.FULL, inputs.FIXED, "market", targets=inputs.TARGETS[1:]),
}

CASES = {name: each for cases in (*BY_JOB.values(), BY_RULE, OTHERS) for name, each in cases.items()}
