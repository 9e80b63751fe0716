"""Each job uses every option, and a sweep every key of its file, or says that it does not."""

import inspect
import sys
from dataclasses import replace

import pytest
from typer.main import get_command

import mse
from mse.cli import cli
from mse.inputs.sweep import Sweep, SweepScenario
from tests.analysis.unused import inputs
from tests.analysis.unused.cases import JOBS, case
from tests.analysis.unused.harness import Outcome
from tests.analysis.unused.inputs import edited

FUNCTIONS = sorted({function for function, _ in JOBS.values()})
CERTAIN = edited(inputs.BARE, {"stock.natural_mortality": 0.2})

OTHER_VALUES = {
    "seed": 5,
    "draws": 21,
    "replicates": 21,
    "years": 3,
    "samples": 8,
    "deterministic": True,
    "segments": True,
    "vessels": True,
    "keep_draws": True,
    "gain": True,
    "also": [CERTAIN],
    "max_effort": 2,
    "max_f": 0.5,
    "objective": "catch_change",
    "metric": "spawners",
    "method": "sobol",
    "policy": "now",
    "vary": {"f_month": (0.2, 0.5)},
    "limit": "yield_t>=1",
    "targets": inputs.TARGETS[:1],
    "fit": "stock.female_share",
    "hold_out": "b",
    "pull": 5.0,
    "fit_draws": 3,
    "try_dates": True,
    "closable_share": 0.2,
}
TESTED_APART = {"scenario", "source", "file", "policies", "settings", "threads"}
NO_PART_OF_THE_RESULT = {
    "out": "It says where to save.",
    "force": "It says whether to replace what is saved.",
    "progress": "It is told of the work.",
    "scheduler": "It says where to compute.",
    "reading": "They say how to read a table, and are tested with tables.",
    "options": "They are the fit's, and are refused with a scenario.",
}

_FITTED = {"fit": "stock.spawning_mortality", "fit_draws": 2}
OPTION_CASES = {job: case(job, inputs.FLEET, inputs.FIXED) for job in JOBS} | {
    "sensitivity": case("sensitivity", inputs.FLEET, inputs.FIXED, policy="other"),
    "calibrate-fitted": case("calibrate", inputs.BARE, inputs.FIXED, **_FITTED),
    "run-vessels": case("run", inputs.FLEET, inputs.FIXED, vessels=True, replicates=1),
    "grid-always-fleet": case("grid", inputs.ALWAYS_FLEET, inputs.FIXED),
    "grid-certain": case("grid", CERTAIN, inputs.FIXED),
    "run-certain": case("run", CERTAIN, inputs.FIXED),
    "sweep-certain": case("sweep", CERTAIN, inputs.FIXED),
}


@pytest.mark.parametrize("name", OPTION_CASES)
def test_an_option_changes_a_number_or_a_note_names_it_but_never_both(name):
    usual = OPTION_CASES[name]
    before = Outcome.of(usual)
    options = (
        inspect.signature(getattr(mse, usual.job)).parameters.keys()
        - TESTED_APART
        - set(NO_PART_OF_THE_RESULT)
    )
    for option in sorted(options):
        value = "spawners" if (usual.job, option) == ("sweep", "objective") else OTHER_VALUES[option]
        if usual.options.get(option) is value:
            continue
        try:
            after = Outcome.of(replace(usual, options=usual.options | {option: value}))
        except mse.InputError as error:
            lacks_a_fleet = option in ("segments", "vessels") and "fleet" not in usual.scenario
            # These widen the search, and there is none where the policies are given.
            has_no_search = option in ("try_dates", "closable_share") and option.replace("_", "-") in str(
                error
            )
            assert lacks_a_fleet or has_no_search
            continue
        named = "--" + option.replace("_", "-") in after.named
        assert after.differs_from(before) != named, option


