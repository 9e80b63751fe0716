from pathlib import Path

import jax
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import mse
from mse.assessment.depletion.data import read_seasons
from mse.assessment.depletion.density import season_density
from mse.assessment.depletion.equations import (
    SeasonState,
    expected_index,
    numbers_after_step,
    season_data,
    season_priors,
    surviving_share,
)
from mse.assessment.depletion.forecast import project, steps_ahead
from mse.assessment.depletion.options import Options
from mse.assessment.depletion.posterior import deviance_terms
from mse.assessment.depletion.priors import choose_priors
from mse.assessment.mcmc import double_precision
from mse.assessment.option_values import default_options
from mse.core.errors import InputError
from mse.tables.read import read_table
from mse.tables.source import table_file

DATA, EXAMPLES = Path(__file__).parents[1] / "data", Path(__file__).parents[2] / "data" / "examples"
PULSE = np.array([0.01, 0.01, 0.01, 0.06, 0.24, 0.35, 0.24, 0.06, 0.01, 0.01])
SEASON = {"first_month": 11, "last_month": 8}


@pytest.fixture
def strong():
    return pd.read_csv(DATA / "depletion_strong.csv")


def prepared(table, **given):
    options = Options(**default_options("depletion") | given)
    seasons, names, notes = read_seasons(read_table(table_file(table)), options)
    priors = choose_priors(seasons, names, options)
    return seasons, priors.by_season, " ".join(note.text for note in notes + priors.notes), options


def estimates(result):
    return result.summary.set_index("parameter")


@pytest.mark.parametrize("name", ["strong", "weak"])
def test_the_posterior_matches_a_long_jags_run(name):
    # With the default draws, the lower end of the weak series' pulse varies by about as much as is allowed here.
    result = mse.fit("depletion", DATA / f"depletion_{name}.csv", draws=10_000)
    jags = pd.read_csv(DATA / f"depletion_{name}_posterior.csv", index_col="parameter")
    ours = estimates(result).loc[jags.index]
    np.testing.assert_allclose(ours["estimate"], jags["median"], rtol=0.05)
    np.testing.assert_allclose(ours[["lower", "upper"]], jags[["lower", "upper"]], rtol=0.15)
    assert ("too little depletion" in " ".join(result.notes)) == (name == "weak")


def test_the_two_equations_worked_by_hand():
    """With M = 2 ln 2, half survive each half month: (100 / 2 − 10 + 0.25 × 80) / 2 = 30."""
    mortality = 2 * np.log(2)
    assert numbers_after_step(100, 10, mortality, 80 * surviving_share(0.25, mortality)) == pytest.approx(30)
    indices = expected_index(np.array([1, 0.1]), np.array([100, 30, 10]))
    np.testing.assert_allclose(indices, [[65, 20], [6.5, 2]])


def test_the_priors_have_the_modes_and_cvs_asked_for():
    priors = season_priors(1e8, 1e-7, n1_cv=0.5)
    n1 = stats.lognorm(priors.log_n1_sd, scale=np.exp(priors.log_n1_mean))
    assert n1.std() / n1.mean() == pytest.approx(0.5)
    assert n1.pdf([0.999e8, 1e8, 1.001e8]).argmax() == 1


@double_precision()
def test_the_density_is_that_of_the_papers_equations(strong):
    """With two indices, gaps, M by month, and the change of coordinates differentiated numerically."""
    rng = np.random.default_rng(1)
    catch, mortality = strong["catch_n"].to_numpy(float), np.linspace(0.05, 0.3, 10)
    index = np.outer([1, 3], strong["index"])
    index[0, 4] = index[1, :3] = np.nan
    season = season_data(catch, index, mortality, PULSE, pulse_mortality=0.02, variance_ratio=2)
    at = jax.jit(lambda point: season_density(point, (season, season_priors(1e8, [1e-7, 1e-7]))))

    def natural(point):
        n, r, q, sigma = map(np.asarray, at(point)[1])
        return np.concatenate([[r / n[0], np.log(sigma**2)], np.log(q), np.log(n)])

    def by_the_paper(point):
        n, r, q, sigma = map(np.asarray, at(point)[1])
        expected = n[:-1] * np.exp(-mortality) - catch * np.exp(-mortality / 2) + PULSE * r * np.exp(-0.01)
        slopes = [(natural(point + step) - natural(point - step)) / 2e-6 for step in 1e-6 * np.eye(15)]
        return (
            stats.norm.logpdf(np.log([n[0], *q]), np.log([5e8, 5e-7, 5e-7]), np.log(5) ** 0.5).sum()
            + stats.norm.logpdf(np.log(n[1:] / expected), 0, sigma * 2**0.5).sum()
            + np.nansum(stats.norm.logpdf(np.log(index / np.outer(q, (n[:-1] + n[1:]) / 2)), 0, sigma))
            + np.linalg.slogdet(slopes)[1]
        )

    points = rng.normal(0, 0.4, (5, 15)) + np.r_[17, -1, np.zeros(13)]
    assert np.ptp([at(point)[0] - by_the_paper(point) for point in points]) < 1e-5


