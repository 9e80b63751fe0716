"""Search for a generalized depletion model's pulse timings, and screen its fits as Roa-Ureta et al. 2021 do."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from mse.assessment.generalized.equations import N0, CatchAndEffort, M, Pulses, abundance, catch_spike
from mse.assessment.generalized.estimation import SeasonModel, TimingFit, estimate, odd_steps, standardised
from mse.assessment.generalized.likelihoods import LIKELIHOODS
from mse.assessment.generalized.options import Options
from mse.assessment.influence import Influence, Interval, emptied_row, find_influence, suspect_rows
from mse.core.arrays import Ints
from mse.tables.periods import Periods
from mse.tables.series import CatchSeries

_LARGEST_GRADIENT = 1.0
"""The paper's limit."""
_TIE = 2.0
"""Log-likelihoods closer than this do not tell two timings apart."""
_LARGEST_LOG_SD = 0.5
"""Beyond this the 95% interval spans more than a factor of seven."""
_ROUNDS_OF_MOVES = 3
_LEAST_SPARE_STEPS = 3
_Z_95 = 1.959964


class Screen(StrEnum):
    """The paper's tests of a fit. The values are stored in the tables of seasons and timings."""

    GRADIENT = "gradient"
    PLAUSIBLE_M = "M"
    STANDARD_ERRORS = "standard errors"


@dataclass(frozen=True, eq=False)
class SeasonFit:
    """Every set of timings that was fitted to a season, and the one chosen."""

    label: str
    """Empty for a season on its own."""
    periods: Periods
    best: TimingFit
    tried: list[TimingFit]
    plausible_m: tuple[float, float]
    lines: Ints
    """Each step's line in the file."""
    influence: Influence | None
    """Steps that decide N0 alone."""

    @property
    def emptied(self) -> int | None:
        """The step whose catch leaves next to nothing, if there is one."""
        logs, model = self.best.logs, self.best.model
        numbers, _ = abundance(logs, model.season, model.pulses)
        # Natural deaths alone may leave little at the end of a long season.
        unfished, _ = abundance(logs, model.season._replace(catch=0 * model.season.catch), model.pulses)
        left = (numbers - model.season.catch * np.exp(np.exp(logs[M]) / 2)) / unfished
        return emptied_row(left, peak=1.0)

    @property
    def failed(self) -> list[Screen]:
        """The screens that the chosen fit fails."""
        return failed_screens(self.best, self.plausible_m)

    @property
    def unidentified(self) -> list[str]:
        """Parameters that the data leave open. k is not judged: its unit changes with alpha and beta."""
        loose = self.best.at_limit | (self.best.covariance.sd > _LARGEST_LOG_SD)
        names = self.best.model.pulses.parameter_names
        return [name for name, is_loose in zip(names, loose, strict=True) if is_loose and name != "k"]

    @property
    def usable(self) -> bool:
        """Whether it gives an estimate of the stock at all."""
        is_artefact = self.influence is not None and self.emptied is not None
        return Screen.GRADIENT not in self.failed and "N0" not in self.unidentified and not is_artefact

    @property
    def sound(self) -> bool:
        """Whether its pulses are fit to be passed on to a stock–recruit curve."""
        return self.usable and not self.failed and set(self.unidentified) <= {"M", "alpha", "beta"}

    @property
    def rivals(self) -> int:
        """How many other timings fit about as well."""
        return sum(each is not self.best and each.cost < self.best.cost + _TIE for each in self.tried)


def fit_season(
    label: str, rows: CatchSeries, season: CatchAndEffort, given: Pulses, options: Options
) -> SeasonFit:
    """Fit each promising set of timings, choose among them, and look for steps that decide the choice alone."""
    likelihood = LIKELIHOODS[options.likelihood]
    plausible_m = options.plausible_m_per(rows.periods.step)
    odd = odd_steps(season)

    def fit_timings(left_out: tuple[int, ...]) -> list[TimingFit]:
        # The search for timings is by least squares, which an odd step would draw to itself.
        catch = season.catch.copy()
        catch[odd if likelihood.weights else list(left_out)] = 0
        timings = candidate_timings(
            season._replace(catch=catch),
            given,
            recruitments=options.recruitments_to_find,
            emigrations=options.emigrations_to_find,
            tries=options.tries,
        )
        return [estimate(SeasonModel(season, each, likelihood, options.fixed, left_out)) for each in timings]

    tried = fit_timings(())
    best = choose(tried, plausible_m)

    def without(steps: Ints) -> Interval | None:
        fewer = replace(best.model, left_out=tuple(steps))
        if np.count_nonzero(fewer.catch) < fewer.free.sum() + _LEAST_SPARE_STEPS:
            return _initial_stock(best)
        if np.isin(steps, odd).any():
            refit = choose(fit_timings(fewer.left_out), plausible_m)
        else:
            refit = estimate(fewer, near=best.logs)
        return _initial_stock(refit) if refit.largest_gradient <= _LARGEST_GRADIENT else None

    suspects = []
    # A robust likelihood has already given large residuals little weight, and a ridge has its own caution.
    if not likelihood.weights and best.covariance.sd[N0] <= _LARGEST_LOG_SD:
        used = np.flatnonzero(best.model.used)
        suspects = suspect_rows(used, *standardised(best.model, best.logs, best.dispersion))
    influence = find_influence(_initial_stock(best), suspects, without, np.array(odd, dtype=int))
    return SeasonFit(label, rows.periods, best, tried, plausible_m, rows.lines, influence)


