"""The ``[market]`` and ``[costs]`` tables."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from mse.core.errors import suggest
from mse.core.messages import tr
from mse.inputs.base import Name, NonNegativeNumber, Spec, key, problem
from mse.inputs.distributions import NonNegative, Positive, PositiveShare, Share, point_of


class SizeGrade(Spec):
    """A commercial size grade and its price. It runs from ``from_g`` of gutted weight up to the next grade."""

    name: Name = key(
        name="the name of the grade", about="A dotted key finds it by this: `market.grades.T3.price_per_kg`."
    )
    from_g: NonNegativeNumber = key(
        name="the least weight of the grade",
        about="The gutted weight at which the grade starts, included. The lightest grade starts at 0.",
        unit="g",
    )
    price_per_kg: NonNegative = key(
        name="the price",
        about="The list price of a kilogram of gutted weight. It is *p* in Järvenpää et al., equation 17.",
        unit="currency a kg",
    )
    flexibility: Share = key(
        0.0,
        name="the price flexibility",
        about="From 0 to 1. How the price falls as landings rise: "
        "it is multiplied by `(landings / usual)^−flexibility`, kept "
        "between 1/3 and 3. Landings are the month's, of this grade. "
        "Usual is their mean over the open months of the last ten years of history. "
        "The curve's level is set so that those years' landings fetch the list price on average. "
        "Above 0, results add `consumer_surplus`.",
    )


class Premium(Spec):
    """The price premium: the price of a large grade over that of a small one."""

    large: str = key(
        name="the large grade of the price premium", about="The name of the heavier of the two grades."
    )
    small: str = key(
        name="the small grade of the price premium", about="The name of the lighter of the two grades."
    )
    ratio: Positive | None = key(
        None,
        name="the price of large animals over that of small",
        about="Rescales all prices to this premium. The small grade keeps its price, and all "
        "differences in log price "
        "scale together. Left out, the list prices stand.",
    )


class Market(Spec):
    """What the catch is worth. Grades and prices are by gutted weight; minimum sizes and yields by live weight."""

    currency: Name = key(name="the currency", about='A label for prices, costs and values, such as `"EUR"`.')
    gutted_ratio: PositiveShare = key(
        name="gutted over live weight",
        about="It turns live weight into the weight that is graded and paid for.",
    )
    grades: Annotated[tuple[SizeGrade, ...], Field(min_length=1)] = key(
        name="the size grades", about="List them in order of weight, up or down. The lightest starts at 0."
    )
    premium: Premium | None = key(
        None,
        name="the price premium",
        about="Left out, it is the price of the heaviest grade over that of the grade of the "
        "reference's minimum size.",
    )
    seasonal: Annotated[tuple[NonNegative, ...], Field(min_length=12, max_length=12)] | None = key(
        None,
        name="the seasonal price factor",
        about="Twelve values from January, which multiply every list price.",
    )
    price_cv: NonNegative = key(
        0.0,
        name="the variation in prices from year to year",
        about="The CV of a yearly lognormal shock to every price. The grid leaves it out.",
    )

    @property
    def is_flexible(self) -> bool:
        """Whether any price answers to landings."""
        return any(grade.flexibility != 0 for grade in self.grades)

    @property
    def varies(self) -> bool:
        """Whether prices differ between the months of an average year."""
        return self.is_flexible or self.seasonal is not None

    def ascending(self) -> list[SizeGrade]:
        """The grades from lightest to heaviest: the order of every array over grades."""
        return sorted(self.grades, key=lambda grade: grade.from_g)

    def position(self, name: str) -> int:
        """The place of that grade in ``ascending``."""
        return [grade.name for grade in self.ascending()].index(name)

    @model_validator(mode="after")
    def _every_weight_has_one_grade(self) -> Self:
        grades = self.ascending()
        for index, grade in enumerate(grades):
            for lighter in grades[:index]:
                _check_distinct(lighter, grade)
        if list(self.grades) not in (grades, grades[::-1]):
            message = tr(
                "from_g goes both up and down the list, so the grades overlap. "
                "Check each from_g, and list the grades in order of weight."
            )
            raise problem(message, "grades")
        if grades[0].from_g > 0:
            message = tr(
                "animals under {weight_g:g} g have no grade. Add one with from_g = 0.",
                weight_g=grades[0].from_g,
            )
            raise problem(message, "grades")
        return self

    @model_validator(mode="after")
    def _premium_names_grades(self) -> Self:
        if self.premium is None:
            return self
        large = self._grade_named(self.premium.large, "premium.large")
        small = self._grade_named(self.premium.small, "premium.small")
        if large.from_g <= small.from_g:
            message = tr("{large} must be a heavier grade than {small}.", large=large.name, small=small.name)
            raise problem(message, "premium.large")
        can_be_rescaled = point_of(large.price_per_kg) > point_of(small.price_per_kg) > 0
        if self.premium.ratio is not None and not can_be_rescaled:
            message = tr(
                "prices can be rescaled only if {large} costs more than {small}, and both more than nothing.",
                large=large.name,
                small=small.name,
            )
            raise problem(message, "premium.ratio")
        return self

    def _grade_named(self, name: str, place: str) -> SizeGrade:
        grades = {grade.name: grade for grade in self.grades}
        if name not in grades:
            raise problem(
                tr("there is no grade {name!r}. {fix}", name=name, fix=suggest(name, grades)), place
            )
        return grades[name]


def _check_distinct(one: SizeGrade, other: SizeGrade) -> None:
    if one.name == other.name:
        raise problem(tr("two grades are named {name}. Rename one.", name=one.name), "grades")
    if one.from_g == other.from_g:
        message = tr(
            "{one} and {other} overlap: both start at {weight_g:g} g. Give each grade its own from_g.",
            one=one.name,
            other=other.name,
            weight_g=one.from_g,
        )
        raise problem(message, "grades")


class Costs(Spec):
    """The costs of the fleet as a whole. With this table, policies are ranked by profit instead of value."""

    per_f_month: NonNegative = key(
        0.0, name="running costs", about="The cost of fishing for one month at an F of 1.", unit="currency"
    )
    share_of_value: NonNegative | None = key(
        None,
        name="running costs as a share of the catch's value",
        about="Adds the cost for each unit of F that makes today's running costs this share of today's value. "
        "It needs `[today]`, and excludes a stock–recruit curve.",
    )
    fixed_per_year: NonNegative = key(
        0.0,
        name="fixed costs",
        about="What today's fleet pays however much it fishes. A policy's `vessels` scales it.",
        unit="currency a year",
    )