@pytest.mark.parametrize("name", [name for name, each in OPTION_CASES.items() if each.job != "reference"])
def test_threads_change_no_number_and_are_used_or_noted(name, monkeypatch):
    usual = OPTION_CASES[name]
    before = Outcome.of(usual)
    asked_for = []

    def on_one_thread(work, items, threads):
        asked_for.append(threads)
        return [work(item) for item in items]

    if usual.job == "sweep":
        usual = replace(usual, options={"file": usual.options["file"] | {"vary": {"name": ["Tiny", "Twin"]}}})
        before = Outcome.of(usual)
    for module in [module for each, module in sys.modules.items() if each.startswith("mse.")]:
        for spreader in {"in_parallel", "on_this_machine"} & vars(module).keys():
            monkeypatch.setattr(module, spreader, on_one_thread)
    after = Outcome.of(replace(usual, options=usual.options | {"threads": 2}))
    assert not after.differs_from(before)
    assert (2 in asked_for) != ("--threads" in after.named)


class Called(Exception):
    """With a job's arguments, in place of doing it."""


@pytest.mark.parametrize("function", FUNCTIONS)
def test_a_command_hands_on_each_of_its_options(function, command, monkeypatch):
    def stop(*arguments, progress, **options):
        raise Called(arguments, options)

    def handed_on(*words):
        with pytest.raises(Called) as call:
            command(function, *required, *words)
        return call.value.args

    monkeypatch.setattr(mse, function, stop)
    required = {"tune": ["a", "--policy", "b"], "calibrate": ["a", "b"]}.get(function, ["a"])
    apart = {"--quiet", "--dry-run"} | ({"--seed", "--threads"} if function == "reference" else set())
    for option in get_command(cli).commands[function].params:
        if (flag := option.opts[0]).startswith("--") and flag not in apart:
            value = {"--set": "a=7", "--column": "a=7", "--vary": "a=1:7"}.get(flag, "7")
            assert handed_on(flag, *([] if option.is_flag else [value])) != handed_on(), flag


@pytest.mark.parametrize("flag", ["--seed", "--threads"])
def test_reference_says_that_it_has_no_use_for(flag, command):
    status, _, notes = command("reference", "asturias", flag, 2)
    assert status == 0 and f"{flag} has no effect" in notes


def _entry(name, scenario=inputs.FLEET, **more):
    return {"name": name, "scenario": scenario, "policies": inputs.FIXED, **more}


_RIVAL = edited(inputs.FLEET, {"stock.natural_mortality": 0.6})
SWEEP = {
    "scenarios": [_entry("a"), _entry("b", _RIVAL)],
    "sample": {"stock.female_share": [0.3, 0.6]},
    "samples": 1,
}
SWEEP_VALUES = {
    "scenarios": [_entry("a")],
    "weight": [_entry("a", weight=3), _entry("b", _RIVAL)],
    "draws": 3,
    "replicates": 2,
    "years": 1,
    "segments": True,
    "vessels": True,
    "objective": "spawners",
    "vary": {"stock.spawning_mortality": [0.8]},
    "sample": {"stock.female_share": [0.7, 0.9]},
    "samples": 2,
    "cases": {"creep": {"faults.catchability_trend": 0.1}},
    "min_spawners": 0.01,
}
SWEEP_LABELS = {"format", "description", "name"}
SWEEP_INPUTS = {"job", "scenario", "policies"}
"""Every other test changes these."""


@pytest.mark.parametrize("job", [{"job": "grid", "draws": 2}, {"job": "run", "replicates": 3, "years": 2}])
def test_a_key_of_a_sweep_changes_a_number_or_is_named_or_refused(job):
    usual = case("sweep", inputs.FLEET, inputs.FIXED, file=SWEEP | job)
    before = Outcome.of(usual)
    for key in sorted({*Sweep.model_fields, *SweepScenario.model_fields} - SWEEP_LABELS - SWEEP_INPUTS):
        file = SWEEP | job | {"scenarios" if key == "weight" else key: SWEEP_VALUES[key]}
        try:
            after = Outcome.of(replace(usual, options={"file": file}))
        except mse.InputError as error:
            assert f"{key}: does not apply" in str(error)
            continue
        assert after.differs_from(before) != (key in after.named), key
