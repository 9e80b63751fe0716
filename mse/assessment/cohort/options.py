"""The options of ``mse fit cohort``. Its priors' defaults are in ``data/priors/cohort.toml``."""

import re
from contextlib import suppress
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, StrictBool

from mse.assessment.options import FitOptions, TablePaths
from mse.assessment.todays_measures import TodaysMeasures
from mse.core.calendars import Calendar
from mse.core.documents import Document
from mse.core.messages import tr
from mse.inputs.base import Count, Months, Name, NonNegativeNumber, PositiveNumber, key, problem
from mse.inputs.closures import calendar_of
from mse.inputs.distributions import Positive, Value, Within
from mse.inputs.lengths import LengthWeight

Autocorrelation = Annotated[Value, BeforeValidator(Within(0, 0.99))]
SelectivityChoice = Literal["auto", "weight", "age", "both"]

Parameter = Literal[
    "f_month",
    "hatch_sd",
    "hatch_autocorrelation",
    "catch_sd",
    "index_sd",
    "mean_weight_sd",
    "size_sd",
    "catch_autocorrelation",
    "mean_weight_autocorrelation",
    "size_autocorrelation",
]
"""A fitted value whose prior is an option. The priors of the other fitted values are the species'."""

_MONTH_RANGE = re.compile(r"(1[0-2]|[1-9])[-–:](1[0-2]|[1-9])")


def _a_and_b(raw: object) -> tuple[float, float]:
    """Two numbers, as a list or as the text of the app's control, or a table as a scenario has."""
    if isinstance(raw, str):
        with suppress(ValueError):
            raw = [float(each) for each in raw.split(",")]
    if isinstance(raw, list | tuple) and len(raw) == 2:
        raw = dict(zip("ab", raw, strict=True))
    if not isinstance(raw, dict):
        raise problem(tr("write a,b, such as 0.00001,3, where live grams = a × mm^b."))
    relation = LengthWeight.model_validate(raw)
    return relation.a, relation.b


def _with_ranges_expanded(raw: object) -> list[object]:
    """One month or several, where ``"11-2"`` is November to February."""
    items = raw if isinstance(raw, list | tuple) else [raw]
    months: list[object] = []
    for item in items:
        if span := _MONTH_RANGE.fullmatch(str(item)):
            first, last = map(int, span.groups())
            length = (last - first) % 12 + 1
            months += [(first - 1 + step) % 12 + 1 for step in range(length)]
        else:
            months.append(item)
    return months


class _Fishery(FitOptions):
    """The options that come first."""

    species: str | Document = key(
        name="the species", about="A shipped species (see `mse list`) or a scenario file."
    )
    min_weight: NonNegativeNumber | None = key(
        None, name="today's minimum size", about="Today's minimum live weight, in g.", unit="g"
    )
    closed_months: Annotated[Months, BeforeValidator(_with_ranges_expanded)] | None = key(
        None, name="today's closed months", about="The months that are closed today, such as 8,9 or 11-2."
    )


class Options(TodaysMeasures, _Fishery):
    """The species, today's rules, and the priors that no species states."""

    mean_weight: PositiveNumber | None = key(
        None,
        name="the usual mean weight",
        about="The usual mean weight of the catch in g, if the table has no weights.",
        unit="g",
    )
    price: PositiveNumber | None = key(None, name="the mean price", about="The mean price of a live kilo.")
    currency: Name | None = key(None, name="the currency", about="The name of the money, such as EUR.")
    join: TablePaths = key(
        (), name="the further tables", about="A further table, joined by month. Repeatable."
    )
    grades: str | None = key(
        None,
        name="the weights of the grades",
        about="The live weights or lengths of grades that are codes or words, "
        'as in "T1=over 3 kg; T2=2-3 kg; Broken=none".',
    )
    length_weight: Annotated[tuple[float, float], BeforeValidator(_a_and_b)] | None = key(
        None,
        name="the length–weight relation",
        about="a,b, where live grams = a × mm^b, as in 0.00001,3. Sizes in mm or cm need it. "
        "Default: the species' `stock.length_weight`, which it replaces.",
    )
    standardise: StrictBool = key(
        False,
        name="allow for a changing fleet",
        about="Standardise a logbook's effort for vessel, gear and port, as `mse fit cpue` does.",
    )
    selectivity: SelectivityChoice = key(
        "auto",
        name="the kind of selectivity",
        about="What the gear selects by: weight, age, both, or auto (both with size classes).",
    )
    effective_draws: Annotated[Count, Field(ge=100, le=5000)] = key(
        300, name="the effective draws", about="Sample until the draws are worth this many independent ones."
    )

    f_month: Positive = key(
        name="today's fishing mortality",
        about="The prior of the mean F in the fished months of the last three years.",
        unit="per month",
    )
    hatch_sd: Positive = key(
        name="the variation in hatching", about="The prior of the log-SD of a month's hatch."
    )
    hatch_autocorrelation: Autocorrelation = key(
        name="the persistence of hatching",
        about="The prior of the correlation of the hatch from one month to the next.",
    )
    catch_sd: Positive = key(
        name="the error in a month's catch", about="The prior of the log-SD of the error in a month's catch."
    )
    index_sd: Positive = key(
        name="the error in the index", about="The prior of the log-SD of the error in a month's index."
    )
    mean_weight_sd: Positive = key(
        name="the error in a mean weight",
        about="The prior of the log-SD of the error in a month's mean weight, beyond its sampling error.",
    )
    size_sd: Positive = key(
        name="the error in the size classes",
        about="The prior of the SD of the error in the square root of a size class's share.",
    )
    catch_autocorrelation: Autocorrelation = key(
        name="the persistence of errors in the catch",
        about="The prior of the month-to-month correlation of errors in the catch and the index.",
    )
    mean_weight_autocorrelation: Autocorrelation = key(
        name="the persistence of errors in the mean weight",
        about="The prior of the month-to-month correlation of errors in the mean weight.",
    )
    size_autocorrelation: Autocorrelation = key(
        name="the persistence of errors in sizes",
        about="The prior of the month-to-month correlation of errors in the size classes.",
    )

    @property
    def species_settings(self) -> Document:
        """What these options change in the species."""
        if self.length_weight is None:
            return {}
        return {"stock.length_weight": dict(zip("ab", self.length_weight, strict=True))}

    @property
    def calendar(self) -> Calendar:
        """Today's closed months and dates together."""
        return calendar_of(self.closed_months or (), self.closed or ())

    @property
    def priors(self) -> dict[Parameter, Value]:
        """Each parameter's prior, or the number at which it is held."""
        return {
            "f_month": self.f_month,
            "hatch_sd": self.hatch_sd,
            "hatch_autocorrelation": self.hatch_autocorrelation,
            "catch_sd": self.catch_sd,
            "index_sd": self.index_sd,
            "mean_weight_sd": self.mean_weight_sd,
            "size_sd": self.size_sd,
            "catch_autocorrelation": self.catch_autocorrelation,
            "mean_weight_autocorrelation": self.mean_weight_autocorrelation,
            "size_autocorrelation": self.size_autocorrelation,
        }
