"""Properties of the equilibrium kernel over seeded random scenarios."""

import numpy as np
import pandas as pd
import pytest

import mse
from mse.core.calendars import ALWAYS_CLOSED, ALWAYS_OPEN, whole_month_calendars
from mse.inputs.draws import Draws
from mse.inputs.measures import NO_MEASURES
from mse.inputs.policy import FixedPolicies
from mse.operating_model import numpy_model
from mse.simulation import equilibrium
from mse.simulation.equilibrium import Equilibrium
from tests.random_scenarios import fixed, random_policies, random_scenario

SEEDS = range(25)


def stock_of(scenario, draws=5):
    stock = Equilibrium.of(Draws.random(mse.load_scenario(scenario), range(draws), seed=3))
    return stock, numpy_model.cohorts_of(stock.life, stock.hatchlings)


def each(levers):
    return zip(levers.min_weight_g, levers.calendar, levers.level, strict=True)


@pytest.mark.parametrize("seed", SEEDS)
def test_kernel_equals_the_numpy_model(seed):
    stock, cohorts = stock_of(random_scenario(seed))
    levers = mse.load_policies(random_policies(seed)).levers()
    expected = [numpy_model.yearly_results(cohorts, *policy) for policy in each(levers)]
    np.testing.assert_allclose(stock.results(levers), expected, rtol=1e-11)


def test_all_calendars_equal_the_numpy_model(worked):
    stock, cohorts = stock_of(worked, draws=1)
    levers = FixedPolicies.from_rows(
        (each.label, 500, each, 0.3, None, NO_MEASURES) for each in whole_month_calendars()
    )
    expected = [numpy_model.yearly_results(cohorts, *policy) for policy in each(levers)]
    np.testing.assert_allclose(stock.results(levers), expected, rtol=1e-12)


@pytest.mark.parametrize("seed", SEEDS)
def test_every_hatchling_is_caught_dies_or_outlives_the_model(seed):
    stock, cohorts = stock_of(random_scenario(seed, "baranov"))
    for policy in each(mse.load_policies(random_policies(seed, 5)).levers()):
        numbers = numpy_model.numbers_at_age(cohorts, *policy)
        dead = numbers.landed + numbers.discards_dead + numbers.natural_deaths + numbers.spawners
        accounted = dead.sum(axis=(2, 3)) + numbers.alive_after[..., -1].sum(axis=2)
        np.testing.assert_allclose(accounted, stock.hatchlings, rtol=1e-12)


@pytest.mark.parametrize("seed", SEEDS)
def test_closing_every_month_is_the_same_as_not_fishing(seed):
    stock, _ = stock_of(random_scenario(seed))
    shut, idle = stock.results(
        FixedPolicies.from_rows(
            [
                ("shut", 0, ALWAYS_CLOSED, 0.8, None, NO_MEASURES),
                ("idle", 0, ALWAYS_OPEN, 0, None, NO_MEASURES),
            ]
        )
    )
    assert not shut[:2].any()
    np.testing.assert_allclose(shut, idle, rtol=1e-12)


@pytest.mark.parametrize("seed", range(8))
def test_landings_by_month_and_grade_add_up(seed):
    stock, _ = stock_of(random_scenario(seed))
    levers = mse.load_policies(random_policies(seed, 5)).levers()
    per_t = 1000 * stock.life.price_per_kg * stock.draws["market.gutted_ratio"][:, None]
    for row, (yield_t, value, *_) in enumerate(stock.results(levers)):
        policy = levers.policy(row)
        landings_t = stock.landings_t(policy)
        np.testing.assert_allclose(landings_t.sum(axis=(1, 2)), yield_t, rtol=1e-11)
        np.testing.assert_allclose((landings_t.sum(axis=1) * per_t).sum(axis=1), value, rtol=1e-11)
        assert not landings_t[:, [month - 1 for month in policy.closed_months]].any()


@pytest.mark.parametrize("seed", range(4))
def test_results_do_not_depend_on_threads_order_or_block_size(seed, monkeypatch):
    scenario, policies = random_scenario(seed), random_policies(seed)

    def summary(policies, threads):
        table = mse.grid(scenario, policies, draws=200, threads=threads)
        return table.sort_values(["policy", "metric"], ignore_index=True)

    first = summary(policies, threads=1)
    monkeypatch.setattr(equilibrium, "_BLOCK_POLICY_DRAWS", 600)
    second = summary(policies | {"policy": policies["policy"][::-1]}, threads=3)
    pd.testing.assert_frame_equal(first, second, check_exact=True)


def test_a_policy_is_the_same_alone_and_among_all_calendars():
    alone = fixed(current=(500, [9, 10], 0.3))
    among = alone | {"grid": [{"min_weight_g": [500], "closed_months": "all", "f_month": [0.3]}]}
    first, second = (mse.grid(random_scenario(1), policies, draws=20) for policies in (alone, among))
    assert second["closed_months"].nunique() == 4096
    pd.testing.assert_frame_equal(first.summary, second.head(4), check_exact=True)
