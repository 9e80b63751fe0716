"""A sweep file: scenarios × varied settings × policies."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, JsonValue, StrictBool, model_validator

from mse.core.documents import Document
from mse.core.errors import InputError
from mse.core.messages import tr
from mse.core.paths import legible
from mse.core.ranking import Ranking
from mse.inputs.base import (
    Format,
    NonNegativeNumber,
    Number,
    PositiveCount,
    PositiveNumber,
    Spec,
    key,
    problem,
)
from mse.inputs.load import (
    DocumentLike,
    PoliciesLike,
    ScenarioLike,
    document_of,
    load_policies,
    load_scenario,
    open_document,
    policies_for,
)
from mse.inputs.policy import PolicySet
from mse.inputs.scenario import Scenario
from mse.inputs.toml_file import locate
from mse.inputs.validate import validate

_OPTIONS_OF_JOB = {
    "grid": ("draws", "segments"),
    "run": ("replicates", "years", "segments", "vessels", "cases"),
}


def _flattened(table: Document) -> Document:
    flat: Document = {}
    for name, value in table.items():
        if isinstance(value, dict):
            flat |= {f"{name}.{below}": leaf for below, leaf in _flattened(value).items()}
        else:
            flat[name] = value
    return flat


def _dotted(raw: object) -> object:
    """A dotted key written without quotes arrives as nested tables."""
    return _flattened(raw) if isinstance(raw, dict) else raw


def _name_as_table(raw: object) -> object:
    return {"name": raw} if isinstance(raw, str) else raw


class SweepScenario(Spec):
    """One scenario of a sweep. A name alone stands for ``{ name = "…" }``."""

    name: str = key(name="the scenario's name", about="A shipped name, or a path from the sweep's file.")
    weight: PositiveNumber = key(
        1.0,
        name="the scenario's weight",
        about="How much its cells count, beside other scenarios', in the means and shares of "
        "the table `robustness`.",
    )
    scenario: Document | None = key(
        None,
        name="the scenario's content",
        about="Leave this out, and it is read from `name`. A stored sweep holds it, and so needs no other file.",
    )
    policies: Document | None = key(
        None,
        name="the content of its policy set",
        about="Leave this out, and it is read from the sweep's `policies` or the scenario's default. "
        "A stored sweep holds it.",
    )


class Sweep(Spec):
    """One job, repeated over scenarios and changed settings.

    Each combination is a cell, which equals the same job run alone with ``--set``.
    """

    format: Format = key(name="the file's format", about="The version of this layout: 1.")
    description: str = key("", name="the description", about="One line for `mse list`.")
    job: Literal["grid", "run"] = key(
        name="the job", about='`"grid"` for the equilibrium grid, or `"run"` for the closed loop.'
    )
    scenarios: Annotated[
        tuple[Annotated[SweepScenario, BeforeValidator(_name_as_table)], ...], Field(min_length=1)
    ] = key(
        name="the scenarios",
        about="Shipped names, or paths from this file, each once. "
        '`{ name = "…", weight = 2 }` gives one a weight.',
    )
    policies: str | None = key(
        None,
        name="the policy set",
        about="One set for all scenarios: a shipped name, or a path from this file. "
        "Left out, each scenario has its own.",
    )
    draws: PositiveCount | None = key(
        None, name="the number of draws", about='For `"grid"` only. Left out, it is as for `mse grid`.'
    )
    replicates: PositiveCount | None = key(
        None, name="the number of replicates", about='For `"run"` only. Left out, it is as for `mse run`.'
    )
    years: PositiveCount | None = key(
        None,
        name="the length of a run",
        about='For `"run"` only. Left out, it is as for `mse run`.',
        unit="years",
    )
    segments: StrictBool | None = key(
        None, name="whether segments are used", about="For either job: `true` is as `--segments`."
    )
    vessels: StrictBool | None = key(
        None, name="whether vessels are agents", about='For `"run"` only: `true` is as `--vessels`.'
    )
    cases: dict[str, Annotated[dict[str, JsonValue], BeforeValidator(_dotted)]] = key(
        default_factory=dict,
        name="the named cases",
        about='For `"run"` only. Under each name, settings as for `--set`. Cases are tried one at a time, and the '
        "report says in which each policy fails. The others are compared with the first.",
    )
    vary: Annotated[
        dict[str, Annotated[tuple[JsonValue, ...], Field(min_length=1)]], BeforeValidator(_dotted)
    ] = key(
        default_factory=dict,
        name="the varied settings",
        about="Dotted keys as for `--set`, `*` included, each with a list of values. Every combination is tried.",
    )
    sample: Annotated[dict[str, tuple[Number, Number]], BeforeValidator(_dotted)] = key(
        default_factory=dict,
        name="the sampled settings",
        about="Dotted keys that are not under `[vary]`, each with `[low, high]`. "
        "A Latin hypercube over these ranges is crossed with `[vary]`.",
    )
    samples: PositiveCount | None = key(
        None,
        name="the number of samples",
        about="The points of the Latin hypercube. Give it with `[sample]`, and only then.",
    )
    objective: str | None = key(
        None,
        name="the metric to rank by",
        about="Any metric of the job, such as `npv` or `catch_change`, each in its own direction; `max:` or `min:` "
        "before it sets the direction. Left out, it is value, or profit with costs.",
    )
    min_spawners: NonNegativeNumber = key(
        1.0,
        name="the limit on spawners",
        about="A grid has no risk, so its limit is that a policy's spawners, over the "
        "reference's, are at least this. "
        "A run's limit is `management.max_risk`. If it is given, a recommended policy must meet it too.",
    )

    def ranking(self) -> Ranking | None:
        """What ``objective`` asks for, if it is given."""
        return None if self.objective is None else Ranking.parse(self.objective, "objective")

    def job_options(self) -> Document:
        """The options that it gives its job, by their names in ``mse.grid`` or ``mse.run``."""
        options = {
            "draws": self.draws,
            "replicates": self.replicates,
            "years": self.years,
            "segments": self.segments,
            "vessels": self.vessels,
        }
        return {name: value for name, value in options.items() if value is not None}

    @model_validator(mode="after")
    def _options_suit_the_job(self) -> Self:
        for option in (*self.job_options(), *(["cases"] if self.cases else [])):
            if option not in _OPTIONS_OF_JOB[self.job]:
                raise problem(tr('does not apply to job = "{job}". Remove it.', job=self.job), option)
        return self

    @model_validator(mode="after")
    def _sample_is_complete(self) -> Self:
        if bool(self.sample) != (self.samples is not None):
            raise problem(tr("give both samples and a [sample] table of ranges, or neither."), "samples")
        for dotted_key, (low, high) in self.sample.items():
            if dotted_key in self.vary or low >= high:
                raise problem(
                    tr("give [low, high], for a key that is not under [vary]."), f"sample.{dotted_key}"
                )
        return self

    @model_validator(mode="after")
    def _cases_are_not_overridden(self) -> Self:
        for name, settings in self.cases.items():
            if both := sorted(settings.keys() & {*self.vary, *self.sample}):
                fault = tr("{key} is varied too. Keep one of the two.", key=both[0])
                raise problem(fault, f"cases.{name}")
        return self

    @model_validator(mode="after")
    def _each_scenario_once(self) -> Self:
        names = [each.name for each in self.scenarios]
        if len(set(names)) < len(names):
            raise problem(tr("a scenario is listed twice. Give it a weight instead."), "scenarios")
        return self


def load_sweep(
    file: DocumentLike,
    objective: str | None = None,
    scenario: ScenarioLike | None = None,
    policies: PoliciesLike | None = None,
) -> tuple[Sweep, str]:
    """The sweep with every scenario and policy set read into it, and its name for messages.

    ``objective``, ``scenario`` and ``policies`` take the place of the file's. Their paths are from the working folder.
    """
    document, source, own_folder = open_document(file, "data/sweeps", unnamed=tr("the sweep"))
    folder = own_folder or Path()
    if objective is not None:
        document["objective"] = str(Ranking.parse(objective))
    loaded = None if scenario is None else load_scenario(scenario)
    if loaded:
        name = legible(scenario) if isinstance(scenario, str | Path) else loaded.name
        document["scenarios"] = [name]
    sweep = validate(Sweep, document, source)
    if policies is not None:
        given = document_of(load_policies(policies))
        entries = tuple(each.model_copy(update={"policies": given}) for each in sweep.scenarios)
        sweep = sweep.model_copy(update={"scenarios": entries, "policies": None})
    try:
        sweep.ranking()
        shared = _shared_policies(sweep, folder)
        scenarios = tuple(_with_contents(each, sweep, shared, folder, loaded) for each in sweep.scenarios)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    return sweep.model_copy(update={"scenarios": scenarios}), source


def _shared_policies(sweep: Sweep, folder: Path) -> PolicySet | None:
    if not sweep.policies or all(each.policies for each in sweep.scenarios):
        return None
    return load_policies(locate(sweep.policies, "policies", beside=folder))


def _with_contents(
    listed: SweepScenario, sweep: Sweep, shared: PolicySet | None, folder: Path, loaded: Scenario | None
) -> SweepScenario:
    scenario = loaded or load_scenario(listed.scenario or locate(listed.name, "scenarios", beside=folder))
    job = "vessels" if sweep.vessels and scenario.default_policies.vessels else sweep.job
    policies = policies_for(scenario, listed.policies or shared, job)
    document = document_of(scenario)
    # Where the default policies lie on this computer is no input of any cell.
    document.pop("default_policies", None)
    return listed.model_copy(update={"scenario": document, "policies": document_of(policies)})
