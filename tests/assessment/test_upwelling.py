"""A lognormal upwelling index for each calendar month."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import mse


def test_upwelling_with_many_years_is_the_lognormal_that_made_it():
    year, month = np.divmod(np.arange(400 * 12), 12)
    index = (1 + month) * np.random.default_rng(0).lognormal(0, 0.3, len(month))
    found = mse.fit("upwelling", pd.DataFrame({"year": 1600 + year, "month": month + 1, "index": index}))
    expected = [*(np.arange(1, 13) * np.exp(0.045)), np.sqrt(np.expm1(0.09))]
    assert found["estimate"].tolist() == pytest.approx(expected, rel=0.04)
    assert found.tables["predictive"]["upper"][0] == pytest.approx(stats.lognorm(0.3).ppf(0.975), rel=0.05)


def test_an_upwelling_index_below_zero_is_refused_by_row(real_data):
    with pytest.raises(mse.InputError, match=r"line 2, column 45N.*--floor"):
        mse.fit("upwelling", real_data / "cuti_monthly.csv", columns={"upwelling": "45N"})


def test_a_floor_and_missing_months_are_cautions():
    table = pd.DataFrame(
        {"year": np.repeat([2000, 2001], 10), "month": [*range(1, 11)] * 2, "index": range(-2, 18)}
    )
    raised, missing = mse.fit("upwelling", table, floor=1).note_data[:2]
    assert (raised.code, raised.values["share"]) == ("upwelling_raised_to_floor", 3 / 20)
    assert "no data for November and December" in missing.text


def test_the_prior_knows_only_the_pooled_logs():
    """Shuffling values among months changes the posterior spread, but not the pooled mean and variance."""
    table = pd.read_csv("data/examples/upwelling.csv")
    column = table.columns[-1]
    shuffled = table.assign(**{column: np.random.default_rng(1).permutation(table[column])})
    np.testing.assert_allclose(*(mse.fit("upwelling", each).tables["prior"] for each in (table, shuffled)))
