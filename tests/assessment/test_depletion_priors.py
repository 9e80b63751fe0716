"""A depletion fit's priors move smoothly with the data, and the fit says how much rests on them."""

import numpy as np
import pandas as pd
import pytest

import mse
from mse.assessment.depletion.data import read_seasons
from mse.assessment.depletion.equations import SeasonState, season_priors
from mse.assessment.depletion.options import Options
from mse.assessment.depletion.priors import choose_priors, prior_share
from mse.assessment.option_values import default_options
from mse.tables.read import read_table
from mse.tables.source import table_file
from tests.conftest import DATA

FITS = DATA / "cases" / "fits"


@pytest.mark.parametrize("column", ["catch_n", "effort"])
def test_no_prior_jumps_as_the_data_are_scaled(column):
    table = pd.read_csv(FITS / "prior-cliff-a.csv")
    options = Options(**default_options("depletion"))
    means = []
    for factor in np.exp(np.arange(-8, 12, 0.25)):
        scaled = read_table(table_file(table.assign(**{column: table[column] * factor})))
        (priors,) = choose_priors(*read_seasons(scaled, options)[:2], options).by_season
        means.append([priors.log_n1_mean, priors.log_q_mean[0]])
    assert np.abs(np.diff(means, axis=0)).max() < 3 * 0.25


def test_catches_two_percent_apart_give_like_stocks():
    fits = [mse.fit("depletion", FITS / f"prior-cliff-{each}.csv") for each in "ab"]
    assert fits[0]["estimate"][0] == pytest.approx(fits[1]["estimate"][0], rel=0.12)
    assert all(any("comes from the priors" in note for note in fit.notes) for fit in fits)


@pytest.mark.parametrize("data_precision", [0, 1, 20])
def test_the_priors_share_is_their_share_of_the_precision(data_precision):
    """The index fixes q·N1, so both priors bear on the stock's size."""
    priors = season_priors(1e8, 1e-7)
    prior_precision = 2 / np.log(5)
    precision = prior_precision + data_precision
    n1 = np.random.default_rng(1).lognormal(18, precision**-0.5, (50_000, 1))
    share = prior_share([SeasonState(n1, None, 10 / n1, None)], [priors])
    assert share == pytest.approx(prior_precision / precision, rel=0.02)


@pytest.mark.slow
def test_seasons_without_depletion_give_no_advice_until_a_rate_is_given():
    fit = mse.fit("depletion", FITS / "no-depletion-seasons.csv", hierarchy="M3")
    assert fit.note_data[0].code == "fit_posterior_very_wide" and fit["estimate"].notna().all()
    blocked = mse.condition("morocco", fit)
    assert blocked.facts["evidence"] == "none" and "--exploitation-rate" in blocked.facts["failed"][0]
    assert mse.grid(blocked.facts["scenario"], draws=20).facts["recommended"] is None
    given = mse.condition("morocco", fit, exploitation_rate=0.3)
    assert given.facts["evidence"] == "assumptions"
    catches = given.tables["beside_data"]
    assert catches["fitted"].sum() == pytest.approx(catches["observed"].sum(), rel=0.25)
