"""The flags for today's rules that ``mse advise`` and ``mse condition`` share."""

from typing import Annotated, Any

from typer import Option

from mse.cli.fit import listed_values

Closed = Annotated[
    list[str] | None,
    Option(metavar="DATES", help='Dates that are closed today: "16 May to 30 June". Repeatable.'),
]
DaysPerWeek = Annotated[float | None, Option(metavar="N", help="The days a week that boats may fish today.")]
Vessels = Annotated[float | None, Option(metavar="N", help="The number of vessels that fish today.")]
TripLimit = Annotated[float | None, Option(metavar="KG", help="The most that one trip may land today.")]
Trips = Annotated[
    str | None,
    Option(
        metavar="N",
        help="For a trip limit: the fleet's trips in an open month, or twelve such numbers. With a table, "
        "`effort` says that its effort counts them.",
    ),
]
TripCv = Annotated[
    float | None,
    Option(metavar="CV", help="The CV of a trip's catch without a limit. Default: a logbook's, or else 0.7."),
]
MaxWeight = Annotated[float | None, Option(metavar="G", help="Today's maximum live weight.")]
MinLength = Annotated[
    float | None, Option(metavar="MM", help="Today's minimum length, in place of --min-weight.")
]


def trips_given(text: str | None) -> Any:
    """The value of ``--trips``: None, one value, or a list."""
    if text is None:
        return None
    values = listed_values([text])
    return values[0] if len(values) == 1 else values