def test_closed_months_have_no_index_and_still_give_a_fit(strong):
    table = strong.assign(effort=strong["catch_n"] / strong["index"]).drop(columns="index")
    table.loc[3:5, ["catch_n", "effort"]] = 0
    result = mse.fit("depletion", table)
    assert result.tables["fitted"]["observed"].isna().tolist() == [False] * 3 + [True] * 3 + [False] * 4
    assert (result.tables["states"]["lower"] > 0).all()


@pytest.mark.parametrize(
    ("catch", "index", "n1_moves", "q_moves"),
    [
        (1, 1, False, False),
        (0.3, 0.3, False, False),
        (5, 5, False, False),
        (0.1, 0.1, True, True),
        (50, 50, True, True),
        (1, 1e4, False, True),
        (1e-3, 1, True, True),
    ],
)
def test_priors_move_only_when_the_data_are_far_from_them(strong, catch, index, n1_moves, q_moves):
    _, (priors,), notes, _ = prepared(
        strong.assign(catch_n=strong["catch_n"] * catch, index=strong["index"] * index)
    )
    assert np.isclose(priors.log_n1_mean, np.log(5e8)) != n1_moves
    assert np.isclose(priors.log_q_mean[0], np.log(5e-7)) != q_moves
    assert ("rescaled" in notes) == q_moves


def test_priors_that_a_user_gives_stay(strong):
    small = strong.assign(catch_n=strong["catch_n"] / 1e4)
    assert prepared(small, n1_mode=1e8)[1][0].log_n1_mean == pytest.approx(np.log(5e8))
    through_rate = prepared(small, exploitation_rate=0.25)[1][0]
    assert through_rate.log_n1_mean == pytest.approx(np.log(5 * 4 * small["catch_n"].sum()))


def test_the_pulse_follows_the_calendar_and_weeks_share_a_months_rates(strong):
    np.testing.assert_allclose(prepared(strong[2:])[0][0].data.pulse, PULSE[2:] * np.exp(-0.05))
    weeks = pd.DataFrame(
        {"date": np.datetime64("2001-11-01") + 7 * np.arange(43), "catch_n": 1e6, "index": 5}
    )
    (weekly,), *_ = prepared(weeks.astype({"date": str}))
    assert weekly.data.mortality.sum() == pytest.approx(1.2 * 301 / 365.25)
    assert weekly.data.pulse.sum() == pytest.approx(1, abs=0.05)


def test_incomplete_seasons_are_dropped_unless_the_last_is_to_be_forecast():
    table = pd.read_csv(EXAMPLES / "depletion_seasons.csv")[2:-4]
    seasons, _, notes, _ = prepared(table, **SEASON)
    assert [each.label for each in seasons] == [str(year) for year in range(2002, 2008)]
    assert "2001 and 2008" in notes
    seasons, _, _, options = prepared(table, forecast=True, **SEASON)
    months, ahead, _ = steps_ahead(seasons[-1], options)
    assert months.tolist() == [5, 6, 7, 8]
    np.testing.assert_allclose(ahead.pulse, PULSE[6:] * np.exp(-0.05))


def test_a_forecast_follows_the_closed_form_and_never_goes_negative():
    state, rng = SeasonState(np.full((1, 1), 100.0), np.zeros(1), None, np.zeros(1)), np.random.default_rng(1)
    ahead = season_data(np.full(3, 60.0), np.full(3, np.nan), 0.1, 0.0)
    numbers, _ = project(state, ahead, np.array([0.3]), rng)
    np.testing.assert_allclose(numbers[0], 100 * (0.7 * np.exp(-0.1)) ** np.arange(1, 4))
    numbers, catches = project(state, ahead, None, rng)
    assert numbers[0, 1:].tolist() == [0, 0]
    assert catches[0, 0] == 60 > catches[0, 1] > catches[0, 2] == 0


