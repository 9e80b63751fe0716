"""``mse fit two-stage``."""

import numpy as np

from mse.assessment.checks import check_chains, prior_warnings
from mse.assessment.result import Fit, FitContext
from mse.assessment.summaries import draws_table, posterior_summary
from mse.assessment.two_stage import tables, words
from mse.assessment.two_stage.data import YearlyRecords, read_records
from mse.assessment.two_stage.equations import SERIES
from mse.assessment.two_stage.facts import TwoStageFacts
from mse.assessment.two_stage.growth import growth_table, yearly_growth
from mse.assessment.two_stage.options import Options
from mse.assessment.two_stage.posterior import TwoStagePosterior
from mse.assessment.two_stage.retrospective import (
    RHO_TITLES,
    peel,
    retrospective_table,
    retrospective_warnings,
    rho_by_quantity,
)
from mse.core.arrays import Array
from mse.core.errors import InputError
from mse.core.messages import tr, translatable
from mse.inputs.validate import validate
from mse.tables.table import Table

__all__ = ["Options", "fit"]


def fit(table: Table, options: Options, context: FitContext) -> Fit:
    """Estimate each season's biomass and exploitation rate, for a stock that recruits in July and lives a year more.

    Parameters
    ----------
    table : Table
        By year: the catch in tonnes, and any of ``july_survey``, ``october_survey`` and ``lpue``.
    options : Options
        The priors, the sampler, and any retrospective analysis.
    context : FitContext
        The seed, the threads, and where to report each run that ends.

    Returns
    -------
    Fit
        For each year, the posterior of the biomass in tonnes in July (``B1[1992]``), in January (``B_january``)
        and at spawning (``B2``), of the exploitation rate (``E``) and of growth less mortality (``g``). Then each
        index's catchability (``q[lpue]``), and the standard deviation of their log errors (``index_sd``).

    References
    ----------
    :cite:t:`alemany2016`. The equations are in :mod:`mse.assessment.two_stage.equations`.
    """
    records = read_records(table, options)
    growth = None
    if options.length_exponent is not None:
        growth = yearly_growth(context.tables["lengths"], options.length_exponent)
        options = _with_growth(options, float(growth["growth"].median()), context.tables["lengths"].source)
    priors = options.priors()
    rng = np.random.default_rng(context.seed)
    peels = _sample_each_peel(records.observed, options, context, rng)
    posterior = peels.pop(0)

    last_year = int(records.years[-1])
    draws = tables.named_draws(posterior, records)
    summary = posterior_summary(draws)
    fitted, p_values = tables.predictive_check(posterior, _as_observed(records, options), priors, rng)
    prior = tables.prior_table(priors, last_year, rng)
    facts = TwoStageFacts(
        years=records.years.tolist(), indices=records.indices, g_median=priors.g.median, p_values=p_values
    )
    found = Fit(
        method=words.method(records.indices),
        finding=words.finding(summary, last_year),
        summary=summary,
        draws=draws_table(draws),
        fitted=fitted,
        x_title=translatable("Year in which the season starts"),
        prior=prior,
        states=tables.stock_table(posterior, records.x),
        diagnostics={tables.P_VALUE_TITLES[name]: p_value for name, p_value in p_values.items()},
        notes=list(words.notes(records.indices, options)),
        idle_options=options.idle | ({} if table.has("lpue") else {"survey_only": tr("There is no LPUE.")}),
        facts=facts,
    )

    check_chains(found, posterior.divergences)
    found.warnings += words.prior_conflicts(posterior.unknowns, priors, records.indices)
    # A note already says that g stays near its prior.
    found.warnings += prior_warnings(found.draws, prior.drop(columns=f"g[{last_year}]"))
    found.warnings += words.predictive_warnings(p_values)
    if peels:
        rho = rho_by_quantity(posterior, peels)
        facts["mohns_rho"] = rho
        found.diagnostics |= {RHO_TITLES[name]: value for name, value in rho.items()}
        found.shown.append(retrospective_table(posterior, peels, records.years))
        found.warnings += retrospective_warnings(rho, peels, records.years)
    if growth is not None:
        found.shown.append(growth_table(growth))
    if options.growth is not None:
        found.shown.append(tables.mortality_table(options))
    return found


def _as_observed(records: YearlyRecords, options: Options) -> YearlyRecords:
    """A provisional catch is no observation, and the one that it replaces was not fitted."""
    observed = records.observed.copy()
    if options.provisional_catch:
        observed[SERIES.index("catch"), -1] = np.nan
    return records._replace(observed=observed)


def _with_growth(options: Options, growth: float, source: str) -> Options:
    """As if ``--growth`` had been given, so that the same checks apply."""
    if growth <= 0:
        message = tr("one-year-olds are no larger in December than in October. Check the months and lengths.")
        raise InputError(f"{source}: {message}")
    document = options.model_dump(exclude={"lengths", "length_exponent"}) | {"growth": growth}
    return validate(Options, document, source)


def _sample_each_peel(
    observed: Array, options: Options, context: FitContext, rng: np.random.Generator
) -> dict[int, TwoStagePosterior]:
    """By the number of years removed, from 0."""
    from mse.assessment.two_stage.sampling import sample_two_stage  # Brings in JAX.

    runs = {}
    for removed in range(options.retrospective + 1):
        peeled = peel(observed, removed, provisional_catch=options.provisional_catch)
        runs[removed] = sample_two_stage(
            peeled, options.priors(), options.sampler(context), options.chains, rng
        )
        context.progress(removed + 1, options.retrospective + 1)
    return runs
