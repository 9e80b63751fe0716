"""The equilibrium grid: every policy on every draw, a block at a time so that memory stays bounded."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mse.core.arrays import Array, Ints
from mse.core.months import CALENDARS
from mse.core.threads import Progress, in_parallel, no_progress, slices
from mse.engine.grid_kernel import METRICS, evaluate_calendars
from mse.engine.landings import landings_t
from mse.engine.steady import long_run_hatchlings
from mse.model.life_table import LifeTable, life_table
from mse.model.recruitment import mean_hatchlings, one_year_of_upwelling
from mse.spec.draws import Draws
from mse.spec.policy import Levers, Policy

_BLOCK_POLICY_DRAWS = 1 << 22
"""About 170 MB of results."""

_OPEN_MONTHS = np.array([12 - calendar.bit_count() for calendar in range(CALENDARS)])


@dataclass(frozen=True)
class Equilibrium:
    """A stock whose every year is the same, in each draw."""

    draws: Draws
    life: LifeTable
    hatchlings: Array

    @classmethod
    def of(cls, draws: Draws, reference: Policy | None = None) -> "Equilibrium":
        """A stock–recruit curve needs the ``reference``: hatching is held at the mean that it leads to."""
        if draws.scenario.recruitment.curve:
            assert reference is not None
            hatchlings = long_run_hatchlings(draws, reference)
        else:
            hatchlings = mean_hatchlings(draws)
        return cls(draws, life_table(draws), hatchlings * one_year_of_upwelling(draws))

    @property
    def metrics(self) -> tuple[str, ...]:
        return (*METRICS, "profit") if self.draws.scenario.objective == "profit" else METRICS

    def for_each_block(
        self,
        levers: Levers,
        use: Callable[[Ints, Array, int], None],
        threads: int,
        progress: Progress = no_progress,
    ) -> None:
        """Call ``use`` with rows of ``levers``, their results ``[draw, metric, row]`` and the threads it may take."""
        order = np.lexsort((levers.calendar, levers.f_month, levers.min_weight_g))
        changes = (np.diff(levers.min_weight_g[order]) != 0) | (np.diff(levers.f_month[order]) != 0)
        width = max(1, _BLOCK_POLICY_DRAWS // self.draws.count)
        blocks = [
            run[part]
            for run in np.split(order, np.flatnonzero(changes) + 1)
            for part in slices(len(run), width)
        ]
        # Small blocks go to a thread each; a large one is shared out, so that only one is in memory.
        small = len(blocks) >= threads and max(map(len, blocks)) * threads <= width // 4
        across, within = (threads, 1) if small else (1, threads)
        finished: list[int] = []

        def work(rows: Ints) -> None:
            out = np.empty((self.draws.count, len(self.metrics), len(rows)))
            self._fill(
                out, levers.min_weight_g[rows[0]], levers.f_month[rows[0]], levers.calendar[rows], within
            )
            use(rows, out, within)
            finished.append(len(rows))
            progress(sum(finished), len(levers))

        in_parallel(work, blocks, across)

    def results(self, levers: Levers, threads: int = 1) -> Array:
        """All results at once, as ``[policy, metric, draw]``."""
        out = np.empty((len(levers), len(self.metrics), self.draws.count))

        def keep(rows: Ints, block: Array, _: int) -> None:
            out[rows] = block.T

        self.for_each_block(levers, keep, threads)
        return out

    def landings(self, policy: Policy) -> tuple[Array, Array]:
        """Live tonnes and their value, each ``[draw, month, grade]``."""
        live_t, per_live_t = (
            self.landings_t(policy),
            1000 * self.life.price_per_kg * self.draws["market.gutted_ratio"][:, None],
        )
        return live_t, live_t * per_live_t[:, None, :]

    def landings_t(self, policy: Policy) -> Array:
        """Live tonnes ``[draw, month, grade]``."""
        return landings_t(self.life, self.hatchlings, policy.min_weight_g, policy.calendar, policy.fixed_f)

    def _fill(self, out: Array, min_weight_g: float, f_month: float, calendars: Ints, threads: int) -> None:
        halves = [np.unique(half, return_inverse=True) for half in (calendars & 63, calendars >> 6)]
        patterns = np.array([len(distinct) for distinct, _ in halves])
        is_open = np.zeros((12, patterns.max()), bool)
        for half, (distinct, _) in enumerate(halves):
            is_open[6 * half : 6 * half + 6, : len(distinct)] = distinct >> np.arange(6)[:, None] & 1 == 0
        pattern_of = np.array([inverse for _, inverse in halves])

        def work(part: slice) -> None:
            evaluate_calendars(
                self.life,
                self.hatchlings,
                min_weight_g,
                f_month,
                is_open,
                patterns,
                pattern_of,
                part.start,
                out[part],
            )

        in_parallel(work, slices(self.draws.count, max(64, -(-self.draws.count // threads))), threads)
        if self.draws.scenario.costs:
            variable = np.outer(self.draws["costs.per_f_month"], f_month * _OPEN_MONTHS[calendars])
            out[:, -1] = (
                out[:, METRICS.index("value")] - variable - self.draws["costs.fixed_per_year"][:, None]
            )
