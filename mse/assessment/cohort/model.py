"""The outer level: the few values that the sampler moves, and their likelihood with the hatches integrated out.

A point has one standard normal number for each uncertain value, which its prior's quantile function turns into it.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import ndtr

from mse.assessment.cohort.catch_rates import ANIMALS, FIRST_CLASS, KILOS, KnownHistory
from mse.assessment.cohort.design import FittedSeries, stack
from mse.assessment.cohort.fishing import RECENT_MONTHS, CatchAndEffort
from mse.assessment.cohort.laplace import HatchSolution, solve_draws
from mse.assessment.cohort.least_squares import ErrorParameters, StackedSeries
from mse.assessment.cohort.options import Options, Parameter
from mse.assessment.cohort.records import Records
from mse.assessment.cohort.sizes import SizeData
from mse.core.arrays import Array, Ints
from mse.core.threads import in_parallel, slices
from mse.inputs.distributions import Distribution
from mse.inputs.draws import Draws, stream_of
from mse.inputs.scenario import Scenario
from mse.operating_model.hatching import hatch_shares
from mse.operating_model.life_table import life_table

BIOLOGY_TABLES = ("stock.", "gear.")
"""The keys of the species' values that the data can update start with one of these."""

_STATED_WEIGHT_SD = 0.07
"""Of the log of a mean weight that the user gives as one number."""
_MOST_AT_ONCE = 256


def _probabilities(standard_normal: Array) -> Array:
    return np.clip(ndtr(standard_normal), 1e-12, 1 - 1e-12)


