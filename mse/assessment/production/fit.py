"""``mse fit production``."""

import pandas as pd

from mse.assessment.production import words
from mse.assessment.production.by_likelihood import likelihood_fit
from mse.assessment.production.by_sampling import state_space_fit
from mse.assessment.production.data import read_model
from mse.assessment.production.equations import UNSTABLE_RATE, Stability
from mse.assessment.production.facts import ProductionFacts
from mse.assessment.production.options import Options
from mse.assessment.result import Fit, FitContext
from mse.assessment.summaries import estimate_summary
from mse.tables.series import CatchSeries
from mse.tables.table import Table

__all__ = ["Options", "fit"]


def fit(table: Table, options: Options, context: FitContext) -> Fit:
    """Fit Schaefer's, Fox's or Pella and Tomlinson's surplus-production model.

    Parameters
    ----------
    table
        The catch of every year, and one index of biomass, the effort, or the biomass itself.
    options
        The curve's shape, and whether the error lies in the index, in the dynamics or in both.
    context
        The seed, and the threads for the sampler.

    Returns
    -------
    Fit
        r, K, B0, q, p, the reference points and mean latent productivity. Weights are in the catch's unit.

    See Also
    --------
    mse.biology.surplus_production.surplus_production : The curve.
    mse.assessment.production.equations.ProductionModel : The model with one kind of error.
    mse.assessment.production.state_space.state_space_model : The model with both.
    mse.assessment.production.kalman.run_filter : The model with known errors in biomass.
    """
    series, model, error_column = read_model(table, options)
    fit_model = state_space_fit if options.error == "both" else likelihood_fit
    found, stability = fit_model(model, series, options, context)

    if error_column and options.error != "known":
        found.warnings.append(words.errors_unused_note(error_column))
    cycles = found.usable and stability.return_rate > UNSTABLE_RATE
    found.warnings.extend(words.contrast_warnings(model, cycles))
    if found.usable:
        found.warnings.extend(words.stability_warnings(model, stability))
        found.warnings.extend(words.interval_warnings(found.summary))
    if model.fixed:
        held = estimate_summary({name: (value, 0.0, value, value) for name, value in model.fixed.items()})
        found.summary = pd.concat([found.summary, held], ignore_index=True)
        found.notes.append(words.fixed_note(model))
    found.finding = words.finding(found.summary, series.catch_unit)
    found.idle_options = options.idle
    found.facts = _facts(series, options, stability)
    return found


def _facts(series: CatchSeries, options: Options, stability: Stability) -> ProductionFacts:
    facts = ProductionFacts(
        return_rate=stability.return_rate,
        chance_unstable=stability.chance_unstable,
        years=series.periods.x.tolist(),
        error=options.error,
        catch_unit=series.catch_unit,
    )
    if options.error == "both":
        priors = options.priors(series.catch.max())
        facts["priors"] = {name: list(prior) for name, prior in priors._asdict().items()}
    return facts
