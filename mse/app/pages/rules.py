"""Test harvest rules: choose and adjust them, and follow them through many futures."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import cycle

import pandas as pd
import streamlit as st

from mse.analysis.closed_loop.checks import check_runnable
from mse.api.run import run
from mse.app import state
from mse.app.choice import kept_rules
from mse.app.commands import policy_set, repeating
from mse.app.draw import draw_result, plain
from mse.app.result_page import ResultPage
from mse.core.documents import Document
from mse.core.errors import InputError
from mse.core.messages import tr
from mse.core.wording import amount, capital, percent
from mse.inputs.load import document_of
from mse.inputs.policy import Policy
from mse.inputs.scenario import Scenario
from mse.management.dials import dials_of, may_be_zero, on_the_measures_of, with_default_rules
from mse.management.procedure import rule_of
from mse.reporting.page import Section

_RIVALS: dict[str, Document] = {
    "MSY quota": {"kind": "msy_catch"},
    "latent less 2 SE": {"kind": "latent_productivity", "standard_errors": 2},
}
_MSY_KINDS = {"msy_catch", "msy_rate"}
_LATENT_KINDS = {"latent_productivity"}
_MOST_RULES = 8
_REPLICATES = [100, 200, 500]


def _kinds_of(policies: Iterable[Policy]) -> set[str]:
    return {policy.rule.kind for policy in policies if policy.rule}


def _offered(chosen: state.ChosenScenario) -> dict[str, Policy]:
    """The scenario's own policies, and the two that the debate is about."""
    policies = chosen.policies("run")
    offered = {policy.name: policy for policy in policies.policy if policy.name != policies.reference}
    if chosen.scenario.accounting != "baranov":
        return offered
    kinds = _kinds_of(offered.values())
    reference = policies.reference_policy()
    for name, rule in _RIVALS.items():
        if rule["kind"] not in kinds:
            rival = on_the_measures_of(reference, {"name": name, "rule": rule})
            # A quota may not go with one of today's measures.
            with suppress(InputError):
                if reference.measures:
                    check_runnable(chosen.scenario, policies, [rival])
                offered[name] = rival
    return offered


def _other_kinds(chosen: state.ChosenScenario, offered: dict[str, Policy]) -> dict[str, Policy]:
    """Each further kind of rule that this scenario can run with its default settings, on today's size and closure."""
    policies = chosen.policies("run")
    present = _kinds_of(offered.values())
    others = {}
    for policy in with_default_rules(policies.reference_policy()):
        if rule_of(policy).kind not in present and policy.name not in (*offered, policies.reference):
            with suppress(InputError):
                check_runnable(chosen.scenario, policies, [policy])
                others[policy.name] = policy
    return others


def _adjusted(chosen: state.ChosenScenario, policy: Policy) -> Document:
    document = document_of(policy)
    st.markdown(f"**{plain(policy.name)}**. {tr(rule_of(policy).summary)}")
    for column, dial in zip(cycle(st.columns(2)), dials_of(policy)):
        least = 0.0 if may_be_zero(policy, dial) else min(dial.low, dial.value)
        most = max(float(f"{dial.high:.2g}"), dial.value)
        widget = state.kept(chosen.key(f"{policy.name}.{dial.key}"), dial.value, state.between(least, most))
        step = float(f"{most / 60:.1g}")
        table = document if dial.key in document else document["rule"]
        table[dial.key] = column.slider(capital(dial.name), least, most, step=step, format="%g", key=widget)
    return document


def _run(scenario: Scenario, policies: Document, replicates: int, years: int) -> ResultPage:
    return ResultPage.of(run(scenario, policies, replicates=replicates, years=years))


def _msy_beside_latent(summary: pd.DataFrame, policies: list[Policy]) -> Iterator[Section]:
    kinds = _kinds_of(policies)
    if not (kinds & _MSY_KINDS and kinds & _LATENT_KINDS):
        return
    names = [each.name for each in policies if each.rule and each.rule.kind in _MSY_KINDS | _LATENT_KINDS]
    means = summary.pivot(index="policy", columns="metric", values="mean").loc[names]
    columns = {
        "Yield, t": means["yield_t"].map(amount),
        "In a low year, t": means["low_yield_t"].map(amount),
        "Risk in the worst year": means["risk3"].map(percent),
        "Failed fits": means["failed_fits"].map(percent),
    }
    text = (
        "MSY is the most that a steady stock could yield for ever. Latent productivity is what the stock has in fact "
        f"produced, over its good and bad years. Of these, “{means['yield_t'].idxmax()}” lands the most, and "
        f"none is safer than “{means['risk3'].idxmin()}”."
    )
    yield Section(
        "MSY beside latent productivity", text, table=pd.DataFrame(columns).reset_index(names="Rule")
    )


st.title("Test harvest rules", anchor=False)
st.caption(
    "A harvest rule sets each year's fishing from late and noisy data. Every rule here meets the same "
    "simulated futures."
)
chosen = state.choose_scenario()
offered = _offered(chosen)
reference = chosen.policies("run").reference_policy()
at_first = list(offered)[-_MOST_RULES:]
offered |= _other_kinds(chosen, offered)
if kept := kept_rules(reference):
    st.caption(plain(f"A rule that the scenario's own policies do not list keeps today's {kept}."))
if chosen.scenario.accounting == "survivors":
    st.info(
        "This scenario reproduces published tables, and can run a constant F only. Choose another to test rules."
    )
names = st.multiselect(
    "Rules to compare with today's policy",
    list(offered),
    max_selections=_MOST_RULES,
    key=state.kept(
        chosen.key("rules"),
        at_first,
        lambda some: set(some) <= set(offered) and len(set(some)) == len(some) <= _MOST_RULES,
    ),
)
with st.expander("What each rule does, and its settings"):
    adjusted = [_adjusted(chosen, offered[name]) for name in names]
with st.expander("Expert settings"):
    replicates = st.select_slider("Futures", _REPLICATES, key=state.kept_among("futures", _REPLICATES, 200))
    years = st.slider("Years", 5, 50, key=state.kept("years", 30, state.between(5, 50)))
policies = policy_set(reference, adjusted)
with st.spinner("Following each rule through the futures…"):
    shown = chosen.work(_run, policies, replicates, years)
decision, *rest = shown.page.sections
sections = [decision, *_msy_beside_latent(shown.result, [offered[name] for name in names]), *rest]
draw_result(
    shown._replace(page=replace(shown.page, sections=sections)),
    *repeating("run", chosen, policies, f"--replicates {replicates}", f"--years {years}"),
)
