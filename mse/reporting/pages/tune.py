"""What tuning a management procedure found, and whether the tuned policy can be recommended."""

from collections.abc import Iterator
from typing import cast

import pandas as pd

from mse.analysis.facts import TuneFacts, TuneInputs
from mse.analysis.recommendation import Verdict
from mse.core.messages import tr
from mse.core.metric_names import metric_name
from mse.core.ranking import SHARES, UNSCALED, Ranking
from mse.core.result import Result
from mse.core.wording import MISSING, amount, capital, change, percent, readable
from mse.reporting import charts
from mse.reporting.page import Page, Section
from mse.reporting.pages import recommendation
from mse.reporting.pages.effect import effect
from mse.reporting.words import from_to, metric_amount, real_currency, sentences, unit_label


def page(result: Result) -> Page:
    """The verdict, the best setting, its test on fresh replicates, and every setting that was tried."""
    facts = cast(TuneFacts, result.facts)
    inputs = cast(TuneInputs, result.record["inputs"])
    objective = Ranking.parse(inputs["objective"]).metric
    limited = facts["limited"]
    tried = result.tables["tried"]
    currency = real_currency(inputs["scenario"])
    fresh = result.summary[result["metric"].isin([objective, limited, "yield_t"])]
    titles = [_title(metric, currency) for metric in (objective, limited)]
    headers = {"objective": titles[0], "limited": tr("{metric} (limit)", metric=titles[1])}
    sections = [
        _on_fresh_futures(fresh, inputs["policies"]["reference"], currency),
        Section(
            tr("The settings tried"),
            tr("Each point is a setting, on the same futures. The dashed line is the limit."),
            lambda: charts.batch.settings_tried(tried, titles[0], titles[1], facts["bound"]),
        ),
        Section(tr("Every setting"), table=readable(tried.rename(columns=headers)), folded=True),
    ]
    title = tr("{scenario}: tuning “{policy}”", scenario=inputs["scenario"]["name"], policy=inputs["policy"])
    search = list(_what_was_found(fresh, facts, inputs))
    if "verdict" not in facts:
        stored = tr("This stored result holds no recommendation; `mse repeat` gives one.")
        return Page(title, sentences(stored, *search), sections)
    choices = result.tables["choices"].set_index("policy")
    row = choices.loc[facts["tuned"]]
    compared = result.tables["comparison"].set_index(["policy", "metric"])
    finding = sentences(
        *recommendation.empty_reference(result),
        *recommendation.preface(inputs["scenario"]),
        *_verdict(facts, row),
        effect(compared.loc[facts["tuned"]], compared.loc[facts["reference"]], facts["objective"], currency),
        recommendation.buyers_sentence(row),
        recommendation.effort_sentence(row["effort"]),
        _todays_risk(facts, choices.loc[facts["reference"]]),
        *search,
    )
    limits = Section(tr("What a recommendation needs"), recommendation.requirements(facts))
    return Page(title, finding, [*sections, limits])


def _title(metric: str, currency: str | None) -> str:
    if currency is None and metric not in UNSCALED:
        return f"{capital(metric_name(metric))}, {unit_label(None)}"
    return capital(metric_name(metric))


def _on_fresh_futures(fresh: pd.DataFrame, reference: str, currency: str | None) -> Section:
    base = fresh[fresh["policy"] == reference].set_index("metric")["mean"]

    def shown(metric: str, number: float) -> str:
        if metric in SHARES:
            return percent(number)
        if currency is not None or metric in UNSCALED:
            return amount(number)
        return change(number / base[metric]) if base[metric] > 0 else MISSING

    lines = [
        {
            tr("Policy"): row.policy,
            tr("Metric"): row.metric,
            tr("Average"): shown(row.metric, row.mean),
            tr("95% range"): from_to(shown(row.metric, row.lower), shown(row.metric, row.upper)),
        }
        for row in fresh.itertuples()
    ]
    text = [tr("Futures that the search never saw.")]
    if currency is None:
        text.append(tr("The scale is arbitrary, so amounts are changes from the reference's average."))
    return Section(tr("On fresh futures"), sentences(*text), table=pd.DataFrame(lines), in_terminal=True)


