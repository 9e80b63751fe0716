"""The rule for recommending, in words: a grid's or a run's finding, and why a policy passes or fails."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import pandas as pd

from mse.analysis.facts import GridFacts, JudgementFacts, LimitFacts, RunFacts
from mse.analysis.recommendation import RUINOUS_COST, Verdict
from mse.core.documents import Document
from mse.core.messages import tr, tr_n, translatable
from mse.core.metric_names import metric_name
from mse.core.result import Result
from mse.core.wording import capital
from mse.reporting.pages.reversals import reversal_sentence
from mse.reporting.words import quoted_list, sentences

_SLIGHT = 0.005
_ROUNDING = 1e-9
_FAILURES = {
    "effort": translatable("more effort"),
    "spawners": translatable("fewer spawners"),
    "risk": translatable("over the risk limit"),
    "chance": translatable("gain unsure"),
    "rival": translatable("loses under a rival"),
    "size": translatable("size beyond the limit"),
    "buyers": translatable("at buyers' cost"),
}


@dataclass(frozen=True, kw_only=True)
class Judged:
    """A grid's or a run's recommendation, with the words that each job has for its own policies."""

    facts: GridFacts | RunFacts
    choices: pd.DataFrame
    """The result's table of that name, indexed by policy."""
    reversals: pd.DataFrame
    scenario: Document
    label: Callable[[str], str]
    """A policy as a finding names it."""
    effect: Callable[[str], str]
    """Sentences on what a policy does against the reference."""
    risk: str
    """A sentence on the risk."""


def finding(judged: Judged) -> str:
    """What is recommended or why nothing is, what that does, and what would reverse it."""
    reversal = reversal_sentence(judged.reversals, judged.facts, judged.scenario)
    return sentences(
        *preface(judged.scenario),
        *_verdict(judged),
        size_limit(judged.facts["limits"]),
        judged.risk,
        reversal,
    )


def preface(scenario: Document) -> Iterator[str]:
    """What must come before any finding on this scenario."""
    if scenario["accounting"] == "survivors":
        yield tr("What follows holds only within a published model, and is not advice for a real fishery.")
    elif scenario.get("evidence", {}).get("grade") != "data":
        yield tr("This rests more on assumptions than on data.")


def empty_reference(result: Result) -> Iterator[str]:
    """The first words of a finding whose reference was meant to fish, and lands nothing."""
    if any(note.code == "reference_lands_nothing" for note in result.note_data):
        yield tr(
            "The reference lands nothing: a size may be in the wrong unit, its closure may cover the year, "
            "or the stock may have collapsed."
        )


def _verdict(judged: Judged) -> Iterator[str]:
    verdict = Verdict(judged.facts["verdict"])
    reference = judged.facts["reference"]
    subject = judged.facts["subject"]
    if verdict == Verdict.NO_CHANGE and subject and judged.choices.loc[subject, "gain"] < -RUINOUS_COST:
        # To give up most of the catch is no alternative worth a headline.
        subject = None
    values = {"reference": reference, "policy": "" if subject is None else judged.label(subject)}
    if verdict == Verdict.GAIN:
        yield tr("Recommended in place of “{reference}”: {policy}.", **values)
    elif verdict == Verdict.SAFETY:
        yield tr(
            "“{reference}” is over the risk limit. Recommended, as the least costly way within it: {policy}.",
            **values,
        )
    else:
        yield tr(NOTHING_RECOMMENDED[verdict], **values)
        if subject is not None and verdict == Verdict.NO_CHANGE and judged.choices.loc[subject, "gain"] < 0:
            yield tr("The least costly alternative is {policy}.", **values)
        elif subject is not None:
            yield tr("The nearest is {policy}.", **values)
    if subject is not None:
        yield judged.effect(subject)
        yield buyers_sentence(judged.choices.loc[subject])
        yield from _standing(judged, judged.choices.loc[subject])
    if verdict == Verdict.NO_CHANGE and _more_lies_outside_the_limits(judged):
        yield tr(
            "Some policies earn more, but only with more effort or fewer spawners than the limits allow."
        )


NOTHING_RECOMMENDED = {
    Verdict.NO_CHANGE: translatable(
        "No change is recommended: nothing that was tried clearly beats “{reference}” within the limits."
    ),
    Verdict.RISK_UNSURE: translatable(
        "No change is recommended: none clearly gains, and the data cannot show whether “{reference}” is safe."
    ),
    Verdict.NONE_SAFE: translatable(
        "No policy is recommended: “{reference}” is over the risk limit, and nothing that was tried can be advised as "
        "a way within it."
    ),
    Verdict.WITHHELD: translatable(
        "No policy is recommended: a single future can measure no chance and no risk."
    ),
}


def _standing(judged: Judged, subject: pd.Series) -> Iterator[str]:
    facts = judged.facts
    if facts["recommended"] is None:
        if facts["verdict"] == Verdict.NO_CHANGE and subject["gain"] > 0:
            yield why_not(subject, facts["limits"])
        return
    yield effort_sentence(subject["effort"])
    if others := facts["tied_with"]:
        yield tie_sentence(others)


def _more_lies_outside_the_limits(judged: Judged) -> bool:
    choices = judged.choices
    is_ruled_out = choices["fails"].str.contains("effort|spawners")
    return bool((choices["gain"][is_ruled_out] > judged.facts["limits"]["tie_share"]).any())


