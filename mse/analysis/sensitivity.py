"""Which inputs drive a result, and what knowing them would be worth.

A model here takes uniform numbers ``[sample, variant, input]`` and gives ``[sample, variant]``. The variants
of a sample differ in their inputs alone, so any noise of the model's own should be the same for them.
"""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from mse.core.arrays import Array

Model = Callable[[Array], Array]

_MORRIS_LEVELS = 8
_KNOTS = 6


def _problem(names: Sequence[str], margin: float) -> dict[str, object]:
    return {"num_vars": len(names), "names": list(names), "bounds": [[margin, 1 - margin]] * len(names)}


def sobol_indices(model: Model, names: Sequence[str], samples: int, seed: int) -> pd.DataFrame:
    """Each ``_conf`` is half a 95% bootstrap interval. The indices are NaN if the result never varies."""
    from SALib.analyze import sobol
    from SALib.sample.sobol import sample

    problem = _problem(names, 1e-9)
    design = sample(problem, samples, calc_second_order=False, seed=seed + 1)
    results = model(design.reshape(samples, -1, len(names))).ravel()
    found = dict.fromkeys(("S1", "S1_conf", "ST", "ST_conf"), np.nan)
    if np.ptp(results) > 1e-12 * np.abs(results).max():
        found = sobol.analyze(problem, results, calc_second_order=False, seed=seed + 1)
    columns = {"first_order": "S1", "first_order_conf": "S1_conf", "total": "ST", "total_conf": "ST_conf"}
    table = pd.DataFrame({"parameter": names} | {column: found[key] for column, key in columns.items()})
    return table.sort_values("total", ascending=False, kind="stable", ignore_index=True)


def morris_effects(model: Model, names: Sequence[str], samples: int, seed: int) -> pd.DataFrame:
    """Mean absolute and spread of each input's effect, in the result's unit, over its central 95% range."""
    from SALib.analyze import morris
    from SALib.sample.morris import sample

    problem = _problem(names, 0.025)
    design = sample(problem, samples, num_levels=_MORRIS_LEVELS, seed=seed + 1)
    results = model(design.reshape(samples, -1, len(names))).ravel()
    found = morris.analyze(problem, design, results, num_levels=_MORRIS_LEVELS, seed=seed + 1)
    table = pd.DataFrame(
        {"parameter": names} | {key: np.asarray(found[key]) for key in ("mu_star", "mu_star_conf", "sigma")}
    )
    return table.sort_values("mu_star", ascending=False, kind="stable", ignore_index=True)


def value_of_knowing(payoffs: Array, columns: Array | None = None) -> tuple[float, float]:
    """The mean gain from choosing among ``payoffs[draw, policy]`` once ``columns[draw, :]`` are known, and its error.

    With no columns, everything is known. Otherwise each half of the draws chooses by a regression on the
    other half (after Strong et al. 2014), so that fitting noise cannot pass for information.
    """
    gains = payoffs - payoffs[:, [payoffs.mean(axis=0).argmax()]]
    expected = gains
    if columns is not None:
        basis, expected = _splines(columns), np.empty_like(gains)
        odd = np.arange(len(gains)) % 2 == 1
        for half in (odd, ~odd):
            expected[half] = basis[half] @ np.linalg.lstsq(basis[~half], gains[~half])[0]
    gained = gains[np.arange(len(gains)), expected.argmax(axis=1)]
    return max(float(gained.mean()), 0.0), float(gained.std() / np.sqrt(len(gained)))


def _splines(columns: Array) -> Array:
    """Piecewise linear in each column."""
    knots = _KNOTS if columns.shape[1] < 4 else 2
    scaled = (columns - columns.mean(axis=0)) / np.maximum(columns.std(axis=0), 1e-300)
    bends = np.quantile(scaled, np.arange(1, knots + 1) / (knots + 1), axis=0)
    return np.hstack([np.ones((len(scaled), 1)), scaled, *(np.maximum(scaled - bend, 0) for bend in bends)])
