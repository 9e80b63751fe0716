"""Over the registry: every option changes the result, is refused, or is said to have had no effect."""

import pandas as pd
import pytest

import mse
from mse.app.fitting import example_file
from mse.assessment.option_fields import option_fields
from mse.assessment.registry import models

FEW_DRAWS = {"chains": 2, "warmup": 100, "draws": 100}
SAMPLED = {"depletion": FEW_DRAWS, "two-stage": FEW_DRAWS, "cohort": {"effective_draws": 100}}
OTHER_METHODS = [
    ("production", {"error": "process"}),
    pytest.param(
        "generalized", {"recruit_at": 20, "emigrations": 0, "natural_mortality": None}, marks=pytest.mark.slow
    ),
    pytest.param("production", {"error": "both", **FEW_DRAWS}, marks=pytest.mark.slow),
    pytest.param("depletion", {"pulse": 0, **FEW_DRAWS}, marks=pytest.mark.slow),
]
OF_TIME = {"first_month", "last_month", "step"}
"""The tests of the reader's time steps change these."""
VALUES = {
    "shape": "fox",
    "k_prior": (5000, 0.3),
    "plausible_m": (0.5, 0.9),
    "recruit_at": 12,
    "emigrate_at": 30,
    "pulse": (0, 0, 0, 1, *[0] * 8),
    "natural_mortality": 0.05,
    "rescale_priors": None,
    "chains": 3,
}
"""Where a value cannot be guessed. None is for a switch that only forbids what the example does not need."""


def other_value(field, now):
    if field.name in VALUES:
        return VALUES[field.name]
    if field.is_switch:
        return not now
    if field.words:
        return next(word for word in reversed(field.words) if word != now)
    if isinstance(now, list | tuple) and now:
        return [0.9 * each for each in now]
    if int in field.types:
        return (now or 1) + 1
    if field.takes_number:
        return 0.8 * now if isinstance(now, int | float) and now else 0.3
    return "x"


def outcome(name, options):
    model = models()[name]
    where = {"where": model.example.where} if model.example.where else {}
    result = mse.fit(name, example_file(model), **where, **options)
    tables = {"summary": result.summary, **result.tables}
    return [result.notes, str(result.facts), {key: table.to_csv() for key, table in tables.items()}]


@pytest.mark.parametrize(
    ("name", "method"),
    [
        *((name, {}) for name in models() if name not in SAMPLED and name != "recruitment"),
        *(
            pytest.param(name, SAMPLED.get(name, {}), marks=pytest.mark.slow)
            for name in ["recruitment", "depletion", "two-stage"]
        ),
        *OTHER_METHODS,
    ],
)
def test_every_option_acts_or_is_refused(name, method):
    given = {**models()[name].example.options, **method}
    usual = outcome(name, given)
    silent = []
    for option, field in option_fields(models()[name]).items():
        value = other_value(field, given.get(option, field.default))
        if option in OF_TIME or field.names_tables or value is None:
            continue
        try:
            if outcome(name, given | {option: value}) == usual:
                silent.append(option)
        except mse.InputError:
            pass
    assert not silent


def test_an_idle_option_is_named_and_a_default_is_not():
    file = example_file(models()["production"])
    assert not any(
        "no effect" in note for note in mse.fit("production", file, chains=4, rate_prior=[0.5, 1]).notes
    )
    result = mse.fit("production", file, chains=3, k_prior=[9, 1])
    assert "--chains and --k-prior had no effect. Only --error both has priors and a sampler." in result.notes


@pytest.mark.slow
def test_the_cohort_model_names_priors_of_series_that_it_lacks():
    model = models()["cohort"]
    table = pd.read_csv("data/examples/octopus-landings.csv").iloc[:36, :4]
    result = mse.fit("cohort", table, **model.example.options, **SAMPLED["cohort"], size_sd=0.3)
    assert any(note.startswith("--size-sd had no effect") for note in result.notes)
