"""A visitor's choices. They carry across pages, and the address holds them, so that a link gives the same view."""

import hashlib
import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Concatenate, Literal, ParamSpec, TypeVar

import streamlit as st

from mse.analysis.grid.summary import grid_summary
from mse.app import work
from mse.app.content import CONTENT
from mse.app.draw import plain
from mse.core.documents import Document
from mse.core.errors import InputError
from mse.core.limits import require_within
from mse.core.paths import shipped
from mse.inputs.load import document_of, load_policies, load_scenario, policies_for
from mse.inputs.policy import Policy, PolicySet
from mse.inputs.policy_lengths import in_weights
from mse.inputs.scenario import Scenario

Arguments = ParamSpec("Arguments")
Output = TypeVar("Output")
Value = TypeVar("Value")

Job = Literal["grid", "run", "vessels"]

OWN = "own"
_LONGEST_IN_ADDRESS = 2000
_PLAIN_SET = {
    "format": 1,
    "reference": "today",
    "policy": [{"name": "today", "f_month": 0.1}],
    "grid": [{"min_weight_g": [0, 250, 500, 1000], "f_month": [0.05, 0.1, 0.2, 0.4]}],
}


def kept(key: str, default: Value, valid: Callable[[Value], bool] = lambda _: True) -> str:
    """A widget's key. Its first value comes from the address, if that is of the default's type and ``valid``."""
    st.session_state.setdefault("kept", {})[key] = default
    if key not in st.session_state:
        st.session_state[key] = _from_address(key, default)
    if not _passes(valid, st.session_state[key]):
        st.session_state[key] = default
    return key


def kept_among(key: str, options: Sequence[Value], default: Value | None = None) -> str:
    """As ``kept``, for one of a few options. The default is the first, unless another is given."""
    return kept(key, options[0] if default is None else default, lambda value: value in options)


def between(least: float, most: float) -> Callable[[float], bool]:
    """A test of a number, for ``kept``."""
    return lambda value: least <= value <= most


def _passes(valid: Callable[[Value], bool], value: Value) -> bool:
    try:
        return bool(valid(value))
    except (TypeError, ValueError, KeyError):
        return False


def _from_address(key: str, default: object) -> object:
    text = st.session_state.setdefault("address", st.query_params.to_dict()).get(key)
    if text is None or len(text) > _LONGEST_IN_ADDRESS:
        return default
    if isinstance(default, str):
        return text
    try:
        value = json.loads(text, parse_constant=lambda _: None)
        if isinstance(default, float) and type(value) is int:
            value = float(value)
    except (ValueError, RecursionError, OverflowError):
        return default
    return value if type(value) is type(default) else default


def hold_choices() -> None:
    """Streamlit forgets a widget's value on leaving its page, unless it is set again before each run."""
    st.session_state.setdefault("address", st.query_params.to_dict())
    for key in st.session_state.get("kept", {}):
        if key in st.session_state:
            st.session_state[key] = st.session_state[key]


def write_address() -> None:
    """Put the choices that differ from their defaults in the address. Those about a visitor's own scenario stay out."""
    changed = {}
    for key, default in st.session_state.get("kept", {}).items():
        value = st.session_state.get(key, default)
        if json.dumps(value) != json.dumps(default) and not key.startswith(f"{OWN}."):
            changed[key] = value if isinstance(value, str) else json.dumps(value, separators=(",", ":"))
    if changed != st.query_params.to_dict():
        st.query_params.from_dict(changed)


@cache
def shipped_scenarios() -> dict[str, Scenario]:
    """Every shipped scenario by name, loaded once."""
    return {name: load_scenario(path) for name, path in shipped("scenarios").items()}


@cache
def _shipped_policies(name: str) -> PolicySet:
    return load_policies(shipped("policies")[name])


def _can_run(scenario: Scenario, policies: PolicySet) -> bool:
    """A measure may need what only a visitor's own scenario has, such as trips or areas."""
    try:
        suited = policies_for(scenario, policies, "grid")
        if suited.reference_policy().measures:
            grid_summary(scenario, suited, seed=1, draws=1)
    except InputError:
        return False
    return True


