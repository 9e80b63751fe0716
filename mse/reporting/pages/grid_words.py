"""A grid's policies and its finding, in words. ``rows`` are a policy's summary rows by metric."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, Self, cast

import pandas as pd

from mse.analysis.facts import GridFacts, GridInputs
from mse.core.calendars import Calendar
from mse.core.documents import Document
from mse.core.messages import tr
from mse.core.metric_names import metric_name
from mse.core.result import Result
from mse.core.wording import amount, grams
from mse.inputs.measures import NO_MEASURES, Measures
from mse.reporting.measure_words import measures_label, stored_measures
from mse.reporting.pages import recommendation
from mse.reporting.pages.advice_phrases import MEASURES, SEGMENTS, actions
from mse.reporting.pages.effect import effect
from mse.reporting.segment_words import Terms, for_segments, terms_by_segment
from mse.reporting.words import closure_label, from_to, real_currency, sentences

Lever = Literal["f_month", "effort"]
"""The column that says how hard a policy fishes."""


def policy_rows(table: pd.DataFrame, name: str) -> pd.DataFrame:
    """One policy's rows, indexed by metric."""
    return table[table["policy"] == name].set_index("metric")


def lever_column(table: pd.DataFrame) -> Lever:
    """``effort`` if every policy states one, or else ``f_month``."""
    return "effort" if "effort" in table and table["effort"].notna().all() else "f_month"


def rules_label(row: pd.Series, measures: Measures, segments: Mapping[str, Terms] | None = None) -> str:
    """A policy's levers: ``minimum size 500 g, closed Sep–Oct, 5 days a week, F 0.3``."""
    lever = "f_month" if math.isnan(row.get("effort", math.nan)) else "effort"
    if segments:
        rules = for_segments({name: _terms_labels(own) for name, own in segments.items()})
        measures = measures._replace(min_length_mm=None)
    else:
        rules = [size_label(row.min_weight_g, measures), closure_label(Calendar.from_text(row.closed_months))]
    return ", ".join(filter(None, [*rules, measures_label(measures), level_label(lever, row[lever])]))


def _terms_labels(terms: Terms) -> list[str]:
    length = Measures(min_length_mm=terms.length_mm)
    return [size_label(terms.size_g, length) or measures_label(length), closure_label(terms.calendar)]


def size_label(size_g: float, measures: Measures) -> str:
    """It is empty under a minimum length, which the measures' own label gives."""
    if measures.min_length_mm is not None:
        return ""
    return tr("minimum size {size:grams}", size=size_g) if size_g else tr("no minimum size")


def level_label(lever: str, level: float) -> str:
    """``F 0.3`` or ``effort 0.8``."""
    return tr("effort {effort:g}", effort=level) if lever == "effort" else tr("F {f_month:g}", f_month=level)


