"""Quotas from a Pella–Tomlinson model that is refitted to the reported data."""

import numpy as np

from mse.assess.pella_tomlinson import fit_pella_tomlinson, production
from mse.core.arrays import Array, Flags
from mse.rules.interface import Advice, Observations
from mse.rules.series import last_known, mean_of, recent_catch_t
from mse.spec.rules import LatentProductivity, MsyCatch, MsyRate

_FALLBACK_YEARS = 3
_FRESH_MONTHS = 6


class Production:
    due = (0,)

    def __init__(self, spec: MsyCatch | MsyRate | LatentProductivity) -> None:
        self._spec, self.sees = spec, spec.sees
        self._next_fit: Array = np.empty(0)

    def advise(self, seen: Observations) -> Advice:
        if not len(self._next_fit):
            self._next_fit = np.full(seen.replicates, float(seen.year))
            # The last good fit: a quota (under msy_rate, a harvest rate), and r, K and p.
            self._level, self._curve = np.zeros(seen.replicates), np.ones((3, seen.replicates))
        fitted = self._next_fit <= seen.year
        failed = self._refit(seen, fitted) if fitted.any() else fitted
        quota_t = self._level * self._biomass_now_t(seen) if isinstance(self._spec, MsyRate) else self._level
        fallback_t = self._spec.fallback_share * recent_catch_t(seen, _FALLBACK_YEARS)
        return Advice(quota_t=np.where(failed, fallback_t, quota_t), fitted=fitted, failed=failed)

    def _refit(self, seen: Observations, due: Flags) -> Flags:
        """Keep the new fits that succeed, and say which failed. Those stay due."""
        spec, rows = self._spec, np.flatnonzero(due)
        first = max(len(seen.biomass_at) - spec.window_years, 0) if spec.window_years else 0
        monthly_t = seen.catch_t[:, seen.biomass_at[first] :]
        years = monthly_t.shape[1] // 12
        catch_t = monthly_t[:, : 12 * years].reshape(seen.replicates, years, 12).sum(axis=2)[rows]
        fit = fit_pella_tomlinson(seen.biomass_t[rows, first:], catch_t, spec.shape)

        if isinstance(spec, LatentProductivity):
            added_t = mean_of(catch_t, np.isfinite(catch_t)) if spec.add_catch else 0.0
            level = np.maximum(fit.latent + added_t - spec.standard_errors * fit.latent_se, 0)
        else:
            level = spec.fraction * fit.msy
            if isinstance(spec, MsyRate):
                np.divide(level, fit.bmsy, out=level, where=fit.ok)
        good = rows[fit.ok]
        self._level[good] = level[fit.ok]
        self._curve[:, good] = np.array([fit.r, fit.capacity, fit.shape])[:, fit.ok]
        self._next_fit[good] = seen.year + spec.refit_years
        return self._next_fit <= seen.year

    def _biomass_now_t(self, seen: Observations) -> Array:
        """The latest estimate if it is fresh, or else the model's step from it."""
        biomass_t, column = last_known(seen.biomass_t)
        at = seen.biomass_at[column]
        # Months since the estimate that are not yet reported count as they were a year earlier.
        months = np.minimum(at, seen.catch_t.shape[1] - 12)[:, None] + np.arange(12)
        catch_t = np.take_along_axis(seen.catch_t, months, axis=1).sum(axis=1)
        next_t = np.maximum(biomass_t + production(biomass_t, *self._curve) - catch_t, 0)
        return np.where(seen.now - at < _FRESH_MONTHS, biomass_t, next_t)
