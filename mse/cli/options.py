"""Arguments and options that mean the same in every command."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from mse.core.documents import Document
from mse.core.errors import InputError
from mse.core.messages import tr

Scenario = Annotated[str, Argument(metavar="SCENARIO", help="A shipped name (see `mse list`) or a path.")]
Policies = Annotated[
    str | None,
    Argument(metavar="[POLICIES]", help="A shipped name or a path. Default: the scenario's own set."),
]
Out = Annotated[
    Path | None, Option(metavar="DIR", help="The result folder. Default: a new one under results/.")
]
Force = Annotated[bool, Option("--force", help="Replace an earlier result in --out.")]
Seed = Annotated[int, Option(help="The same seed gives the same result.")]
Threads = Annotated[int | None, Option(help="Default: every core. It never changes a result.")]
Quiet = Annotated[bool, Option("--quiet", help="No progress bar and no notes; the report keeps the notes.")]
Set = Annotated[
    list[str] | None,
    Option(
        "--set",
        metavar="KEY=VALUE",
        help="Change a scenario value: stock.natural_mortality=0.15. A * stands for every item. Repeatable.",
    ),
]
Segments = Annotated[
    bool, Option("--segments", help="Use the fleet segments of a scenario that keeps them on request.")
]
Objective = Annotated[
    str | None,
    Option(
        metavar="METRIC",
        help="Rank by this, such as npv or catch_change; max: or min: before it sets the direction. "
        "Default: value, or profit with costs.",
    ),
]
MaxEffort = Annotated[
    float | None,
    Option(
        metavar="TIMES",
        help="Let a recommendation use this multiple of today's effort. Default: 1, without costs.",
    ),
]
Column = Annotated[
    list[str] | None, Option(metavar="ROLE=HEADER", help="Say what a column is: effort=trips. Repeatable.")
]
Where = Annotated[list[str] | None, Option(metavar="TEST", help='Keep only some rows: "day>16". Repeatable.')]
Sheet = Annotated[str | None, Option(metavar="NAME", help="The sheet of a workbook, by name or number.")]
Decimal = Annotated[
    str | None, Option(metavar="point|comma", help="The decimal mark, where 1.234 is ambiguous.")
]
Dates = Annotated[str | None, Option(metavar="day-first|month-first", help="Where 01/02/2003 is ambiguous.")]
Encoding = Annotated[str | None, Option(metavar="NAME", help="For text that is not Unicode or Windows-1252.")]
HeaderRow = Annotated[int | None, Option(metavar="LINE", help="The line of the header, if it is not found.")]
ZeroIsMissing = Annotated[bool, Option("--zero-is-missing", help="An index of 0 means no observation.")]


def columns(assignments: list[str] | None) -> dict[str, str]:
    """The headers by role, from each ``--column``."""
    headers: dict[str, str] = {}
    for assignment in assignments or []:
        role, _, header = assignment.partition("=")
        if not (role and header):
            raise InputError(f"--column {assignment}: " + tr("write ROLE=HEADER, such as effort=trips."))
        if headers.get(role.strip(), header.strip()) != header.strip():
            message = tr("this role was given already. Keep one, or add columns up with ROLE=HEADER+HEADER.")
            raise InputError(f"--column {assignment}: {message}")
        headers[role.strip()] = header.strip()
    return headers


def settings(assignments: list[str] | None) -> Document:
    """The values by dotted key, from each ``--set``."""
    from mse.inputs.keys import parse_settings

    return parse_settings(assignments or [])