@dataclass(frozen=True, kw_only=True)
class CohortModel:
    """The priors and the data, under one kind of selectivity."""

    prior: Scenario
    options: Options
    records: Records
    fishing: CatchAndEffort
    sizes: SizeData
    series: list[FittedSeries]
    threads: int = 1
    driver: Array | None = None
    """``[cohort]``: a standardised environmental index that log hatches may follow."""
    start: Array | None = None
    """Where the search for the hatches begins. It changes only how long that takes."""

    @property
    def ages(self) -> int:
        """The lifespan, in months."""
        return self.prior.stock.lifespan_months

    @cached_property
    def hatch_months(self) -> Ints:
        """The month in which each cohort hatches, counted from January 1970."""
        return np.arange(self.records.months[0] - self.ages, self.records.months[-1] + 1)

    @property
    def cohorts(self) -> int:
        """How many cohorts there are, from a lifespan before the data to their end."""
        return len(self.hatch_months)

    @cached_property
    def biology(self) -> dict[str, Distribution]:
        """The species' values that the data can update."""
        return {key: each for key, each in self.prior.uncertain().items() if key.startswith(BIOLOGY_TABLES)}

    @cached_property
    def parameter_names(self) -> list[Parameter]:
        """F, the variation in hatching, and the errors of the series that there are."""
        names: list[Parameter] = ["f_month", "hatch_sd", "hatch_autocorrelation"]
        for each in self.series:
            names += [each.sd_parameter, each.autocorrelation_parameter]
        return list(dict.fromkeys(names))

    @cached_property
    def axes(self) -> list[str]:
        """What each number of a point stands for."""
        streams = dict.fromkeys(stream_of(key, each) for key, each in self.biology.items())
        priors = self.options.priors
        return [*streams, *(name for name in self.parameter_names if isinstance(priors[name], Distribution))]

    @cached_property
    def data(self) -> StackedSeries:
        """The series, as the kernel takes them."""
        return stack(self.series, self.hatch_months % 12, self.driver)

    @cached_property
    def history(self) -> KnownHistory:
        """The seasons and rules of every cohort's month of hatching."""
        point = Draws.point(self.prior)
        calendar = self.hatch_months % 12
        classes = self.sizes.classes
        return KnownHistory(
            season=life_table(point).season_of_month[calendar],
            usual_hatch=12 * hatch_shares(point)[0, calendar],
            min_weight_g=np.pad(self.sizes.min_weight_g, (self.ages, 0), "edge"),
            class_from_g=classes.from_g if classes else np.empty(0),
            classes_by_weight=classes is not None and classes.kind == "kg",
            max_weight_g=float(self.options.max_weight or np.inf),
        )

    @cached_property
    def effort(self) -> Array:
        """``[cohort]``: relative effort in the month of hatching."""
        return self.with_years_before(self.fishing.effort[None])[0]

    def with_years_before(self, by_month: Array) -> Array:
        """From ``[draw, month of data]`` to ``[draw, cohort]``. Fishing before the data is as in their first years."""
        first_years = pd.DataFrame(by_month.T[:RECENT_MONTHS])
        by_calendar = first_years.groupby(self.records.calendar[:RECENT_MONTHS]).mean().to_numpy()
        before = by_calendar[self.hatch_months[: self.ages] % 12].T
        return np.ascontiguousarray(np.hstack([before, by_month]))

    def draws(self, points: Array) -> Draws:
        """The species at those points. Values that are not fitted stand at their medians."""
        by_axis = dict(zip(self.axes, _probabilities(points.T), strict=True))
        return Draws(self.prior, len(points), lambda stream: by_axis.get(stream, np.full(len(points), 0.5)))

    def parameters(self, points: Array) -> dict[str, Array]:
        """Each of ``parameter_names`` at those points."""
        priors = self.options.priors
        values: dict[str, Array] = {}
        for name in self.parameter_names:
            prior = priors[name]
            if isinstance(prior, Distribution):
                values[name] = prior.quantile(_probabilities(points[:, self.axes.index(name)]))
            else:
                values[name] = np.full(len(points), prior)
        return values

    def values(self, points: Array) -> dict[str, Array]:
        """Every value that the points set, by dotted key or by option."""
        draws = self.draws(points)
        return {key: draws[key] for key in self.biology} | self.parameters(points)

    def errors(self, parameters: dict[str, Array]) -> ErrorParameters:
        """The errors among ``parameters``, as the kernel takes them."""
        return ErrorParameters(
            sd=np.column_stack([parameters[each.sd_parameter] for each in self.series]),
            autocorrelation=np.column_stack(
                [parameters[each.autocorrelation_parameter] for each in self.series]
            ),
            hatch_sd=parameters["hatch_sd"],
            hatch_autocorrelation=parameters["hatch_autocorrelation"],
        )

    def solve(
        self, points: Array, effort: Array | None = None, rng: np.random.Generator | None = None
    ) -> HatchSolution:
        """The hatches at each point: the most likely ones or, with ``rng``, a draw.

        Parameters
        ----------
        points : array (draw, axis)
            The outer values.
        effort : array (draw, cohort), optional
            In place of the data's.
        rng
            The source of the draw's noise.

        Returns
        -------
        HatchSolution
        """
        batches = [
            self._solve_batch(points[rows], self.effort if effort is None else effort[rows], rng)
            for rows in slices(len(points), _MOST_AT_ONCE)
        ]
        return HatchSolution(
            log_likelihood=np.concatenate([each.log_likelihood for each in batches]),
            unknowns=np.concatenate([each.unknowns for each in batches]),
            rates=np.concatenate([each.rates for each in batches]),
        )

    def _solve_batch(self, points: Array, effort: Array, rng: np.random.Generator | None) -> HatchSolution:
        count = len(points)
        data = self.data
        history = self.history
        effects, cohorts = data.effects.shape
        noise_shape = (len(self.series) + 2, max(cohorts, effects))
        noise = np.zeros((1, *noise_shape)) if rng is None else rng.standard_normal((count, *noise_shape))
        out = HatchSolution(
            log_likelihood=np.empty(count),
            unknowns=np.zeros((count, cohorts + effects)),
            rates=np.zeros((count, FIRST_CLASS + len(history.class_from_g), cohorts - self.ages)),
        )
        if self.start is not None:
            out.unknowns[:, : len(self.start)] = self.start
        parameters = self.parameters(points)
        life = life_table(self.draws(points))
        f_month = parameters["f_month"][:, None] * effort
        errors = self.errors(parameters)

        def solve_rows(rows: slice) -> None:
            span = (rows.start, rows.stop)
            solve_draws(life, history, data, f_month, errors=errors, noise=noise, out=out, rows=span)

        in_parallel(solve_rows, slices(count, math.ceil(count / self.threads)), self.threads)
        return out

    def log_likelihood(self, points: Array) -> Array:
        """The marginal log likelihood of each point ``[draw, axis]``, with that of any stated mean weight."""
        solution = self.solve(points)
        if self.options.mean_weight is None:
            return solution.log_likelihood
        with np.errstate(divide="ignore", invalid="ignore"):
            log_ratio = np.log(self._recent_weight_g(solution.rates) / self.options.mean_weight)
        error = log_ratio / _STATED_WEIGHT_SD
        return np.where(np.isfinite(error), solution.log_likelihood - error**2 / 2, -np.inf)

    def _recent_weight_g(self, rates: Array) -> Array:
        landed = (rates * self.fishing.effort * self.fishing.recent).sum(axis=2)
        return 1000 * landed[:, KILOS] / landed[:, ANIMALS]

    def effects_in(self, solution: HatchSolution) -> Array:
        """The coefficients ``[draw, effect]`` of the linear effects."""
        return solution.unknowns[:, self.cohorts :]

    def with_known_effort(self) -> "CohortModel":
        """Without the monthly effects on the catch that stand in for an unknown season of fishing."""
        catch, *others = self.series
        return replace(self, series=[replace(catch, effects=[]), *others])

    def started_near(self, points: Array) -> "CohortModel":
        """The same model, quicker at points like these."""
        hatches_and_their_effects = self.cohorts + self.data.first_effect[0]
        solution = self.solve(points)
        usable = solution.unknowns[np.isfinite(solution.log_likelihood), :hatches_and_their_effects]
        return replace(self, start=np.median(usable, axis=0)) if len(usable) else self
