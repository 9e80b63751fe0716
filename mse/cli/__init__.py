"""The ``mse`` command: a thin face over the jobs.

Each job is imported when its command runs, so that ``mse --help`` starts at once.
"""

import codecs
import gc
import io
import sys

import typer

from mse.cli import advise, app, batch, calibrate, condition, files, fit, simulate, study
from mse.core.errors import InputError
from mse.core.messages import tr
from mse.core.own_process import tune_jax
from mse.core.words import nearest_letters, printable
from mse.version import __version__

cli = typer.Typer(
    no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
)

cli.command()(advise.advise)
cli.command()(simulate.grid)
cli.command()(simulate.run)
cli.command()(simulate.reference)
cli.command(context_settings=fit.PASS_ON)(fit.fit)
cli.command()(condition.condition)
cli.command()(study.study)
cli.command()(calibrate.calibrate)
cli.command()(batch.sweep)
cli.command()(batch.sensitivity)
cli.command()(batch.tune)
cli.command()(files.check)
cli.command("list")(files.list_shipped)
cli.command()(files.new)
cli.command()(files.repeat)
cli.command()(files.export)
cli.command()(app.app)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"mse {__version__}")
        raise typer.Exit


@cli.callback()
def _root(
    version: bool = typer.Option(False, "--version", callback=_show_version, help="Show the version."),
) -> None:
    """Test closures, minimum sizes and harvest rules for octopus, cuttlefish and squid."""


def main(arguments: list[str] | None = None) -> None:
    """Run a command. Bad input exits with 2 and one message."""
    try:
        cli(arguments, prog_name="mse")
    except InputError as error:
        print(tr("Error: {message}", message=printable(str(error))), file=sys.stderr)
        sys.exit(2)
    except MemoryError:
        message = tr(
            "the machine ran out of memory. Use fewer draws, replicates, years, policies or threads, or a smaller "
            "table; or use a machine with more memory."
        )
        print(tr("Error: {message}", message=message), file=sys.stderr)
        sys.exit(2)


def launch() -> None:
    """``main`` as a process of its own, which may therefore change settings that reach the whole process."""
    tune_jax()
    # Importing Numba and pandas makes millions of lasting objects. Searching them for garbage,
    # again and again and then at exit, would take a quarter of a short command's time.
    gc.set_threshold(200_000)
    # A Windows-1252 console has no minus sign; a lost sign would be a wrong number.
    codecs.register_error("nearest", nearest_letters)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="nearest")
    try:
        main()
    finally:
        gc.freeze()