@dataclass(frozen=True)
class ChosenScenario:
    """The scenario that a visitor has chosen."""

    name: str
    """A shipped name, or ``own``."""
    scenario: Scenario

    @property
    def own(self) -> bool:
        """Whether the visitor brought or edited it."""
        return self.name == OWN

    @property
    def argument(self) -> str:
        """What stands for it in a command."""
        return "scenario.toml" if self.own else self.name

    @cached_property
    def _identity(self) -> str:
        if not self.own:
            return self.name
        return hashlib.sha256(json.dumps(document_of(self.scenario)).encode()).hexdigest()

    def key(self, name: str) -> str:
        """For a choice that belongs to this scenario."""
        return f"{self.name}.{self._identity[:8]}.{name}" if self.own else f"{self.name}.{name}"

    def policies(self, job: Job) -> PolicySet:
        """Its default set for the job, or else for the grid, or else a plain one."""
        named = self.scenario.default_policies
        if name := {"grid": named.grid, "run": named.run, "vessels": named.vessels}[job] or named.grid:
            return in_weights(self.scenario, _shipped_policies(name))
        return policies_for(self.scenario, None, job) if self.scenario.today else load_policies(_PLAIN_SET)

    @property
    def reference(self) -> Policy:
        """Today's policy."""
        return self.policies("grid").reference_policy()

    @cached_property
    def rivals(self) -> list[str]:
        """The other shipped scenarios of the same stock, if they can run its policies."""
        fishery = self.scenario.fishery
        policies = self.policies("grid")
        return [
            name
            for name, each in shipped_scenarios().items()
            if fishery and each.fishery == fishery and name != self.name and _can_run(each, policies)
        ]

    def work(
        self,
        function: Callable[Concatenate[Scenario, Arguments], Output],
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> Output:
        """``function(scenario, *args, **kwargs)``, cached. The arguments are JSON data."""
        held = work.visitors_cache() if self.own else work.SHARED
        key = work.key_of(function, self._identity, args, kwargs)
        return held.get(key, lambda: function(self.scenario, *args, **kwargs))


def choose_scenario() -> ChosenScenario:
    """Draw the list of scenarios, which has the visitor's own once there is one."""
    known = dict(shipped_scenarios())
    if "own scenario" in st.session_state:
        known[OWN] = st.session_state["own scenario"]
    if st.session_state.pop("choose own", False):
        st.session_state["scenario"] = OWN
    name = st.selectbox(
        "Scenario",
        list(known),
        format_func=lambda name: f"Yours: {known[name].name}" if name == OWN else known[name].name,
        key=kept_among("scenario", list(known), CONTENT["first_scenario"]),
        help="A scenario is what we believe about a stock and its market. The page “The stock” shows and changes it.",
    )
    if known[name].description and name != OWN:
        st.caption(plain(known[name].description))
    return ChosenScenario(name, known[name])


def use_own(document: Document) -> Scenario:
    """Make a scenario, laid out like its file, this visitor's on every page. It can cause no file to be read."""
    scenario = load_scenario(document)
    for job, name in scenario.default_policies:
        if name is not None and (name not in shipped("policies") or _runs_code(_shipped_policies(name))):
            raise InputError(
                f"The scenario: default_policies.{job}: the app takes only a shipped policy set with no Python rule, "
                "not a file. Name one, or remove this key."
            )
    _check_size(scenario)
    st.session_state["own scenario"] = scenario
    st.session_state["choose own"] = True
    return scenario


def _check_size(scenario: Scenario) -> None:
    def limit(what: str, size: int, most: int) -> None:
        require_within(
            "The scenario", what, size, most, "Lower it, or use the command line, which has no such limit."
        )

    limit("seasons × sexes × growth groups × ages", scenario.stock.age_classes(), most=1500)
    limit("history_years", scenario.history_years, most=60)
    limit("grades", len(scenario.market.grades), most=40)
    limit("uncertain values", len(scenario.uncertain()), most=200)
    if scenario.fleet:
        limit("segments", len(scenario.fleet.segments), most=6)
        limit("vessels", sum(each.vessels for each in scenario.fleet.segments.values()), most=600)


def _runs_code(policies: PolicySet) -> bool:
    return any(policy.rule and policy.rule.runs_code for policy in policies.policy)