@dataclass(frozen=True)
class GridView:
    """A grid's result, arranged for looking things up."""

    result: Result
    facts: GridFacts
    summary: pd.DataFrame
    gains: pd.DataFrame
    """The summary's rows of the objective."""
    reference: pd.DataFrame
    """The reference policy's rows, by metric."""
    currency: str | None
    """None on an arbitrary scale."""

    @classmethod
    def of(cls, result: Result) -> Self:
        """From what ``mse.grid`` returned."""
        facts = cast(GridFacts, result.facts)
        summary = result.summary
        return cls(
            result=result,
            facts=facts,
            summary=summary,
            gains=summary[summary["metric"] == facts["objective"]],
            reference=policy_rows(summary, facts["reference"]),
            currency=real_currency(cast(GridInputs, result.record["inputs"])["scenario"]),
        )

    @property
    def objective(self) -> str:
        """``value`` or ``profit``."""
        return self.facts["objective"]

    @cached_property
    def lever(self) -> Lever:
        """What the policies state their fishing in."""
        return lever_column(self.gains)

    @property
    def base(self) -> pd.Series:
        """The reference policy's row of the objective."""
        return self.reference.loc[self.objective]

    @property
    def strategy(self) -> list[str]:
        """The columns that tell policies apart, other than by how hard they fish."""
        return [name for name in ("min_weight_g", "closed_months", "measures") if name in self.summary]

    @cached_property
    def measures_vary(self) -> bool:
        """Whether the policies differ in their further measures."""
        return "measures" in self.gains and self.gains["measures"].nunique() > 1

    @cached_property
    def _measures_by_label(self) -> dict[str, Measures]:
        return stored_measures(self.result.record["inputs"]["policies"])

    def measures(self, row: pd.Series) -> Measures:
        """The further measures of a row of the summary."""
        return self._measures_by_label[row.measures] if row.get("measures") else NO_MEASURES

    @cached_property
    def by_segment(self) -> dict[str, Document]:
        """The stored policies that treat segments apart, which the summary's columns do not describe."""
        named = self.result.record["inputs"]["policies"].get("policy", ())
        return {policy["name"]: policy for policy in named if policy.get("segments")}

    def segments(self, row: pd.Series) -> dict[str, Terms]:
        """Each segment's size and closure, if the policy of that row of the summary treats them apart."""
        stored, scenario = self.by_segment.get(row.policy, {}), self.result.record["inputs"]["scenario"]
        return terms_by_segment(Terms.of(row, self.measures(row)), stored, scenario)

    def for_whole_fleet(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Without the policies that treat segments apart."""
        return rows[~rows["policy"].isin(self.by_segment)] if self.by_segment else rows

    def size_words(self, size_g: float) -> str:
        """One of the minimum sizes that were tried, as a length if that is how it was given."""
        length_mm = self.measures(self.gains[self.gains["min_weight_g"] == size_g].iloc[0]).min_length_mm
        return grams(size_g) if length_mm is None else tr("{length:g} mm", length=length_mm)

    def rules(self, row: pd.Series) -> str:
        """All the levers of a row of the summary, in words."""
        return rules_label(row, self.measures(row), self.segments(row))

    @cached_property
    def judged(self) -> recommendation.Judged | None:
        """None for a stored result that has no recommendation."""
        if "verdict" not in self.facts:
            return None
        return recommendation.Judged(
            facts=self.facts,
            choices=self.result.tables["choices"].set_index("policy", drop=False),
            reversals=self.result.tables["reversals"],
            scenario=self.result.record["inputs"]["scenario"],
            label=self._changes,
            effect=self.effect,
            risk=tr("Its risk is not tested here.") if self.facts["recommended"] else "",
        )

    def effect(self, policy: str) -> str:
        """What a policy does against the reference."""
        return effect(policy_rows(self.summary, policy), self.reference, self.objective, self.currency)

    def _changes(self, policy: str) -> str:
        """Its name, and what it changes: ``“750g…”, to raise the minimum size from 500 g to 750 g``."""
        row = self.gains[self.gains["policy"] == policy].iloc[0]
        levers = [*self.strategy, self.lever]
        is_alike = (row[levers] == self.base[levers]).all() and self.segments(row) == self.segments(self.base)
        if not self.base[self.lever] or is_alike:
            return tr("“{policy}” ({rules})", policy=policy, rules=self.rules(row))
        change = pd.Series({**row, "level": row[self.lever] / self.base[self.lever], "rule": ""})
        steps = actions(
            pd.Series({**change, MEASURES: self.measures(row), SEGMENTS: self.segments(row)}),
            pd.Series({**self.base, MEASURES: self.measures(self.base), SEGMENTS: self.segments(self.base)}),
        )
        return tr("to {actions} (“{policy}”)", actions=steps, policy=policy)


def finding(grid: GridView) -> str:
    """The recommendation, or why there is none."""
    if len(grid.gains) == 1:
        return _only_policy(grid)
    if judged := grid.judged:
        return recommendation.finding(judged)
    return sentences(recommendation.no_recommendation_stored(), greatest(grid))


def greatest(grid: GridView) -> str:
    """The policy that earns most at any effort, with its price in spawners."""
    best = grid.facts["best"]
    row = policy_rows(grid.summary, best).loc[grid.objective]
    values = {"count": len(grid.gains), "reference": grid.base.policy, "metric": metric_name(grid.objective)}
    if row["mean"] <= grid.base["mean"] or math.isclose(row["mean"], grid.base["mean"]):
        return tr(
            "None of the {count:,} policies tried beats “{reference}” ({rules}) on the average {metric}.",
            rules=grid.rules(grid.base),
            **values,
        )
    which = tr(
        "Of the {count:,} policies, the greatest {metric} comes from these rules: {rules}.",
        rules=grid.rules(row),
        **values,
    )
    judged = grid.judged
    standing = recommendation.greatest_at_any_effort(judged, best) if judged else ()
    return sentences(which, grid.effect(best), *standing)


def _only_policy(grid: GridView) -> str:
    row, objective, currency = grid.base, grid.objective, grid.currency
    only = tr(
        "Only “{policy}” ({rules}) was tried, so nothing is recommended.",
        policy=row.policy,
        rules=grid.rules(row),
    )
    if currency is None:
        return sentences(only, tr("The scenario's scale is arbitrary, so add a policy to compare it with."))
    values = {"metric": metric_name(objective), "mean": row["mean"], "currency": currency}
    if span := from_to(amount(row.lower), amount(row.upper)):
        worth = tr(
            "It puts the {metric} at {mean:amount} {currency} a year (95% range {range}).",
            range=span,
            **values,
        )
    else:
        worth = tr("It puts the {metric} at {mean:amount} {currency} a year.", **values)
    return sentences(only, worth)
