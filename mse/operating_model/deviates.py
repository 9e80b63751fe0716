"""Random deviates for a block of replicates: process, observation and implementation error.

Every policy meets the same deviates, so that differences between policies are not due to chance.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from mse.core import streams
from mse.core.arrays import Array
from mse.inputs.draws import Draws
from mse.operating_model.timeline import Timeline

_YEARS_A_STREAM = 10


@dataclass(frozen=True)
class Deviates:
    """A year's deviates depend on its distance from the end of the history, not on the length of the run."""

    draws: Draws
    timeline: Timeline
    rows: range
    """The replicates' numbers."""
    seed: int | None
    """None switches all noise off."""
    _errors: dict[str, Array] = field(default_factory=dict)

    def errors(self, cv_key: str, per_year: int = 1, stream: str = "") -> Array:
        """Lognormal multipliers with mean 1 and the CV under that key, ``[replicate, years × per_year]``.

        ``stream`` names a further series with the same CV.
        """
        name = cv_key + stream
        if name not in self._errors:
            cv = self.draws[cv_key][:, None]
            years = self.timeline.all_years
            if self.seed is None or not cv.any():
                return np.broadcast_to(1.0, (len(self.rows), years * per_year))
            self._errors[name] = streams.mean_one_lognormal(self._normals(name, per_year, years), cv)
        return self._errors[name]

    def yearly_normals(self, stream: str) -> Array:
        """Standard normal numbers ``[replicate, year of the run]``. It needs a seed."""
        return self._normals(stream, 1, self.timeline.all_years)

    def hatching(self) -> Array:
        """Each month's hatching over its long-run mean, ``[replicate, month of the run]``."""
        scenario = self.draws.scenario
        recruitment = scenario.recruitment
        months = np.arange(12 * self.timeline.all_years)
        factor = self._monthly_deviations()
        if self.seed is not None and recruitment.deviation_cv != 0:
            recruitment_year = (months + 11 - self.timeline.place_of(recruitment.year_end_month)) // 12
            factor = factor * self._yearly_deviations()[:, recruitment_year]
        if scenario.past:
            end = 12 * self.timeline.past_years
            known_months = len(scenario.past.hatch)
            factor = factor.copy()
            factor[:, end - known_months : end] = self.draws.listed("past.hatch", known_months)
        years_after_history = months / 12 - self.timeline.past_years
        if recruitment.upwelling_trend != 0:
            yearly_change = 1 + self.draws["recruitment.upwelling_trend"][:, None]
            factor = factor * yearly_change ** np.maximum(years_after_history, 0)
        if recruitment.regime:
            shifted = years_after_history >= recruitment.regime.year - 1
            factor = factor * np.where(shifted, self.draws["recruitment.regime.factor"][:, None], 1)
        return factor

    def _normals(self, name: str, per_year: int, years: int) -> Array:
        """Standard normal numbers ``[replicate, years × per_year]`` from the start of the run."""
        assert self.seed is not None
        first, skipped = divmod(-self.timeline.past_years, _YEARS_A_STREAM)
        decades = range(first, first + math.ceil((skipped + years) / _YEARS_A_STREAM))
        columns = _YEARS_A_STREAM * per_year
        parts = [streams.normals(self.seed, f"{name}/{decade}", self.rows, columns) for decade in decades]
        return np.hstack(parts)[:, skipped * per_year : (skipped + years) * per_year]

    def _monthly_deviations(self) -> Array:
        cv = self.draws["recruitment.upwelling_cv"]
        rho = self.draws["recruitment.upwelling_autocorrelation"]
        if self.seed is None or not rho.any():
            return self.errors("recruitment.upwelling_cv", 12)
        normal = self._normals("recruitment.upwelling_cv", 12, self.timeline.all_years)
        series = streams.autocorrelated(normal, rho)
        if past := self.draws.scenario.past:
            # The run goes on from the last known hatch, whose pull fades month by month.
            last = 12 * self.timeline.past_years - 1
            sd = streams.log_sd(cv)
            log_hatch = np.log(np.maximum(self.draws[f"past.hatch.{len(past.hatch)}"], 1e-6))
            known = np.divide(log_hatch + sd**2 / 2, sd, out=np.zeros_like(sd), where=sd > 0)
            fading = rho[:, None] ** np.arange(series.shape[1] - last)
            series[:, last:] += (known - series[:, last])[:, None] * fading
        return streams.mean_one_lognormal(series, cv[:, None])

    def _yearly_deviations(self) -> Array:
        """One for each recruitment year: lognormal, and autocorrelated on the log scale."""
        normal = self._normals("recruitment.deviation_cv", 1, self.timeline.all_years + 1)
        normal = streams.autocorrelated(normal, self.draws["recruitment.deviation_autocorrelation"])
        return streams.mean_one_lognormal(normal, self.draws["recruitment.deviation_cv"][:, None])
