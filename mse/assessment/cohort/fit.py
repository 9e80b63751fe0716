"""``mse fit cohort``: the operating model itself, fitted to monthly catch."""

import pandas as pd

from mse.assessment.cohort.facts import CohortFacts
from mse.assessment.cohort.options import Options
from mse.assessment.cohort.prepare import cohort_models
from mse.assessment.cohort.scenario import DRAWS_FILE, POLICIES_FILE
from mse.assessment.cohort.species import load_species, stated_options
from mse.assessment.cohort.steps import estimate
from mse.assessment.conditioning.draws_file import draws_csv
from mse.assessment.result import YEAR_AXIS, Fit, FitContext
from mse.assessment.summaries import draws_table
from mse.core.documents import Document
from mse.core.messages import tr
from mse.core.notes import Note, Severity
from mse.core.paths import shipped
from mse.inputs.edit import toml_of
from mse.inputs.load import document_of
from mse.inputs.policy_search import around_today
from mse.inputs.scenario import DefaultPolicies, Scenario
from mse.inputs.today import Evidence
from mse.tables.table import Table

_MINIMUM_SIZES = {"min_weight", "min_length"}
"""Either option replaces the species' minimum, whichever way that is stated."""


def resolve(given: Document) -> tuple[Document, Document]:
    """The defaults that the species states, and the options with the species read into them.

    A setting with a scenario's key, such as ``stock.natural_mortality``, changes the species.
    """
    settings = {key: value for key, value in given.items() if key.split(".")[0] in Scenario.model_fields}
    species = load_species(given.get("species"), settings)
    options = {key: value for key, value in given.items() if key not in settings and value is not None}
    # A shipped fishery is borrowed for its biology. Its size and closure are not those of the user's data.
    is_borrowed = species.source in shipped("scenarios") and species.default_policies.grid is not None
    states_today = any(key.split(".")[0] == "today" for key in settings)
    stated = {} if is_borrowed and not states_today else stated_options(species)
    if options.keys() & _MINIMUM_SIZES:
        stated = {name: value for name, value in stated.items() if name not in _MINIMUM_SIZES}
    return stated, options | {"species": document_of(species)}


def fit(table: Table, options: Options, context: FitContext) -> Fit:
    r"""Fit the operating model's monthly cohorts to a fishery's records, so that what is fitted is what is projected.

    Fishing mortality is one fitted number times each month's relative effort, :math:`F_t = \bar F E_t`. The
    uncertain values :math:`\theta` are the species' biology and gear, :math:`\bar F`, and the sizes of the errors.
    Each month's hatch is a random effect in :math:`u`:

    .. math:: p(\theta \mid y) \propto p(\theta) \int p(y \mid u, \theta)\, p(u \mid \theta)\, \mathrm{d}u

    :mod:`~mse.assessment.cohort.least_squares` states the densities, :mod:`~mse.assessment.cohort.laplace` takes
    the integral, and :mod:`~mse.assessment.smc` samples :math:`\theta`.

    Parameters
    ----------
    table : Table
        The weight of the catch by month, week or day, for two years or more. It may also hold effort, an index,
        mean weights in grams, size classes, the catch's value and an environmental index.
    options : Options
        The species, today's rules and the priors.
    context : FitContext
        It holds the tables to join. The result depends on its seed, and not on its threads.

    Returns
    -------
    Fit
        Rates are for a month. Its facts are a :class:`~mse.assessment.cohort.facts.CohortFacts`, and its files the
        fitted scenario, that scenario's draws, and a few policies around today's.
    """
    models = cohort_models(table, list(context.tables.values()), options, context.threads)
    found = estimate(models, context.seed, context.progress)
    scenario = found.scenario
    by_chain = {name: values.reshape(-1, found.draws_a_chain) for name, values in found.draws.items()}
    return Fit(
        method=tr("The cohort model, by sequential Monte Carlo"),
        finding=_finding(found.summary, scenario.evidence),
        summary=found.summary,
        draws=draws_table(by_chain),
        fitted=found.fitted,
        x_title=YEAR_AXIS,
        prior=found.prior,
        states=found.states,
        further={"past": found.past, "peels": found.peels},
        diagnostics=found.measures,
        warnings=[*_distinct(found.notes, Severity.BLOCKING), *_distinct(found.notes, Severity.CAUTION)],
        notes=[*_distinct(found.notes, Severity.DETAIL)],
        headline=["f_month"],
        idle_options={
            name: tr("The table has no series with that error.")
            for name in options.priors
            if name not in models.first.parameter_names
        },
        facts=CohortFacts(
            evidence=scenario.evidence.grade,
            scenario=document_of(scenario),
            catch_unit=models.first.records.catch_unit,
            driver=found.driver.facts() if found.driver else None,
        ),
        files=_files(scenario),
    )


def _distinct(notes: list[Note], severity: Severity) -> list[Note]:
    return list(dict.fromkeys(note for note in notes if note.severity == severity))


def _files(scenario: Scenario) -> dict[str, str]:
    assert scenario.today is not None
    policies_beside = DefaultPolicies(grid=POLICIES_FILE, run=POLICIES_FILE)
    return {
        "scenario.toml": toml_of(
            scenario.model_copy(update={"default_policies": policies_beside}), DRAWS_FILE
        ),
        DRAWS_FILE: draws_csv(scenario, DRAWS_FILE),
        POLICIES_FILE: toml_of(around_today(scenario.today, scenario.stock.length_weight)),
    }


def _finding(summary: pd.DataFrame, evidence: Evidence) -> str:
    """The grade of evidence first, and then F and what it leaves of the spawning."""
    if evidence.grade == "none":
        return " ".join([tr("The fit fails its checks, so no advice can rest on it."), *evidence.blocking])
    if evidence.grade == "data":
        sentences = [tr("The data clearly narrow how hard the stock is fished.")]
    else:
        sentences = [tr("How hard the stock is fished rests more on assumptions than on these data.")]
    rows = summary.set_index("parameter")[["estimate", "lower", "upper"]]
    sentences.append(
        tr(
            "Fishing mortality is about {estimate:two_figures} a month "
            "(95% interval {lower:two_figures} to {upper:two_figures}).",
            **rows.loc["f_month"],
        )
    )
    if "spr" in rows.index:
        sentences.append(
            tr(
                "That leaves {estimate:percent} of an animal's unfished spawning "
                "({lower:percent} to {upper:percent}).",
                **rows.loc["spr"],
            )
        )
    return " ".join(sentences)
