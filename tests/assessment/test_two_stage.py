from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpyro.infer.util import log_density
from scipy import stats

import mse
from mse.assessment.mcmc import double_precision
from mse.assessment.option_values import default_options
from mse.assessment.two_stage.equations import january_biomass_t, spawning_biomass_t
from mse.assessment.two_stage.options import Options
from mse.assessment.two_stage.retrospective import mohns_rho, peel
from mse.assessment.two_stage.sampling import model, model_data, start
from mse.assessment.two_stage.tables import predictive_p_value
from mse.biology.gnomonic import last_interval_mortality
from mse.core.errors import InputError

EXAMPLE = Path(__file__).parents[2] / "data" / "examples" / "two-stage.csv"
JAGS = Path(__file__).parents[1] / "data" / "two_stage_posterior.csv"
SHORT = {"chains": 2, "warmup": 400, "draws": 1500}


def priors(**changes):
    return Options(**default_options("two-stage") | changes).priors()


def warnings(result):
    return " ".join(result.record["facts"]["warnings"])


@pytest.mark.parametrize(
    ("hatchlings", "published"), [(500, 0.574), (1000, 0.646), (1500, 0.688), (2000, 0.718)]
)
def test_gnomonic_mortality_matches_the_paper(hatchlings, published):
    assert last_interval_mortality(hatchlings, 2, 2, 2, 10) == pytest.approx(published, abs=5e-4)


def test_growth_less_mortality_gives_the_papers_g():
    assert priors(growth=1.542).g.median == pytest.approx(1.542 - 0.657, abs=1e-3)


def test_posterior_matches_jags():
    result = mse.fit("two-stage", EXAMPLE, **SHORT)
    jags = pd.read_csv(JAGS, index_col="parameter")
    ours = result.summary.set_index("parameter").loc[jags.index]
    np.testing.assert_allclose(ours["estimate"], jags["median"], rtol=0.05)
    np.testing.assert_allclose(ours[["lower", "upper"]], jags[["lower", "upper"]], rtol=0.15)
    assert not warnings(result)
    # The series was simulated from this model.
    assert all(0.1 < p < 0.9 for p in result.record["facts"]["p_values"].values())


def test_a_stock_that_would_quadruple_doubles_by_january():
    assert january_biomass_t(100, np.log(4)) == pytest.approx(200)
    assert spawning_biomass_t(100, np.log(4), 0.25) == pytest.approx(300)


@double_precision()
def test_density_with_gaps_is_the_papers():
    rng = np.random.default_rng(1)
    observed = peel(pd.read_csv(EXAMPLE).to_numpy()[:6, 1:].T, 1)
    observed[1, 2] = observed[3, :2] = np.nan
    gaps = []
    for _ in range(3):
        point = start(observed, priors(), rng) | {"offset": rng.normal(size=6)}
        ours, trace = log_density(model, (model_data(observed, priors()),), {}, point)
        b1, g, e = np.exp(trace["log_B1"]["value"]), point["g"], point["E"]
        q, variance = np.exp(point["log_q"]), np.r_[np.log(1.0004), [1 / point["precision"]] * 3][:, None]
        mean = [e * b1 * np.exp(g / 2), q[0] * b1, q[1] * b1 * np.exp(g / 4)]
        mean.append(q[2] * (b1 + b1 * np.exp(g) * (1 - e)) / 2)
        paper = np.nansum(stats.norm.logpdf(np.log(observed), np.log(mean) - variance / 2, np.sqrt(variance)))
        paper += (
            stats.norm.logpdf(np.log(b1), np.log(15000), 4.5**-0.5).sum()
            + stats.beta.logpdf(e, 1.5, 1.5).sum()
        )
        paper += stats.lognorm.logpdf(g, 6.74**-0.5, scale=0.89).sum()
        gaps.append(float(ours) - paper - stats.gamma.logpdf(point["precision"], 0.05, scale=20))
    assert np.ptp(gaps) < 1e-8


def test_peeling_and_mohns_rho():
    observed = np.tile(np.arange(1.0, 9), (4, 1))
    np.testing.assert_array_equal(peel(observed, 1, provisional_catch=True)[0], [1, 2, 3, 4, 5, 6, 4, np.nan])
    runs = {1: np.array([0, 0, 12, 99]), 2: np.array([0, 9, 99, 99])}
    assert mohns_rho(np.full(4, 10), runs) == pytest.approx((0.2 - 0.1) / 2)


def test_p_value_is_the_chi_squared_tail():
    errors = np.tile([2.0, np.nan, -1, 1], (20_000, 1))
    assert predictive_p_value(errors, np.random.default_rng(1)) == pytest.approx(
        stats.chi2.sf(6, 3), abs=0.01
    )


@pytest.mark.slow
def test_a_retrospective_run_is_the_fit_of_the_shorter_table():
    table = pd.read_csv(EXAMPLE)
    table.loc[[3, 10], "july_survey"] = np.nan
    whole = mse.fit("two-stage", table, survey_only=True, retrospective=2, growth=1.542, **SHORT)
    shorter = mse.fit("two-stage", table[:-2].drop(columns="lpue"), growth=1.542, **SHORT)
    runs = whole.tables["retrospective"].set_index(["quantity", "last_year"])
    expected = shorter.summary.set_index("parameter")["estimate"]
    for name in ("B1", "E"):
        assert runs.loc[(name, "2012"), "estimate"] == pytest.approx(expected[f"{name}[2012]"], rel=0.03)
    assert "q[lpue]" not in set(whole["parameter"])
    assert whole.record["facts"]["mohns_rho"]["B1"] == pytest.approx(
        runs.loc["B1", "relative_difference"].mean()
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("column", "factor", "words"),
    [("catch_t", 0.02, "do not suit"), ("catch_t", 10, "do not suit"), ("lpue", 1e-3, "against a limit")],
)
def test_data_far_from_the_priors_are_flagged(column, factor, words):
    table = pd.read_csv(EXAMPLE)
    table[column] *= factor
    assert words in warnings(mse.fit("two-stage", table, **SHORT))


@pytest.mark.parametrize(
    ("edit", "options", "words"),
    [
        (lambda t: t.assign(catch_t=t.catch_t.where(t.year != 1995, 0)), {}, "1995.*catch is 0"),
        (lambda t: t.assign(lpue=t.lpue.where(t.year != 1995, 0)), {}, "1995.*lpue is 0"),
        (lambda t: t.assign(lpue=-t.lpue), {}, "line 2, column lpue"),
        (lambda t: t.drop(index=5), {}, "missing after 1996"),
        (lambda t: t[:3], {}, "too few"),
        (lambda t: t[["year", "catch_t", "lpue"]], {"survey_only": True}, "no index"),
        (lambda t: t, {"retrospective": 19}, "at most 18"),
        (lambda t: t, {"growth": 0.5}, "growth.*between 0 and"),
    ],
)
def test_bad_input_is_named(edit, options, words):
    with pytest.raises(InputError, match=words):
        mse.fit("two-stage", edit(pd.read_csv(EXAMPLE)), **options)


def test_a_provisional_catch_is_not_shown_as_observed():
    quick = {"chains": 2, "warmup": 100, "draws": 100}
    result = mse.fit("two-stage", "data/examples/two-stage.csv", provisional_catch=True, **quick)
    observed = result.tables["fitted"].query("series == 'Catch (t)'")["observed"]
    assert np.isnan(observed.iloc[-1]) and observed.iloc[:-1].notna().all()
