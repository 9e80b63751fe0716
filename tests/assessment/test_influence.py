"""One odd row cannot give a narrow interval, and an interval that is too wide gives no finding."""

import numpy as np
import pandas as pd
import pytest

import mse
from mse.assessment.checks import check_width
from mse.assessment.influence import odd_rows, suspect_rows
from mse.assessment.result import Fit
from mse.assessment.summaries import estimate_in_words, estimate_summary
from mse.core.notes import caution
from tests.conftest import DATA

FITS = DATA / "cases" / "fits"
HELD = {"natural_mortality": 0.023, "beta": 1}


def notes(result):
    return {note.code: note for note in result.note_data}


def row(result, parameter):
    return result.summary.set_index("parameter").loc[parameter]


def test_a_closed_week_is_named_with_the_estimate_without_it():
    result = mse.fit("generalized", FITS / "closure-week.csv", **HELD)
    flagged = notes(result)["fit_influential_rows"]
    assert flagged.values["lines"] == [28] and result.facts["warnings"][0] == flagged.text
    assert flagged.values["without"] == pytest.approx([3.69e6, 2.39e6, 5.68e6], rel=0.005)
    assert notes(result)["fit_stock_emptied"].values["line"] == 28
    assert not result.facts["usable"] and "--likelihood robust" in result.finding


@pytest.mark.parametrize("slips", [{}, {9: 15}, {25: 40, 27: 3}, {4: 450_000}])
def test_the_robust_likelihood_sees_past_odd_weeks(slips):
    table = pd.read_csv(FITS / "closure-week.csv")
    for place, catch in slips.items():
        table.loc[place, "catch_n"] = catch
    stock = row(mse.fit("generalized", table, likelihood="robust", **HELD), "N0")
    assert 1.5e6 < stock.lower < 4e6 < stock.upper < 2e7


def test_two_closed_weeks_do_not_hide_each_other():
    table = pd.read_csv(FITS / "closure-week.csv")
    table.loc[25, "catch_n"] = 40
    assert notes(mse.fit("generalized", table, **HELD))["fit_influential_rows"].values["lines"] == [27, 28]


def falling_season(share=0.1):
    wobble = np.resize([1.03, 0.98, 0.99], 12)
    catch = 1e5 * share * (1 - share) ** np.arange(12)
    return pd.DataFrame({"week": np.arange(1, 13), "catch_n": catch, "effort": 100 * wobble})


@pytest.mark.parametrize("model", ["leslie", "delury"])
def test_a_regression_names_a_slip_in_effort(model):
    table = falling_season()
    assert not mse.fit(model, table).facts["warnings"]
    table.loc[0, "effort"] /= 10
    flagged = notes(mse.fit(model, table))["fit_influential_rows"]
    assert flagged.values["lines"] == [2]
    if model == "leslie":
        rate, taken = table["catch_n"] / table["effort"], table["catch_n"].cumsum() - table["catch_n"]
        slope, intercept = np.polyfit(taken[1:], rate[1:], 1)
        assert flagged.values["without"][0] == pytest.approx(-intercept / slope)


def test_a_regression_that_takes_the_whole_stock_says_so():
    assert "fit_stock_emptied" in notes(mse.fit("leslie", falling_season(share=0.3)))


def schaefer_years():
    biomass, rows = 1e4, []
    for year, rate in enumerate(np.r_[np.linspace(0.05, 0.5, 14), np.linspace(0.4, 0.1, 11)]):
        rows.append((2000 + year, rate * biomass, biomass / 1000 * [1.05, 0.97, 0.98][year % 3]))
        biomass += 0.6 * biomass * (1 - biomass / 1e4) - rate * biomass
    return pd.DataFrame(rows, columns=["year", "catch_t", "index"])


