"""The policy that a visitor is trying, and those pinned beside it."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from mse.analysis.grid.candidates import grid_candidates
from mse.analysis.grid.notes import recruitment_notes
from mse.analysis.grid.summary import EvaluatedGrid, stock_for
from mse.analysis.judgement import limit_facts
from mse.analysis.policy_notes import closure_notes, size_notes
from mse.analysis.recommendation import Limits
from mse.analysis.scenario_notes import scenario_notes
from mse.app.state import shipped_scenarios
from mse.core import defaults
from mse.core.calendars import Calendar
from mse.core.documents import Document
from mse.core.notes import Note, Severity, texts
from mse.inputs.closures import calendar_of
from mse.inputs.load import document_of, policies_for
from mse.inputs.measures import Measures
from mse.inputs.policy import Policy
from mse.inputs.scenario import Scenario
from mse.reporting import charts
from mse.reporting.measure_words import measures_label
from mse.reporting.page import Page, Section
from mse.reporting.pages.effect import effect, outcome
from mse.reporting.pages.grid_words import policy_rows, rules_label
from mse.reporting.pages.recommendation import why_not
from mse.reporting.words import closure_label, quoted_list, sentences

YOURS = "yours"
MOST_PINNED = 5


def varied_policy(
    today: Policy, size_g: float, closed: Sequence[int], level: float, name: str = ""
) -> Document:
    """Today's policy with other levers, but its own dates and measures. ``level`` is in today's unit."""
    policy = document_of(today.varied(size_g, calendar_of(closed, today.closed), level))
    return policy | {"name": name or policy["name"]}


def kept_rules(today: Policy) -> str:
    """Today's dates and measures, which no control changes: ``other rules (5 days a week)``. It may be empty."""
    dates = closure_label(calendar_of((), today.closed)) if today.closed else ""
    rules = ", ".join(filter(None, [dates, measures_label(today.measures._replace(min_length_mm=None))]))
    return f"other rules ({rules})" if rules else ""


def months_to_close(row: pd.Series, today: Policy) -> list[int] | None:
    """What the controls need for a row of a grid's summary; None if they cannot give its dates or measures."""
    calendar, dates = Calendar.from_text(row.closed_months), calendar_of((), today.closed)
    months = [month for month in calendar.months if month not in dates.months]
    # A size other than today's is set as a weight.
    measures = today.measures._replace(min_length_mm=None)
    is_todays = row.get("measures", "") in (today.measures.label, measures.label)
    return months if is_todays and Calendar.of(months) | dates == calendar else None


class Tried(NamedTuple):
    """The visitor's policies on the equilibrium grid."""

    by_scenario: dict[str, pd.DataFrame]
    """The grid's summary under the scenario, then under each of its rivals."""
    standing: str
    """Whether the rule for recommending would allow the visitor's own."""
    notes: list[Note]
    measures: dict[str, Measures]
    """By policy."""


def tried(scenario: Scenario, policies: Document, rivals: list[str]) -> Tried:
    """Try the policies, one of which is ``YOURS``, under a scenario and its rivals."""
    scenarios = {scenario.name: scenario}
    for name in rivals:
        rival = shipped_scenarios()[name]
        scenarios[f"{rival.name} (as shipped)" if rival.name == scenario.name else rival.name] = rival
    policy_set = policies_for(scenario, policies, "grid")
    today = policy_set.reference_policy()
    own, *others = grids = [
        EvaluatedGrid.of(
            stock_for(each, policy_set, draws=defaults.DRAWS, seed=defaults.SEED, segments=False),
            policy_set.levers(),
            today,
            threads=1,
        )
        for each in scenarios.values()
    ]
    yours = own.levers.policy(own.levers.names.index(YOURS))
    return Tried(
        by_scenario={label: grid.summary for label, grid in zip(scenarios, grids, strict=True)},
        standing=_standing(own, others),
        notes=[
            *scenario_notes(own.scenario),
            *recruitment_notes(own.scenario),
            *size_notes(own.scenario, yours, today),
            *closure_notes(own.scenario, yours, today),
        ],
        measures={policy.name: policy.measures for policy in policy_set.policy},
    )


def _standing(grid: EvaluatedGrid, rivals: list[EvaluatedGrid]) -> str:
    row = grid.levers.names.index(YOURS)
    limits = Limits.of(grid.scenario, closed_loop=False)
    candidates = grid_candidates(grid)
    for rival in rivals:
        means = rival.statistic(rival.scenario.objective)
        candidates.loses_to_rival[row] |= means[row] < means[candidates.today]
    yours = candidates.table(limits).iloc[row]
    if yours["gain"] <= 0:
        return ""
    if yours["fails"] or yours["gain"] <= limits.tie_share:
        return why_not(yours, limit_facts(limits, grid.scenario))
    return "It meets the limits for a recommendation, though its risk is not tested here."


def objective_of(summary: pd.DataFrame) -> str:
    """``profit`` if the summary has it, or else ``value``."""
    return "profit" if "profit" in set(summary["metric"]) else "value"


def choice_page(found: Tried, reference: str, currency: str | None) -> Page:
    """The visitor's policy against today's. ``currency`` is None on an arbitrary scale."""
    by_scenario = found.by_scenario
    name, summary = next(iter(by_scenario.items()))
    yours = policy_rows(summary, YOURS)
    today = policy_rows(summary, reference)
    your_rules = rules_label(yours.iloc[0], found.measures[YOURS])
    todays_rules = rules_label(today.iloc[0], found.measures[reference])
    title = f"{name}: your policy"
    sections = [_against_today(summary[summary["policy"] != reference], currency)]
    if your_rules == todays_rules:
        finding = f"This is today's policy ({todays_rules}). Change a month, the size or F to compare another with it."
        return Page(title, finding, sections)
    finding = sentences(
        f"Here is how yours ({your_rules}) compares with today's policy ({todays_rules}).",
        effect(yours, today, objective_of(summary), currency),
        found.standing,
    )
    if len(by_scenario) > 1:
        gaining = [label for label, each in by_scenario.items() if _yours_gains(each)]
        if 0 < len(gaining) < len(by_scenario):
            finding += " Whether it pays depends on the scenario."
        sections.append(_under_rivals(by_scenario, gaining, currency))
    return Page(title, finding, sections, texts(found.notes, Severity.CAUTION))


def _against_today(summary: pd.DataFrame, currency: str | None) -> Section:
    objective = objective_of(summary)
    table = pd.DataFrame(
        {"Policy": name} | outcome(policy_rows(summary, name), objective, currency)
        for name in summary["policy"].unique()
    )
    text = "The change from today's policy in an average year. Lines hold 95% of what the uncertain inputs allow."
    return Section("Against today's policy", text, lambda: charts.grid.changes(summary, objective), table)


def _yours_gains(summary: pd.DataFrame) -> bool:
    return bool(policy_rows(summary, YOURS).loc[objective_of(summary), "relative"] > 1)


def _under_rivals(by_scenario: dict[str, pd.DataFrame], gaining: list[str], currency: str | None) -> Section:
    if len(gaining) == len(by_scenario):
        verdict = "Yes: it gains under each."
    elif gaining:
        verdict = f"No: it gains only under {quoted_list(gaining)}."
    else:
        verdict = "It gains under none of them."
    table = pd.DataFrame(
        {"Scenario": label} | outcome(policy_rows(summary, YOURS), objective_of(summary), currency)
        for label, summary in by_scenario.items()
    )
    return Section("Does it hold under the other scenarios of this stock?", verdict, table=table)
