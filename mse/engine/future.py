"""The chance events of a block of replicates. Every policy meets the same ones."""

from dataclasses import dataclass, field

import numpy as np

from mse.core import streams
from mse.core.arrays import Array
from mse.engine.timeline import Timeline
from mse.spec.draws import Draws


@dataclass(frozen=True)
class Future:
    """A year's noise depends on its distance from the end of the history, not on the length of the run."""

    draws: Draws
    timeline: Timeline
    rows: range
    seed: int | None
    """None switches all noise off."""
    _errors: dict[str, Array] = field(default_factory=dict)

    def normals(self, name: str, per_year: int, years: int) -> Array:
        """Standard normal numbers ``[replicate, years × per_year]`` from the start of the run."""
        assert self.seed is not None
        first, skipped = divmod(-self.timeline.past_years, 10)
        decades = range(first, first + -(-(skipped + years) // 10))
        parts = [
            streams.normals(self.seed, f"{name}/{decade}", self.rows, 10 * per_year) for decade in decades
        ]
        return np.hstack(parts)[:, skipped * per_year : (skipped + years) * per_year]

    def errors(self, cv_key: str, per_year: int = 1) -> Array:
        """Multipliers with mean 1 and the CV under that key, ``[replicate, years × per_year]``."""
        if cv_key not in self._errors:
            cv, years = self.draws[cv_key][:, None], self.timeline.all_years
            if self.seed is None or not cv.any():
                return np.broadcast_to(1.0, (len(self.rows), years * per_year))
            self._errors[cv_key] = streams.mean_one_lognormal(self.normals(cv_key, per_year, years), cv)
        return self._errors[cv_key]

    def hatching(self) -> Array:
        """Each month's hatching over its long-run mean, ``[replicate, month of the run]``."""
        recruitment, timeline = self.draws.scenario.recruitment, self.timeline
        months = np.arange(12 * timeline.all_years)
        factor = self.errors("recruitment.upwelling_cv", 12)
        if self.seed is not None and recruitment.deviation_cv != 0:
            factor = (
                factor
                * self._deviations()[:, (months + 11 - timeline.place_of(recruitment.year_end_month)) // 12]
            )
        years_on = months / 12 - timeline.past_years
        if recruitment.upwelling_trend != 0:
            factor = factor * (1 + self.draws["recruitment.upwelling_trend"][:, None]) ** np.maximum(
                years_on, 0
            )
        if recruitment.regime:
            shifted = years_on >= recruitment.regime.year - 1
            factor = factor * np.where(shifted, self.draws["recruitment.regime.factor"][:, None], 1)
        return factor

    def _deviations(self) -> Array:
        """One for each recruitment year: lognormal, and autocorrelated on the log scale."""
        normal = self.normals("recruitment.deviation_cv", 1, self.timeline.all_years + 1)
        rho = self.draws["recruitment.deviation_autocorrelation"]
        for year in range(1, normal.shape[1]):
            normal[:, year] = rho * normal[:, year - 1] + np.sqrt(1 - rho**2) * normal[:, year]
        return streams.mean_one_lognormal(normal, self.draws["recruitment.deviation_cv"][:, None])