def _initial_stock(fit: TimingFit) -> Interval:
    return Interval.from_log(fit.logs[N0], _Z_95 * fit.covariance.sd[N0])


def candidate_timings(
    season: CatchAndEffort, given: Pulses, *, recruitments: int, emigrations: int, tries: int
) -> list[Pulses]:
    """Timings worth a full fit, with so many ``recruitments`` and ``emigrations`` besides those ``given``.

    Pulses start at the sharpest rises and falls of the catch spike. Each then moves to the step where a break
    best explains the log catch, and its ``tries`` best steps are kept.
    """
    fished = np.flatnonzero(season.catch > 0)
    jump_at = dict(zip(fished[1:].tolist(), np.diff(catch_spike(season)[fished]), strict=True))
    # A pulse needs two catches on each side, or it would only absorb one residual.
    allowed = fished[2:-1].tolist()
    steps = given.steps.tolist()
    signs = given.signs.tolist()
    for sign in [1.0] * recruitments + [-1.0] * emigrations:
        vacant = [step for step in allowed if step not in steps]
        steps.append(max(vacant, key=lambda step: sign * jump_at[step]))
        signs.append(sign)

    def best_moves(steps: list[int], pulse: int) -> list[list[int]]:
        earlier = steps[:pulse]
        later = steps[pulse + 1 :]
        moves = [[*earlier, step, *later] for step in allowed if step not in earlier + later]
        return sorted(moves, key=lambda moved: _break_misfit(season, moved, signs))

    candidates = [steps]
    searched = range(len(given.steps), len(steps))
    for _ in range(_ROUNDS_OF_MOVES):
        for pulse in searched:
            steps = best_moves(steps, pulse)[0]
    for pulse in searched:
        candidates += best_moves(steps, pulse)[:tries]
    return list(dict.fromkeys(_as_pulses(each, signs) for each in candidates))


def _as_pulses(steps: list[int], signs: list[float]) -> Pulses:
    in_order = sorted(zip(steps, signs, strict=True))
    return Pulses(
        recruitment=tuple(step for step, sign in in_order if sign > 0),
        emigration=tuple(step for step, sign in in_order if sign < 0),
    )


def _break_misfit(season: CatchAndEffort, steps: list[int], signs: list[float]) -> tuple[int, float]:
    """A linear stand-in for the model: how many breaks go the wrong way, then the squared residuals."""
    fished = np.flatnonzero(season.catch > 0)
    share_taken = (np.cumsum(season.catch) - season.catch)[fished] / season.catch.sum()
    breaks = np.where(fished[:, None] >= np.array(steps), signs, 0.0)
    log_effort = np.log(season.effort[fished])
    design = np.column_stack([breaks, np.ones(len(fished)), log_effort, fished, share_taken])
    log_catch = np.log(season.catch[fished])
    slopes = np.linalg.lstsq(design, log_catch)[0]
    residuals = log_catch - design @ slopes
    return int((slopes[: len(steps)] < 0).sum()), float(residuals @ residuals)


def failed_screens(fit: TimingFit, plausible_m: tuple[float, float]) -> list[Screen]:
    """The paper's tests (section 2.3): a small gradient, a believable M, and standard errors that exist."""
    lowest_m, highest_m = plausible_m
    passed = {
        Screen.GRADIENT: fit.largest_gradient <= _LARGEST_GRADIENT,
        Screen.PLAUSIBLE_M: not fit.model.free[M] or lowest_m <= np.exp(fit.logs[M]) <= highest_m,
        Screen.STANDARD_ERRORS: not (fit.covariance.flat or fit.at_limit.any()),
    }
    return [screen for screen, passes in passed.items() if not passes]


def choose(fits: Sequence[TimingFit], plausible_m: tuple[float, float]) -> TimingFit:
    """Of the fits that the likelihood cannot tell apart, the one that best passes the paper's screens.

    Screens come second, so that a plausible M never promotes timings that the data reject.
    """

    def faults_then_looseness(fit: TimingFit) -> tuple[int, float]:
        return len(failed_screens(fit, plausible_m)), median_cv(fit) * mean_correlation(fit)

    converged = [fit for fit in fits if Screen.GRADIENT not in failed_screens(fit, plausible_m)] or fits
    least_cost = min(fit.cost for fit in converged)
    return min((fit for fit in converged if fit.cost <= least_cost + _TIE), key=faults_then_looseness)


def median_cv(fit: TimingFit) -> float:
    """The middle one of the estimates' relative standard errors."""
    return float(np.median(fit.free_covariance.sd))


def mean_correlation(fit: TimingFit) -> float:
    """How far the correlations between estimates lie from zero."""
    correlation = fit.free_covariance.correlation
    return float(np.abs(correlation[np.triu_indices_from(correlation, 1)]).mean())