@pytest.mark.parametrize(("error", "slip"), [("observation", 0.01), ("observation", 10), ("process", 4)])
def test_production_names_a_slip_in_the_index(error, slip):
    table = schaefer_years()
    assert "fit_influential_rows" not in notes(mse.fit("production", table, error=error))
    table.loc[24, "index"] *= slip
    flagged = notes(mse.fit("production", table, error=error))["fit_influential_rows"]
    assert flagged.values["lines"] == [26] and flagged.values["without"][0] == pytest.approx(1500, rel=0.1)


def test_recruitment_names_the_pair_that_bends_the_curve():
    spawners = np.append(np.linspace(10, 60, 11), 600)
    recruits = np.append(3 * spawners[:-1] * np.exp(-spawners[:-1] / 50), 300) * np.resize([1.05, 0.95], 12)
    result = mse.fit(
        "recruitment", pd.DataFrame({"spawners": spawners, "recruits": recruits}), curve="ricker"
    )
    assert notes(result)["fit_influential_rows"].values["lines"] == [13]


def test_maturity_names_a_slip_in_a_weight():
    rng = np.random.default_rng(1)
    weight_g = rng.uniform(200, 3000, 150)
    table = pd.DataFrame({"weight_g": weight_g, "mature": 1 * (rng.logistic(1200, 200, 150) < weight_g)})
    assert not mse.fit("maturity", table).facts["warnings"]
    table.loc[7] = [9000, 0]
    assert notes(mse.fit("maturity", table))["fit_influential_rows"].values["lines"] == [9]


def test_a_pulse_is_not_odd_but_a_spike_is():
    rates = np.repeat([1.0, 8.0], 10) * np.resize([1.1, 0.9], 20)
    assert not len(odd_rows(rates))
    rates[[0, 4, 15]] = [0.01, np.nan, 100]
    assert odd_rows(rates).tolist() == [0, 15]


def test_a_row_that_the_fit_passes_through_is_suspect():
    design = np.column_stack([np.ones(9), [*range(8), 1000]])
    (suspect,) = suspect_rows(np.arange(9), np.append(np.resize([1.0, -1.0], 8), 0), design)
    assert suspect.tolist() == [8]


def test_a_runaway_msy_is_kept_out_of_the_finding():
    result = mse.fit("production", FITS / "runaway-msy.csv")
    assert "do not determine MSY" in result.finding and "7,020" not in result.finding


@pytest.mark.parametrize("model", ["leslie", "delury"])
def test_a_stock_with_no_upper_limit_is_kept_out_of_the_finding(model):
    table = falling_season(share=0.002)
    result = mse.fit(model, table)
    assert "N0" in result.facts["finding"] and "was caught" not in result.finding


@pytest.mark.parametrize(
    ("lower", "upper", "is_wide"), [(1, 999, False), (1, 1001, True), (0, 50, True), (-9, 50, False)]
)
@pytest.mark.parametrize("is_posterior", [False, True])
def test_the_width_of_what_a_finding_quotes_is_checked(lower, upper, is_wide, is_posterior):
    summary = estimate_summary({"x": (30, 1, lower, upper), "unquoted": (1, 1, 1e-9, 1e9)})
    summary["ess"] = 500 if is_posterior else np.nan
    finding = f"It is {estimate_in_words(summary, 'x')}."
    fit = Fit("", finding, summary, pd.DataFrame(), pd.DataFrame(), "", warnings=[caution("other", "Other.")])
    check_width(fit)
    assert (fit.finding != finding) == (is_wide and not is_posterior)
    assert (fit.warnings[0].code == "fit_posterior_very_wide") == (is_wide and is_posterior)


def test_production_can_hold_b0_at_k():
    file = FITS / "production-start-unfished.csv"
    assert "--start-unfished" in mse.fit("production", file).finding
    held = mse.fit("production", file, start_unfished=True)
    found = [row(held, name).estimate for name in ("r", "K", "B0", "MSY")]
    assert found == pytest.approx([0.1245, 31_824, 31_824, 990.5], rel=0.001)
    pd.testing.assert_frame_equal(mse.fit(**held.record["inputs"]).summary, held.summary)
    with pytest.raises(mse.InputError, match="needs --error observation"):
        mse.fit("production", file, start_unfished=True, error="process")
