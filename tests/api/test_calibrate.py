import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import mse
from mse.core.calendars import Calendar
from mse.inputs.draws import Draws
from mse.inputs.edit import edited_toml
from mse.inputs.scenario import Origin
from mse.operating_model.numpy_model import cohorts_of, yearly_results
from mse.simulation.equilibrium import Equilibrium

WORKED = Path(__file__).parents[1] / "data" / "worked-example.toml"
POLICIES = {
    "format": 1,
    "reference": "now",
    "policy": [{"name": "now", "min_weight_g": 500, "closed_months": [9, 10], "f_month": 0.3}],
}
HEADER = "table,metric,min_weight_g,closed_months,f_month,relative\n"
MORTALITY, GROWTH = "stock.natural_mortality", "stock.seasons.cold.female.growth_per_day"


def targets_from(settings, path, draws=1):
    """Tables a, b and c from the NumPy statement, which shares no loop with the kernel."""
    stock = Equilibrium.of(Draws.random(mse.load_scenario(WORKED, settings), range(draws), 99))
    cohorts = cohorts_of(stock.life, stock.hatchlings)

    def means(weight_g, months, f_month):
        return yearly_results(cohorts, weight_g, Calendar.of(months), f_month).mean(axis=1)

    reference, lines = means(500, [9, 10], 0.3), []
    for table, weight_g, months in [("a", 500, []), ("b", 1000, [12, 1]), ("c", 1500, [5])]:
        for f_month in (0.1, 0.5):
            relative = means(weight_g, months, f_month) / reference
            for metric, number in zip(["yield", "value", "ssb"], relative, strict=False):
                lines.append(f"{table},{metric},{weight_g},{' '.join(map(str, months))},{f_month},{number}\n")
    path.write_text(HEADER + "".join(lines), encoding="utf-8")
    return path


def calibrate(targets, **options):
    return mse.calibrate(WORKED, targets, **{"policies": POLICIES, "draws": 2, "fit_draws": 2, **options})


def fitted(result):
    return result.tables["values"].set_index("key")["fitted"].to_dict()


def test_scoring_measures_a_known_error(tmp_path):
    path = targets_from({}, tmp_path / "t.csv")
    cells = pd.read_csv(path)
    cells.loc[cells["table"] == "b", "relative"] += 0.03
    cells.to_csv(path, index=False)
    result = calibrate(path, hold_out="c")
    assert list(result["table"]) == ["all", "all", "a", "b", "c"]
    np.testing.assert_allclose(result["rmse_after"], [0.03 / 2**0.5, 0, 0, 0.03, 0], atol=1e-9)
    assert not result.files


def test_recovers_known_values(tmp_path):
    truth = {MORTALITY: 0.17, "stock.spawning_mortality": 0.6}
    result = calibrate(targets_from(truth, tmp_path / "t.csv"), fit=[*truth], hold_out=["c"], pull=0)
    assert fitted(result) == pytest.approx(truth, rel=2e-3)
    assert result["rmse_after"].max() < 1e-3 < result["rmse_before"].min()
    assert any("not individually identified" in note for note in result.notes)


def test_recovers_the_mean_of_growth_across_its_steps(tmp_path):
    def growth(mean):
        return {GROWTH: {"dist": "normal", "mean": mean, "cv": 0.1}}

    path = targets_from(growth(0.014), tmp_path / "t.csv", draws=2000)
    pattern = "stock.seasons.cold.female.*.mean"
    result = calibrate(path, fit=pattern, settings=growth(0.012), fit_draws=400, pull=0)
    assert fitted(result) == pytest.approx({f"{GROWTH}.mean": 0.014}, rel=0.02)
    written = mse.load_scenario(tomllib.loads(result.files["scenario.toml"]))
    assert written.uncertain()[GROWTH].cv == 0.1
    assert written.origin_of(GROWTH).kind == "calibrated"


def test_held_out_tables_do_not_touch_the_fit(tmp_path):
    path = targets_from({MORTALITY: 0.17}, tmp_path / "t.csv")
    first = calibrate(path, fit=MORTALITY, hold_out="c")
    cells = pd.read_csv(path)
    cells.loc[cells["table"] == "c", "relative"] *= 3
    cells.to_csv(path, index=False)
    assert fitted(calibrate(path, fit=MORTALITY, hold_out="c")) == fitted(first)
    assert fitted(calibrate(path, fit=MORTALITY)) != fitted(first)


def test_the_pull_holds_a_value_near_its_start(tmp_path):
    path = targets_from({MORTALITY: 0.2}, tmp_path / "t.csv")
    mild, strong = (
        fitted(calibrate(path, fit=MORTALITY, settings={MORTALITY: 0.1}, pull=pull))[MORTALITY]
        for pull in (0.05, 1)
    )
    assert 0.1 < strong < mild < 0.2


