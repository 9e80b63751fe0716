"""A scenario as a function of its uncertain inputs, on the equilibrium grid or in the closed loop."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mse.analysis.closed_loop.runs import Projections, RunOptions, project_policies
from mse.analysis.grid.candidates import grid_candidates
from mse.analysis.grid.summary import EvaluatedGrid, in_a_mean_year
from mse.analysis.recommendation import Candidates
from mse.core.arrays import Array
from mse.core.errors import InputError, suggest
from mse.core.messages import tr
from mse.core.threads import slices
from mse.inputs.draws import Draws, stream_of
from mse.inputs.policy import FixedPolicies, Policy
from mse.inputs.scenario import Scenario
from mse.simulation.monthly_equilibrium import equilibrium

DRAWS_AT_ONCE = 20_000


class UncertainInput(NamedTuple):
    """The values that one random number decides: a single key, or the columns of one posterior file."""

    stream: str
    keys: list[str]

    @property
    def name(self) -> str:
        """Its name in the result."""
        return self.keys[0] if len(self.keys) == 1 else self.stream


def inputs_to_rank(scenario: Scenario) -> list[UncertainInput]:
    """The scenario's uncertain inputs. It must have some."""
    keys_by_stream: dict[str, list[str]] = {}
    for key, distribution in scenario.uncertain().items():
        keys_by_stream.setdefault(stream_of(key, distribution), []).append(key)
    if not keys_by_stream:
        raise InputError(
            f"{scenario.source}: "
            + tr(
                "nothing in it is uncertain, so there is nothing to rank. Give a value a distribution, "
                'as in natural_mortality = { dist = "uniform", low = 0.05, high = 0.2 }.'
            )
        )
    return [UncertainInput(stream, keys) for stream, keys in keys_by_stream.items()]


@dataclass(frozen=True, kw_only=True)
class ScenarioModel:
    """Its methods take uniform numbers ``[row, input]``, each the quantile at which that input is held."""

    scenario: Scenario
    reference: Policy
    inputs: list[UncertainInput]
    years: int | None
    """None for the equilibrium grid."""
    seed: int
    threads: int

    def draws(self, numbers: Array) -> Draws:
        """The scenario's values at those quantiles."""
        # On the grid, a year's own upwelling is chance rather than an unknown.
        scenario = in_a_mean_year(self.scenario) if self.years is None else self.scenario
        by_stream = {each.stream: column for each, column in zip(self.inputs, numbers.T, strict=True)}
        return Draws(scenario, len(numbers), lambda stream: by_stream.get(stream, np.full(len(numbers), 0.5)))

    def results(self, numbers: Array, policies: Sequence[Policy], metric: str) -> Array:
        """``[row, policy]``. In the closed loop, rows with the same place meet the same future."""
        if self.years is None:
            parts = slices(len(numbers), DRAWS_AT_ONCE)
            return np.vstack([self._on_the_grid(numbers[part], policies, metric) for part in parts])
        return self.results_of(self.projections(numbers, policies), metric)

    def projections(self, numbers: Array, policies: Sequence[Policy]) -> Projections:
        """The closed loop, with a replicate for each row."""
        assert self.years is not None
        options = RunOptions(replicates=len(numbers), years=self.years, seed=self.seed, threads=self.threads)
        return project_policies(
            self.scenario,
            policies,
            self.reference,
            options,
            draws_of=lambda rows: self.draws(numbers[rows.start : rows.stop]),
        )

    @staticmethod
    def results_of(run: Projections, metric: str) -> Array:
        """``[row, policy]``."""
        _require_metric(metric, run.metrics[run.policies[0].name])
        return np.column_stack([metrics[metric] for metrics in run.metrics.values()])

    def grid_candidates(self, numbers: Array, policies: Sequence[Policy]) -> Candidates:
        """The policies on the grid, as the rule for recommending sees them."""
        stock = equilibrium(self.draws(numbers), self.reference)
        return grid_candidates(
            EvaluatedGrid.of(stock, FixedPolicies.of(policies), self.reference, self.threads)
        )

    def _on_the_grid(self, numbers: Array, policies: Sequence[Policy], metric: str) -> Array:
        stock = equilibrium(self.draws(numbers), self.reference)
        _require_metric(metric, stock.metrics)
        results = stock.results(FixedPolicies.of(policies), self.threads)
        # A view would keep every other metric in memory.
        return results[:, stock.metrics.index(metric)].copy().T


def _require_metric(metric: str, metrics: Collection[str]) -> None:
    if metric not in metrics:
        raise InputError(
            f"--metric {metric}: "
            + tr("this scenario has no such metric. {fix}", fix=suggest(metric, metrics))
        )
