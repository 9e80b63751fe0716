"""The grids behind the app's pages. They use shipped scenarios only, so visitors may share the caches."""

import streamlit as st

from mse.core.paths import shipped
from mse.jobs.grid import grid
from mse.results.result import Result
from mse.spec.load import document_of, load_scenario, policies_for
from mse.spec.policy import Policy
from mse.spec.scenario import Scenario


@st.cache_resource(max_entries=1, show_spinner=False)
def scenarios() -> dict[str, Scenario]:
    """The shipped scenarios that name a policy grid."""
    loaded = {name: load_scenario(path) for name, path in shipped("scenarios").items()}
    return {name: scenario for name, scenario in loaded.items() if scenario.default_policies.grid}


@st.cache_resource(max_entries=16, show_spinner=False)
def reference_policy(name: str) -> Policy:
    return policies_for(scenarios()[name], None, "grid").reference_policy()


@st.cache_resource(max_entries=8, show_spinner="Trying each policy…")
def default_grid(name: str) -> Result:
    """The scenario's own policy set, tested also under the other scenarios of the same fishery."""
    scenario = scenarios()[name]
    others = [each for key, each in scenarios().items() if key != name and each.fishery == scenario.fishery]
    return grid(scenario, also=others if scenario.fishery else ())


@st.cache_resource(max_entries=128, show_spinner=False)
def choice_grid(name: str, min_weight_g: float, closed_months: tuple[int, ...], f_month: float) -> Result:
    """The reference, and the visitor's policy under the name ``yours``."""
    reference = reference_policy(name)
    yours = {
        "name": "yours",
        "min_weight_g": min_weight_g,
        "closed_months": closed_months,
        "f_month": f_month,
    }
    policies = {"format": 1, "reference": reference.name, "policy": [document_of(reference), yours]}
    return grid(scenarios()[name], policies)
