"""Commands that check, list and copy input files."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import mse
from mse.cli import options

_MOST_ROWS_SHOWN = 250


def check(
    file: Annotated[
        str, Argument(metavar="FILE", help="A scenario or policy set: a shipped name or a path.")
    ],
    set_: options.Set = None,
) -> None:
    """Validate a file, and show how it was read."""
    from mse.cli.terminal import show_table

    table = mse.check(file, settings=options.settings(set_))
    show_table(table.head(_MOST_ROWS_SHOWN))
    if len(table) > _MOST_ROWS_SHOWN:
        print(f"and {len(table) - _MOST_ROWS_SHOWN:,} more")
    print(f"\n{table.attrs['verdict']}")


def list_shipped() -> None:
    """The scenarios and policy sets that ship."""
    from mse.cli.terminal import show_table

    show_table(mse.list_shipped())


def new(
    path: Annotated[Path, Argument(metavar="PATH", help="The file to write.")],
    template: Annotated[str, Option("--from", metavar="NAME", help="A shipped scenario or policy set.")],
) -> None:
    """An editable, commented copy of a shipped file."""
    print(f"Wrote {mse.new(path, template)}. Edit it, then run `mse check` on it.")
