"""`mse fit cpue`: its estimates, its intervals, and what it says where fleet and stock cannot be told apart."""

import io
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import mse
from data.examples.make_cpue import GEARS, logbook, true_index
from mse.assessment.cohort.records import read_records
from mse.core.errors import InputError
from mse.reporting.page import page_of
from mse.tables.read import read_table
from mse.tables.series import read_series
from tests.app.test_pages import opened, shown

EXAMPLE = "data/examples/cpue.csv"


def notes(fit):
    return {note.code: note for note in fit.note_data}


def index_csv(fit):
    return pd.read_csv(io.StringIO(fit.files["index.csv"]))


def simulated(seed=3, **settings):
    return logbook(np.random.default_rng(seed), **settings)


def errors_and_hits(fit):
    """Each month's log error against the truth, both relative to their mean; and whether its interval holds it."""
    found = fit.tables["index"].join(index_csv(fit)[["year", "month"]]).dropna(subset="lower")
    error = np.log(found["index"] / true_index(found["year"], found["month"]))
    error -= np.average(error, weights=found["trips"])
    return error, error.abs() < np.log(found["upper"] / found["index"])


def exact(rows):
    """Trips without noise, from (year, vessel): the stock halves each year, and vessel n has power n."""
    trips = [
        (year, f"boat {n}", effort, 64 * 0.5 ** (year - 2001) * n * effort)
        for year, n in rows
        for effort in (1, 2)
    ]
    return pd.DataFrame(trips, columns=["year", "vessel", "effort", "catch_kg"])


def test_it_recovers_a_falling_stock_that_better_boats_hide():
    fit = mse.fit("cpue", simulated(vessels=40, trips=12_000))
    error, _ = errors_and_hits(fit)
    assert error.abs().mean() < 0.07
    change = fit.summary.set_index("parameter").loc["change"]
    assert change.lower < 0.9**3 < change.upper < 1
    assert change.estimate * fit.tables["factors"]["influence"].prod() > 1.5
    assert "raw catch rate rose" in fit.facts["finding"] and "index fell" in fit.facts["finding"]
    gears = fit.tables["effects"].set_index("level")["effect"]
    assert gears["traps"] / gears["pots"] == pytest.approx(GEARS["traps"], rel=0.04)
    assert [note.code for note in fit.note_data if note.severity == "caution"] == ["cpue_creep"]


def test_a_table_worked_on_paper():
    """Standardised effort is 3·1, 3·1 + 3·2 and 3·2, scaled from 18 to the 12 recorded."""
    fit = mse.fit("cpue", exact([(2001, 1), (2002, 1), (2002, 2), (2003, 2)]))
    assert fit.tables["index"]["raw"].tolist() == pytest.approx([64, 48, 32])
    expected = {
        "year": [2001, 2002, 2003],
        "catch_kg": [192, 288, 96],
        "effort": [2, 6, 4],
        "index": [96, 48, 24],
    }
    pd.testing.assert_frame_equal(index_csv(fit), pd.DataFrame(expected), check_dtype=False)
    assert fit["estimate"][0] == pytest.approx(0.25)
    assert fit.tables["factors"]["influence"][0] == pytest.approx(2)


@pytest.mark.parametrize("unit", [1e-6, 1, 1e9])
def test_the_estimates_are_those_of_iterative_proportional_scaling(unit):
    trips = simulated(vessels=6, years=1, trips=150)
    trips["catch_kg"] *= unit
    assert (trips["catch_kg"] == 0).any()
    keys = [trips["date"].dt.month, trips["vessel"], trips["gear"], trips["port"]]
    expected, index = trips["effort"].astype(float), 1.0
    for _ in range(400):
        for key in keys:
            scaling = trips["catch_kg"].groupby(key).sum() / expected.groupby(key).sum()
            expected = expected * key.map(scaling)
            index = index * scaling if key is keys[0] else index
    found = mse.fit("cpue", trips).tables["index"]["index"].to_numpy()
    assert found / found[0] == pytest.approx((index / index.iloc[0]).to_numpy(), rel=1e-5)


@pytest.mark.parametrize(
    ("settings", "fits", "most"),
    [
        ({}, 5, 0.99),
        # With so few boats the intervals err on the wide side.
        pytest.param({"vessels": 6, "trips": 400}, 30, 0.999, marks=pytest.mark.slow),
        pytest.param(
            {"vessels": 30, "trips": 6000, "luck": 0.3, "drift": 0.1}, 20, 0.99, marks=pytest.mark.slow
        ),
    ],
)
def test_the_intervals_hold_the_truth_when_trips_share_their_luck(settings, fits, most):
    hits = [errors_and_hits(mse.fit("cpue", simulated(seed, **settings)))[1] for seed in range(fits)]
    assert 0.92 < pd.concat(hits).mean() < most


