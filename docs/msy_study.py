"""Print the tables of msy-or-latent-productivity.md: ``python docs/msy_study.py``."""

import math
from typing import Any

import mse

REPLICATES, YEARS = 300, 30
FIXED = {"current": 0.03, "F 0.15": 0.15}
RULES: dict[str, dict[str, Any]] = {
    "MSY quota": {"kind": "msy_catch"},
    "MSY rate": {"kind": "msy_rate"},
    "latent": {"kind": "latent_productivity"},
    "latent less 2 SE": {"kind": "latent_productivity", "standard_errors": 2},
    "latent plus catch": {"kind": "latent_productivity", "add_catch": True},
}
# The same recruits and legal weights, but spawners are counted as the season ends and the young hatch in August.
_WEIGHTS_G = [0.1, 20, 150, 400, 800, 1050, 1350, 1700, 2100, 2500, 2900, 3300]
LATE_SPAWNING = {
    "stock.lifespan_months": 12,
    "stock.seasons.all.female.weight_at_age_g": _WEIGHTS_G,
    "stock.seasons.all.male.weight_at_age_g": _WEIGHTS_G,
    "recruitment.upwelling": [int(month == 8) for month in range(1, 13)],
    "recruitment.curve.recruit_age_months": 5,
    "recruitment.census_month": 7,
    "recruitment.year_end_month": 7,
    "recruitment.spawner_scale": (2 / 3) / (0.5 * math.exp(-6 * 0.13)),
}
# Each variant's changes to the scenario, and to every rule.
VARIANTS: dict[str, tuple[dict[str, Any], dict[str, Any]]] = {
    "as shipped": ({}, {}),
    "history 8 years": ({"history_years": 8}, {}),
    "history 50 years": ({"history_years": 50}, {}),
    "history F 0.01": ({"history_f_month": 0.01}, {}),
    "history F 0.15": ({"history_f_month": 0.15}, {}),
    "refit every 5 years": ({}, {"refit_years": 5}),
    "never refit": ({}, {"refit_years": YEARS}),
    "survey CV 0.5": ({"observation.survey.cv": 0.5}, {}),
    "survey reads half": ({"observation.survey.catchability": 0.5}, {}),
    "survey reads double": ({"observation.survey.catchability": 2}, {}),
    "perfect information": ({}, {"perfect_information": True}),
    "ceiling F 0.2": ({"implementation.max_f_month": 0.2}, {}),
    "recruitment CV 0.1": ({"recruitment.deviation_cv": 0.1}, {}),
    "spawners counted in July": (LATE_SPAWNING, {}),
}


def run_variant(settings: dict[str, Any], changes: dict[str, Any]) -> Any:
    season = {"min_weight_g": 1000, "closed_months": [8, 9, 10, 11]}
    policies = [{"name": name, "f_month": f_month, **season} for name, f_month in FIXED.items()]
    policies += [{"name": name, "rule": rule | changes, **season} for name, rule in RULES.items()]
    policy_set = {"format": 1, "reference": "current", "policy": policies}
    result = mse.run("asturias", policy_set, replicates=REPLICATES, years=YEARS, settings=settings)
    return result.summary.set_index(["policy", "metric"])


def cell(summary: Any, policy: str, metric: str) -> str:
    row, scale = summary.loc[policy, metric], 1 if metric == "yield_t" else 100
    return f"{scale * row['mean']:.0f} ± {scale * row['mc_error']:.1f}"


def main() -> None:
    summaries = {name: run_variant(*variant) for name, variant in VARIANTS.items()}
    titles = {
        "yield_t": "Mean yield, t",
        "risk3": "Chance of spawners below the limit in the worst year (`risk3`), %",
    }
    names = [*FIXED, *RULES]
    for metric, title in titles.items():
        print(f"**{title}**\n\n| Variant | {' | '.join(names)} |\n|---|{'---|' * len(names)}")
        for variant, summary in summaries.items():
            print(f"| {variant} | {' | '.join(cell(summary, name, metric) for name in names)} |")
        print()
    share, error, variant, rule = max(
        (*summary.loc[rule, "failed_fits"][["mean", "mc_error"]], variant, rule)
        for variant, summary in summaries.items()
        for rule in RULES
    )
    print(f"Failed fits were at most {100 * share:.1f} ± {100 * error:.1f}% ({rule}; {variant}).")


if __name__ == "__main__":
    main()
