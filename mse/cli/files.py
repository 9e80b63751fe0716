"""Commands on files: check, list and copy inputs; repeat and export results."""

from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import mse
from mse.cli import options
from mse.cli.jobs import run_and_show
from mse.core.messages import tr
from mse.core.paths import legible
from mse.core.words import printable

_MOST_ROWS_SHOWN = 250


def check(
    file: Annotated[str, Argument(metavar="FILE", help="A table, or a TOML file or its shipped name.")],
    column: options.Column = None,
    where: options.Where = None,
    sheet: options.Sheet = None,
    decimal: options.Decimal = None,
    dates: options.Dates = None,
    encoding: options.Encoding = None,
    header_row: options.HeaderRow = None,
    zero_is_missing: options.ZeroIsMissing = False,
    set_: options.Set = None,
) -> None:
    """Validate a file, and show how it was read."""
    from mse.cli.terminal import show_table

    table = mse.check(
        file,
        settings=options.settings(set_),
        columns=options.columns(column),
        where=where,
        sheet=sheet,
        decimal=decimal,
        dates=dates,
        encoding=encoding,
        header_row=header_row,
        zero_is_missing=zero_is_missing or None,
    )
    show_table(table.head(_MOST_ROWS_SHOWN))
    if len(table) > _MOST_ROWS_SHOWN:
        print(tr("and {count:,} more", count=len(table) - _MOST_ROWS_SHOWN))
    print(f"\n{printable(table.attrs['verdict'])}")


def list_shipped() -> None:
    """The species, scenarios, policy sets, priors and example tables that ship."""
    from mse.cli.terminal import show_table

    show_table(mse.list_shipped())


def new(
    path: Annotated[Path, Argument(metavar="PATH", help="The file to write.")],
    template: Annotated[str, Option("--from", metavar="NAME", help="Any name that `mse list` shows.")],
) -> None:
    """An editable, commented copy of a shipped file."""
    from mse.inputs.shipped import kind_of

    # Asked first, since the copy may take the template's own name.
    kind = kind_of(template)
    print(legible(_next_step(mse.new(path, template), kind)))


def _next_step(path: Path, kind: str | None) -> str:
    if kind == "example table":
        return tr(
            "Wrote {path}. Its data are simulated. Run `mse check` on it to see how it is read.",
            path=str(path),
        )
    if kind == "priors":
        return tr("Wrote {path}. Edit it, then give it to `mse fit` with --priors.", path=str(path))
    return tr("Wrote {path}. Edit it, then run `mse check` on it.", path=str(path))


def repeat(
    result: Annotated[Path, Argument(metavar="RESULT", help="A result folder, or its run.json.")],
    allow_code: Annotated[
        bool, Option("--allow-code", help="Run a Python rule that is stored in it.")
    ] = False,
    out: options.Out = None,
    force: options.Force = False,
    quiet: options.Quiet = False,
) -> None:
    """Run a stored job again, from its run.json alone."""
    job = partial(mse.repeat, result, allow_code=allow_code, force=force)
    run_and_show(job, "repeat", result, out=out, quiet=quiet)


def export(
    result: Annotated[Path, Argument(metavar="RESULT", help="A result folder.")],
    out: Annotated[
        Path | None, Option(metavar="FILE.xlsx", help="Default: beside the folder, with its name.")
    ] = None,
    force: Annotated[bool, Option("--force", help="Replace an earlier workbook.")] = False,
) -> None:
    """Write a result as an Excel workbook."""
    workbook = mse.export(result, out or f"{result.resolve()}.xlsx", force=force)
    print(tr("Wrote {path}", path=legible(workbook)))
