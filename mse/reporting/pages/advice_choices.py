"""The sections of a piece of advice that compare the policies tested in the closed loop."""

from collections.abc import Iterator, Mapping
from typing import cast

import numpy as np
import pandas as pd

from mse.analysis.facts import AdviseFacts, AdviseInputs
from mse.core.calendars import Calendar
from mse.core.messages import tr
from mse.core.result import Result
from mse.core.wording import capital, chance, change, percent
from mse.reporting import charts
from mse.reporting.page import Section
from mse.reporting.pages.advice_phrases import MEASURES, SEGMENTS, actions, tested_policies
from mse.reporting.pages.recommendation import requirements, verdict_label
from mse.reporting.pages.reversals import reversal_section
from mse.reporting.words import objective_word, sentences

_MAIN_CHOICES = 7
_LEVERS = ["min_weight_g", "closed_months", "level", "rule", MEASURES, SEGMENTS]


def choice_sections(result: Result) -> Iterator[Section]:
    """The main choices, their gain and risk, what would reverse the advice, and then every policy."""
    facts = cast(AdviseFacts, result.facts)
    tested = tested_policies(result)
    today = tested[tested["policy"] == facts["reference"]].iloc[0]
    instructions = {row["policy"]: actions(row, today) for _, row in tested.iterrows()}
    instructions[facts["reference"]] = tr("keep today's rules")
    names = {policy: capital(text) for policy, text in instructions.items()}

    text = tr(
        "Changes are from today's rules, on average over {years} years. Risk is the chance, in the worst year, of "
        "under {limit_share:set_percent} of the unfished spawners. Without fishing it is {unfished_risk:chance}.",
        years=cast(AdviseInputs, result.record["inputs"])["years"],
        limit_share=facts["limits"]["limit_share"],
        unfished_risk=facts["unfished_risk"],
    )
    main = _choices_table(_main_choices(tested, facts), names, facts)
    yield Section(tr("The choices"), text, table=main, in_terminal=True)
    yield _gain_against_risk(tested, names, facts)
    yield from reversal_section(result.tables["reversals"], facts, facts["scenario"])
    if subject := facts["subject"]:
        yield _year_by_year(result.tables["fans"], facts, instructions[subject])
    shortlist = tr(
        "They are the best of {count:,} on the equilibrium grid.", count=result["policy"].nunique()
    )
    yield Section(
        tr("Every policy that was tested"),
        sentences(shortlist, *_not_tried(result), requirements(facts)),
        table=_choices_table(tested.sort_values("gain", ascending=False), names, facts),
        folded=True,
    )


def _not_tried(result: Result) -> Iterator[str]:
    """The options that would widen the search."""
    if result.record["inputs"]["policies"]:
        return
    closures = map(Calendar.from_text, result["closed_months"].unique())
    if not any(each.part_months for each in closures):
        yield tr("Closures were tried by whole months; --try-dates tries dates too.")
    if not result.facts["scenario"].get("areas"):
        yield tr("To try closing part of the grounds, give that part with --closable-share.")


def _main_choices(tested: pd.DataFrame, facts: AdviseFacts) -> pd.DataFrame:
    """Today's, the advice, the best use of each lever alone, the best rule, and then the leaders."""
    by_gain = tested.sort_values("gain", ascending=False).set_index("policy")
    levers = by_gain[_LEVERS].assign(**{MEASURES: [each.label_after_size for each in by_gain[MEASURES]]})
    changed = levers != levers.loc[facts["reference"]]
    changes_one = changed[changed.sum(axis="columns") == 1]
    best_alone = [changes_one[lever].idxmax() for lever in _LEVERS if changes_one[lever].any()]
    in_order = filter(None, [facts["reference"], facts["subject"], *best_alone, *by_gain.index])
    return by_gain.loc[list(dict.fromkeys(in_order))[:_MAIN_CHOICES]].reset_index()


def _choices_table(rows: pd.DataFrame, names: Mapping[str, str], facts: AdviseFacts) -> pd.DataFrame:
    is_today = rows["policy"] == facts["reference"]

    def changes(ratios: pd.Series) -> pd.Series:
        return ratios.map(change).mask(is_today, "")

    return pd.DataFrame(
        {
            tr("Policy"): rows["policy"].map(names),
            capital(objective_word(facts["objective"])): changes(1 + rows["gain"]),
            tr("Chance of a gain"): rows["chance"].map(chance).mask(is_today, ""),
            tr("First year"): changes(1 + rows["first_year"]),
            tr("Effort"): changes(rows["effort"]),
            tr("Spawners"): changes(rows["spawners"]),
            tr("Risk"): rows["risk"].map(lambda risk: chance(risk) if risk < 0.01 else percent(risk)),
            tr("Verdict"): [
                verdict_label(row, facts["recommended"], facts["reference"]) for _, row in rows.iterrows()
            ],
        }
    )


def _gain_against_risk(tested: pd.DataFrame, names: Mapping[str, str], facts: AdviseFacts) -> Section:
    is_of_kind = {
        "today": tested["policy"] == facts["reference"],
        "recommended": tested["policy"] == facts["recommended"],
        "rule": tested["rule"] != "",
    }
    kinds = np.select(list(is_of_kind.values()), list(is_of_kind), default="other")
    points = tested.drop(columns=[MEASURES, SEGMENTS]).assign(kind=kinds, policy=tested["policy"].map(names))
    return Section(
        tr("Gain against risk"),
        tr("Each point is a policy that was tested in the closed loop. The dashed line is the risk limit."),
        lambda: charts.advice.gain_against_risk(points, facts["objective"], facts["limits"]["max_risk"]),
    )


def _year_by_year(fans: pd.DataFrame, facts: AdviseFacts, instruction: str) -> Section:
    return Section(
        tr("Year by year"),
        tr("The mean change from today's rules, were you to {actions}.", actions=instruction),
        lambda: charts.simple.lines(
            _yearly_changes(fans, facts), ("year", tr("Year")), ("change", tr("Change")), "+.0%"
        ),
    )


def _yearly_changes(fans: pd.DataFrame, facts: AdviseFacts) -> pd.DataFrame:
    means = fans.pivot(index="year", columns=["policy", "metric"], values="mean")
    before = means[facts["reference"]]
    after = means[facts["subject"]]
    objective = facts["objective"]
    changes = {
        capital(objective_word(objective)): (after[objective] - before[objective]) / before["value"],
        tr("Spawners"): after["spawners"] / before["spawners"] - 1,
    }
    return pd.DataFrame(changes).reset_index().melt("year", var_name="group", value_name="change").dropna()
