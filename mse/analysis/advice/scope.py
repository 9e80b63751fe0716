"""The closures by date and by area that advice may try, beyond sizes, whole months and effort."""

from collections.abc import Iterator
from dataclasses import dataclass

from mse.core.calendars import ALWAYS_CLOSED, DAYS_IN_YEAR, Calendar
from mse.core.documents import Document
from mse.core.errors import InputError
from mse.core.messages import tr
from mse.inputs.distributions import point_of
from mse.inputs.load import document_of, load_scenario
from mse.inputs.measures import AreaPolicy, Measures, Rotation
from mse.inputs.scenario import Scenario

_LENGTHENINGS_DAYS = (7, 14)
_CLOSURES_DAYS = (14, 42, 70)
"""Two, six and ten weeks fall between the closures of whole months."""
_DAYS_BETWEEN_STARTS = 14
_LEAST_CLOSABLE, _MOST_CLOSABLE = 0.01, 0.5
_MOST_AREAS_TRIED = 3
_PART_CLOSURE_MONTHS = 3
_ASSUMED_OF_AREAS: dict[str, Document] = {
    "stock.mixing": {"dist": "beta", "a": 0.5, "b": 1},
    "implementation.area_shift": {"dist": "uniform", "low": 0, "high": 1},
}
"""Mixing runs from none to full. A third of its draws are under a tenth a month, where it matters most."""


@dataclass(frozen=True)
class Scope:
    """What the user allows. The fields are arguments of :func:`mse.advise`."""

    try_dates: bool = False
    closable_share: float | None = None

    @classmethod
    def checked(cls, try_dates: bool, closable_share: float | None, *, has_policies: bool) -> "Scope":
        """Refuse a share that is none, and either option beside a policy set."""
        is_share = (
            isinstance(closable_share, int | float) and _LEAST_CLOSABLE <= closable_share <= _MOST_CLOSABLE
        )
        if closable_share is not None and not is_share:
            message = tr("give a share of the grounds from 0.01 to 0.5, such as 0.2 for a fifth.")
            raise InputError(f"--closable-share {closable_share}: {message}")
        scope = cls(bool(try_dates), closable_share)
        if has_policies and scope.given:
            raise InputError(
                tr(
                    "--{option} widens the search, which a policy set replaces. Give only one of the two.",
                    option=next(iter(scope.given)).replace("_", "-"),
                )
            )
        return scope

    @property
    def given(self) -> Document:
        """Those that are not at their defaults."""
        return {name: value for name, value in vars(self).items() if value}

    def with_areas(self, scenario: Scenario) -> Scenario:
        """The scenario with two parts of the closable share, which may close in turn, and with assumed mixing."""
        if self.closable_share is None:
            return scenario
        if scenario.areas:
            message = tr(
                "{source} has [areas] of its own, which are tried. Leave it out.", source=scenario.source
            )
            raise InputError(f"--closable-share: {message}")
        areas: Document = {name: {"share": self.closable_share} for name in self._parts}
        if self.closable_share < _MOST_CLOSABLE:
            areas["the rest"] = {}
        document = document_of(scenario)
        unknown = {"kind": "assumed", "source": tr("Unknown, so the range is all that is possible")}
        origins = dict.fromkeys(_ASSUMED_OF_AREAS, unknown)
        origins["areas"] = {"kind": "assumed", "source": tr("Given with --closable-share")}
        document |= {"areas": areas, "origins": document.get("origins", {}) | origins}
        divided = load_scenario(document, _ASSUMED_OF_AREAS)
        divided._source = scenario.source
        return divided

    def by_area(self, scenario: Scenario, today: Measures) -> list[Measures]:
        """Today's measures with a reserve, a closure of part of the grounds for a season, or either in rotation."""
        names = self._parts if self.closable_share else _closable(scenario)
        own = dict(today.areas or ())
        # Areas that are alike would give the same result.
        kinds = {((scenario.areas or {})[name], own.get(name)): name for name in reversed(names)}
        tried = [name for name in names if name in kinds.values()][:_MOST_AREAS_TRIED]
        found = []
        for months in _part_closures():
            for name in tried:
                before = own.get(name, AreaPolicy())
                if Calendar.of(months) - before.calendar:
                    closed = tuple(sorted({*before.closed_months, *months}))
                    areas = own | {name: before.model_copy(update={"closed_months": closed})}
                    found.append(today._replace(areas=tuple(sorted(areas.items()))))
            # The grid finds no equilibrium for a rotation under a trip limit.
            if len(names) > 1 and today.rotation is None and today.trip_limit_kg is None:
                found.append(today._replace(rotation=Rotation(areas=tuple(names), closed_months=months)))
        return found

    @property
    def _parts(self) -> list[str]:
        """The names are stored, so they are not translated."""
        share = f"{self.closable_share or 0:.0%}"
        return [f"{share} of the grounds", f"another {share}"]


def _closable(scenario: Scenario) -> list[str]:
    """The areas that hold no more than half of the stock."""
    areas = scenario.areas or {}
    shares = {name: point_of(area.share) for name, area in areas.items() if area.share is not None}
    rest = 1 - sum(shares.values())
    return [name for name in areas if shares.get(name, rest) <= _MOST_CLOSABLE]


def _part_closures() -> Iterator[tuple[int, ...]]:
    yield ALWAYS_CLOSED.months
    for first in range(0, 12, 2):
        yield tuple(sorted((first + step) % 12 + 1 for step in range(_PART_CLOSURE_MONTHS)))


def lengthened(calendar: Calendar) -> Iterator[Calendar]:
    """With one of its closures starting a week or a fortnight sooner, or ending that much later."""
    for first, last in calendar.spans:
        for days in _LENGTHENINGS_DAYS:
            yield calendar | _closure(first - days, days)
            yield calendar | _closure(last + 1, days)


def closures_of_weeks() -> list[Calendar]:
    """Closures of two, six and ten weeks, at starts a fortnight apart."""
    starts = range(0, DAYS_IN_YEAR - 1, _DAYS_BETWEEN_STARTS)
    return [_closure(start, days) for days in _CLOSURES_DAYS for start in starts]


def _closure(first: int, days: int) -> Calendar:
    return Calendar.of(spans=[(first % DAYS_IN_YEAR, (first + days - 1) % DAYS_IN_YEAR)])
