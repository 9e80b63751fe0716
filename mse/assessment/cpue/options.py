"""The options of ``mse fit cpue``."""

from typing import Annotated, Literal

from pydantic import BeforeValidator

from mse.assessment.options import FitOptions
from mse.inputs.base import key


def _names(given: object) -> object:
    if isinstance(given, str):
        given = given.split(",")
    return tuple(str(name).strip() for name in given) if isinstance(given, list | tuple) else given


class Options(FitOptions):
    """The periods of the index, and what it allows for."""

    step: Literal["day", "week", "month", "year"] | None = key(
        None,
        name="the time step",
        about="Give the index by day, week, month or year. Without it, by month, unless the rows have no month.",
    )
    factors: Annotated[tuple[str, ...], BeforeValidator(_names)] = key(
        (),
        name="the factors",
        about="Every column to allow for, by role or header, as in vessel,gear,depth. Without it, those of "
        "vessel, gear, port, area and fleet that the table has, and the month in a yearly index.",
    )
