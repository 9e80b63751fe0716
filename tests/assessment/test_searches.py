"""Searches reach what an independent one reaches, and say so only when they have converged."""

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import least_squares, minimize

import mse
from mse.assessment.generalized.equations import CatchAndEffort, Pulses
from mse.assessment.generalized.estimation import SeasonModel, estimate
from mse.assessment.generalized.likelihoods import LIKELIHOODS
from mse.assessment.recruitment.equations import CurveModel, SpawnersAndRecruits
from mse.assessment.recruitment.estimation import fit_curve
from tests.conftest import DATA

FITS = DATA / "cases" / "fits"
PULSE = 6


def expected_catch(logs, catch, effort):
    """Equation 1 of Roa-Ureta et al. 2021, step by step, with k given by the first step's catch rate."""
    m, numbers, recruits, rate, alpha, beta = np.exp(logs)
    stock = []
    for step, caught in enumerate(np.append(0, catch[:-1])):
        numbers = numbers * np.exp(-m) - caught * np.exp(-m / 2) + recruits * (step == PULSE)
        stock.append(numbers)
    stock = np.array(stock)
    if (stock * np.exp(-m / 2) <= catch).any():
        return np.full(len(catch), 1e9)
    return rate * (effort / 50) ** alpha * (stock / stock[0]) ** beta


def plain_least_squares(catch, effort, scale=lambda values: values):
    """The best expected catches that SciPy finds from a few starts, within the model's own limits."""
    total = catch.sum()
    lower = np.log([1e-5, 1e-4 * total, 1e-4 * total, 1e-9, 0.02, 0.02])
    upper = np.log([1, 1e4 * total, 1e4 * total, 1e9, 10, 10])
    ends = [
        least_squares(
            lambda logs: scale(expected_catch(logs, catch, effort)) - scale(catch),
            np.log([0.02, size * total, total, catch.mean(), 1, 1]),
            bounds=(lower, upper),
            max_nfev=80,
        )
        for size in (2, 10)
    ]
    return expected_catch(min(ends, key=lambda end: end.cost).x, catch, effort)


def noisy_season(seed):
    rng = np.random.default_rng(seed)
    effort = rng.integers(3, 90, 30).astype(float)
    numbers, catch = 50_000.0, []
    for step, fished in enumerate(effort):
        numbers = numbers * np.exp(-0.02) + 30_000 * (step == PULSE)
        catch.append(np.ceil(3e-4 * fished * numbers * rng.lognormal(0, 0.4)))
        numbers -= catch[-1]
    return np.array(catch), effort


def fitted(catch, effort, likelihood):
    return estimate(SeasonModel(CatchAndEffort(catch, effort), Pulses((PULSE,)), LIKELIHOODS[likelihood], {}))


def test_the_normal_likelihood_leaves_its_start():
    result = mse.fit("generalized", FITS / "normal-likelihood.csv", recruit_at=7, likelihood="normal-profile")
    found = result.tables["fitted"]
    # Plain least squares reaches 1,838,209 with beta unbounded; here it stops at 10.
    assert np.square(found["observed"] - found["fitted"]).sum() == pytest.approx(1_838_209, rel=0.002)
    assert "generalized_not_converged" not in [note.code for note in result.note_data]


@pytest.mark.parametrize("seed", range(4))
def test_every_likelihood_does_as_well_as_plain_least_squares(seed):
    catch, effort = noisy_season(seed)
    rivals = [plain_least_squares(catch, effort), plain_least_squares(catch, effort, np.log)]
    for name, likelihood in LIKELIHOODS.items():
        costs = [likelihood.cost(catch, each, likelihood.best_dispersion(catch, each))[0] for each in rivals]
        assert fitted(catch, effort, name).cost < min(costs) + 0.02, name


def test_the_robust_likelihood_is_students_t_on_the_logs():
    catch, expected = np.array([5.0, 80, 900]), np.array([70.0, 75, 1000])

    def by_scipy(fitted_catch):
        return -(stats.t.logpdf(np.log(catch), 4, np.log(fitted_catch), 0.3) - np.log(catch)).sum()

    cost, slopes = LIKELIHOODS["robust"].cost(catch, expected, 0.3)
    assert cost == pytest.approx(by_scipy(expected))
    steps = [(by_scipy(expected * np.exp(step)) - cost) / 1e-7 for step in 1e-7 * np.eye(3)]
    np.testing.assert_allclose(slopes, steps, rtol=1e-4)


def test_a_cycling_stock_is_found():
    result = mse.fit("production", FITS / "cycling-stock.csv", q=1)
    estimates = result.set_index("parameter")["estimate"]
    assert (estimates["r"], estimates["MSY"]) == pytest.approx((2.6, 975), rel=0.05)
    assert result.facts["diagnostics"]["Sum of squared log residuals"] < 0.08


def hockey_stick(seed):
    rng = np.random.default_rng(seed)
    spawners = rng.uniform(10, 100, 15)
    recruits = 3 * np.minimum(spawners, 50) * rng.lognormal(0, 0.4, 15)
    return CurveModel("hockey_stick", "regression", SpawnersAndRecruits(spawners, recruits, None))


@pytest.mark.parametrize("seed", range(12))
def test_a_hockey_stick_reaches_the_best_bend_and_converges(seed):
    model = hockey_stick(seed)
    spawners, recruits, _ = model.data
    bends = np.append(spawners, np.linspace(10, 100, 2000))
    least_variance = np.log(recruits / np.minimum(spawners, bends[:, None])).var(axis=1).min()
    fit = fit_curve(model)
    assert fit.converged and np.mean(fit.log_residuals**2) < least_variance * 1.001


def test_a_hockey_stick_that_was_cut_short_says_so(monkeypatch):
    def stays(_, start, **__):
        return minimize(lambda point: 0.0, start)

    monkeypatch.setattr("scipy.optimize.minimize", stays)
    assert not fit_curve(hockey_stick(0)).converged