@pytest.mark.parametrize("with_effort", [True, False])
def test_a_boats_sales_of_one_day_are_one_trip(with_effort):
    trips = simulated(trips=500).drop(columns=[] if with_effort else "effort")
    parts = [
        trips.assign(grade=grade, catch_kg=trips["catch_kg"] * share)
        for grade, share in (("T1", 0.25), ("T2", 0.75))
    ]
    sales = pd.concat(parts).sample(frac=1, random_state=1)
    one = trips if with_effort else trips.assign(effort=1)
    pd.testing.assert_frame_equal(
        index_csv(mse.fit("cpue", sales)), index_csv(mse.fit("cpue", one)), rtol=1e-6
    )


def test_blanks_are_counted_and_their_catch_stays_a_removal():
    whole = simulated(trips=600).astype({"effort": float})
    whole = whole[whole["catch_kg"] > 0].reset_index(drop=True)
    holed = whole.copy()
    holed.loc[[10, 20], "effort"] = None
    holed.loc[[30, 40, 50], "gear"] = None
    holed.loc[60, "date"] = None
    fit = mse.fit("cpue", holed)
    assert notes(fit)["logbook_blank_effort"].values["count"] == 2
    assert notes(fit)["cpue_blank_factor"].values["count"] == 3
    assert any("undated" in code for code in notes(fit))
    written = index_csv(fit)
    assert written["catch_kg"].sum() == pytest.approx(whole["catch_kg"].drop(60).sum())
    assert written["index"].to_numpy() == pytest.approx(index_csv(mse.fit("cpue", holed.dropna()))["index"])
    assert (written["effort"] * written["index"]).to_numpy() == pytest.approx(written["catch_kg"])


def test_fleets_that_never_overlap_are_not_compared():
    fit = mse.fit("cpue", exact([(2001, 1), (2001, 2), (2002, 1), (2002, 2), (2003, 8), (2004, 8)]))
    assert fit.tables["index"]["index"].isna().tolist() == [False, False, True, True]
    assert notes(fit)["cpue_not_comparable"].values == {"periods": ["2003", "2004"], "factors": ["vessel"]}
    assert fit["estimate"][0] == pytest.approx(0.5)
    with pytest.raises(InputError, match="vessel changes with every period"):
        mse.fit("cpue", exact([(2001, 1), (2001, 2), (2002, 3), (2002, 4)]))


def test_a_trip_without_a_catch_is_no_link_between_fleets():
    trips = exact([(2001, 1), (2001, 2), (2002, 1), (2002, 2), (2003, 8)])
    trips.loc[len(trips)] = [2003, "boat 1", 1, 0]
    assert "cpue_not_comparable" in notes(mse.fit("cpue", trips))


def test_a_gear_that_all_change_at_once_is_not_told_from_time():
    trips = simulated()
    trips["gear"] = np.where(trips["date"].dt.year < 2023, "pots", "traps")
    assert notes(mse.fit("cpue", trips))["cpue_not_comparable"].values["factors"] == ["gear"]


def test_fleets_that_one_boat_links_are_named():
    rows = [(year, n) for year in (2001, 2002) for n in (1, 2, 3)]
    rows += [(year, n) for year in (2003, 2004) for n in (3, 4, 5)]
    assert notes(mse.fit("cpue", exact(rows)))["cpue_few_links"].values == {"count": 1, "period": "2003"}


def test_a_port_within_the_vessel_changes_nothing():
    trips = simulated()
    fit = mse.fit("cpue", trips.assign(port=trips["vessel"].str[-1]))
    assert notes(fit)["cpue_aliased"].values["factors"] == ["port"]
    pd.testing.assert_frame_equal(fit.summary, mse.fit("cpue", trips.drop(columns="port")).summary)


def test_a_boat_or_a_period_that_caught_nothing():
    trips = exact([(year, n) for year in (2001, 2002, 2003) for n in (0, 1, 2)])
    trips.loc[trips["year"] == 2002, "catch_kg"] = 0
    fit = mse.fit("cpue", trips)
    assert fit.tables["index"]["index"].tolist() == pytest.approx([64, 0, 16])
    assert fit.tables["effects"]["effect"][0] == 0 and "cpue_no_catch" in notes(fit)


def test_one_odd_catch_is_named_and_widens_its_interval():
    trips = simulated()
    trips.loc[700, "catch_kg"] = 9000
    fit = mse.fit("cpue", trips)
    assert notes(fit)["cpue_odd_trips"].values["lines"] == ["702"]
    periods = fit.tables["index"].set_index("period")
    assert periods["log_sd"][f"{trips['date'][700]:%Y-%m}"] > 0.3


def test_a_slip_in_effort_is_named():
    trips = simulated()
    trips.loc[500, "effort"] = 4000
    assert notes(mse.fit("cpue", trips))["cpue_odd_trips"].values["lines"] == ["502"]


def test_an_absurd_catch_gives_no_figure_in_the_finding():
    trips = simulated()
    trips.loc[5, "catch_kg"] = 1e9
    fit = mse.fit("cpue", trips)
    assert "cannot say" in fit.facts["finding"] and notes(fit)["cpue_odd_trips"].values["lines"][0] == "7"


def test_the_app_fits_the_example_and_offers_its_index():
    app = opened("fit", model="cpue")
    next(button for button in app.button if button.label == "Fit").click().run()
    assert not app.exception and "standardised index fell" in shown(app)
    assert "index.csv" in [button.proto.label for button in app.get("download_button")]


