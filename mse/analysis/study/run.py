"""Simulate every season of a study, and fit each."""

from collections.abc import Mapping
from threading import Lock
from typing import NamedTuple

import pandas as pd

from mse.analysis.study.seasons import SimulatedSeason, simulate_season
from mse.core.memory import require_memory
from mse.core.messages import tr
from mse.core.threads import Progress, in_parallel
from mse.inputs.study import StudyCase, StudySampler

_TRIAL_BYTES = 10_000


class Trial(NamedTuple):
    """One simulated season of one scenario."""

    scenario: str
    number: int
    """From 0. The tables count from 1."""
    case: StudyCase
    season: SimulatedSeason


def simulate_trials(cases: Mapping[str, StudyCase], seasons: int, seed: int) -> list[Trial]:
    """So many seasons of each scenario, if there is room for them and for their tables."""
    require_memory(tr("The study"), "--seasons", seasons, lambda count: count * len(cases) * _TRIAL_BYTES)
    return [
        Trial(name, number, case, simulate_season(case, seed, number))
        for name, case in cases.items()
        for number in range(seasons)
    ]


def fits_table(
    trials: list[Trial], sampler: StudySampler, seed: int, threads: int, progress: Progress
) -> pd.DataFrame:
    """Fit every trial. A row for each of its parameters holds the truth, the posterior and the fit's diagnostics."""
    from mse.analysis.study.fit import fit_season  # Brings in JAX.

    lock = Lock()
    done = 0

    def rows_of(trial: Trial) -> list[dict[str, object]]:
        nonlocal done
        estimates, verdict = fit_season(trial.case, trial.season, sampler, seed, trial.number)
        with lock:
            done += 1
            progress(done, len(trials))
        return [
            {
                "scenario": trial.scenario,
                "season": trial.number + 1,
                **estimate._asdict(),
                **verdict._asdict(),
            }
            for estimate in estimates
        ]

    # The first fit runs alone, so that the threads do not each compile the sampler.
    by_trial = [rows_of(trials[0]), *in_parallel(rows_of, trials[1:], threads)]
    return pd.DataFrame([row for rows in by_trial for row in rows])


def seasons_table(trials: list[Trial]) -> pd.DataFrame:
    """The simulated data, with a row for each month of each trial."""
    return pd.concat([_months_of(trial) for trial in trials], ignore_index=True)


def _months_of(trial: Trial) -> pd.DataFrame:
    season = trial.season
    first_index, *further = season.indices
    return pd.DataFrame(
        {
            "scenario": trial.scenario,
            "season": trial.number + 1,
            "month": range(1, len(season.catch_n) + 1),
            "numbers": season.numbers[:-1],
            "catch_n": season.catch_n,
            "index": first_index,
            **{f"index{number}": index for number, index in enumerate(further, 2)},
        }
    )