def test_a_value_stops_at_its_limit_and_says_so(tmp_path):
    path = targets_from({MORTALITY: 0.3}, tmp_path / "t.csv")
    settings = {MORTALITY: {"dist": "uniform", "low": 0.05, "high": 0.1}}
    result = calibrate(path, fit=f"{MORTALITY}.low", settings=settings, pull=0)
    assert 0.099 < fitted(result)[f"{MORTALITY}.low"] <= 0.1
    assert any("stopped at a limit" in note for note in result.notes)


def test_the_command_writes_a_scenario_that_is_ready_to_use(command, tmp_path):
    path = targets_from({MORTALITY: 0.17}, tmp_path / "t.csv")
    arguments = ["--policies", "mauritania-paper", "--draws", 2, "--fit-draws", 2, "--out", "fit"]
    status, out, _ = command("calibrate", WORKED, path, "--fit", MORTALITY, "--hold-out", "b, c", *arguments)
    assert status == 0
    assert "held-out tables" in out
    assert mse.load_scenario("fit/scenario.toml").stock.natural_mortality == pytest.approx(0.17, rel=0.05)
    assert mse.load_result("fit").files == {"scenario.toml": Path("fit/scenario.toml").read_bytes().decode()}
    assert command("calibrate", WORKED, path, *arguments, "--force")[0] == 0
    assert not Path("fit/scenario.toml").exists()


@pytest.mark.parametrize(
    ("row", "options", "message"),
    [
        ("a,valeu,500,,0.1,1", [], "line 2, column metric: 'valeu' is not a metric. Did you mean 'value'"),
        ("a,value,500,9 13,0.1,1", [], "line 2, column closed_months"),
        ("a,value,500,9-10,0.1,1", [], "line 2, column closed_months"),
        ("a,value,500,,-0.1,1", [], "line 2, column f_month"),
        ("a,value,500,,0.1,nan", [], "line 2, column relative"),
        (",value,500,,0.1,1", [], "line 2, column table"),
        ("a,value,500,,0.1,1", ["--hold-out", "z"], "no table 'z'"),
        ("a,value,500,,0.1,1", ["--hold-out", "a", "--fit", "stock.female_share"], "names every table"),
        ("a,value,500,,0.1,1", ["--fit", "stock.femal_share"], "Did you mean 'stock.female_share'"),
        ("a,value,500,,0.1,1", ["--fit", "stock.lifespan_months"], "no number that can be fitted"),
        ("a,value,500,,0.1,1", ["--fit", "stock.weight_cv"], "starts at 0"),
        ("a,value,500,,0.1,1", ["--pull", "nan"], "--pull"),
        ("a,value,500,,0.1,1", ["--set", "stock.max_weight_g=400"], "gives no value"),
    ],
)
def test_bad_input_is_refused(command, row, options, message):
    Path("t.csv").write_text(HEADER + row, encoding="utf-8")
    status, _, error = command("calibrate", "mauritania", "t.csv", "--draws", 2, *options)
    assert status == 2
    assert message in error
    assert not Path("results").exists()


def test_editing_keeps_comments_and_credits_only_what_changed(tmp_path):
    mine = Origin(kind="calibrated", source='A "test"')
    values = {"recruitment.upwelling.4": 2.5, "market.grades.T3.price_per_kg": 15.0, f"{GROWTH}.mean": 0.02}
    text = edited_toml("mauritania", values, mine, {MORTALITY: 0.1})
    original = mse.new(tmp_path / "copy.toml", "mauritania").read_text(encoding="utf-8")
    assert all(line[line.index("# ") :] in text for line in original.splitlines() if "# " in line)
    before, after = mse.load_scenario("mauritania"), mse.load_scenario(tomllib.loads(text))
    changed = {key for key, value in after.values() if value != dict(before.values())[key]}
    assert changed == {"recruitment.upwelling.4", "market.grades.T3.price_per_kg", GROWTH, MORTALITY}
    assert after.origin_of(MORTALITY).kind == "assumed"
    for key in dict(after.values()).keys() - {MORTALITY}:
        assert after.origin_of(key) == (mine if key in changed else before.origin_of(key))


def test_an_edited_scenario_loads_away_from_its_draws_file(tmp_path):
    (tmp_path / "draws.csv").write_text("m\n0.1\n0.3\n", encoding="utf-8")
    posterior = {MORTALITY: {"dist": "posterior", "file": "draws.csv", "column": "m"}}
    source = mse.new(tmp_path / "s.toml", "mauritania")
    text = edited_toml(source, {"stock.female_share": 0.4}, Origin(kind="assumed"), posterior)
    assert mse.load_scenario(tomllib.loads(text)).stock.natural_mortality.values == (0.1, 0.3)