def tie_sentence(others: list[str]) -> str:
    """That the recommended policy cannot be told from these."""
    return tr(
        "It is a tie with {others}; of tied policies, the smallest change is preferred.",
        others=quoted_list(others),
    )


def effort_sentence(effort: float) -> str:
    """A year's effort against the reference's; empty if it is the same, or if the reference has none."""
    if 1 + _SLIGHT < effort < float("inf"):
        return tr("It takes {share:percent} more effort in a year.", share=effort - 1)
    if effort < 1 - _SLIGHT:
        return tr("It takes {share:percent} less effort in a year.", share=effort - 1)
    return ""


def buyers_sentence(policy: pd.Series) -> str:
    """What a row of the choices costs buyers; empty unless prices move and they lose."""
    if policy.get("buyers_gain", 0) > -_SLIGHT:
        return ""
    return tr(
        "Buyers lose a sum equal to {share:percent} of today's catch value.", share=policy["buyers_gain"]
    )


def why_not(policy: pd.Series, limits: LimitFacts) -> str:
    """Why a row of the choices that gains on average is not recommended."""
    failed = policy["fails"].split()
    if "effort" in failed:
        return tr("It cannot be recommended, since it takes more effort than the limit allows.")
    if "spawners" in failed:
        return tr("It cannot be recommended, since it leaves too few spawners.")
    if "size" in failed:
        return tr("It cannot be recommended, since its minimum size is beyond the scenario's limit.")
    if "buyers" in failed:
        return tr(
            "Its gain comes from higher prices for a smaller supply, which cost buyers about as much or more."
        )
    if "chance" in failed:
        return tr(
            "The gain is too unsure: its chance falls short of the {chance:set_percent} that advice needs.",
            chance=limits["min_chance"],
        )
    if "rival" in failed:
        return tr("It loses under a rival view of the stock.")
    if "risk" in failed:
        return tr("It breaks the risk limit.")
    return tr("That is too small to tell from no change.")


def greatest_at_any_effort(judged: Judged, policy: str) -> Iterator[str]:
    """What follows the effect of the policy that earns most: its effort, its standing and any tie."""
    facts = judged.facts
    row = judged.choices.loc[policy]
    if policy != facts["reference"]:
        yield effort_sentence(row["effort"])
        yield buyers_sentence(row)
    if row["fails"] and policy not in (facts["reference"], facts["recommended"]) and row["gain"] > 0:
        yield why_not(row, facts["limits"])
    if others := [name for name in facts["best_tied_with"] if name != policy]:
        yield tr_n(
            "On {metric} it is a tie with {others}.",
            "On {metric} it is a tie with each of {others}.",
            len(others),
            metric=metric_name(facts["objective"]),
            others=quoted_list(others),
        )


def verdict_label(row: pd.Series, recommended: str | None, reference: str) -> str:
    """A table's cell on a row of the choices: recommended, within the limits, or the conditions that it fails."""
    failed = row["fails"].split()
    if row["policy"] == recommended:
        return tr("Recommended, though over the risk limit") if "risk" in failed else tr("Recommended")
    if row["policy"] == reference:
        failed = [test for test in failed if test == "risk"]
    elif "chance" in failed:
        failed = [test for test in failed if test != "rival"]
    labels = [_failure_label(test, row) for test in failed if test in _FAILURES]
    return capital(", ".join(labels)) if labels else tr("Within the limits")


def _failure_label(test: str, row: pd.Series) -> str:
    if test == "chance" and abs(row["gain"]) < _ROUNDING:
        return tr("no gain")
    if test == "chance" and row["gain"] < -_SLIGHT:
        return tr("loses")
    if test == "effort" and row["effort"] < 1 + _SLIGHT:
        return tr("slightly more effort")
    return tr(_FAILURES[test])


def requirements(facts: JudgementFacts, tests_risk: bool = True) -> str:
    """The limits that a recommended policy must meet."""
    limits = facts["limits"]
    if limits["max_effort"] is None:
        effort = tr("A recommended policy may use any effort.")
    elif limits["max_effort"] == 1:
        effort = tr("A recommended policy uses no more effort in a year than today.")
    else:
        effort = tr("A recommended policy uses at most {max_effort:g} times today's effort.", **limits)
    gain = tr(
        "It leaves today's spawners or {min_spawner_share:set_percent} of the unfished, and gains with a chance of "
        "at least {min_chance:set_percent}.",
        **limits,
    )
    risk = tr("Its risk is at most {max_risk:set_percent}.", **limits) if tests_risk else ""
    if facts.get("unfished_risk", 0) > limits["max_risk"]:
        risk = tr(
            "Where nature alone breaks the risk limit, it adds at most {max_risk:set_percent} to that.",
            **limits,
        )
    tie = tr(
        "Among gains within {tie_share:set_percent} of the best, or within noise, the smallest change wins.",
        **limits,
    )
    return sentences(effort, size_limit(limits), gain, risk, tie)


def size_limit(limits: LimitFacts) -> str:
    """Empty unless the scenario has one."""
    if (size_g := limits.get("largest_size_g")) is None:
        return ""
    return tr("No minimum size above {size:grams} is recommended from this scenario.", size=size_g)


def no_recommendation_stored() -> str:
    """What opens the finding of a result from a version that gave none."""
    return tr(
        "This stored result holds no recommendation; `mse repeat` gives one. It only ranks the policies."
    )
