"""Leslie's depletion model."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import mse
from mse.assessment.leslie.equations import fieller_interval, fit_leslie


@pytest.mark.parametrize(
    ("file", "options", "expected"),
    [
        ("smallmouth_bass.csv", {"ricker": True}, [1077.57, 0.015251]),
        ("pei_lobster.csv", {"where": ["day>16"]}, [120.52, 0.0073655]),
    ],
)
def test_classical_answers(real_data, file, options, expected):
    found = mse.fit("leslie", real_data / file, **options)
    assert found["estimate"].tolist() == pytest.approx(expected, rel=5e-5)


def test_known_mortality_is_taken_out():
    stock = [1000.0]
    for _ in range(9):
        stock.append(stock[-1] * np.exp(-0.1) - 0.05 * stock[-1] * np.exp(-0.05))
    table = pd.DataFrame({"day": range(10), "catch": 0.05 * np.array(stock), "effort": 5.0})
    assert mse.fit("leslie", table, natural_mortality=0.1)["estimate"].tolist() == pytest.approx([1000, 0.01])


def test_each_end_of_fiellers_interval_is_just_significant():
    estimates = np.array([10.0, 2.0])
    covariance = np.array([[0.5, 0.1], [0.1, 0.09]])
    ends = fieller_interval(estimates, covariance, t=2.3)
    assert ends[0] < 5 < ends[1]
    for ratio in ends:
        contrast = np.array([1, -ratio])
        assert abs(contrast @ estimates) / np.sqrt(contrast @ covariance @ contrast) == pytest.approx(2.3)


@pytest.mark.parametrize("level", [0.0, 50.0, np.nan])
def test_data_without_contrast_fail_with_zeros(level):
    assert fit_leslie(np.full((1, 5), level), np.zeros((1, 5)), 0.1).initial[0] == 0


def test_leslies_interval_covers_the_truth():
    rng, covered = np.random.default_rng(0), 0
    for _ in range(100):
        table = pd.DataFrame(
            {"day": range(10), "catch": 60.0, "index": 10 - 0.6 * np.arange(10) + rng.normal(0, 0.5, 10)}
        )
        row = mse.fit("leslie", table).iloc[0]
        covered += row["lower"] < 1000 < row["upper"]
    assert 89 <= covered <= 99


def test_leslie_recovers_numbers_across_a_closed_month():
    numbers, catch, index = 1000.0, np.array([[100.0, 150, 0, 80, 60]]), []
    for taken in catch[0]:
        numbers *= np.exp(-0.05)
        index.append(0.02 * (numbers - taken / 2) if taken else np.nan)
        numbers = (numbers - taken) * np.exp(-0.05)
    fit = fit_leslie(np.array([index]), catch, 0.1)
    assert np.ravel([fit.initial, fit.catchability, fit.escapement]) == pytest.approx([1000, 0.02, numbers])


def test_the_chance_of_low_escapement_is_a_t_test():
    # Fewer than 300 are left of N0 − 500 just when the line is below zero at a catch of 800.
    index = np.array([9.9, 8.1, 7.9, 6.2, 5.4])
    line = stats.linregress(np.arange(50, 500, 100) - 800, index)
    chance = fit_leslie(index[None], np.full((1, 5), 100.0), 0).chance_below(numbers=300)
    assert chance[0] == pytest.approx(stats.t.cdf(-line.intercept / line.intercept_stderr, 3))


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("day,catch,effort\n1,9,1\n2,8,1", "only 2 periods"),
        ("day,catch,effort\n1,7,1\n2,8,1\n3,9,1", "does not fall"),
        ("day,catch,effort\n1,7,1\n2,7,1\n3,7,1", "does not fall"),
        ("day,catch,effort\n1,9,1\n2,8,0\n3,7,1", "line 3, column effort: there is a catch but no effort"),
        ("day,catch,effort\n1,9,1\n2,-8,1\n3,7,1", "line 3, column catch: -8"),
        ("day,catch,effort\n1,9,1\n2,8,1\n2,7,1", "line 4 (day 2): this day is also on line 3"),
        ("day,catch,effort\n1,9,1\n2,8,1\n5,7,1", "2 day(s) are missing"),
        ("day,catch,trips\n1,9,1\n2,8,1\n3,7,1", "no index and no effort"),
    ],
)
def test_bad_tables_name_the_row_and_the_cause(command, text, says):
    Path("t.csv").write_text(text, encoding="utf-8")
    status, _, message = command("fit", "leslie", "t.csv")
    assert status == 2 and "t.csv" in message and says in message


def test_a_closed_period_is_ordinary_and_a_weak_fall_is_flagged():
    table = pd.DataFrame({"day": range(6), "catch": [100, 104, 0, 95, 101, 96], "effort": [1, 1, 0, 1, 1, 1]})
    found = mse.fit("leslie", table)
    assert np.isnan(found["upper"][0])
    assert any("too little depletion" in note for note in found.notes)
