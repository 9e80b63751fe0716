"""``management.seasons``: the fishing seasons of a management year."""

from collections.abc import Sequence
from typing import Annotated

from pydantic import Field

from mse.core.messages import tr
from mse.core.months import MONTH_NAMES
from mse.inputs.base import Month, Months, Name, PositiveNumber, ShareNumber, Spec, key, problem


class FishingSeason(Spec):
    """A run of months with its own quota, survey, depletion fit and escapement. It closes no month by itself."""

    name: Name = key(name="the season's name", about="It is shown in results.")
    months: Annotated[Months, Field(min_length=1)] = key(
        name="the season's months",
        about="Such as `[3, 4, 5]`. They follow one another, within one management year.",
    )
    survey_month: Month | None = key(
        None,
        name="the month of the season's survey",
        about="The season's biomass is estimated as this month starts, within the season or before it. "
        "Left out, it is the season's first.",
    )
    escapement_t: PositiveNumber | None = key(
        None,
        name="the season's escapement",
        about="The biomass that should be left as the season ends. `mse run` gives the chance of less, and "
        "an `escapement` rule that states no target aims for it.",
        unit="t",
    )
    quota_share: ShareNumber | None = key(
        None,
        name="the season's share of a yearly quota",
        about="Give it for every season or for none. Left out, it is the season's share of the usual catch.",
    )

    def steps(self, first_month: int) -> range:
        """Its places in a management year that starts in that month."""
        start = min((month - first_month) % 12 for month in self.months)
        return range(start, start + len(self.months))

    def opening_month(self, first_month: int) -> int:
        """The calendar month in which it starts."""
        return (first_month - 1 + self.steps(first_month).start) % 12 + 1

    def biomass_month(self, first_month: int) -> int:
        """``survey_month``, or its default."""
        return self.survey_month or self.opening_month(first_month)

    def survey_offset(self, first_month: int) -> int:
        """The months from its start to its survey: negative for a survey before it."""
        offset = (self.biomass_month(first_month) - self.opening_month(first_month)) % 12
        return offset if offset < len(self.months) else offset - 12


def check_seasons(seasons: Sequence[FishingSeason], first_month: int) -> None:
    """Refuse seasons that do not fit side by side into a management year."""
    owners: dict[int, str] = {}
    names = [season.name for season in seasons]
    for season in seasons:
        if names.count(season.name) > 1:
            message = tr("two seasons are called {name!r}. Give each its own name.", name=season.name)
            raise problem(message, "seasons")
        place = f"seasons.{season.name}.months"
        for month in season.months:
            if (owner := owners.setdefault(month, season.name)) != season.name:
                message = tr(
                    "{month} is also in the season {other!r}. Put each month in one season only.",
                    month=tr(MONTH_NAMES[month - 1]),
                    other=owner,
                )
                raise problem(message, place)
        _check_unbroken(season, first_month, place)
    shares = [season.quota_share for season in seasons if season.quota_share is not None]
    if shares and (len(shares) < len(seasons) or abs(sum(shares) - 1) > 1e-6):
        message = tr(
            "give each season a quota_share, summing to 1; they sum to {total:g}.", total=sum(shares)
        )
        raise problem(message, "seasons")


def _check_unbroken(season: FishingSeason, first_month: int, place: str) -> None:
    starts = [month for month in season.months if (month - 2) % 12 + 1 not in season.months]
    if len(starts) > 1:
        message = tr(
            "they do not follow one another. Make two seasons, or list the months between and close them in "
            "the policy."
        )
        raise problem(message, place)
    if starts and first_month in season.months and first_month != starts[0]:
        message = tr(
            "the season runs across the start of the management year, in {month}. "
            "Set management.first_month = {start}, or split the season.",
            month=tr(MONTH_NAMES[first_month - 1]),
            start=starts[0],
        )
        raise problem(message, place)
