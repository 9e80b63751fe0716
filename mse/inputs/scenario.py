"""A scenario: what we believe about a stock and its market, and where each belief comes from."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PrivateAttr, model_validator

from mse.core.errors import suggest
from mse.core.messages import tr
from mse.inputs.areas import Areas, areas_in_weights, unknown_areas
from mse.inputs.base import Count, Format, Name, NonNegativeNumber, Spec, key, problem
from mse.inputs.distributions import Distribution, Posterior
from mse.inputs.faults import Faults
from mse.inputs.fleet import Fleet, Gear
from mse.inputs.implementation import Implementation
from mse.inputs.keys import covers, leaves
from mse.inputs.management import Management
from mse.inputs.market import Costs, Market
from mse.inputs.observation import Observation
from mse.inputs.policy import Policy
from mse.inputs.recruitment import Recruitment
from mse.inputs.stock import Stock
from mse.inputs.today import Evidence, Past, Today

ABOUT_THE_FILE = (
    "format",
    "name",
    "fishery",
    "description",
    "caveats",
    "remarks",
    "scale",
    "evidence",
    "default_policies",
    "origins",
)
"""Top-level keys that describe the scenario and do not enter the operating model."""


class Origin(Spec):
    """Where a value comes from. ``mse check``, the report and the app show it."""

    kind: Literal["published", "calibrated", "assumed"] = key(
        name="the kind of origin",
        about='`"published"` if it is taken from a source, `"calibrated"` if it is fitted, or `"assumed"`.',
    )
    source: str = key(
        "", name="the source", about="The paper and its section, the fit, or the reason for the assumption."
    )


class DefaultPolicies(Spec):
    """The policy set that each job uses when it is given none: a shipped name, or a path from this file."""

    grid: str | None = key(None, name="the default policies of the grid", about="For `mse grid`.")
    run: str | None = key(None, name="the default policies of the closed loop", about="For `mse run`.")
    vessels: str | None = key(
        None, name="the default policies with vessels", about="For `mse run --vessels`."
    )

    def for_job(self, job: str) -> str | None:
        """The set for ``grid``, ``run`` or ``vessels``."""
        return {"grid": self.grid, "run": self.run, "vessels": self.vessels}[job]


class Scenario(Spec):
    """What we believe about a stock, its fishery and its market: the settings of the operating model.

    Months may be numbers, or names in English, French or Spanish. A key with a default may be left out, and an
    unknown key is an error.
    """

    format: Format = key(name="the file's format", about="The version of this layout: 1.")
    name: Name = key(name="the scenario's name", about="It is shown in reports.")
    fishery: str = key(
        "",
        name="the fishery",
        about="Scenarios with the same `fishery` are rival views of one stock, which the app compares.",
    )
    description: str = key("", name="the description", about="One line for `mse list`.")
    caveats: tuple[str, ...] = key(
        (),
        name="the caveats",
        about="A list of warnings that could overturn a finding. Every result shows them beside its own.",
    )
    remarks: tuple[str, ...] = key(
        (), name="the remarks", about="A list of lesser notes, which every result holds among its details."
    )
    scale: Literal["real", "arbitrary"] = key(
        "real",
        name="the scale",
        about='`"arbitrary"` if the stock is not of its real size, as with 1,000 hatchlings a month. '
        "Findings then give shares, and not tonnes or money.",
    )
    evidence: Evidence = key(Evidence(), name="the evidence", about="What a fit found of its own worth.")
    accounting: Literal["baranov", "survivors"] = key(
        name="the catch equation",
        about='`"baranov"` is the Baranov catch equation (Järvenpää et al., equation 14). '
        '`"survivors"` takes the catch '
        "from the animals left at the end of the month, which loses some of it. "
        "It exists to reproduce that paper's "
        "tables, and runs only with a constant F.",
    )
    default_policies: DefaultPolicies = key(
        DefaultPolicies(),
        name="the default policies",
        about="The policy set that is used when none is given.",
    )
    stock: Stock = key(name="the stock", about="Growth, maturity and natural mortality.")
    recruitment: Recruitment = key(name="recruitment", about="How many animals hatch, and when.")
    market: Market = key(name="the market", about="Size grades and their prices.")
    areas: Areas | None = key(
        None,
        name="the areas",
        about="A table for each, under a name of your choice: `[areas.NAME]`. Left out, the grounds are one area.",
    )
    today: Today | None = key(
        None,
        name="today's fishery",
        about="Today's F and rules. A policy's `effort`, `recruitment.steepness`, `costs.share_of_value` "
        "and `[past]` need it.",
    )
    past: Past | None = key(
        None,
        name="the recent past",
        about="Known hatches and F, which replace the last months of the history.",
    )
    gear: Gear | None = key(
        None,
        name="the gear",
        about="Selectivity. Left out, every animal of legal size is fully selected, and no "
        "smaller one is caught.",
    )
    costs: Costs | None = key(
        None, name="the costs", about="The costs of the whole fleet. Left out, there are none."
    )
    fleet: Fleet | None = key(
        None, name="the fleet", about="Segments and vessels. Left out, the fleet fishes as one."
    )
    history_years: Annotated[Count, Field(le=1000)] = key(
        20,
        name="the length of the history",
        about="The years fished under the reference policy before a run starts, up to 1,000. "
        "They give harvest rules their first data.",
        unit="years",
    )
    history_f_month: NonNegativeNumber | None = key(
        None,
        name="the fishing mortality of the history",
        about="The F of those years. Left out, it is the reference policy's.",
        unit="per month",
    )
    management: Management = key(
        Management(),
        name="management",
        about="The management year, and the limits that policies are judged by.",
    )
    observation: Observation = key(
        Observation(),
        name="the observation model",
        about="Errors and delays in the data. Left out, data are exact.",
    )
    implementation: Implementation = key(
        Implementation(),
        name="the implementation model",
        about="How fishing departs from the advice. Left out, it does not.",
    )
    faults: Faults | None = key(
        None,
        name="the faults",
        about="What goes wrong in a run without managers knowing. Left out, nothing does.",
    )
    origins: dict[str, Origin] = key(
        default_factory=dict,
        name="the origins of the values",
        about='Each is under a dotted key in quotes, such as `"stock.natural_mortality"`. '
        "A key covers everything below "
        "it, `*` stands for any one part, and the most specific key wins.",
    )

    _source: str = PrivateAttr(default="the scenario")

    @property
    def source(self) -> str:
        """The name or path that it was loaded from, for messages."""
        return self._source

    def values(self, *, written_only: bool = False) -> Iterator[tuple[str, Any]]:
        """Every value that the operating model uses, under its dotted key. ``written_only`` leaves out defaults."""
        for dotted_key, value in leaves(self, written_only=written_only):
            if dotted_key.split(".")[0] not in ABOUT_THE_FILE:
                yield dotted_key, value

    @property
    def objective(self) -> str:
        """What policies are ranked by: profit wherever costs are known."""
        return "profit" if self.costs or self.fleet else "value"

    @property
    def area_count(self) -> int:
        """Grounds without ``[areas]`` are one."""
        return len(self.areas) if self.areas else 1

    @property
    def areas_matter(self) -> bool:
        """Whether its areas can give other totals than one area would, under a policy that treats them alike."""
        uneven = any(area.effort_share is not None for area in (self.areas or {}).values())
        apart_today = self.today is not None and bool(self.today.areas or self.today.rotation)
        return uneven or apart_today or self.implementation.opening_rush not in (None, 1)

    def usual_f(self, policy: Policy) -> float | None:
        """A policy's usual F. Under ``effort`` it is that multiple of today's mean, with values at their points."""
        if policy.usual_effort is None:
            return policy.usual_f
        assert self.today is not None
        return policy.usual_effort * self.today.usual_f

    def as_usual(self) -> "Scenario":
        """Without a fleet that is used only on request."""
        if self.fleet and self.fleet.on_request:
            return self.model_copy(update={"fleet": None})
        return self

    def uncertain(self) -> dict[str, Distribution]:
        """The values that are distributions, by dotted key."""
        return {dotted_key: value for dotted_key, value in self.values() if isinstance(value, Distribution)}

    def origin_of(self, key: str) -> Origin | None:
        """The origin stated for ``key``, or else for the nearest table that holds it."""
        matches = [pattern for pattern in self.origins if covers(pattern, key)]
        if not matches:
            return None
        return self.origins[max(matches, key=_specificity)]

    @model_validator(mode="after")
    def _costs_counted_once(self) -> Self:
        if self.costs and self.fleet and not self.fleet.on_request:
            raise problem(
                tr("the segments have their own costs. Remove [costs], or set fleet.on_request = true."),
                "costs",
            )
        return self

    @model_validator(mode="after")
    def _today_is_known(self) -> Self:
        share_of_value = self.costs.share_of_value if self.costs else None
        need_today = {
            "recruitment.steepness": self.recruitment.steepness,
            "costs.share_of_value": share_of_value,
            "past": self.past,
        }
        for place, given in need_today.items():
            if given is not None and self.today is None:
                raise problem(tr("needs today's fishery. Add [today] with its f_month."), place)
        if share_of_value is not None and self.recruitment.curve:
            raise problem(
                tr("cannot be used with a curve. Give per_f_month instead."), "costs.share_of_value"
            )
        return self

    @model_validator(mode="after")
    def _areas_are_known(self) -> Self:
        for place, fault in unknown_areas(self.today.measures, self.areas) if self.today else ():
            raise problem(fault, f"today.{place}")
        need_areas = {
            "stock.mixing": self.stock.mixing,
            "implementation.area_shift": self.implementation.area_shift,
            "implementation.opening_rush": self.implementation.opening_rush,
        }
        for place, given in need_areas.items():
            if given is not None and not self.areas:
                raise problem(tr("needs areas. Add [areas.NAME] tables, or remove this key."), place)
        return self

    @model_validator(mode="after")
    def _todays_areas_have_weights(self) -> Self:
        if self.today and any(own.min_length_mm for own in self.today.areas.values()):
            weighed = areas_in_weights(self.today.areas, self.stock.length_weight, "today.areas")
            vars(self)["today"] = self.today.model_copy(update={"areas": weighed})
        return self

    @model_validator(mode="after")
    def _todays_length_has_a_weight(self) -> Self:
        if self.today:
            vars(self)["today"] = self.today.in_weights(self.stock.length_weight)
        return self

    @model_validator(mode="after")
    def _past_leads_to_the_run(self) -> Self:
        if self.past is None:
            return self
        if self.recruitment.curve:
            raise problem(tr("cannot be used with a curve, which sets the hatch itself. Remove one."), "past")
        next_month = self.past.last_month % 12 + 1
        if self.management.first_month != next_month:
            message = tr(
                "a run starts where [past] ends. Set it to {month}, or remove [past].", month=next_month
            )
            raise problem(message, "management.first_month")
        return self

    @model_validator(mode="after")
    def _trips_have_a_scale(self) -> Self:
        if (
            self.today
            and self.today.trip_limit_kg
            and (self.recruitment.curve or self.evidence.relative_catch)
        ):
            message = tr("needs today's hatching in animals: remove it, or the curve or relative catches.")
            raise problem(message, "today.trip_limit_kg")
        return self

    @model_validator(mode="after")
    def _recruits_are_alive(self) -> Self:
        curve = self.recruitment.curve
        if curve and curve.recruit_age_months >= self.stock.lifespan_months:
            raise problem(tr("must be below stock.lifespan_months."), "recruitment.curve.recruit_age_months")
        return self

    @model_validator(mode="after")
    def _values_fit_together(self) -> Self:
        values = dict(self.values())
        self._check_origins(list(values))
        _check_posteriors({place: value for place, value in values.items() if isinstance(value, Posterior)})
        return self

    def _check_origins(self, dotted_keys: list[str]) -> None:
        for pattern in self.origins:
            if not any(covers(pattern, dotted_key) for dotted_key in dotted_keys):
                fix = suggest(pattern, dotted_keys)
                raise problem(
                    tr("'{pattern}' names no value of this scenario. {fix}", pattern=pattern, fix=fix),
                    "origins",
                )


def _specificity(pattern: str) -> tuple[int, int]:
    """A deeper pattern wins, and then the one with fewer wildcards."""
    return pattern.count("."), -pattern.count("*")


def _check_posteriors(posteriors: dict[str, Posterior]) -> None:
    rows_by_file: dict[str, int] = {}
    for place, posterior in posteriors.items():
        rows = rows_by_file.setdefault(posterior.file, len(posterior.values))
        if len(posterior.values) != rows:
            raise problem(
                tr("columns of {file} differ in length. Give each the same rows.", file=posterior.file), place
            )