def test_dic_counts_one_parameter_for_an_unknown_mean():
    rng, count = np.random.default_rng(1), 20_000
    index = rng.lognormal(0, 0.2, 8)
    q = rng.lognormal(np.log(index).mean(), 0.2 / 8**0.5, (count, 1))
    state = SeasonState(np.ones((count, 9)), np.zeros(count), q, np.full(count, 0.2))
    deviance, effective = deviance_terms(state, season_data(np.zeros(8), index, 0.0, 0.0))
    assert effective == pytest.approx(1, abs=0.05)
    assert deviance == pytest.approx(
        1 - 2 * stats.lognorm.logpdf(index, 0.2, scale=stats.gmean(index)).sum(), abs=0.05
    )


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda t: t[:2], {}, "too few"),
        (lambda t: t.assign(index=[0, *t["index"][1:]]), {}, "line 2.*is 0, but there is a catch"),
        (lambda t: t.rename(columns={"catch_n": "catch_t"}), {}, "counts animals"),
        (lambda t: t, {"hierarchy": "M2"}, "at least 3 seasons"),
        (lambda t: t, {"natural_mortality": [0.1, 0.2]}, "has 2 values"),
        (lambda t: t, {"pulse": [0.5, 0.5]}, "12 shares"),
        (lambda t: t, {"forecast": True}, "nothing to forecast"),
    ],
)
def test_bad_input_names_its_cause(strong, change, options, message):
    with pytest.raises(InputError, match=message):
        mse.fit("depletion", change(strong), **options)


@pytest.mark.slow
def test_m5_matches_jags_and_finds_the_lag_that_was_simulated():
    environment = EXAMPLES / "depletion_upwelling.csv"
    result = mse.fit(
        "depletion", EXAMPLES / "depletion_seasons.csv", hierarchy="M5", environment=environment, **SEASON
    )
    jags = pd.read_csv(DATA / "depletion_m5_posterior.csv", index_col="parameter")
    np.testing.assert_allclose(estimates(result).loc[jags.index, "estimate"], jags["median"], rtol=0.1)
    best = result.tables["environment"].query("recruitment == 'N1'").nlargest(1, "correlation")
    assert best["lag_months"].item() == 5


@pytest.mark.slow
@pytest.mark.parametrize(
    "options", [{"hierarchy": "M1"}, {"hierarchy": "shared"}, {"hierarchy": "M2", "errors": "observation"}]
)
def test_other_structures_recover_the_simulated_stock(options):
    table = pd.read_csv(EXAMPLES / "depletion_seasons.csv")[:-3]
    result = mse.fit("depletion", table, forecast=True, chains=2, draws=1000, **options, **SEASON)
    seasons = table[::10]["catch_n"].to_numpy() / (0.3 * np.exp(-0.05))
    found = estimates(result).loc[[f"N1[{year}]" for year in range(2001, 2009)]]
    assert np.median(found["estimate"] / seasons) == pytest.approx(1, abs=0.25)
    assert result.tables["forecast"]["month"].tolist() == [6, 7, 8]


@pytest.mark.slow
def test_the_algarve_converges_but_does_not_identify_the_stock(real_data):
    columns = {
        "catch_kg": "catch_polyvalent_kg",
        "effort": "effort_polyvalent_trips",
        "mean_weight_kg": "mean_weight_loess_kg",
    }
    result = mse.fit(
        "depletion", real_data / "algarve_octopus_monthly.csv", columns=columns, hierarchy="M2", **SEASON
    )
    assert estimates(result)["r_hat"].max() < 1.02
    assert "only a lower limit" in " ".join(result.notes)


@pytest.mark.slow
@pytest.mark.parametrize("hierarchy", ["M2", "M3", "M4", "M5"])
def test_an_exploitation_rate_sets_the_level_that_the_index_cannot(hierarchy):
    """So small a catch leaves no mark on so noisy an index, and the posterior of the rate is its prior."""
    rng, months = np.random.default_rng(2), np.tile(np.arange(1, 9), 4)
    index = 5 * np.exp(-0.1 * months) * rng.lognormal(0, 0.2, 32)
    table = pd.DataFrame(
        {"year": np.repeat(range(2001, 2005), 8), "month": months, "catch_n": 1e3, "index": index}
    )
    options = {"hierarchy": hierarchy, "pulse": 0, "exploitation_rate": 0.01, "exploitation_cv": 0.2}
    result = mse.fit("depletion", table, first_month=1, last_month=8, **options)
    draws = result.tables["draws"]
    np.testing.assert_allclose(result.tables["exploitation"]["rate"], 0.01, rtol=0.2)
    log_rate = np.log(8e3 / draws.filter(like="N1[2")).mean(axis=1)
    assert log_rate.mean() == pytest.approx(np.log(0.01), abs=0.05)
    assert log_rate.std() == pytest.approx(np.sqrt(np.log(1.04)), rel=0.15)


def test_the_cv_of_an_exploitation_rate_needs_a_hierarchy(strong):
    with pytest.raises(InputError, match="needs exploitation_rate and one of M2 to M5"):
        mse.fit("depletion", strong, exploitation_rate=0.3, exploitation_cv=0.2)