def _verdict(facts: TuneFacts, row: pd.Series) -> Iterator[str]:
    """``row`` is the tuned policy's among the choices."""
    reference = facts["reference"]
    if facts["recommended"] and facts["verdict"] == Verdict.SAFETY:
        yield tr(
            "“{reference}” is over the risk limit. The tuned policy is recommended as a way within it.",
            reference=reference,
        )
    elif facts["recommended"]:
        yield tr("The tuned policy is recommended in place of “{reference}”.", reference=reference)
    else:
        yield tr("The tuned policy is not recommended in place of “{reference}”.", reference=reference)
        yield _reason(facts, row)


def _todays_risk(facts: TuneFacts, reference: pd.Series) -> str:
    is_said = facts["recommended"] and facts["verdict"] == Verdict.SAFETY
    if is_said or facts["verdict"] == Verdict.WITHHELD or "risk" not in reference["fails"].split():
        return ""
    return tr("“{reference}” is itself over the risk limit.", reference=facts["reference"])


def _reason(facts: TuneFacts, row: pd.Series) -> str:
    failed = row["fails"].split()
    if "effort" in failed:
        return tr("Its effort is over the limit.")
    if "spawners" in failed:
        return tr("It leaves too few spawners.")
    if facts["verdict"] == Verdict.WITHHELD:
        return tr("A single future can measure no chance and no risk.")
    if "risk" in failed:
        return tr("It breaks the risk limit.")
    if facts.get("not_least_costly"):
        return tr(
            "Another setting may meet the same limits and earn more; tune without --objective to look for it."
        )
    if not facts["confirmed"]:
        return tr("It does not meet the limit that it was tuned to.")
    if row["gain"] <= facts["limits"]["tie_share"]:
        return tr("It gains too little to tell from no change.") if row["gain"] >= 0 else tr("It earns less.")
    return recommendation.why_not(row, facts["limits"])


def _what_was_found(fresh: pd.DataFrame, facts: TuneFacts, inputs: TuneInputs) -> Iterator[str]:
    means = fresh[fresh["policy"] == facts["tuned"]].set_index("metric")["mean"]
    ranking = Ranking.parse(inputs["objective"])
    currency = real_currency(inputs["scenario"])
    values = {
        "limit": inputs["limit"],
        "settings": [f"{key} = {value:g}" for key, value in facts["settings"].items()],
        "objective": metric_name(ranking.metric),
    }
    if not facts["found"]:
        yield tr("No setting tried meets {limit}. The nearest is {settings:listed}.", **values)
    # Before there were verdicts, every objective was maximised.
    elif ranking.more_is_better or "verdict" not in facts:
        yield tr("Within {limit}, the setting with the highest {objective} is {settings:listed}.", **values)
    else:
        yield tr("Within {limit}, the setting with the lowest {objective} is {settings:listed}.", **values)
    spans = [
        f"{key} = {span}"
        for key, (low, high) in facts.get("tied_settings", {}).items()
        if (span := from_to(f"{low:g}", f"{high:g}"))
    ]
    if spans:
        yield tr("It is a tie with other settings ({spans:listed}).", spans=spans)
    if allowed := facts.get("risk_allowed_for"):
        yield tr(
            "Even with no fishing the risk is {risk:percent}, so the limit applies to the risk that a policy adds.",
            risk=allowed,
        )
    figures = [
        tr(
            "{metric} is {size}",
            metric=metric_name(metric),
            size=metric_amount(metric, means[metric], currency),
        )
        for metric in dict.fromkeys([ranking.metric, facts["limited"]])
        if currency is not None or metric in UNSCALED
    ]
    if figures:
        yield tr("On fresh futures its {figures:listed}.", figures=figures)
    if facts["confirmed"]:
        yield tr("Fresh futures confirm {limit}.", **values)
    elif facts["found"]:
        yield tr("It breaks the limit on fresh futures, so the setting is not confirmed.")
