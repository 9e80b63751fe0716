"""Advice in sentences: what to do, what it costs at first, and what would reverse it."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple, cast

import pandas as pd

from mse.analysis.facts import AdviseFacts
from mse.analysis.recommendation import RUINOUS_COST, Verdict
from mse.core.messages import tr
from mse.core.result import Result
from mse.core.wording import capital, change_range
from mse.reporting.page import blocking_in
from mse.reporting.pages.advice_phrases import actions, tested_policies, todays_limits
from mse.reporting.pages.effect import certainty
from mse.reporting.pages.recommendation import buyers_sentence, preface, size_limit, why_not
from mse.reporting.pages.reversals import reversal_sentence
from mse.reporting.words import sentences

_NOTICEABLE = 0.005


class _Choice(NamedTuple):
    """The policy that the advice is about, and today's, as rows of the tested policies."""

    policy: pd.Series
    today: pd.Series
    facts: AdviseFacts

    @property
    def actions(self) -> str:
        return actions(self.policy, self.today)

    @property
    def max_risk(self) -> float:
        return self.facts["limits"]["max_risk"]


def finding(result: Result) -> str:
    """The report's opening."""
    facts = cast(AdviseFacts, result.facts)
    verdict = Verdict(facts["verdict"])
    if verdict == Verdict.WITHHELD:
        return sentences(tr("No advice can be given."), *blocking_in(facts["scenario"]))
    if facts["subject"] is None:
        return tr("Keep today's rules: no other policy that was tried makes a difference within the limits.")
    tested = tested_policies(result).set_index("policy", drop=False)
    choice = _Choice(tested.loc[facts["subject"]], tested.loc[facts["reference"]], facts)
    reversal = reversal_sentence(result.tables["reversals"], facts, facts["scenario"])
    return sentences(
        *preface(facts["scenario"]),
        *_BY_VERDICT[verdict](choice),
        _todays_limits(choice),
        size_limit(facts["limits"]),
        buyers_sentence(choice.policy),
        _tie(tested, facts),
        reversal,
    )


def _todays_limits(choice: _Choice) -> str:
    if not (limits := todays_limits(choice.today, choice.facts["scenario"])):
        return ""
    return tr("Each choice starts from today's rules: {rules:listed}.", rules=limits)


def _tie(tested: pd.DataFrame, facts: AdviseFacts) -> str:
    if not (others := facts.get("tied_with")):
        return ""
    other = actions(tested.loc[others[0]], tested.loc[facts["reference"]])
    return tr(
        "It is a tie with another choice, to {actions}; the smaller change is preferred.", actions=other
    )


def _gain(choice: _Choice) -> Iterator[str]:
    yield f"{capital(choice.actions)}."
    yield _effect(choice)
    yield _first_year(choice.policy)
    if choice.today["risk"] > choice.max_risk:
        yield tr(
            "The risk of too few spawners goes from {before:percent} to {after:chance}, against a limit of "
            "{limit:set_percent}.",
            before=choice.today["risk"],
            after=choice.policy["risk"],
            limit=choice.max_risk,
        )


def _no_change(choice: _Choice) -> Iterator[str]:
    yield tr("Keep today's rules: nothing that was tried clearly beats them.")
    yield tr("The nearest is to {actions}.", actions=choice.actions)
    yield _effect(choice)
    if choice.policy["gain"] > 0:
        yield why_not(choice.policy, choice.facts["limits"])


def _risk_unsure(choice: _Choice) -> Iterator[str]:
    yield tr(
        "No change is recommended: none clearly gains, and the data cannot show whether today's rules are safe."
    )
    yield tr(
        "Over all that the data allow, the chance of a year with under {limit_share:set_percent} of the unfished "
        "spawners is {risk:chance}, against a limit of {max_risk:set_percent}.",
        risk=choice.today["risk"],
        **choice.facts["limits"],
    )
    if choice.policy["risk"] > choice.max_risk or choice.policy["gain"] < -RUINOUS_COST:
        yield tr(
            "Only giving up most of the catch would be sure to meet it, so better data should come first."
        )
    else:
        yield tr("To meet it as a precaution, {actions}.", actions=choice.actions)
        yield _effect(choice)
        yield _first_year(choice.policy)


def _safety(choice: _Choice) -> Iterator[str]:
    yield _over_the_risk_limit(choice)
    yield tr("The least costly way within it is to {actions}.", actions=choice.actions)
    yield _effect(choice)
    yield _first_year(choice.policy)


def _none_safe(choice: _Choice) -> Iterator[str]:
    yield _over_the_risk_limit(choice)
    if choice.policy["risk"] > choice.max_risk:
        yield tr("Nothing that was tried is within it, so no policy is recommended.")
        yield tr(
            "The safest, at {risk:percent}, is to {actions}.",
            risk=choice.policy["risk"],
            actions=choice.actions,
        )
    else:
        yield tr("Only giving up most of the catch would meet it, so no policy is recommended.")
        yield tr("That would be to {actions}.", actions=choice.actions)
    yield _effect(choice)


_BY_VERDICT: dict[Verdict, Callable[[_Choice], Iterator[str]]] = {
    Verdict.GAIN: _gain,
    Verdict.NO_CHANGE: _no_change,
    Verdict.RISK_UNSURE: _risk_unsure,
    Verdict.SAFETY: _safety,
    Verdict.NONE_SAFE: _none_safe,
}


def _over_the_risk_limit(choice: _Choice) -> str:
    return tr(
        "Today's rules are over the risk limit: the chance of a year with under {limit_share:set_percent} of the "
        "unfished spawners is {risk:chance}, against a limit of {max_risk:set_percent}.",
        risk=choice.today["risk"],
        **choice.facts["limits"],
    )


def _effect(choice: _Choice) -> str:
    policy = choice.policy
    values = {"gain": 1 + policy["gain"], "certainty": _certainty(policy), "spawners": policy["spawners"]}
    if choice.facts["objective"] == "value":
        return tr(
            "That changes the value of the catch by {gain:change} ({certainty}), and spawners by {spawners:change}.",
            **values,
        )
    return tr(
        "That changes profit, as a share of today's catch value, by {gain:change} ({certainty}), and spawners by "
        "{spawners:change}.",
        **values,
    )


def _certainty(policy: pd.Series) -> str:
    return certainty(change_range(1 + policy["gain_lower"], 1 + policy["gain_upper"]), policy["chance"])


def _first_year(policy: pd.Series) -> str:
    gain = policy["first_year"]
    if gain > -_NOTICEABLE:
        return tr("It costs nothing in the first year ({ratio:change}).", ratio=1 + gain)
    if math.isnan(policy["years_to_repay"]):
        return tr("The first year costs {share:percent} of the catch's value.", share=gain)
    return tr(
        "The first year costs {share:percent} of the catch's value, which is made up by the end of year {year:.0f}.",
        share=gain,
        year=policy["years_to_repay"],
    )
