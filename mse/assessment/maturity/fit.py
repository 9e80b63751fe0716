"""``mse fit maturity``."""

import pandas as pd

from mse.assessment.maturity import tables, words
from mse.assessment.maturity.data import read_sample, unmatched_codes
from mse.assessment.maturity.equations import Animals, Ogive, fit_ogive
from mse.assessment.maturity.facts import MaturityFacts
from mse.assessment.maturity.options import Options
from mse.assessment.maturity.row_checks import row_warnings
from mse.assessment.result import Fit, FitContext
from mse.core.errors import InputError
from mse.core.messages import tr, translatable
from mse.tables.table import Table

__all__ = ["Options", "fit"]


def fit(table: Table, options: Options, context: FitContext) -> Fit:
    """Fit a logistic maturity ogive to each sex.

    Parameters
    ----------
    table
        A row for each animal: its weight in grams, whether it is mature and, if known, its sex.
    options
        The table's codes for the sexes.
    context
        The seed of the draws.

    Returns
    -------
    Fit
        ``mature_weight_g``, at which half are mature, and ``mature_steepness``. A sex whose sample cannot give
        them is left out, with a note.

    See Also
    --------
    mse.assessment.maturity.equations.fit_ogive : The model.
    """
    sample = read_sample(table, options)
    outcomes = {sex: _ogive_or_reason(animals) for sex, animals in sample.by_sex.items()}
    ogives = {sex: outcome for sex, outcome in outcomes.items() if isinstance(outcome, Ogive)}
    reasons = {sex: outcome for sex, outcome in outcomes.items() if isinstance(outcome, str)}
    if not ogives:
        message = tr(
            "maturity cannot be fitted. {reason} Add more animals.", reason=next(iter(reasons.values()))
        )
        raise InputError(f"{table.source}: {message}")

    several_sexes = len(outcomes) > 1
    summary, draws = tables.summary_and_draws(ogives, several_sexes, context.seed)
    return Fit(
        method=tr("Logistic maturity at weight, by maximum likelihood"),
        finding=words.finding(summary, ogives, several_sexes),
        summary=summary,
        draws=draws,
        fitted=pd.concat((tables.fitted(sex, ogive) for sex, ogive in ogives.items()), ignore_index=True),
        x_title=translatable("Weight (g)"),
        diagnostics={
            translatable("Largest gradient"): max(ogive.largest_gradient for ogive in ogives.values()),
            translatable("Animals"): len(table) - sample.incomplete,
        },
        warnings=[note for sex, ogive in ogives.items() for note in row_warnings(ogive, sample.lines[sex])],
        idle_options=unmatched_codes(table, options),
        notes=[*words.notes(reasons, sample.incomplete)],
        facts=MaturityFacts(sexes=list(ogives)),
    )


def _ogive_or_reason(animals: Animals) -> Ogive | str:
    if reason := words.why_unfittable(animals):
        return reason
    ogive = fit_ogive(animals)
    return words.why_unclear(ogive) or ogive