def test_thin_periods_are_named():
    assert "cpue_thin_periods" in notes(mse.fit("cpue", EXAMPLE, step="day", where="date<2020-06-01"))


def test_factors_are_those_that_the_user_names():
    trips = simulated().rename(columns={"gear": "Bait"})
    named = mse.fit("cpue", trips, factors="Bait,vessel,port")
    assert named.tables["factors"]["factor"].tolist() == ["vessel", "Bait", "port"]
    pd.testing.assert_frame_equal(named.summary, mse.fit("cpue", simulated()).summary)
    assert "cpue_no_vessel" in notes(mse.fit("cpue", trips, factors=["port"]))
    with pytest.raises(InputError, match="'bate', which is no column"):
        mse.fit("cpue", trips, factors="bate")
    with pytest.raises(InputError, match="part of the catch rate"):
        mse.fit("cpue", trips, factors="effort")
    with pytest.raises(InputError, match="nothing to allow for"):
        mse.fit("cpue", trips[["date", "effort", "catch_kg"]])


def test_a_shift_of_season_does_not_pass_for_a_trend_in_a_yearly_index():
    months = {2001: [1, 1, 1, 7], 2002: [1, 7, 7, 7]}
    rows = [(year, month, boat, 1, 10 * month) for year in months for month in months[year] for boat in "AB"]
    trips = pd.DataFrame(rows, columns=["year", "month", "vessel", "effort", "catch_kg"])
    assert mse.fit("cpue", trips, step="year")["estimate"][0] == pytest.approx(1)


@pytest.mark.parametrize(("step", "periods"), [("year", 4), ("month", 48), ("week", 209)])
def test_every_period_is_written_with_its_whole_catch(step, periods):
    trips = pd.read_csv(EXAMPLE, parse_dates=["date"])
    trips = trips[trips["date"].dt.month != 6]
    written = index_csv(mse.fit("cpue", trips, step=step))
    assert len(written) == periods
    assert written["catch_kg"].sum() == pytest.approx(trips["catch_kg"].sum())
    assert written["effort"].sum() == pytest.approx(trips["effort"].sum())


def test_the_command_writes_a_report_that_repeats_and_is_not_conditioned_on(command):
    assert command("fit", "cpue", EXAMPLE, "--factors", "vessel,gear", "--out", "fit")[0] == 0
    stored = mse.load_result("fit")
    assert mse.repeat("fit").equals(stored)
    assert Path("fit/index.csv").read_text(encoding="utf-8").startswith("year,month,catch_kg,effort,index\n")
    assert all(section.chart().to_dict() for section in page_of(stored).sections if section.chart)
    status, _, error = command("condition", "morocco", "fit", "--out", "new.toml")
    assert status != 0 and "index.csv" in error and "mse advise" in " ".join(error.split())


def test_the_library_is_imported_only_to_fit():
    code = "import sys, mse.assessment.cpue.fit; print('glum' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


@pytest.fixture
def written(tmp_path):
    """The index.csv of a logbook with mean weights, and a closure each June."""

    def write(years, **options):
        trips = simulated(years=years, trips=400 * years).assign(mean_weight_kg=1.5)
        mse.fit("cpue", trips[trips["date"].dt.month != 6], out=tmp_path / "fit", **options)
        return tmp_path / "fit" / "index.csv"

    return write


def test_the_cohort_model_reads_the_index(written):
    path = written(4)
    records, table = read_records(read_table(path)), pd.read_csv(path)
    assert records.catch == pytest.approx(table["catch_kg"].to_numpy())
    assert records.column("index") == pytest.approx(table["index"].to_numpy(), nan_ok=True)
    assert not [note for note in records.notes if note.severity != "detail"]


@pytest.mark.parametrize("step", ["year", "month"])
def test_the_production_model_reads_the_index(written, step):
    path = written(10, step=step)
    totals = pd.read_csv(path).groupby("year").sum()
    fitted = mse.fit("production", path, **({"step": "year"} if step == "month" else {})).tables["fitted"]
    assert fitted["observed"].to_numpy() == pytest.approx((totals["catch_kg"] / totals["effort"]).to_numpy())


@pytest.mark.parametrize("step", ["month", "week", "day"])
def test_the_models_of_a_season_read_the_index(written, step):
    path = written(1, step=step)
    series, table = read_series(read_table(path)), pd.read_csv(path)
    assert series.periods.step == step
    assert series.numbers_caught() == pytest.approx(table["catch_kg"].to_numpy() / 1.5)
    assert series.indices["index"] == pytest.approx(table["index"].to_numpy(), nan_ok=True)


@pytest.mark.slow
def test_depletion_and_advice_run_on_the_index(written):
    path = written(4)
    season = mse.fit("depletion", path, where="year==2021", first_month=1, last_month=7, draws=500)
    assert season.facts["usable"]
    quick = {"effective_draws": 100, "draws": 50, "replicates": 20, "years": 3}
    assert mse.advise(path, species="octopus-vulgaris", min_weight=750, **quick).job == "advise"
