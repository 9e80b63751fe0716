"""Fleets and risks: who wins, what drives the result, and results saved elsewhere."""

import shlex
from dataclasses import replace
from typing import TypedDict

import streamlit as st

from mse.api.run import run
from mse.api.sensitivity import sensitivity
from mse.api.sweep import sweep
from mse.app import choice, state, work
from mse.app.commands import policy_set, repeating
from mse.app.draw import draw_result, plain
from mse.app.result_page import ResultPage
from mse.app.saved import open_saved
from mse.core.documents import Document
from mse.core.paths import shipped
from mse.inputs.load import document_of
from mse.inputs.scenario import Scenario
from mse.reporting.page import Page, withholding
from mse.reporting.pages.fleet import fleet_finding, fleet_sections
from mse.reporting.words import sentences

_SAMPLES = 256


class _RunOptions(TypedDict, total=False):
    replicates: int
    years: int
    segments: bool
    vessels: bool


def _tried(chosen: state.ChosenScenario) -> Document:
    """The policy on the first page or, while that is today's, a larger minimum size."""
    today = chosen.reference
    size_g = st.session_state[state.kept(chosen.key("size"), today.min_weight_g)]
    closed = st.session_state[state.kept(chosen.key("closed"), list(today.closed_months))]
    level = st.session_state[state.kept(chosen.key("f"), today.fixed_level)]
    if (size_g, sorted(closed), level) == (today.min_weight_g, list(today.closed_months), today.fixed_level):
        size_g = min(1.5 * size_g or 250.0, (size_g + today.size_ceiling_g) / 2)
    policy = choice.varied_policy(today, size_g, closed, level)
    st.caption(plain(f"The policy tested here is {policy['name']}. Choose another under “Explore policies”."))
    return policy


def _incomes(scenario: Scenario, policies: Document, options: _RunOptions) -> ResultPage:
    result = run(scenario, policies, **options)
    sections = [replace(section, folded=False) for section in fleet_sections(result)]
    text = sentences(result.finding, fleet_finding(result))
    page = Page(f"{scenario.name}: who wins, and when?", text, sections)
    return ResultPage.of(result, withholding(page, scenario.evidence.blocking))


def _winners() -> None:
    chosen = state.choose_scenario()
    can_share = chosen.scenario.fleet and chosen.scenario.default_policies.vessels
    if can_share and st.toggle(
        "Compare ways to share a quota, vessel by vessel", key=state.kept("sharing", False)
    ):
        policies = document_of(chosen.policies("vessels"))
        options = _RunOptions(replicates=8, years=10, vessels=True)
    else:
        policies = policy_set(chosen.reference, [_tried(chosen)])
        options = _RunOptions(replicates=200, years=15)
        if chosen.scenario.fleet:
            options["segments"] = True
        else:
            st.info(
                "This scenario has no fleet segments, so the fleet is shown as one. Choose another to see who wins."
            )
    with st.spinner("Following each segment…"):
        shown = chosen.work(_incomes, policies, options)
    flags = [f"--{key}" if value is True else f"--{key} {value}" for key, value in options.items()]
    draw_result(shown, *repeating("run", chosen, policies, *flags))


def _drivers(scenario: Scenario, policies: Document, name: str) -> ResultPage:
    return ResultPage.of(sensitivity(scenario, policies, policy=name, gain=True, samples=_SAMPLES))


def _sensitivity() -> None:
    chosen = state.choose_scenario()
    if not chosen.scenario.uncertain():
        st.info(
            "No value of this scenario is uncertain, so there is nothing to rank. Give one a range under “The stock”."
        )
        return
    policy = _tried(chosen)
    policies = policy_set(chosen.reference, [policy])
    with st.spinner("Varying each input…"):
        shown = chosen.work(_drivers, policies, policy["name"])
    flags = [f"--policy {shlex.quote(policy['name'])}", "--gain", f"--samples {_SAMPLES}"]
    draw_result(shown, *repeating("sensitivity", chosen, policies, *flags))


def _example_sweep(name: str) -> ResultPage:
    return ResultPage.of(sweep(shipped("data/sweeps")[name], threads=1))


def _saved() -> None:
    upload = st.file_uploader("A result folder or a sweep's folder, as a zip file", type="zip")
    if upload and st.session_state.get("saved file") != upload.file_id:
        with work.turn():
            st.session_state["saved"] = open_saved(upload.name, upload.getvalue())
        st.session_state["saved file"] = upload.file_id
    if "saved" in st.session_state:
        draw_result(st.session_state["saved"], "mse repeat FOLDER")
        return
    name = next(iter(shipped("data/sweeps")))
    st.caption(
        "Until you upload one, this is a sweep that ships: the same question asked under many assumptions."
    )
    with st.spinner("Running the example sweep…"):
        shown = work.shared(_example_sweep, name)
    draw_result(shown, f"mse sweep {name}")


_VIEWS = {"Winners and losers": _winners, "What drives the result": _sensitivity, "Saved results": _saved}

st.title("Fleets and risks", anchor=False)
view = st.radio(
    "View", _VIEWS, horizontal=True, label_visibility="collapsed", key=state.kept_among("view", list(_VIEWS))
)
_VIEWS[view]()
